//! One thing to draw.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::flags;
use super::resident::{DeviceGeometry, DeviceMaterial, Streams};
use super::variant::{RESHAPING, TESSELLATING, Variant};
use crate::geometry::bounding_volume::BoundingVolume;
use crate::geometry::bounds::Aabb;
use crate::gpu::Device;
use crate::gpu::shaders::*;
use crate::scene::mesh::{Primitive, Topology};
use crate::scene::operations::{BlendMode, Operations};
use crate::scene::pose::{Deformation, Instance};
use crate::settings::{CullingVolume, Relief, ShadingModel, TessellationTechnique};
use crate::{Result, Settings};

/// One use of a primitive.
pub struct Object {
    /// What it was made from, for techniques that need its vertices or textures on the host.
    pub source: Primitive,
    /// Its node's, as the `id` output holds it.
    pub id: u32,
    pub geometry: Arc<DeviceGeometry>,
    pub material: Arc<DeviceMaterial>,
    /// The pose, and the streams that a compute pass fills with it.
    pub deformed: Option<Box<(Deformation, Streams)>>,
    pub world_from_object: DAffine3,
    pub bounds: Aabb,
    /// What culling tests. Without one it is always drawn.
    pub volume: Option<BoundingVolume>,
    pub mirrored: bool,
    pub not_shadow_caster: bool,
    /// Whether it is simply a surface in its place, which other techniques can count on.
    is_solid: bool,
    pub phase: Phase,
    /// As it is shaded, and with all that it has even if it is unlit.
    pub variant: Variant,
    pub lit_variant: Variant,
    /// Its place among the stage's objects, and among its batches.
    pub index: usize,
    pub batch: usize,
}

/// When in a frame an object is drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// In any order.
    Opaque,
    /// In the scene's order, since its fragment operations depend on that.
    Ordered,
    Water,
    Translucent,
    /// On the finished picture.
    Logic,
}

impl Object {
    pub fn new(
        instance: Instance,
        geometry: Arc<DeviceGeometry>,
        material: Arc<DeviceMaterial>,
        settings: &Settings,
        device: &Device,
    ) -> Result<Self> {
        let source = instance.primitive;
        let operations = &instance.primitive.material.operations;
        let lit = shaped(material.variant.with(geometry.features), &geometry, settings, device);
        let lit_variant =
            lit.with_relief(if lit.has(FEATURE_TANGENTS) { settings.textures.relief } else { Relief::None });
        let has_no_facing = geometry.topology != Topology::Triangles && !lit.has(FEATURE_NORMALS);
        let is_unlit = lit.has(FEATURE_UNLIT) || has_no_facing || settings.shading.model == ShadingModel::Unlit;
        let variant = if is_unlit && !lit.has(FEATURE_SHADOW_CATCHER | FEATURE_WATER) {
            lit_variant.color_only()
        } else {
            lit_variant
        };
        let phase = match operations {
            Operations { logic: Some(_), .. } => Phase::Logic,
            _ if operations.is_order_dependent() => Phase::Ordered,
            _ if variant.has(FEATURE_WATER) => Phase::Water,
            _ if variant.has(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION) => Phase::Translucent,
            _ => Phase::Opaque,
        };
        let bounds = instance.bounds.expanded(bulge(&instance, &geometry, variant));
        Ok(Self {
            volume: volume(&instance, bounds, &geometry, variant, settings.culling.volume),
            mirrored: instance.is_mirrored(),
            deformed: (instance.deformation)
                .map(|pose| geometry.deformed_streams().map(|streams| Box::new((pose, streams))))
                .transpose()?,
            is_solid: operations.raster_only_state().is_none()
                && matches!(operations.blend, BlendMode::Alpha | BlendMode::Premultiplied),
            source: source.clone(),
            id: instance.id,
            world_from_object: instance.world_from_object,
            not_shadow_caster: instance.not_shadow_caster,
            geometry,
            material,
            bounds,
            phase,
            variant,
            lit_variant: lit_variant.without(FEATURE_UNLIT),
            index: 0,
            batch: 0,
        })
    }

    pub fn streams(&self) -> &Streams {
        self.deformed.as_ref().map_or(&self.geometry.streams, |deformed| &deformed.1)
    }

    /// Its positions at rest and its indices, in the order that the device has them.
    pub fn mesh(&self) -> (&[Vec3], &[u32]) {
        let (source, reordered) = (&self.source.geometry, self.geometry.reordered.as_ref());
        reordered.map_or((&source.positions, &source.indices), |own| (&own.positions, &own.indices))
    }

    pub fn operations(&self) -> &Operations {
        &self.source.material.operations
    }

