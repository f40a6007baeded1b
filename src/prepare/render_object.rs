//! One posed use of a primitive, classified for drawing.

use glam::DVec3;

use super::mesh_key::MeshKey;
use super::scene_settings::SceneSettings;
use crate::geometry::bounding_volume::BoundingVolume;
use crate::geometry::bounds::Aabb;
use crate::geometry::frustum::Frustum;
use crate::scene::material::Material;
use crate::scene::mesh::{Geometry, Topology};
use crate::scene::operations::{BlendMode, CompareOp, Operations};
use crate::scene::pose::Instance;
use crate::settings::{CullingVolume, Relief, TessellationTechnique};

/// `R` is what a device attaches to each object, such as its buffers.
pub struct RenderObject<R> {
    /// Its bounds include the bulge of curved triangles.
    pub instance: Instance<'static>,
    pub resources: R,
    /// The volume that frustum culling tests. Without one the object is always drawn.
    pub volume: Option<BoundingVolume>,
    /// Whether its transform reverses the winding.
    pub is_mirrored: bool,
    pub phase: Phase,
    /// The features that it is shaded with.
    pub key: MeshKey,
    /// The features that it would be shaded with if it were lit, for passes that need the normals of unlit objects.
    pub lit_key: MeshKey,
    /// Its index among the scene's objects.
    pub index: usize,
    /// The index of its batch.
    pub batch: usize,
    /// Whether it has no raster-only state, and blends by its alpha if at all.
    has_standard_blending: bool,
}

/// When in a frame an object is drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// First, in any order.
    Opaque,
    /// In the scene's order, because the result of its fragment operations depends on that.
    Ordered,
    /// By the water pass, over what lies beneath it.
    Water,
    Transparent,
    /// On the tone-mapped picture.
    LogicOp,
}

impl<R> RenderObject<R> {
    /// `material_key` is [`MeshKey::of_material`].
    pub(super) fn new(mut instance: Instance, material_key: MeshKey, resources: R, settings: &SceneSettings) -> Self {
        let geometry = &instance.primitive.geometry;
        let operations = &instance.primitive.material.operations;
        let base = with_geometry_path(material_key | MeshKey::of_geometry(geometry), geometry.topology, settings);
        let lit_key = base.with_relief(if base.has(MeshKey::TANGENTS) { settings.relief } else { Relief::None });
        let has_no_normal = geometry.topology != Topology::Triangles && !base.has(MeshKey::NORMALS);
        let is_unlit = base.has(MeshKey::UNLIT) || has_no_normal || settings.is_unlit;
        let is_always_lit = base.has(MeshKey::SHADOW_CATCHER | MeshKey::WATER);
        let key = if is_unlit && !is_always_lit { lit_key.base_color_only() } else { lit_key };
        let phase = match operations {
            Operations { logic: Some(_), .. } => Phase::LogicOp,
            _ if operations.is_order_dependent() => Phase::Ordered,
            _ if key.has(MeshKey::WATER) => Phase::Water,
            _ if key.has(MeshKey::ALPHA_BLEND | MeshKey::TRANSMISSION) => Phase::Transparent,
            _ => Phase::Opaque,
        };
        let has_standard_blending = operations.raster_only_state().is_none()
            && matches!(operations.blend, BlendMode::Alpha | BlendMode::Premultiplied);
        instance.bounds = instance.bounds.expanded(max_bulge(&instance, key));
        Self {
            volume: bounding_volume(&instance, key, settings.culling_volume),
            is_mirrored: instance.is_mirrored(),
            instance: instance.into_owned(),
            resources,
            phase,
            key,
            lit_key: lit_key.without(MeshKey::UNLIT),
            index: 0,
            batch: 0,
            has_standard_blending,
        }
    }

    pub fn geometry(&self) -> &Geometry {
        &self.instance.primitive.geometry
    }

    /// Its geometry before the host tessellated it, if it did.
    pub fn source_geometry(&self) -> &Geometry {
        self.instance.untessellated.as_deref().unwrap_or(self.geometry())
    }

    pub fn material(&self) -> &Material {
        &self.instance.primitive.material
    }

    pub fn operations(&self) -> &Operations {
        &self.material().operations
    }

    pub fn bounds(&self) -> Aabb {
        self.instance.bounds
    }

    pub fn may_intersect(&self, frustum: &Frustum) -> bool {
        self.volume.as_ref().is_none_or(|volume| frustum.may_intersect(volume))
    }

    /// Whether it is made of triangles, rather than lines or points.
    pub fn has_triangles(&self) -> bool {
        self.geometry().topology == Topology::Triangles
    }

    /// Whether AOVs and overlays show it. They leave out the shadow catcher, additive effects, and objects that exist
    /// for their fragment operations, such as stencil masks.
    pub fn is_scene_geometry(&self) -> bool {
        self.has_standard_blending && !self.key.has(MeshKey::SHADOW_CATCHER)
    }

    /// Whether it hides what lies behind it.
    pub fn is_opaque(&self) -> bool {
        self.has_standard_blending && !self.key.has(MeshKey::ALPHA_BLEND | MeshKey::TRANSMISSION)
    }

