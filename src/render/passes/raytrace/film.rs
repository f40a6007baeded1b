//! The film accumulates a traced picture's samples, round by round, and resolves them into an image.

use std::sync::Arc;
use std::time::Instant;

use glam::{UVec2, Vec3};

use super::denoise;
use super::inputs::TraceDesc;
use super::kernel::{Kernel, QueuedBlock};
use super::schedule::{self, Progress, Schedule};
use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Gpu, Image, ImageDesc, vk};
use crate::prepare::MeshKey;
use crate::render::assets::formats::HDR;
use crate::render::assets::ibl::Ibl;
use crate::render::assets::ray_scene::RayScene;
use crate::render::draw::lighting::SceneLighting;
use crate::render::pass_log::PassLog;
use crate::settings::{EnvironmentLight, ShadingModel};

/// While a picture refines, it is denoised again only when its samples have grown by this factor.
const MIN_GROWTH_TO_DENOISE: f64 = 1.25;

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
    /// Its layers are those of `interface/film.glsl`.
    sums: Image,
    signal_count: u32,
    /// The number of samples in each block, row by row.
    sample_counts: Vec<u32>,
    schedule: Schedule,
    /// The last denoised image, and its number of samples.
    denoised: Option<(Image, u32)>,
}

impl Film {
    pub fn new(gpu: &mut Gpu, desc: TraceDesc, scene: Arc<RayScene>, lighting: &SceneLighting) -> Result<Self> {
        let (layers, signal_count) = match desc.is_denoised() {
            false => (FILM_PLAIN_LAYERS, 0),
            true if scene.key.has(MeshKey::SHADOW_CATCHER) => (FILM_MAX_LAYERS, SIGNAL_COUNT + 1),
            true => (FILM_SIGNAL_LAYERS, SIGNAL_COUNT),
        };
        let sums = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, desc.tile.size, vk::ImageUsageFlags::STORAGE);
        Ok(Self {
            sums: gpu.frame()?.image("film", sums.with_layers(layers))?,
            signal_count,
            sample_counts: vec![0; desc.block_grid().element_product() as usize],
            schedule: Schedule::default(),
            denoised: None,
            desc,
            scene,
            ibl: lighting.ibl.clone(),
            environment: lighting.environment.clone(),
            ambient: lighting.ambient,
            model: lighting.model,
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
        while let Some(end) = self.schedule.next_round(&self.desc.settings, progress) {
            self.trace_round(gpu, log, lighting, end, progress)?;
            if progress != Progress::Complete {
                break;
            }
        }
        let is_finished = self.schedule.next_round(&self.desc.settings, progress).is_none();
        let done = self.schedule.samples_done;
        let growth = if is_finished { 1.0 } else { MIN_GROWTH_TO_DENOISE };
        let recent = self.denoised.take().filter(|&(_, samples)| f64::from(done) <= growth * f64::from(samples));
        let (radiance, samples) = recent.map_or_else(|| self.resolve(gpu, log).map(|image| (image, done)), Ok)?;
        self.denoised = self.desc.is_denoised().then(|| (radiance.clone(), samples));
        Ok(Traced { radiance, is_finished })
    }

    /// Brings the mean number of samples to `end`.
    fn trace_round(
        &mut self,
        gpu: &mut Gpu,
        log: &mut PassLog,
        lighting: &SceneLighting,
        end: u32,
        progress: Progress,
    ) -> Result<()> {
        let started = Instant::now();
        let settings = &self.desc.settings;
        let columns = self.desc.block_grid().x;
        let ends = match self.schedule.adapts(settings) {
            true => schedule::adapt(&self.sample_counts, &self.block_variances(gpu, log)?, columns as usize, end),
            false => vec![end; self.sample_counts.len()],
        };
        let block = |(index, (&first_sample, &end_sample)): (u32, _)| QueuedBlock {
            first_pixel: UVec2::new(index % columns, index / columns) * TRACE_BLOCK_SIZE,
            first_sample,
            end_sample,
        };
        let blocks = (0..).zip(self.sample_counts.iter().zip(&ends)).map(block).collect();
        let report = |fraction: f64| {
            let start = f64::from(self.schedule.samples_done);
            let samples = start + fraction * (f64::from(end) - start);
            if progress == Progress::Complete {
                let text = self.schedule.describe(settings, samples, started.elapsed().as_secs_f64());
                log::info!(target: "glanz::progress", "{text}");
            }
        };
        Kernel { desc: &self.desc, scene: &self.scene, lighting, film: &self.sums }.run(gpu, log, blocks, report)?;
        self.sample_counts = ends;
        self.schedule.end_round(end, started.elapsed().as_secs_f64());
        Ok(())
    }

    fn block_variances(&self, gpu: &mut Gpu, log: &mut PassLog) -> Result<Vec<f32>> {
        let mut frame = log.repeated_frame(gpu)?;
        let variances = &frame.buffer_of::<f32>("block variances", self.sample_counts.len() as u32)?;
        let bindings = block_noise::Bindings { film: &self.sums, variances };
        let constants = block_noise::Constants { is_denoised: self.desc.is_denoised() };
        frame.compute("block noise", bindings).specialize(constants).dispatch(self.desc.block_grid().extend(1))?;
        let readback = frame.read_back_buffer(variances)?;
        frame.submit()?;
        Ok(bytemuck::pod_collect_to_vec(gpu.read(&readback)?))
    }

    fn resolve(&self, gpu: &mut Gpu, log: &mut PassLog) -> Result<Image> {
        let mut frame = log.repeated_frame(gpu)?;
        let filtered =
            self.desc.is_denoised().then(|| denoise::filter_signals(&mut frame, &self.sums, self.signal_count));
        let filtered = filtered.transpose()?;
        let desc = ImageDesc::storage(HDR, self.desc.tile.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        let radiance = frame.image("radiance", desc)?;
        let bindings = film_resolve::Bindings {
            film: &self.sums,
            radiance: &radiance,
            filtered: filtered.as_ref().unwrap_or(&radiance),
        };
        let constants = film_resolve::Constants { filtered_count: self.signal_count };
        frame.compute("film resolve", bindings).specialize(constants).dispatch_over(&radiance)?;
        frame.submit().map(|()| radiance)
    }
}
