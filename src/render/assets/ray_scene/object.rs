//! The objects that rays can hit, and their materials.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DVec3, UVec4, Vec3};
use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use super::displacement::DisplacedMeshes;
use super::records::{Record, transform_record};
use crate::base::bits::flags_if;
use crate::gpu::shaders::*;
use crate::prepare::MeshKey;
use crate::render::assets::gpu_scene::{GpuObject, GpuScene};
use crate::render::assets::material::{MaterialOptions, factors};
use crate::scene::material::{Material, Slot, Texture};
use crate::scene::mesh::{AnalyticShape, Geometry};
use crate::scene::shapes::Shape;

/// What a scene's rays are for.
#[derive(Clone, Copy, PartialEq)]
pub enum RayUsage {
    /// The ray tracer and the path tracer.
    Camera,
    /// Shadow rays from rasterised surfaces. They see only casters, and they see a sphere as its triangles, because the
    /// rasterised surface lies inside the analytic one.
    Shadows,
}

#[derive(Clone, Copy, PartialEq)]
pub struct RayOptions {
    pub usage: RayUsage,
    pub origin: DVec3,
    pub uses_queries: bool,
}

pub struct RayObject<'a> {
    pub source: &'a GpuObject,
    pub key: MeshKey,
    /// The index of its material.
    pub material: u32,
    emissive: Vec3,
    displaced: Option<Arc<Geometry>>,
}

pub struct RayMaterial<'a> {
    material: Cow<'a, Material>,
    /// The flags of the maps that rays sample.
    maps: MeshKey,
}

/// Returns the objects that rays of this usage can hit, and their distinct materials.
pub fn collect<'a>(
    scene: &'a GpuScene,
    usage: RayUsage,
    displaced_meshes: &mut DisplacedMeshes,
) -> (Vec<RayObject<'a>>, Vec<RayMaterial<'a>>) {
    let (mut objects, mut materials) = (Vec::new(), Vec::new());
    let mut material_indices = FxHashMap::default();
    let mut displace = displaced_meshes.for_scene(scene);
    for source in scene.objects.iter().filter(|object| object.has_triangles()) {
        let key = match usage {
            RayUsage::Camera => source.key,
            RayUsage::Shadows if source.casts_shadows() => source.key.opacity_only(),
            RayUsage::Shadows => continue,
        };
        // Rays ignore parallax and camera textures, and the atlas holds the maps unpacked.
        let ignored_maps = source.resources.material.camera_maps | MeshKey::HEIGHT_MAP.when(!key.has(MeshKey::BUMP));
        let key = key.without(MeshKey::DISPLACED).retain(!ignored_maps).without(MeshKey::PACKED_MAPS);
        let material_key = (Arc::as_ptr(&source.instance.primitive.material), key.maps);
        let material = *material_indices.entry(material_key).or_insert_with(|| {
            let mut material = RayMaterial { material: Cow::Borrowed(source.material()), maps: key };
            source.resources.material.lost_slots.iter().for_each(|&slot| material.lose_texture(slot));
            materials.push(material);
            materials.len() as u32 - 1
        });
        let emits = usage == RayUsage::Camera && !key.has(MeshKey::UNLIT);
        let emissive = if emits { source.material().emissive.max(Vec3::ZERO) } else { Vec3::ZERO };
        objects.push(RayObject { source, key, material, emissive, displaced: displace(source) });
    }
    (objects, materials)
}

/// Takes from the materials and their objects the textures that could not be decoded.
pub fn drop_undecodable_maps(objects: &mut [RayObject], materials: &mut [RayMaterial], atlas: &Atlas) {
    for material in materials.iter_mut() {
        let lost = material.textures().filter(|&(slot, texture)| atlas.size(slot, texture).is_none());
        Vec::from_iter(lost.map(|(slot, _)| slot)).into_iter().for_each(|slot| material.lose_texture(slot));
    }
    for object in objects {
        let material = &materials[object.material as usize];
        object.key.maps = material.maps.maps;
        object.emissive = object.emissive.min(material.material.emissive.max(Vec3::ZERO));
    }
}

impl RayMaterial<'_> {
    pub fn textures(&self) -> impl Iterator<Item = (Slot, &Texture)> {
        let all = self.material.textures.iter().map(|(&slot, texture)| (slot, texture));
        all.filter(|&(slot, _)| self.maps.has(MeshKey::map(slot)))
    }

    fn lose_texture(&mut self, slot: Slot) {
        self.material.to_mut().lose_texture(slot);
        self.maps = self.maps.without(MeshKey::map(slot));
    }

    pub fn factors(&self, options: MaterialOptions, rays: RayOptions, seconds: f64, atlas: &Atlas) -> MaterialFactors {
        let mut factors = factors(&self.material, options);
        factors.ray_scene_origin = rays.origin.as_vec3();
        factors.ray_seconds = seconds as f32;
        if let Some((slot, texture)) = self.textures().find(|&(slot, _)| slot == Slot::Height) {
            let texels_per_uv = texture.image_from_uv.matrix2.determinant().abs().sqrt()
                * atlas.size(slot, texture).map_or(1, |size| size.max_element()) as f32;
            factors.height_step = texels_per_uv.max(1e-6).recip();
        }
        factors
    }
}

impl RayObject<'_> {
    /// A plane is traced as two triangles, however finely it was subdivided for rasterisation.
    pub fn geometry(&self) -> &Arc<Geometry> {
        static PLANE: LazyLock<Arc<Geometry>> = LazyLock::new(|| Arc::new(Shape::Plane.geometry(1)));
        let geometry = self.displaced.as_ref().unwrap_or(&self.source.instance.primitive.geometry);
        if geometry.analytic_shape == Some(AnalyticShape::Plane) { &PLANE } else { geometry }
    }

    /// The sum over the colour channels of what it emits, without its emissive map.
    pub fn emitted_radiance(&self) -> f64 {
        self.emissive.element_sum().into()
    }

    /// The `REF_*` flags of the references to its shapes.
    pub fn reference_flags(&self) -> u32 {
        flags_if([
            (!self.key.has(MeshKey::NON_OPAQUE), REF_OPAQUE),
            (!self.source.material().double_sided, REF_ONE_SIDED),
            (!self.source.casts_shadows(), REF_SHADOWLESS),
        ])
    }

    /// Its object record.
    pub fn record(&self, world_from_shape: DAffine3, is_instance: bool, emitter_area_pdf: f32) -> Record {
        let flags = flags_if([
            (is_instance, OBJECT_IS_INSTANCE),
            (self.key.has(MeshKey::TANGENTS), OBJECT_HAS_TANGENTS),
            (self.key.has(MeshKey::CLIPPED), OBJECT_IS_CLIPPED),
        ]);
        let material = self.material | self.reference_flags();
        let last = UVec4::new(self.key.material, self.key.maps | flags, material, emitter_area_pdf.to_bits());
        transform_record(world_from_shape, last)
    }
}
