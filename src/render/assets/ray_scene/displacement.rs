//! Rays have no tessellation stage, so they hit meshes that the host has displaced. These are kept from frame to frame.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use crate::prepare::MeshKey;
use crate::render::assets::gpu_scene::{GpuObject, GpuScene};
use crate::scene::displace::displaced;
use crate::scene::material::{Material, Slot};
use crate::scene::mesh::Geometry;

/// The displaced objects are tessellated into about this many triangles in all.
const DISPLACED_TRIANGLES: usize = 1 << 18;

#[derive(Default)]
pub struct DisplacedMeshes(FxHashMap<Key, Entry>);

/// The addresses of the geometry and the material, the bits of the transform's linear part, and the subdivisions.
type Key = ([usize; 2], [u64; 9], u32);

struct Entry {
    /// This is `None` if the height map cannot be decoded.
    displaced: Option<Arc<Geometry>>,
    /// These keep the key's addresses from being reused.
    _sources: (Weak<Geometry>, Weak<Material>),
}

impl DisplacedMeshes {
    /// Returns the function that gives an object's displaced mesh, if it has one. Only those that it gives are kept.
    pub fn for_scene(&mut self, scene: &GpuScene) -> impl FnMut(&GpuObject) -> Option<Arc<Geometry>> {
        let is_displaced = |object: &GpuObject| object.key.has(MeshKey::DISPLACED);
        let coarse_triangles: usize =
            scene.in_batches(is_displaced).map(|object| object.source_geometry().primitive_count()).sum();
        let subdivisions = (DISPLACED_TRIANGLES / coarse_triangles.max(1)).isqrt().max(1) as u32;
        let mut last = std::mem::take(&mut self.0);
        let mut height_maps = FxHashMap::default();
        move |object| {
            let instance = &object.instance;
            let (material, transform) = (&instance.primitive.material, &instance.world_from_object);
            let can_displace = is_displaced(object) && transform.inverse().matrix3.as_mat3().is_finite();
            let texture = material.textures.get(&Slot::Height).filter(|_| can_displace)?;
            let geometry = instance.untessellated.as_ref().unwrap_or(&instance.primitive.geometry);
            let addresses = [Arc::as_ptr(geometry).addr(), Arc::as_ptr(material).addr()];
            let key = (addresses, transform.matrix3.to_cols_array().map(f64::to_bits), subdivisions);
            let mut displace = || {
                let warn = |error: &_| log::warn!("{error}; the texture is left out");
                let decode = || texture.image.decode_heights().inspect_err(warn).ok();
                let heights = height_maps.entry(Arc::as_ptr(&texture.image)).or_insert_with(decode).as_ref()?;
                Some(Arc::new(displaced(geometry, transform, texture, heights, material.displacement, subdivisions)))
            };
            let new =
                || Entry { displaced: displace(), _sources: (Arc::downgrade(geometry), Arc::downgrade(material)) };
            self.0.entry(key).or_insert_with(|| last.remove(&key).unwrap_or_else(new)).displaced.clone()
        }
    }
}
