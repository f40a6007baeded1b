//! What stays on the device from frame to frame: copies of the meshes, textures, materials and environments of every
//! scene that is still alive.

mod cache;
mod geometry;
mod ground;
pub mod material;
mod packing;
mod reorder;
mod shared;
mod slides;
mod texture;

use std::sync::{Arc, Weak};

pub use geometry::{DeviceGeometry, Streams, VERTEX_BINDINGS};
pub use material::DeviceMaterial;
pub use shared::{Shared, stencil_format};

use super::environment::{Skies, Sky};
use super::object::Object;
use super::stage::Stage;
use crate::gpu::Gpu;
use crate::scene::material::{AlphaMode, Material};
use crate::scene::mesh::Geometry;
use crate::scene::pose::{Instance, Pose};
use crate::settings::{self, Batching, CullingVolume, ShadingModel, TessellationTechnique};
use crate::{Camera, Result, Scene, Settings};
use cache::Cache;
use ground::Ground;
use material::Reading;
use slides::Slides;
use texture::Textures;

/// How much is staged before it is sent. Two such batches are in flight, which bounds the memory that loading takes.
const UPLOAD_BATCH_BYTES: u64 = 8 << 20;

/// After an upload of more, the memory that can be freed is worth a wait for the device.
const LARGE_INDEX_COUNT: usize = 1 << 16;

pub struct Resident {
    pub shared: Shared,
    /// By whether their triangles are reordered.
    geometries: Cache<Geometry, bool, Arc<DeviceGeometry>>,
    materials: Cache<Material, Reading, Arc<DeviceMaterial>>,
    textures: Textures,
    slides: Slides,
    skies: Skies,
    ground: Ground,
    last_stage: Option<LastStage>,
}

/// A stage, with what it was made from.
struct LastStage {
    graph: Weak<()>,
    key: StageKey,
    stage: Arc<Stage>,
}

/// All that a stage depends on, its graph aside.
#[derive(PartialEq)]
struct StageKey {
    seconds: Option<f64>,
    /// Only for a scene with billboards.
    facing: Option<Camera>,
    reading: (settings::Textures, ShadingModel),
    drawing: (bool, CullingVolume, Batching),
    shaping: (TessellationTechnique, bool, bool),
}

impl Resident {
    pub fn new(gpu: &mut Gpu) -> Result<Self> {
        Ok(Self {
            shared: Shared::new(gpu)?,
            geometries: Cache::default(),
            materials: Cache::default(),
            textures: Textures::default(),
            slides: Slides::default(),
            skies: Skies::default(),
            ground: Ground::new(),
            last_stage: None,
        })
    }

    pub fn sky(&mut self, gpu: &mut Gpu, scene: &Scene) -> Result<Option<Arc<Sky>>> {
        self.skies.get(gpu, &scene.environment)
    }

    /// Poses the scene and uploads whatever of it is new. A scene that has not changed costs nothing.
    pub fn stage(
        &mut self,
        gpu: &mut Gpu,
        scene: &Scene,
        settings: &Settings,
        seconds: Option<f64>,
        facing: Camera,
    ) -> Result<Arc<Stage>> {
        let last = self.last_stage.take().filter(|last| last.graph.as_ptr() == Arc::as_ptr(&scene.graph.identity));
        let has_billboards = match &last {
            Some(last) => last.key.facing.is_some(),
            None => scene.graph.nodes.iter().any(|node| node.billboard.is_some()),
        };
        let key = StageKey {
            seconds,
            facing: has_billboards.then_some(facing),
            reading: (settings.textures.clone(), settings.shading.model),
            drawing: (settings.ground.enabled, settings.culling.volume, settings.batching.clone()),
            shaping: (settings.tessellation.technique, settings.geometry.subdivide, settings.points.sprites),
        };
        if let Some(last) = last.filter(|last| last.key == key) {
            return Ok(self.last_stage.insert(last).stage.clone());
        }
        self.geometries.forget_dropped();
        self.materials.forget_dropped();
        self.textures.forget_dropped();

        let mut pose = Pose::new(&scene.graph, seconds, Some(&facing));
        let ground = self.ground.clone();
        if settings.ground.enabled {
            pose.instances.extend(ground.under(pose.tight_bounds()));
        }
        self.upload(gpu, &pose.instances, settings)?;
        let slides = self.slides.get(gpu, &scene.graph.cookies)?;
        let object = |instance: Instance| {
            let geometry = self.geometries.get(&instance.primitive.geometry, reorders(&instance, settings)).cloned();
            let material = self.materials.get(&instance.primitive.material, Reading::of(settings)).cloned();
            Some(Object::new(instance, geometry?, material?, settings, gpu.device()))
        };
        let objects = pose.instances.into_iter().filter_map(object).collect::<Result<_>>()?;
        let stage = Arc::new(Stage::new(objects, pose.lights, &scene.emitters, slides, settings.batching.instancing));
        self.last_stage = Some(LastStage { graph: Arc::downgrade(&scene.graph.identity), key, stage: stage.clone() });
        Ok(stage)
    }

    fn upload(&mut self, gpu: &mut Gpu, instances: &[Instance], settings: &Settings) -> Result<()> {
        let reading = Reading::of(settings);
        let materials =
            self.materials.missing(instances.iter().map(|instance| (&instance.primitive.material, reading)));
        let wanted = instances.iter().map(|instance| (&instance.primitive.geometry, reorders(instance, settings)));
        let geometries = self.geometries.missing(wanted);
        let is_large = geometries.iter().map(|(geometry, _)| geometry.indices.len()).sum::<usize>() > LARGE_INDEX_COUNT;
        if is_large {
            gpu.free_staging_memory()?;
        }
        self.textures.upload(gpu, &Vec::from_iter(materials.iter().map(|&(material, _)| &**material)))?;

        let mut geometries = geometries.into_iter().peekable();
        while geometries.peek().is_some() {
            let (mut frame, mut staged) = (gpu.frame()?, 0);
            while let Some((geometry, reorders)) = geometries.next_if(|_| staged < UPLOAD_BATCH_BYTES) {
                let uploaded = DeviceGeometry::upload(&mut frame, geometry, reorders)?;
                staged += uploaded.byte_count;
                self.geometries.insert(geometry, reorders, Arc::new(uploaded));
            }
            frame.submit()?;
        }
        if !materials.is_empty() {
            let mut frame = gpu.frame()?;
            for (material, reading) in materials {
                let mut uploaded = DeviceMaterial::upload(&mut frame, material, reading, &self.textures, &self.shared)?;
                self.ground.mark(material, &mut uploaded);
                self.materials.insert(material, reading, Arc::new(uploaded));
            }
            frame.submit()?;
        }
        if is_large { gpu.free_staging_memory() } else { Ok(()) }
    }
}

/// A blended mesh keeps its order, which shows in the picture.
fn reorders(instance: &Instance, settings: &Settings) -> bool {
    settings.batching.vertex_cache && instance.primitive.material.alpha != AlphaMode::Blend
}
