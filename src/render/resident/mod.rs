//! What stays on the device from frame to frame: copies of the meshes, textures, materials and environments of every
//! scene that is still alive.

mod cache;
mod geometry;
mod ground;
pub mod material;
mod texture;

use std::sync::{Arc, Weak};

pub use geometry::{DeviceGeometry, Streams, VERTEX_STREAMS};
use glam::UVec2;
pub use material::DeviceMaterial;

use super::environment::{Skies, Sky};
use super::passes::brdf_table;
use super::stage::{Object, Stage};
use crate::gpu::shaders::MOST_KEY_LIGHTS;
use crate::gpu::{Device, Gpu, Image, ImageDesc, vk};
use crate::scene::material::{AlphaMode, Material};
use crate::scene::mesh::Geometry;
use crate::scene::pose::{Instance, PlacedLight, Pose};
use crate::settings::{self, Batching, CullingVolume, ShadingModel, ShadowTechnique, TessellationTechnique};
use crate::{Camera, Result, Scene, Settings};
use cache::Cache;
use ground::Ground;
use material::Reading;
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
    skies: Skies,
    ground: Ground,
    last_stage: Option<(Weak<()>, StageKey, Arc<Stage>)>,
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

/// What every scene uses. Each binding must hold something, so most of these are stand-ins.
pub struct Shared {
    pub brdf_table: Image,
    pub white: Image,
    pub black_cube: Image,
    pub far_depth: Image,
    pub depth_format: vk::Format,
}

/// One that can be drawn into and sampled.
pub fn stencil_format(device: &Device) -> Result<vk::Format> {
    let features = vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT | vk::FormatFeatureFlags::SAMPLED_IMAGE;
    device.format_for("a stencil buffer", &[vk::Format::D32_SFLOAT_S8_UINT, vk::Format::D24_UNORM_S8_UINT], features)
}

/// The bits whose condition holds.
pub fn flags<const N: usize>(table: [(bool, u32); N]) -> u32 {
    table.into_iter().filter(|&(holds, _)| holds).fold(0, |all, (_, bit)| all | bit)
}

impl Resident {
    pub fn new(gpu: &mut Gpu) -> Result<Self> {
        use vk::{Format, FormatFeatureFlags as Feature};
        let depth_formats = [Format::D32_SFLOAT, Format::X8_D24_UNORM_PACK32, Format::D16_UNORM];
        let depth_format = gpu.device().format_for(
            "a depth buffer",
            &depth_formats,
            Feature::DEPTH_STENCIL_ATTACHMENT | Feature::SAMPLED_IMAGE,
        )?;
        let texel = |format| ImageDesc::new(format, UVec2::ONE, vk::ImageUsageFlags::SAMPLED);
        let mut frame = gpu.frame()?;
        let shared = Shared {
            brdf_table: brdf_table::integrate(&mut frame)?,
            white: frame.upload_image("white", texel(Format::R8G8B8A8_UNORM), &[255; 4])?,
            black_cube: frame.upload_image("black cube", texel(Format::R8G8B8A8_UNORM).with_layers(6), &[0; 24])?,
            far_depth: frame.upload_image("far depth", texel(Format::D16_UNORM), &[0; 2])?,
            depth_format,
        };
        frame.submit()?;
        let (geometries, materials, textures, skies) = Default::default();
        Ok(Self { shared, geometries, materials, textures, skies, ground: Ground::new(), last_stage: None })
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
        let last = self.last_stage.take().filter(|last| last.0.as_ptr() == Arc::as_ptr(&scene.graph.identity));
        let last_slides = last.as_ref().map(|last| last.2.slides.clone());
        let has_billboards = || scene.graph.nodes.iter().any(|node| node.billboard.is_some());
        let key = StageKey {
            seconds,
            facing: last.as_ref().map_or_else(has_billboards, |last| last.1.facing.is_some()).then_some(facing),
            reading: (settings.textures.clone(), settings.shading.model),
            drawing: (settings.ground.enabled, settings.culling.volume, settings.batching.clone()),
            shaping: (settings.tessellation.technique, settings.geometry.subdivide, settings.points.sprites),
        };
        if let Some(last) = last.filter(|last| last.1 == key) {
            return Ok(self.last_stage.insert(last).2.clone());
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
        let slides = match last_slides {
            Some(known) => known,
            None => {
                warn_of_lost_shadows(&pose.lights, settings);
                texture::upload_slides(gpu, &scene.graph.slides)?
            }
        };
        let object = |instance: Instance| {
            let geometry = self.geometries.get(&instance.primitive.geometry, reorders(&instance, settings)).cloned();
            let material = self.materials.get(&instance.primitive.material, Reading::of(settings)).cloned();
            Some(Object::new(instance, geometry?, material?, settings, gpu.device()))
        };
        let objects = pose.instances.into_iter().filter_map(object).collect::<Result<_>>()?;
        let stage = Arc::new(Stage::new(objects, pose.lights, &scene.emitters, slides, settings.batching.instancing));
        self.last_stage = Some((Arc::downgrade(&scene.graph.identity), key, stage.clone()));
        Ok(stage)
    }

    fn upload(&mut self, gpu: &mut Gpu, instances: &[Instance], settings: &Settings) -> Result<()> {
        let reading = Reading::of(settings);
        let materials =
            self.materials.missing(instances.iter().map(|instance| (&instance.primitive.material, reading)));
        let geometries = self
            .geometries
            .missing(instances.iter().map(|instance| (&instance.primitive.geometry, reorders(instance, settings))));
        let is_large = geometries.iter().map(|(geometry, _)| geometry.indices.len()).sum::<usize>() > LARGE_INDEX_COUNT;
        if is_large {
            gpu.tidy()?;
        }
        self.textures.upload(gpu, materials.iter().flat_map(|(material, _)| &material.textures))?;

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
        if is_large { gpu.tidy() } else { Ok(()) }
    }
}

/// A blended mesh keeps its order, which shows in the picture.
fn reorders(instance: &Instance, settings: &Settings) -> bool {
    settings.batching.vertex_cache && instance.primitive.material.alpha != AlphaMode::Blend
}

fn warn_of_lost_shadows(lights: &[PlacedLight], settings: &Settings) {
    let casting = lights.iter().filter(|placed| placed.light.casts_shadows).count();
    if casting > MOST_KEY_LIGHTS as usize && settings.shadows.technique != ShadowTechnique::None {
        log::warn!(
            "when rasterised, only the first {MOST_KEY_LIGHTS} of {casting} lights cast shadows; choose them with `shadows = false` on the rest"
        );
    }
}
