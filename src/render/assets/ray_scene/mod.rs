//! A scene as rays see it: one table of records, its materials and a texture atlas, with either a BVH among the records
//! or acceleration structures for ray queries.

mod atlas;
mod blocks;
mod displacement;
mod emitters;
mod layout;
mod mesh;
mod object;
mod records;
mod tlas;

use std::ops::Range;
use std::sync::{Arc, Weak};

use glam::{DVec3, UVec4};
use rayon::prelude::*;

use super::cache::Cache;
use super::gpu_scene::{GpuObject, GpuScene};
use super::material::MaterialOptions;
use crate::base::bits::flags_if;
use crate::base::warnings::Warnings;
use crate::gpu::shaders::*;
use crate::gpu::{AccelerationStructure, Buffer, Device, Gpu, Image};
use crate::prepare::conflicts::describe;
use crate::prepare::{FrameDesc, MeshKey, map_index};
use crate::scene::mesh::Geometry;
use crate::settings::{TextureFilter, Traversal};
use crate::{Camera, Result, Settings};
use atlas::Atlas;
use blocks::Block;
use displacement::DisplacedMeshes;
use emitters::Emitters;
use layout::{Layout, Shape};
use mesh::RayMesh;
pub use object::RayUsage;
use object::{RayMaterial, RayObject, RayOptions};
use records::{Record, RecordTable};
use tlas::QueryTopLevel;

/// Ray shaders handle these at run time, so they are left out of the pipeline key.
const UNSPECIALIZED: MeshKey = MeshKey::NORMALS.with(MeshKey::TANGENTS).with(MeshKey::UVS).with(MeshKey::UV_TRANSFORMS);
/// The origin snaps to a grid whose cells are this many times the size of what the camera sees.
const ORIGIN_CELL_SCALE: f64 = 16.0;

/// One state of a scene. The next update of its [`RaySceneCache`] overwrites its records.
pub struct RayScene {
    /// The point of the scene that the records are relative to.
    pub origin: DVec3,
    pub records: Image,
    pub materials: Buffer,
    pub atlas: Arc<Atlas>,
    /// Rays are traced by ray queries if there is a TLAS, and otherwise from the record `bvh_root`.
    pub tlas: Option<AccelerationStructure>,
    pub bvh_root: u32,
    /// The records of the emitters' CDF.
    pub emitters: Range<u32>,
    /// The union of all objects' keys, which shaders are specialized to.
    pub key: MeshKey,
    /// The `TRACE_*` flags of what the scene holds.
    pub trace_flags: u32,
}

/// Holds what the next state of a scene can reuse.
#[derive(Default)]
pub struct RaySceneCache {
    last: Option<(Weak<GpuScene>, RayOptions, Arc<RayScene>)>,
    displaced_meshes: DisplacedMeshes,
    /// The option is whether the mesh is for ray queries.
    meshes: Cache<Geometry, bool, Arc<RayMesh>>,
    /// The table, and the blocks that it holds.
    table: Option<(RecordTable, Vec<Block>)>,
    top_level: QueryTopLevel,
}

impl RaySceneCache {
    /// Brings the device's copy of the scene up to date. A scene that has not changed costs nothing.
    pub fn update(
        &mut self,
        gpu: &mut Gpu,
        desc: &FrameDesc,
        source: &Arc<GpuScene>,
        usage: RayUsage,
    ) -> Result<Arc<RayScene>> {
        let uses_queries = uses_queries(gpu.device(), desc.settings)?;
        let options = RayOptions { usage, origin: origin(source, &desc.camera), uses_queries };
        let scene = match self.last.take() {
            Some((last, last_options, scene)) if last.as_ptr() == Arc::as_ptr(source) && last_options == options => {
                scene
            }
            stale => {
                let last_atlas = stale.map(|(_, _, scene)| scene.atlas.clone());
                Arc::new(self.build(gpu, desc, source, options, last_atlas)?)
            }
        };
        self.last = Some((Arc::downgrade(source), options, scene.clone()));
        Ok(scene)
    }

