//! One thing to draw, and the shader variant that draws it.

use std::sync::Arc;

use glam::DAffine3;

use super::resident::{DeviceGeometry, DeviceMaterial, Streams, flags};
use crate::geometry::bounds::Aabb;
use crate::geometry::volume::Volume;
use crate::gpu::shaders::*;
use crate::scene::mesh::{Primitive, Topology};
use crate::scene::pose::{Deformation, Instance};
use crate::settings::{CullingVolume, Relief, ShadingModel};
use crate::{Result, Settings};

/// One use of a primitive.
pub struct Object {
    /// What it was made from, for techniques that need its vertices or textures on the host.
    pub source: Primitive,
    pub id: u32,
    pub geometry: Arc<DeviceGeometry>,
    pub material: Arc<DeviceMaterial>,
    /// The pose, and the streams that a compute pass fills with it.
    pub deformed: Option<Box<(Deformation, Streams)>>,
    pub world_from_object: DAffine3,
    pub bounds: Aabb,
    /// What culling tests. Without one it is always drawn.
    pub volume: Option<Volume>,
    pub mirrored: bool,
    pub only_receives: bool,
    pub variant: Variant,
    /// Its place among the stage's batches.
    pub batch: usize,
}

/// The specialization constants that every mesh program has.
#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub features: u32,
    pub maps: u32,
    pub maps_on_second_uv: u32,
}

impl Object {
    pub fn new(
        instance: Instance,
        geometry: Arc<DeviceGeometry>,
        material: Arc<DeviceMaterial>,
        settings: &Settings,
    ) -> Result<Self> {
        let (mirrored, volume) = (instance.is_mirrored(), volume(&instance, &geometry, settings.culling.volume));
        let Instance { primitive, id, world_from_object, bounds, deformation, only_receives } = instance;
        let deformed =
            deformation.map(|pose| geometry.deformed_streams().map(|streams| Box::new((pose, streams)))).transpose()?;
        let mut variant = material.variant;
        variant.features |= geometry.features;
        variant =
            variant.with_relief(if variant.has(FEATURE_TANGENTS) { settings.textures.relief } else { Relief::None });
        let has_no_facing = geometry.topology != Topology::Triangles && !variant.has(FEATURE_NORMALS);
        let is_unlit = variant.has(FEATURE_UNLIT) || has_no_facing || settings.shading.model == ShadingModel::Unlit;
        if is_unlit && !variant.has(FEATURE_SHADOW_CATCHER) {
            variant = variant.color_only();
        }
        let source = primitive.clone();
        Ok(Self {
            source,
            id,
            geometry,
            material,
            deformed,
            world_from_object,
            bounds,
            volume,
            mirrored,
            only_receives,
            variant,
            batch: 0,
        })
    }

    pub fn streams(&self) -> &Streams {
        self.deformed.as_ref().map_or(&self.geometry.streams, |deformed| &deformed.1)
    }

    /// Whether it hides what is behind it.
    pub fn is_opaque(&self) -> bool {
        !self.variant.has(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION)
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
        self.has_area() && !self.only_receives
    }
}

fn volume(instance: &Instance, geometry: &DeviceGeometry, kind: CullingVolume) -> Option<Volume> {
    let positions = &instance.primitive.geometry.positions;
    let at_rest = match kind {
        // A point or a line is wider on the screen than any bounds of its vertices.
        _ if geometry.topology != Topology::Triangles => return None,
        CullingVolume::None => return None,
        CullingVolume::Sphere if instance.deformation.is_none() => {
            geometry.sphere.get_or_init(|| Volume::sphere_around(positions))
        }
        CullingVolume::Obb if instance.deformation.is_none() => {
            geometry.oriented_box.get_or_init(|| Volume::oriented_box_around(positions))
        }
        // Only a box can be posed without visiting the vertices.
        CullingVolume::Aabb | CullingVolume::Sphere | CullingVolume::Obb => return Some(instance.bounds.into()),
    };
    Some(at_rest.transformed(&instance.world_from_object))
}

impl Variant {
    /// Whether it has any of `features`.
    pub fn has(self, features: u32) -> bool {
        self.features & features != 0
    }

    /// Drops all but these features and textures. Variants that then agree share one pipeline.
    pub fn keeping(self, features: u32, maps: u32) -> Self {
        let maps = self.maps & maps;
        let features = self.features
            & (features | FEATURE_POINTS | if maps == 0 { 0 } else { FEATURE_UVS | FEATURE_UV_TRANSFORMS });
        Self { features, maps, maps_on_second_uv: self.maps_on_second_uv & maps }
    }

    /// Only what cuts holes in the surface, and these features and textures.
    pub fn shape_with(self, features: u32, maps: u32) -> Self {
        match self.has(FEATURE_ALPHA_MASK) {
            true => self.keeping(features | FEATURE_ALPHA_MASK | FEATURE_COLORS, maps | 1 << MAP_BASE_COLOR),
            false => self.keeping(features, maps),
        }
    }

    /// Only what decides how much light passes, for a pass that shades nothing.
    pub fn as_blocker(self) -> Self {
        let holes = FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION;
        let maps = 1 << MAP_BASE_COLOR | 1 << MAP_TRANSMISSION | 1 << MAP_THICKNESS;
        if self.has(holes) { self.keeping(holes | FEATURE_COLORS | FEATURE_VOLUME, maps) } else { self.keeping(0, 0) }
    }

    fn with_relief(self, relief: Relief) -> Self {
        let (normal, height) = (self.maps & 1 << MAP_NORMAL, self.maps & 1 << MAP_HEIGHT);
        let bump = if height != 0 && (normal == 0 || relief == Relief::Bump) { FEATURE_BUMP } else { 0 };
        let features = match relief {
            Relief::None => 0,
            Relief::Parallax if height != 0 => bump | FEATURE_PARALLAX,
            Relief::ParallaxOcclusion if height != 0 => bump | FEATURE_PARALLAX | FEATURE_PARALLAX_OCCLUSION,
            _ => bump,
        };
        let unused = flags([
            (relief == Relief::None, 1 << MAP_NORMAL | 1 << MAP_CLEARCOAT_NORMAL),
            (bump != 0, 1 << MAP_NORMAL),
            (features == 0, 1 << MAP_HEIGHT),
        ]);
        Self { features: self.features | features, maps: self.maps & !unused, ..self }
    }

    /// Just the base colour and its alpha.
    pub fn color_only(self) -> Self {
        let kept = self.keeping(FEATURE_COLORS | FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND, 1 << MAP_BASE_COLOR);
        Self { features: kept.features | FEATURE_UNLIT, ..kept }
    }
}
