//! A scene as rays see it: a two-level BVH (a TLAS over BLASes) in one table of records, with its materials and a
//! texture atlas. Compute shaders traverse it, since ray queries cannot be assumed.

mod atlas;
mod emitters;
mod instance;
mod records;
mod tlas;
mod triangles;

use std::ops::Range;
use std::sync::{Arc, Weak};

use glam::DVec3;
pub use instance::RayUsage;

use super::gpu_scene::{GpuObject, GpuScene};
use super::material::MaterialOptions;
use crate::base::bits::flags_if;
use crate::base::warnings::Warnings;
use crate::gpu::shaders::{MAP_COUNT, TRACE_EMITTERS};
use crate::gpu::{Buffer, Gpu, Image};
use crate::prepare::{FrameDesc, MeshKey, map_index};
use crate::{Camera, Result};
use atlas::Atlas;
use instance::RayInstances;
use records::{Record, RecordTable};
use tlas::TlasBuilder;

/// Ray shaders handle these at run time, so they are left out of the pipeline key.
const UNSPECIALIZED: MeshKey = MeshKey::NORMALS.with(MeshKey::TANGENTS).with(MeshKey::UVS).with(MeshKey::UV_TRANSFORMS);
/// The origin snaps to a grid whose cells are this many times the size of what the camera sees.
const ORIGIN_CELL_SCALE: f64 = 16.0;

pub struct RayScene {
    source: Weak<GpuScene>,
    /// The point of the scene that the records are relative to.
    pub origin: DVec3,
    pub records: Image,
    pub materials: Buffer,
    pub atlas: Arc<Atlas>,
    /// The reference of the root of the top-level BVH.
    pub tlas_root: u32,
    /// The records of the emitters' CDF.
    pub emitters: Range<u32>,
    /// The union of all objects' keys, which shaders are specialized to.
    pub key: MeshKey,
    /// The `TRACE_*` flags of what the scene holds.
    pub trace_flags: u32,
}

impl RayScene {
    /// Keeps the scene in `cached` if it is still valid, and otherwise replaces it with a new one.
    pub fn update(
        cached: &mut Option<Arc<Self>>,
        gpu: &mut Gpu,
        desc: &FrameDesc,
        scene: &Arc<GpuScene>,
        usage: RayUsage,
    ) -> Result<Arc<Self>> {
        let origin = origin(scene, &desc.camera);
        let updated = match cached.take() {
            Some(last) if last.source.as_ptr() == Arc::as_ptr(scene) && last.origin == origin => last,
            stale => Arc::new(Self::new(gpu, desc, scene, usage, origin, stale.map(|stale| stale.atlas.clone()))?),
        };
        Ok(cached.insert(updated).clone())
    }

    fn new(
        gpu: &mut Gpu,
        desc: &FrameDesc,
        scene: &Arc<GpuScene>,
        usage: RayUsage,
        origin: DVec3,
        last_atlas: Option<Arc<Atlas>>,
    ) -> Result<Self> {
        let options = MaterialOptions::new(desc.settings);
        let instances = RayInstances::collect(scene, usage)?;
        let textures: Vec<_> = instances.first_of_each_material().flat_map(|instance| instance.textures()).collect();
        let atlas = Atlas::new_or_reused(gpu, &textures, last_atlas)?;

        log::info!("building the BVH for ray tracing");
        // The table begins with MAP_COUNT map records for each material.
        let mut table = RecordTable::default();
        if !textures.is_empty() {
            table.records.resize(instances.first_of_each_material().count() * MAP_COUNT as usize, Record::default());
        }
        for instance in instances.first_of_each_material() {
            for (slot, texture) in instance.textures() {
                let index = instance.material * MAP_COUNT + map_index(slot);
                table.records[index as usize] = atlas.record(slot, texture, options.filter);
            }
        }
        let tlas = TlasBuilder::build(&mut table, &instances.all, usage, origin)?;
        let emitters = emitters::add(&mut table, tlas.emitters);
        let factors: Vec<_> = (instances.first_of_each_material())
            .map(|instance| instance.factors(options, origin, desc.seconds(), &atlas))
            .collect();

        let mut frame = gpu.frame()?;
        let records = table.upload(&mut frame)?;
        let materials = frame.upload_array("ray-traced materials", &factors)?;
        frame.submit()?;
        Ok(Self {
            source: Arc::downgrade(scene),
            origin,
            records,
            materials,
            atlas,
            tlas_root: tlas.root,
            key: instances.all.iter().fold(MeshKey::EMPTY, |all, instance| all | instance.key).without(UNSPECIALIZED),
            trace_flags: tlas.trace_flags | flags_if([(!emitters.is_empty(), TRACE_EMITTERS)]),
            emitters,
        })
    }
}

/// Warns of whatever a ray-traced picture of the scene leaves out.
pub fn warn_of_untraceable(scene: &GpuScene, has_particles: bool, warnings: &Warnings) {
    if scene.first_of_each_batch().any(|object| !object.has_triangles()) {
        warnings.once("lines and points have no area for a ray to hit, so they are left out");
    }
    if has_particles {
        warnings.once("particles have no surface for a ray to hit, so they are left out");
    }
    let cube_mapped = MeshKey::CUBE_REFLECTION | MeshKey::CUBE_REFRACTION;
    let is_raster_only =
        |object: &GpuObject| object.key.has(cube_mapped) || object.resources.material.has_render_textures();
    if scene.first_of_each_batch().any(is_raster_only) {
        warnings.once("cube maps and camera textures belong to rasterisation, so rays leave them out");
    }
}

/// The origin lies near what the camera sees, so that single precision suffices there. It snaps to a coarse grid, so
/// that a moving camera seldom changes it and forces a rebuild.
fn origin(scene: &GpuScene, camera: &Camera) -> DVec3 {
    let bounds = scene.bounds;
    if bounds.is_empty() {
        return camera.eye.into();
    }
    let cell = ORIGIN_CELL_SCALE * bounds.radius().min(camera.to_target().length()).max(1e-30).log2().ceil().exp2();
    (DVec3::from(camera.eye).clamp(bounds.min, bounds.max) / cell).round() * cell
}