    /// Whether it has written its depth, wherever it is nearest, by the time that water and blended objects are drawn.
    pub fn occludes_later_phases(&self) -> bool {
        let Operations { depth_write, depth_test, stencil, alpha_to_coverage, .. } = *self.operations();
        matches!(self.phase, Phase::Opaque | Phase::Ordered)
            && depth_write.unwrap_or(alpha_to_coverage || !self.key.has(MeshKey::ALPHA_BLEND))
            && matches!(depth_test, CompareOp::Less | CompareOp::LessEqual | CompareOp::Always)
            && stencil.is_none_or(|stencil| stencil.compare == CompareOp::Always)
    }

    /// Whether the prepass of a view draws it, so that screen-space AO and shadows apply to it.
    pub fn is_in_prepass(&self) -> bool {
        self.is_opaque() && self.has_triangles() || self.key.has(MeshKey::SHADOW_CATCHER)
    }

    /// Whether screen-space shadows reach it, through the view's prepass or through one for its own phase.
    pub fn receives_screen_shadows(&self) -> bool {
        self.is_in_prepass() || self.phase == Phase::Water
    }

    pub fn casts_shadows(&self) -> bool {
        self.has_triangles()
            && self.has_standard_blending
            && !self.instance.not_shadow_caster
            && self.phase != Phase::Water
    }

    /// Whether it adds to or tints what lies behind it, instead of only covering it.
    pub(super) fn modifies_background(&self) -> bool {
        let operations = self.operations();
        self.key.has(MeshKey::WATER) || operations.blend != BlendMode::Alpha || operations.color_write != [true; 4]
    }
}

/// Adds what the settings ask of the tessellation and geometry stages. An object uses at most one of the two.
fn with_geometry_path(key: MeshKey, topology: Topology, settings: &SceneSettings) -> MeshKey {
    let technique = settings.tessellation;
    let key = key.without(
        MeshKey::DISPLACED.when(technique == TessellationTechnique::None) | MeshKey::COPIED.when(!settings.copies),
    );
    let must_stay_planar = key.has(MeshKey::MIRROR | MeshKey::WATER | MeshKey::SHADOW_CATCHER);
    let can_curve = topology == Topology::Triangles && key.has(MeshKey::NORMALS) && !must_stay_planar;
    let can_tessellate = can_curve && !key.has(MeshKey::COPIED);
    key | MeshKey::PN_TRIANGLES.when(can_tessellate && technique == TessellationTechnique::Pn)
        | MeshKey::PHONG_TESSELLATION.when(can_tessellate && technique == TessellationTechnique::Phong)
        | MeshKey::SUBDIVIDED.when(can_curve && settings.subdivide && !key.has(MeshKey::DISPLACED))
        | MeshKey::SPRITES.when(key.has(MeshKey::POINTS) && settings.sprites)
        | MeshKey::IN_VERTEX_STAGE.when(key.has(settings.in_vertex_stage))
}

/// How far curved triangles can lie from the flat ones, in world units.
fn max_bulge(instance: &Instance, key: MeshKey) -> f64 {
    if !key.has(MeshKey::PN_TRIANGLES | MeshKey::PHONG_TESSELLATION | MeshKey::SUBDIVIDED) {
        return 0.0;
    }
    let geometry = &instance.primitive.geometry;
    let Geometry { positions, normals, indices, .. } = &**geometry;
    let distance_from_tangent_plane =
        |from: u32, to: u32| (positions[to as usize] - positions[from as usize]).dot(normals[from as usize]).abs();
    let max_distance = |triangle: &[u32]| {
        let pairs = triangle.iter().flat_map(|&from| triangle.iter().map(move |&to| (from, to)));
        pairs.map(|(from, to)| distance_from_tangent_plane(from, to)).fold(0.0, f32::max)
    };
    // A PN triangle's control points move by a third of that distance, and a Phong triangle bulges no more.
    let at_rest = || indices.chunks_exact(3).map(max_distance).fold(0.0, f32::max) / 3.0;
    let axes = instance.world_from_object.matrix3;
    let max_scale = DVec3::from([axes.x_axis, axes.y_axis, axes.z_axis].map(DVec3::length)).length();
    f64::from(*geometry.extents().max_bulge.get_or_init(at_rest)) * max_scale
}

fn bounding_volume(instance: &Instance, key: MeshKey, kind: CullingVolume) -> Option<BoundingVolume> {
    let geometry = &instance.primitive.geometry;
    let extents = geometry.extents();
    let is_rigid = instance.deformation.is_none() && !key.has(MeshKey::AMPLIFIED);
    let at_rest = match kind {
        // A point or a line is wider on the screen than any bounds of its vertices.
        _ if geometry.topology != Topology::Triangles => return None,
        CullingVolume::None => return None,
        CullingVolume::Sphere if is_rigid => {
            extents.sphere.get_or_init(|| BoundingVolume::sphere_around(&geometry.positions))
        }
        CullingVolume::Obb if is_rigid => {
            extents.oriented_box.get_or_init(|| BoundingVolume::oriented_box_around(&geometry.positions))
        }
        // Only an AABB can be posed without visiting the vertices.
        CullingVolume::Aabb | CullingVolume::Sphere | CullingVolume::Obb => return Some(instance.bounds.into()),
    };
    Some(at_rest.transformed(&instance.world_from_object))
}
