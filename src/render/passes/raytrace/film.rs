//! The film accumulates a traced picture's samples. It takes them in rounds, tile by tile, and each tile in as many
//! short dispatches as its slowest pixel needs.

use std::sync::Arc;
use std::time::Instant;

use glam::{UVec2, Vec3};

use super::inputs::{Inputs, TraceDesc};
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, Gpu, Image, ImageDesc, Sampler, vk};
use crate::prepare::MeshKey;
use crate::render::assets::formats::HDR;
use crate::render::assets::ibl::Ibl;
use crate::render::assets::ray_scene::RayScene;
use crate::render::draw::lighting::SceneLighting;
use crate::settings::{EnvironmentLight, Pipeline, ShadingModel};
use crate::{Error, PassReport, Result};

/// A tile has enough pixels to fill a GPU, and few enough for their path states to fit in one binding.
const TILE_SIZE: UVec2 = UVec2::new(512, 256);
const MAX_SAMPLES_PER_ROUND: u32 = 64;
/// A progressive step aims to take this long, so that a window stays responsive. It takes at least one sample.
#[cfg(feature = "viewer")]
const STEP_SECONDS: f64 = 0.05;

/// How many of a traced picture's samples one call takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    /// All of them, from the start.
    Complete,
    /// A few, which are added to those of the last call if nothing has changed since.
    #[cfg(feature = "viewer")]
    Step,
}

pub struct Traced {
    /// The mean so far, in the format that rasterisation gives: half floats, linear and premultiplied.
    pub radiance: Image,
    pub passes: Vec<PassReport>,
    pub is_finished: bool,
}

pub struct Film {
    desc: TraceDesc,
    scene: Arc<RayScene>,
    /// These are kept to tell when the lighting has changed. The other lights are part of the scene.
    ibl: Option<Arc<Ibl>>,
    environment: EnvironmentLight,
    ambient: Vec3,
    model: ShadingModel,
    sums: Image,
    path_states: Buffer,
    pending_segments: Buffer,
    samples_done: u32,
    seconds_spent: f64,
}

/// One dispatch: a tile, and the sample before which its pixels stop.
#[derive(Clone, Copy)]
struct TileDispatch {
    offset: UVec2,
    end_sample: u32,
    /// Whether the pixels continue from the path states of the last dispatch.
    is_resumed: bool,
}

