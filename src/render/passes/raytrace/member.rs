//! The objects that rays can hit, and what they need of their materials.

use std::sync::{Arc, LazyLock};

use glam::{DAffine3, Vec4};
use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use super::scene::Purpose;
use super::table::{Record, transform_record, whole};
use crate::gpu::shaders::*;
use crate::render::resident::flags;
use crate::render::resident::material::{factors, map_index};
use crate::render::stage::{Object, Stage, Variant};
use crate::scene::material::{Slot, Texture};
use crate::scene::mesh::{Exact, Geometry};
use crate::scene::shapes::Shape;
use crate::settings::ShadingModel;

const SEE_THROUGH: u32 = FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION;

pub struct Member<'a> {
    pub object: &'a Object,
    pub variant: Variant,
    pub material: u32,
}

/// Also returns the index of the first member with each material.
pub fn members(stage: &Stage, purpose: Purpose) -> (Vec<Member<'_>>, Vec<usize>) {
    let (mut members, mut materials, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
    if purpose == Purpose::Pictures && !stage.objects.iter().all(Object::has_area) {
        log::warn!("lines and points have no area for a ray to hit, so they are left out");
    }
    for object in stage.objects.iter().filter(|object| object.has_area()) {
        let variant = match purpose {
            Purpose::Pictures => object.variant,
            Purpose::Shadows if object.casts_shadows() => object.variant.as_blocker(),
            Purpose::Shadows => continue,
        };
        // Parallax and the views of other cameras belong to rasterisation.
        let parallax_only = flags([(!variant.has(FEATURE_BUMP), 1 << MAP_HEIGHT)]);
        let variant = variant.keeping(!0, !(object.material.live_maps | parallax_only));
        let material = *known.entry((Arc::as_ptr(&object.source.material), variant.maps)).or_insert_with(|| {
            materials.push(members.len());
            materials.len() as u32 - 1
        });
        members.push(Member { object, variant, material });
    }
    (members, materials)
}

impl<'a> Member<'a> {
    pub fn textures(&self) -> impl Iterator<Item = (Slot, &'a Texture)> {
        let all = self.object.source.material.textures.iter().map(|(&slot, texture)| (slot, texture));
        all.filter(|&(slot, _)| self.variant.maps & 1 << map_index(slot) != 0)
    }

    pub fn factors(&self, model: ShadingModel, atlas: &Atlas) -> MaterialFactors {
        let material = &self.object.source.material;
        let mut factors = factors(material);
        if let Some(phong) = material.phong.filter(|_| matches!(model, ShadingModel::Phong | ShadingModel::BlinnPhong))
        {
            factors.base_color = phong.diffuse.extend(factors.base_color.w);
        }
        if let Some((slot, texture)) = self.textures().find(|&(slot, _)| slot == Slot::Height) {
            let texels_per_uv = texture.image_from_uv.matrix2.determinant().abs().sqrt()
                * atlas.size(slot, texture).max_element() as f32;
            factors.height_step = texels_per_uv.max(1e-6).recip();
        }
        factors
    }

    /// Two triangles are the exact plane, however finely it was cut for rasterisation.
    pub fn geometry(&self) -> &'a Geometry {
        static PLANE: LazyLock<Geometry> = LazyLock::new(|| Shape::Plane.geometry(1));
        let geometry = &*self.object.source.geometry;
        if geometry.exact == Some(Exact::Plane) { &PLANE } else { geometry }
    }

    pub fn reference_flags(&self) -> u32 {
        flags([
            (!self.variant.has(SEE_THROUGH), REFERS_TO_OPAQUE),
            (!self.object.source.material.double_sided, REFERS_TO_ONE_SIDED),
            (self.object.only_receives, REFERS_TO_SHADOWLESS),
        ])
    }

    /// `role` is `OBJECT_IS_INSTANCE` or 0.
    pub fn record(&self, world_from_shape: DAffine3, role: u32) -> Record {
        let [features, maps, material] = [self.variant.features, self.variant.maps | role, self.material].map(whole);
        transform_record(world_from_shape, Vec4::new(features, maps, material, 0.0))
    }
}