    /// How many indices one draw of it takes.
    pub fn index_count(&self) -> u32 {
        self.geometry.index_count * if self.variant.has(TESSELLATING) { PATCH_VERTICES / 3 } else { 1 }
    }

    /// Whether it is a thing, rather than the ground that catches shadows, a glow or a trick of the fragment stage.
    pub fn is_thing(&self) -> bool {
        self.is_solid && !self.variant.has(FEATURE_SHADOW_CATCHER)
    }

    /// Whether it hides what is behind it.
    pub fn is_opaque(&self) -> bool {
        self.is_solid && !self.variant.has(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION)
    }

    /// Unlike lines and points.
    pub fn has_area(&self) -> bool {
        self.geometry.topology == Topology::Triangles
    }

    /// Whether it is among the surfaces that screen-space techniques measure: one per pixel, with a normal.
    pub fn is_screen_surface(&self) -> bool {
        self.is_opaque() && self.has_area() || self.variant.has(FEATURE_SHADOW_CATCHER)
    }

    pub fn casts_shadows(&self) -> bool {
        self.has_area() && self.is_solid && !self.not_shadow_caster && self.phase != Phase::Water
    }
}

/// With what the settings ask of the tessellation and geometry stages. An object goes through at most one of the two.
fn shaped(variant: Variant, geometry: &DeviceGeometry, settings: &Settings, device: &Device) -> Variant {
    let technique = settings.tessellation.technique;
    let variant = variant.without(flags([(technique == TessellationTechnique::None, FEATURE_DISPLACED)]));
    let can_curve = geometry.topology == Topology::Triangles
        && variant.has(FEATURE_NORMALS)
        && !variant.has(FEATURE_MIRROR | FEATURE_WATER | FEATURE_SHADOW_CATCHER);
    let can_tessellate = can_curve && !variant.has(FEATURE_COPIED);
    variant.with(flags([
        (can_tessellate && technique == TessellationTechnique::Pn, FEATURE_PN_TRIANGLES),
        (can_tessellate && technique == TessellationTechnique::Phong, FEATURE_PHONG_TESSELLATION),
        (can_curve && settings.geometry.subdivide && !variant.has(FEATURE_DISPLACED), FEATURE_SUBDIVIDED),
        (
            variant.has(FEATURE_POINTS) && settings.points.sprites && device.features().geometry_shader != 0,
            FEATURE_SPRITES,
        ),
    ]))
}

/// How far curving can take a surface from its triangles.
fn bulge(instance: &Instance, geometry: &DeviceGeometry, variant: Variant) -> f64 {
    if !variant.has(FEATURE_PN_TRIANGLES | FEATURE_PHONG_TESSELLATION | FEATURE_SUBDIVIDED) {
        return 0.0;
    }
    let source = &instance.primitive.geometry;
    let of_triangle = |triangle: &[u32]| {
        let drop = |from: u32, to: u32| {
            (source.positions[to as usize] - source.positions[from as usize]).dot(source.normals[from as usize]).abs()
        };
        triangle.iter().flat_map(|&from| triangle.iter().map(move |&to| drop(from, to))).fold(0.0, f32::max)
    };
    let at_rest =
        *geometry.bulge.get_or_init(|| source.indices.chunks_exact(3).map(of_triangle).fold(0.0, f32::max) / 3.0);
    let axes = instance.world_from_object.matrix3;
    f64::from(at_rest) * DVec3::from([axes.x_axis, axes.y_axis, axes.z_axis].map(DVec3::length)).length()
}

fn volume(
    instance: &Instance,
    bounds: Aabb,
    geometry: &DeviceGeometry,
    variant: Variant,
    kind: CullingVolume,
) -> Option<BoundingVolume> {
    let positions = &instance.primitive.geometry.positions;
    let is_rigid = instance.deformation.is_none() && !variant.has(RESHAPING);
    let at_rest = match kind {
        // A point or a line is wider on the screen than any bounds of its vertices.
        _ if geometry.topology != Topology::Triangles => return None,
        CullingVolume::None => return None,
        CullingVolume::Sphere if is_rigid => geometry.sphere.get_or_init(|| BoundingVolume::sphere_around(positions)),
        CullingVolume::Obb if is_rigid => {
            geometry.oriented_box.get_or_init(|| BoundingVolume::oriented_box_around(positions))
        }
        // Only a box can be posed without visiting the vertices.
        CullingVolume::Aabb | CullingVolume::Sphere | CullingVolume::Obb => return Some(bounds.into()),
    };
    Some(at_rest.transformed(&instance.world_from_object))
}