impl Film {
    pub fn new(gpu: &mut Gpu, desc: TraceDesc, scene: Arc<RayScene>, lighting: &SceneLighting) -> Result<Self> {
        let device = gpu.device();
        let pixels = desc.size.min(TILE_SIZE).element_product();
        let rays_branch = desc.pipeline == Pipeline::Raytrace
            && scene.key.has(MeshKey::ALPHA_BLEND | MeshKey::TRANSMISSION | MeshKey::MIRROR);
        let pending_count = if rays_branch { pixels * MAX_PENDING_RAYS } else { 0 };
        let sums = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, desc.size, vk::ImageUsageFlags::STORAGE);
        Ok(Self {
            sums: device.image("film", sums)?,
            path_states: device.buffer_of::<PathState>("path states", pixels)?,
            pending_segments: device.buffer_of::<PathSegment>("pending rays", pending_count)?,
            desc,
            scene,
            ibl: lighting.ibl.clone(),
            environment: lighting.environment.clone(),
            ambient: lighting.ambient,
            model: lighting.model,
            samples_done: 0,
            seconds_spent: 0.0,
        })
    }

    /// Whether its samples belong to this picture, so that more can be added.
    pub fn matches(&self, desc: &TraceDesc, scene: &Arc<RayScene>, lighting: &SceneLighting) -> bool {
        self.desc == *desc
            && Arc::ptr_eq(&self.scene, scene)
            && self.ibl.as_ref().map(Arc::as_ptr) == lighting.ibl.as_ref().map(Arc::as_ptr)
            && self.environment == lighting.environment
            && self.ambient == lighting.ambient
            && self.model == lighting.model
    }

    /// Takes more samples, and submits as many frames of its own as that needs.
    pub fn trace(&mut self, gpu: &mut Gpu, lighting: &SceneLighting, progress: Progress) -> Result<Traced> {
        let total = self.desc.settings.samples;
        let end = match progress {
            Progress::Complete => total,
            #[cfg(feature = "viewer")]
            Progress::Step => {
                let affordable = STEP_SECONDS * f64::from(self.samples_done) / self.seconds_spent.max(1e-6);
                total.min(self.samples_done + (affordable as u32).clamp(1, MAX_SAMPLES_PER_ROUND))
            }
        };
        let mut frame = gpu.frame()?;
        let inputs = Inputs::new(&mut frame, &self.desc, &self.scene, lighting)?;
        frame.submit()?;
        let mut passes = Vec::new();
        let started = Instant::now();
        while self.samples_done < end {
            self.trace_round(gpu, &inputs, end.min(self.samples_done + MAX_SAMPLES_PER_ROUND), &mut passes)?;
        }
        self.seconds_spent += started.elapsed().as_secs_f64();

        let mut frame = gpu.frame()?;
        let desc = ImageDesc::storage(HDR, self.desc.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        let radiance = frame.image("radiance", desc)?;
        let bindings = film_resolve::Bindings { film: &self.sums, radiance: &radiance, sample_count: end as f32 };
        frame.compute("film resolve", bindings).dispatch_over(&radiance)?;
        frame.submit()?;
        PassReport::merge(&mut passes, gpu.wait()?);
        Ok(Traced { radiance, passes, is_finished: end == total })
    }

    fn trace_round(
        &mut self,
        gpu: &mut Gpu,
        inputs: &Inputs,
        end_sample: u32,
        passes: &mut Vec<PassReport>,
    ) -> Result<()> {
        let total = self.desc.settings.samples;
        let tiles = (self.desc.size + TILE_SIZE - 1) / TILE_SIZE;
        for tile in 0..tiles.element_product() {
            let fraction_of_round = f64::from(tile) / f64::from(tiles.element_product());
            let done = f64::from(self.samples_done) + f64::from(end_sample - self.samples_done) * fraction_of_round;
            log::info!("tracing {total} samples: {:.0}%", 100.0 * done / f64::from(total));
            let offset = UVec2::new(tile % tiles.x, tile / tiles.x) * TILE_SIZE;
            let mut dispatch = TileDispatch { offset, end_sample, is_resumed: false };
            while self.dispatch(gpu, inputs, dispatch, passes)? {
                dispatch.is_resumed = true;
            }
        }
        self.samples_done = end_sample;
        Ok(())
    }

    /// Returns whether the tile needs another dispatch.
    fn dispatch(
        &self,
        gpu: &mut Gpu,
        inputs: &Inputs,
        tile: TileDispatch,
        passes: &mut Vec<PassReport>,
    ) -> Result<bool> {
        let scene = &self.scene;
        let tile_size = TILE_SIZE.min(self.desc.size - tile.offset);
        let mut frame = gpu.frame()?;
        let usage = vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::TRANSFER_SRC;
        let status =
            frame.upload_image("status", ImageDesc::new(vk::Format::R32_SFLOAT, UVec2::new(2, 1), usage), &[0; 8])?;
        let bindings = trace::Bindings {
            records: scene.records.sampled(Sampler::NEAREST),
            materials: &scene.materials,
            color_atlas: scene.atlas.colors.sampled(Sampler::BILINEAR),
            data_atlas: scene.atlas.data.sampled(Sampler::BILINEAR),
            params: &inputs.params,
            environment_map: inputs.environment_map.sampled(Sampler::PANORAMA),
            importance_map: inputs.importance_map.sampled(Sampler::NEAREST),
            lights: &inputs.lights,
            pending: &self.pending_segments,
            path_states: &self.path_states,
            film: &self.sums,
            status: &status,
            tile_offset: tile.offset,
            tile_size,
            first_sample: self.samples_done,
            end_sample: tile.end_sample,
            is_resumed: tile.is_resumed.into(),
        };
        let name = if self.desc.pipeline == Pipeline::Pathtrace { "path tracing" } else { "ray tracing" };
        frame
            .compute(name, bindings)
            .with_sets(&[&inputs.lighting])
            .specialize(inputs.constants)
            .dispatch(tile_size.extend(1))?;
        let status = frame.read_back(&status)?;
        frame.submit()?;
        PassReport::merge(passes, gpu.wait()?);
        let [has_more, was_cut_short] = bytemuck::pod_read_unaligned::<[f32; 2]>(gpu.read(&status)?);
        if was_cut_short != 0.0 {
            return Err(Error::Unsupported(format!(
                "a single ray passes more overlapping triangles than {} lets a shader visit",
                gpu.device().info().name
            )));
        }
        Ok(has_more != 0.0)
    }
}
