//! A picture that is gathering samples: in rounds, tile by tile, and each tile in as many short dispatches as its
//! slowest pixel needs.

use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::inputs::Inputs;
use super::{Effort, Traced, TracedScene};
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, Gpu, Image, ImageDesc, PassReport, Sampler, vk};
use crate::render::environment::Sky;
use crate::render::job::Job;
use crate::render::passes::HDR;
use crate::settings::Pipeline;
use crate::{Background, Camera, Error, Result, Settings};

/// Enough pixels to fill a GPU, and few enough for their walks to fit in a binding.
const TILE: UVec2 = UVec2::new(512, 256);
const MOST_SAMPLES_PER_ROUND: u32 = 64;
/// How long a window may go without answering its user, if a single sample allows.
#[cfg(feature = "viewer")]
const STEP_SECONDS: f64 = 0.05;

pub struct Exposure {
    subject: Subject,
    scene: Arc<TracedScene>,
    sky: Option<Arc<Sky>>,
    sums: Image,
    walks: Buffer,
    pending: Buffer,
    samples_done: u32,
    /// Spent on them.
    seconds: f64,
}

/// All that the picture depends on, apart from the scene's objects and sky.
#[derive(PartialEq)]
struct Subject {
    camera: Camera,
    size: UVec2,
    settings: Settings,
    background: Background,
    ambient: Vec3,
}

impl Subject {
    fn of(job: &Job) -> Self {
        let (background, ambient) = (job.scene.background, job.scene.ambient);
        Self { camera: job.camera, size: job.size, settings: job.settings.clone(), background, ambient }
    }
}

impl Exposure {
    pub fn new(gpu: &mut Gpu, job: &Job, scene: Arc<TracedScene>) -> Result<Self> {
        let (device, pixels) = (gpu.device(), job.size.min(TILE).element_product());
        let branches = job.settings.pipeline == Pipeline::Raytrace
            && scene.variant.has(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION | FEATURE_MIRROR);
        let sums = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, job.size, vk::ImageUsageFlags::STORAGE);
        Ok(Self {
            subject: Subject::of(job),
            sky: job.sky.clone(),
            sums: device.image("sums of samples", sums)?,
            walks: device.buffer_of::<Walk>("walks", pixels)?,
            pending: device.buffer_of::<Leg>("pending rays", if branches { pixels * MOST_PENDING_RAYS } else { 0 })?,
            scene,
            samples_done: 0,
            seconds: 0.0,
        })
    }

    pub fn is_of(&self, job: &Job, scene: &Arc<TracedScene>) -> bool {
        let address = |sky: &Option<Arc<Sky>>| sky.as_ref().map(Arc::as_ptr);
        Arc::ptr_eq(&self.scene, scene) && address(&self.sky) == address(&job.sky) && self.subject == Subject::of(job)
    }

    pub fn advance(&mut self, gpu: &mut Gpu, job: &Job, effort: Effort) -> Result<Traced> {
        let (samples, mut passes) = (job.settings.raytrace.samples, Vec::new());
        let end = match effort {
            Effort::Whole => samples,
            #[cfg(feature = "viewer")]
            Effort::Step => {
                let affordable = STEP_SECONDS * f64::from(self.samples_done) / self.seconds.max(1e-6);
                samples.min(self.samples_done + (affordable as u32).clamp(1, MOST_SAMPLES_PER_ROUND))
            }
        };
        let mut frame = gpu.frame()?;
        let inputs = Inputs::new(&mut frame, job, &self.scene)?;
        frame.submit()?;
        let started = std::time::Instant::now();
        while self.samples_done < end {
            self.round(gpu, &inputs, end.min(self.samples_done + MOST_SAMPLES_PER_ROUND), &mut passes)?;
        }
        self.seconds += started.elapsed().as_secs_f64();

        let mut frame = gpu.frame()?;
        let radiance =
            frame.image("radiance", ImageDesc::storage(HDR, job.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC))?;
        let bindings = trace_mean::Bindings { sums: &self.sums, radiance: &radiance, sample_count: end as f32 };
        frame.compute("mean of samples", bindings).dispatch_over(&radiance)?;
        frame.submit()?;
        PassReport::merge(&mut passes, gpu.wait()?);
        Ok(Traced { radiance, passes, is_finished: end == samples })
    }

    fn round(&mut self, gpu: &mut Gpu, inputs: &Inputs, end_sample: u32, passes: &mut Vec<PassReport>) -> Result<()> {
        let (size, samples) = (self.subject.size, self.subject.settings.raytrace.samples);
        let tiles = (size + TILE - 1) / TILE;
        for tile in 0..tiles.element_product() {
            let of_round =
                f64::from(end_sample - self.samples_done) * f64::from(tile) / f64::from(tiles.element_product());
            log::info!(
                "tracing {samples} samples: {:.0}%",
                100.0 * (f64::from(self.samples_done) + of_round) / f64::from(samples)
            );
            let corner = UVec2::new(tile % tiles.x, tile / tiles.x) * TILE;
            let mut resumes = false;
            while self.dispatch(gpu, inputs, corner, end_sample, resumes, passes)? {
                resumes = true;
            }
        }
        self.samples_done = end_sample;
        Ok(())
    }

    /// Returns whether the tile needs more.
    fn dispatch(
        &self,
        gpu: &mut Gpu,
        inputs: &Inputs,
        tile_corner: UVec2,
        end_sample: u32,
        resumes: bool,
        passes: &mut Vec<PassReport>,
    ) -> Result<bool> {
        let (scene, tile_size) = (&self.scene, TILE.min(self.subject.size - tile_corner));
        let mut frame = gpu.frame()?;
        let usage = vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::TRANSFER_SRC;
        let status =
            frame.upload_image("status", ImageDesc::new(vk::Format::R32_SFLOAT, UVec2::new(2, 1), usage), &[0; 8])?;
        let bindings = trace::Bindings {
            records: scene.records.sampled(Sampler::NEAREST),
            materials: &scene.materials,
            color_atlas: scene.atlas.colors.sampled(Sampler::BILINEAR),
            data_atlas: scene.atlas.data.sampled(Sampler::BILINEAR),
            tracing: &inputs.tracing,
            panorama: inputs.panorama.sampled(Sampler::PANORAMA),
            importance: inputs.importance.sampled(Sampler::NEAREST),
            lights: &inputs.lights,
            pending: &self.pending,
            walks: &self.walks,
            sums: &self.sums,
            status: &status,
            tile_corner,
            tile_size,
            first_sample: self.samples_done,
            end_sample,
            resumes: resumes.into(),
        };
        let name = if inputs.constants.trace & TRACE_PATHS == 0 { "ray tracing" } else { "path tracing" };
        frame
            .compute(name, bindings)
            .with_sets(&[&inputs.lighting])
            .specialize(inputs.constants)
            .dispatch(tile_size.extend(1))?;
        let status = frame.read_back(&status)?;
        frame.submit()?;
        PassReport::merge(passes, gpu.wait()?);
        match bytemuck::pod_read_unaligned::<[f32; 2]>(gpu.read(&status)?) {
            [has_more, 0.0] => Ok(has_more != 0.0),
            _ => Err(Error::Unsupported(format!(
                "a single ray passes more overlapping triangles than {} lets a shader visit",
                gpu.device().info().name
            ))),
        }
    }
}
