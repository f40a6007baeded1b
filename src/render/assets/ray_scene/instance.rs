//! The objects that rays can hit, and their materials.

use std::collections::hash_map::Entry;
use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DVec3, Vec4};
use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use super::records::{Record, encode_uint, transform_record};
use crate::Result;
use crate::base::bits::flags_if;
use crate::gpu::shaders::*;
use crate::prepare::MeshKey;
use crate::render::assets::gpu_scene::{GpuObject, GpuScene};
use crate::render::assets::material::{MaterialOptions, factors};
use crate::scene::displace::displaced;
use crate::scene::material::{Slot, Texture};
use crate::scene::mesh::{AnalyticShape, Geometry};
use crate::scene::shapes::Shape;

/// The displaced objects are tessellated into about this many triangles in all.
const DISPLACED_TRIANGLES: usize = 1 << 18;

/// What a scene's rays are for.
#[derive(Clone, Copy, PartialEq)]
pub enum RayUsage {
    /// The ray tracer and the path tracer.
    Camera,
    /// Shadow rays from rasterised surfaces. They see only casters, and they see a sphere as its triangles, because the
    /// rasterised surface lies inside the analytic one.
    Shadows,
}

pub struct RayInstance<'a> {
    pub object: &'a GpuObject,
    pub key: MeshKey,
    /// The index of its material.
    pub material: u32,
    displaced: Option<Geometry>,
}

pub struct RayInstances<'a> {
    pub all: Vec<RayInstance<'a>>,
    /// For each material, the index of the first instance that has it.
    first_by_material: Vec<usize>,
}

impl<'a> RayInstances<'a> {
    pub fn collect(scene: &'a GpuScene, usage: RayUsage) -> Result<Self> {
        let is_displaced = |object: &GpuObject| object.key.has(MeshKey::DISPLACED);
        let coarse_triangles: usize =
            scene.in_batches(is_displaced).map(|object| object.source_geometry().primitive_count()).sum();
        let subdivisions = (DISPLACED_TRIANGLES / coarse_triangles.max(1)).isqrt().max(1) as u32;
        let mut instances = Self { all: Vec::new(), first_by_material: Vec::new() };
        let mut material_indices = FxHashMap::default();
        let mut height_maps = FxHashMap::default();
        for object in scene.objects.iter().filter(|object| object.has_triangles()) {
            let key = match usage {
                RayUsage::Camera => object.key,
                RayUsage::Shadows if object.casts_shadows() => object.key.opacity_only(),
                RayUsage::Shadows => continue,
            };
            // Rays ignore parallax and camera textures, and the atlas holds the maps unpacked.
            let ignored_maps =
                object.resources.material.camera_maps | MeshKey::HEIGHT_MAP.when(!key.has(MeshKey::BUMP));
            let key = key.without(MeshKey::DISPLACED).retain(!ignored_maps).without(MeshKey::PACKED_MAPS);
            let source = &object.instance.primitive.material;
            let material = *material_indices.entry((Arc::as_ptr(source), key.maps)).or_insert_with(|| {
                instances.first_by_material.push(instances.all.len());
                instances.first_by_material.len() as u32 - 1
            });
            let mut instance = RayInstance { object, key, material, displaced: None };
            let world_from_object = &object.instance.world_from_object;
            let can_displace = is_displaced(object) && world_from_object.inverse().matrix3.as_mat3().is_finite();
            if let Some(texture) = source.textures.get(&Slot::Height).filter(|_| can_displace) {
                let heights = match height_maps.entry(Arc::as_ptr(&texture.image)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(vacant) => vacant.insert(texture.image.decode_heights()?),
                };
                let distance = source.displacement;
                instance.displaced = Some(displaced(
                    object.source_geometry(),
                    world_from_object,
                    texture,
                    heights,
                    distance,
                    subdivisions,
                ));
            }
            instances.all.push(instance);
        }
        Ok(instances)
    }

    pub fn first_of_each_material(&self) -> impl Iterator<Item = &RayInstance<'a>> {
        self.first_by_material.iter().map(|&index| &self.all[index])
    }
}

impl<'a> RayInstance<'a> {
    pub fn textures(&self) -> impl Iterator<Item = (Slot, &'a Texture)> {
        let all = self.object.material().textures.iter().map(|(&slot, texture)| (slot, texture));
        all.filter(|&(slot, _)| self.key.has(MeshKey::map(slot)))
    }

    pub fn factors(&self, options: MaterialOptions, origin: DVec3, seconds: f64, atlas: &Atlas) -> MaterialFactors {
        let mut factors = factors(self.object.material(), options);
        factors.ray_scene_origin = origin.as_vec3();
        factors.ray_seconds = seconds as f32;
        if let Some((slot, texture)) = self.textures().find(|&(slot, _)| slot == Slot::Height) {
            let texels_per_uv = texture.image_from_uv.matrix2.determinant().abs().sqrt()
                * atlas.size(slot, texture).max_element() as f32;
            factors.height_step = texels_per_uv.max(1e-6).recip();
        }
        factors
    }

    /// A plane is traced as two triangles, however finely it was subdivided for rasterisation.
    pub fn geometry(&self) -> &Geometry {
        static PLANE: LazyLock<Geometry> = LazyLock::new(|| Shape::Plane.geometry(1));
        let geometry = self.displaced.as_ref().unwrap_or(self.object.geometry());
        if geometry.analytic_shape == Some(AnalyticShape::Plane) { &PLANE } else { geometry }
    }

    /// The `REF_*` flags of the references to its shapes.
    pub fn reference_flags(&self) -> u32 {
        flags_if([
            (!self.key.has(MeshKey::NON_OPAQUE), REF_OPAQUE),
            (!self.object.material().double_sided, REF_ONE_SIDED),
            (!self.object.casts_shadows(), REF_SHADOWLESS),
        ])
    }

    /// Its object record. `extra_flags` is `OBJECT_IS_INSTANCE` or 0.
    pub fn record(&self, world_from_shape: DAffine3, extra_flags: u32) -> Record {
        let flags = extra_flags
            | flags_if([
                (self.key.has(MeshKey::TANGENTS), OBJECT_HAS_TANGENTS),
                (self.key.has(MeshKey::CLIPPED), OBJECT_IS_CLIPPED),
            ]);
        let [material_key, maps, material] = [self.key.material, self.key.maps | flags, self.material].map(encode_uint);
        transform_record(world_from_shape, Vec4::new(material_key, maps, material, 0.0))
    }
}
