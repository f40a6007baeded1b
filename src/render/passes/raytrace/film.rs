//! The film accumulates a traced picture's samples. It takes them in rounds and in batches of pixels, each in as many
//! short dispatches as its slowest pixel needs. The size of a batch follows the device's measured speed.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use glam::{UVec3, Vec3};

use super::inputs::{Inputs, TraceDesc};
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, Gpu, Image, ImageDesc, Readback, Sampler, WORK_PER_RAY, vk};
use crate::prepare::MeshKey;
use crate::render::assets::formats::HDR;
use crate::render::assets::ibl::Ibl;
use crate::render::assets::ray_scene::RayScene;
use crate::render::draw::lighting::SceneLighting;
use crate::render::pass_log::PassLog;
use crate::settings::{EnvironmentLight, Pipeline, ShadingModel};
use crate::{Error, Result};

const PIXELS_PER_BLOCK: u32 = TRACE_BLOCK_SIZE * TRACE_BLOCK_SIZE;
/// The largest batch has enough pixels to fill a GPU, and few enough for their path states to fit in one binding.
const MAX_BLOCKS_PER_BATCH: u32 = 2048;
/// A batch's first dispatch is charged this much for each pixel. The shader bounds its true cost.
const WORK_PER_PIXEL: u64 = 8 * WORK_PER_RAY;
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

/// One dispatch: a batch, and the sample before which its pixels stop.
struct BatchDispatch {
    blocks: Range<u32>,
    end_sample: u32,
    /// Whether the pixels continue from the path states of the last dispatch.
    is_resumed: bool,
}

impl Film {
    pub fn new(gpu: &mut Gpu, desc: TraceDesc, scene: Arc<RayScene>, lighting: &SceneLighting) -> Result<Self> {
        let device = gpu.device();
        let pixels = block_count(&desc).min(MAX_BLOCKS_PER_BATCH) * PIXELS_PER_BLOCK;
        let rays_branch = desc.pipeline == Pipeline::Raytrace
            && scene.key.has(MeshKey::ALPHA_BLEND | MeshKey::TRANSMISSION | MeshKey::MIRROR);
        let pending_count = if rays_branch { pixels * MAX_PENDING_RAYS } else { 0 };
        let sums = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, desc.tile.size, vk::ImageUsageFlags::STORAGE);
        Ok(Self {
            sums: device.image("film", sums)?,
            // One more state leaves room for the status in front of them.
            path_states: device.buffer_of::<PathState>("path states", pixels + 1)?,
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
    pub fn trace(
        &mut self,
        gpu: &mut Gpu,
        log: &mut PassLog,
        lighting: &SceneLighting,
        progress: Progress,
    ) -> Result<Traced> {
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
        let started = Instant::now();
        while self.samples_done < end {
            self.trace_round(gpu, log, &inputs, end.min(self.samples_done + MAX_SAMPLES_PER_ROUND))?;
        }
        self.seconds_spent += started.elapsed().as_secs_f64();

        let mut frame = log.repeated_frame(gpu)?;
        let desc = ImageDesc::storage(HDR, self.desc.tile.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        let radiance = frame.image("radiance", desc)?;
        let bindings = film_resolve::Bindings { film: &self.sums, radiance: &radiance, sample_count: end as f32 };
        frame.compute("film resolve", bindings).dispatch_over(&radiance)?;
        frame.submit()?;
        Ok(Traced { radiance, is_finished: end == total })
    }

    fn trace_round(&mut self, gpu: &mut Gpu, log: &mut PassLog, inputs: &Inputs, end_sample: u32) -> Result<()> {
        let total = self.desc.settings.samples;
        let block_count = block_count(&self.desc);
        let mut first = 0;
        while first < block_count {
            let fraction_of_round = f64::from(first) / f64::from(block_count);
            let done = f64::from(self.samples_done) + f64::from(end_sample - self.samples_done) * fraction_of_round;
            log::info!("tracing {total} samples: {:.0}%", 100.0 * done / f64::from(total));
            let affordable = gpu.work_budget() / WORK_PER_PIXEL / u64::from(PIXELS_PER_BLOCK);
            let end = block_count.min(first + (affordable as u32).clamp(1, MAX_BLOCKS_PER_BATCH));
            let mut batch = BatchDispatch { blocks: first..end, end_sample, is_resumed: false };
            let mut status = self.dispatch(gpu, log, inputs, &batch)?;
            batch.is_resumed = true;
            // The next dispatch is queued before the last one's status is read, so that the device never waits for the
            // host. One that finds the batch finished returns at once.
            loop {
                let next = self.dispatch(gpu, log, inputs, &batch)?;
                if is_finished(gpu, &std::mem::replace(&mut status, next))? {
                    break;
                }
            }
            first = end;
        }
        self.samples_done = end_sample;
        Ok(())
    }

    /// Submits one dispatch, and returns the readback of its status.
    fn dispatch(&self, gpu: &mut Gpu, log: &mut PassLog, inputs: &Inputs, batch: &BatchDispatch) -> Result<Readback> {
        let scene = &self.scene;
        let status = self.path_states.slice(0, size_of::<u32>() as u64);
        let mut frame = log.repeated_frame(gpu)?;
        frame.clear_buffer("clear status", &status)?;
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
            first_block: batch.blocks.start,
            first_sample: self.samples_done,
            end_sample: batch.end_sample,
            is_resumed: batch.is_resumed.into(),
        };
        let name = if self.desc.pipeline == Pipeline::Pathtrace { "path tracing" } else { "ray tracing" };
        frame
            .compute(name, bindings)
            .with_sets(&[&inputs.lighting])
            .specialize(inputs.constants)
            // An unknown part of a resumed batch has finished, so its time says nothing about the device's speed.
            .with_work(if batch.is_resumed { 0 } else { WORK_PER_PIXEL })
            .dispatch(UVec3::new(batch.blocks.len() as u32 * PIXELS_PER_BLOCK, 1, 1))?;
        let status = frame.read_back_buffer(&status)?;
        frame.submit().map(|()| status)
    }
}

fn block_count(desc: &TraceDesc) -> u32 {
    desc.tile.size.map(|side| side.div_ceil(TRACE_BLOCK_SIZE)).element_product()
}

/// Waits for a dispatch, and returns whether it finished its batch.
fn is_finished(gpu: &mut Gpu, status: &Readback) -> Result<bool> {
    let status: u32 = bytemuck::pod_read_unaligned(gpu.read(status)?);
    if status & TRACE_STATUS_ABORTED != 0 {
        return Err(Error::Unsupported(format!(
            "a single ray passes more overlapping triangles than {} lets a shader visit",
            gpu.device().info().name
        )));
    }
    Ok(status & TRACE_STATUS_UNFINISHED == 0)
}