    /// The table holds the materials' maps, the unit sphere, the objects, the meshes' blocks, the emitters and the
    /// top-level BVH, in that order. Only the blocks are large, and they stay in place while objects move.
    fn build(
        &mut self,
        gpu: &mut Gpu,
        desc: &FrameDesc,
        source: &GpuScene,
        options: RayOptions,
        last_atlas: Option<Arc<Atlas>>,
    ) -> Result<RayScene> {
        let material_options = MaterialOptions::new(desc.settings);
        let (mut objects, mut materials) = object::collect(source, options.usage, &mut self.displaced_meshes);
        let atlas = Atlas::new_or_reused(gpu, materials.iter().flat_map(RayMaterial::textures), last_atlas)?;
        object::drop_undecodable_maps(&mut objects, &mut materials, &atlas);
        let mut head = map_records(&materials, &atlas, material_options.filter);

        self.add_missing_meshes(&objects, options);
        let mesh_of = |geometry: &_| self.meshes.get(geometry, options.uses_queries).expect("it was added").clone();
        let layout = Layout::new(&objects, mesh_of, options, head.len() as u32);
        let record_count = layout.end + layout.max_tail_records();
        let (table, last_blocks) = match self.table.take().filter(|(table, _)| table.suits(record_count)) {
            Some(kept) => kept,
            None => (RecordTable::new(gpu.device(), record_count)?, Vec::new()),
        };
        let blocks = blocks::update(gpu, &table, &layout.blocks, last_blocks, options.uses_queries)?;

        let Emitters { records: mut tail, area_pdfs } = Emitters::new(&layout, &blocks);
        let emitters = layout.end as u32..(layout.end + tail.len()) as u32;
        // An empty scene gets a root with no children, which is simpler than an empty TLAS.
        let has_tlas = options.uses_queries && !layout.placements.is_empty();
        let tlas = has_tlas.then(|| self.top_level.update(gpu, &layout, &blocks)).transpose()?;
        if !has_tlas {
            tail.extend(tlas::top_level_records(&layout, &blocks, emitters.end));
        }
        head.push([UVec4::ZERO, UVec4::ZERO, UVec4::ZERO, UVec4::W * REF_SPHERE]);
        let is_instance = |shape| !matches!(shape, Shape::Flattened(_));
        head.extend((layout.placements.iter().zip(area_pdfs)).map(|(placement, area_pdf)| {
            placement.object.record(placement.world_from_shape, is_instance(placement.shape), area_pdf)
        }));
        let factors =
            materials.iter().map(|material| material.factors(material_options, options, desc.seconds(), &atlas));

        table.write(gpu, 0, &head)?;
        table.write(gpu, emitters.start, &tail)?;
        let mut frame = gpu.frame()?;
        let materials = frame.device_array("ray-traced materials", &Vec::from_iter(factors))?;
        frame.submit()?;
        let records = self.table.insert((table, blocks)).0.image.clone();
        let has = |test: &dyn Fn(Shape) -> bool| layout.placements.iter().any(|placement| test(placement.shape));
        let trace_flags = flags_if([
            (has(&is_instance), TRACE_INSTANCES),
            (has(&|shape| shape == Shape::Sphere), TRACE_SPHERES),
            (!emitters.is_empty(), TRACE_EMITTERS),
        ]);
        let key = objects.iter().fold(MeshKey::EMPTY, |all, object| all | object.key).without(UNSPECIALIZED);
        Ok(RayScene {
            origin: options.origin,
            records,
            materials,
            atlas,
            tlas,
            bvh_root: emitters.end,
            emitters,
            key,
            trace_flags,
        })
    }

    fn add_missing_meshes(&mut self, objects: &[RayObject], options: RayOptions) {
        self.meshes.evict_dropped();
        let with_meshes = objects.iter().filter(|object| !object.is_exact_sphere(options.usage));
        let missing = self.meshes.missing(with_meshes.map(|object| (object.geometry(), options.uses_queries)));
        if !missing.is_empty() {
            log::info!("building the BVH for ray tracing");
        }
        let meshes: Vec<_> =
            missing.par_iter().map(|(geometry, _)| RayMesh::new(geometry, !options.uses_queries)).collect();
        for ((geometry, uses_queries), mesh) in missing.into_iter().zip(meshes) {
            self.meshes.insert(geometry, uses_queries, Arc::new(mesh));
        }
    }
}

/// A software driver emulates ray queries with a traversal that is slower than ours.
fn uses_queries(device: &Device, settings: &Settings) -> Result<bool> {
    let has_ray_query = device.capabilities().has_ray_query;
    match settings.raytrace.traversal {
        Traversal::Auto => Ok(has_ray_query && !device.is_software()),
        Traversal::Compute => Ok(false),
        Traversal::Query => {
            device.require(has_ray_query.into(), "rayQuery", &describe(settings, "raytrace.traversal")).map(|()| true)
        }
    }
}

/// `MAP_COUNT` records for each material, unless none has a map.
fn map_records(materials: &[RayMaterial], atlas: &Atlas, filter: TextureFilter) -> Vec<Record> {
    let mut records = Vec::new();
    for (index, material) in materials.iter().enumerate() {
        for (slot, texture) in material.textures() {
            records.resize(materials.len() * MAP_COUNT as usize, Record::default());
            records[index * MAP_COUNT as usize + map_index(slot) as usize] = atlas.record(slot, texture, filter);
        }
    }
    records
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
