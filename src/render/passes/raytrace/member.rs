//! The objects that rays can hit, and what they need of their materials.

use std::collections::hash_map::Entry;
use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DVec3, Vec4};
use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use super::scene::Purpose;
use super::table::{Record, transform_record, whole};
use crate::Result;
use crate::gpu::shaders::*;
use crate::render::flags;
use crate::render::job::Job;
use crate::render::object::Object;
use crate::render::resident::material::{factors, map_index};
use crate::render::stage::Stage;
use crate::render::variant::Variant;
use crate::scene::displace;
use crate::scene::material::{Slot, Texture};
use crate::scene::mesh::{AnalyticShape, Geometry};
use crate::scene::shapes::Shape;

const SEE_THROUGH: u32 = FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION | FEATURE_CLIPPED;
/// About how many triangles all displaced objects are cut into.
const DISPLACED_TRIANGLES: usize = 1 << 18;

pub struct Member<'a> {
    pub object: &'a Object,
    pub variant: Variant,
    pub material: u32,
    displaced: Option<Geometry>,
}

/// Also returns the index of the first member with each material.
pub fn members(stage: &Stage, purpose: Purpose) -> Result<(Vec<Member<'_>>, Vec<usize>)> {
    let mut members = Vec::new();
    let mut materials = Vec::new();
    let mut known = FxHashMap::default();
    let is_displaced = |object: &Object| object.variant.has(FEATURE_DISPLACED);
    let coarse_triangles: usize =
        stage.objects_like(is_displaced).map(|object| object.source.geometry.primitive_count()).sum();
    let cuts = (DISPLACED_TRIANGLES / coarse_triangles.max(1)).isqrt().max(1) as u32;
    let mut heights = FxHashMap::default();
    for object in stage.objects.iter().filter(|object| object.has_area()) {
        let variant = match purpose {
            Purpose::Pictures => object.variant,
            Purpose::Shadows if object.casts_shadows() => object.variant.as_blocker(),
            Purpose::Shadows => continue,
        };
        // Parallax and the views of other cameras belong to rasterisation.
        let parallax_only = flags([(!variant.has(FEATURE_BUMP), 1 << MAP_HEIGHT)]);
        let variant = variant.without(FEATURE_DISPLACED).keeping(!0, !(object.material.live_maps | parallax_only));
        let material = *known.entry((Arc::as_ptr(&object.source.material), variant.maps)).or_insert_with(|| {
            materials.push(members.len());
            materials.len() as u32 - 1
        });
        let (source, mut displaced) = (&object.source, None);
        let can_lift = is_displaced(object) && object.world_from_object.inverse().matrix3.as_mat3().is_finite();
        if let Some(texture) = source.material.textures.get(&Slot::Height).filter(|_| can_lift) {
            let heights = match heights.entry(Arc::as_ptr(&texture.image)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(vacant) => vacant.insert(texture.image.decode_heights()?),
            };
            let distance = source.material.displacement;
            displaced = Some(displace::displaced(
                &source.geometry,
                &object.world_from_object,
                texture,
                heights,
                distance,
                cuts,
            ));
        }
        members.push(Member { object, variant, material, displaced });
    }
    Ok((members, materials))
}

impl<'a> Member<'a> {
    pub fn textures(&self) -> impl Iterator<Item = (Slot, &'a Texture)> {
        let all = self.object.source.material.textures.iter().map(|(&slot, texture)| (slot, texture));
        all.filter(|&(slot, _)| self.variant.maps & 1 << map_index(slot) != 0)
    }

    pub fn factors(&self, job: &Job, origin: DVec3, atlas: &Atlas) -> MaterialFactors {
        let own = factors(&self.object.source.material, job.settings.shading.model.is_phong());
        let mut factors =
            MaterialFactors { traced_origin: origin.as_vec3(), traced_seconds: job.seconds as f32, ..own };
        if let Some((slot, texture)) = self.textures().find(|&(slot, _)| slot == Slot::Height) {
            let texels_per_uv = texture.image_from_uv.matrix2.determinant().abs().sqrt()
                * atlas.size(slot, texture).max_element() as f32;
            factors.height_step = texels_per_uv.max(1e-6).recip();
        }
        factors
    }

    /// Two triangles are the exact plane, however finely it was cut for rasterisation.
    pub fn geometry(&self) -> &Geometry {
        static PLANE: LazyLock<Geometry> = LazyLock::new(|| Shape::Plane.geometry(1));
        let geometry = self.displaced.as_ref().unwrap_or(&self.object.source.geometry);
        if geometry.analytic_shape == Some(AnalyticShape::Plane) { &PLANE } else { geometry }
    }

    pub fn reference_flags(&self) -> u32 {
        flags([
            (!self.variant.has(SEE_THROUGH), REFERS_TO_OPAQUE),
            (!self.object.source.material.double_sided, REFERS_TO_ONE_SIDED),
            (!self.object.casts_shadows(), REFERS_TO_SHADOWLESS),
        ])
    }

    /// `role` is `OBJECT_IS_INSTANCE` or 0.
    pub fn record(&self, world_from_shape: DAffine3, role: u32) -> Record {
        let [features, maps, material] = [self.variant.features, self.variant.maps | role, self.material].map(whole);
        transform_record(world_from_shape, Vec4::new(features, maps, material, 0.0))
    }
}
