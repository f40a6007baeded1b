//! Renders a scene into images on the device. It submits as many frames as the settings need: one for each eye, for
//! each sample of an accumulation, and for each dispatch of a ray tracer.

use std::sync::Arc;

use glam::{UVec2, Vec4};

use super::assets::GpuAssets;
use super::assets::ray_scene::{RayScene, RaySceneCache, RayUsage, warn_of_untraceable};
use super::cpu_timer::CpuTimer;
use super::draw::PendingCounts;
use super::pass_log::PassLog;
use super::pass_order::{self, CameraOutputs};
use super::passes::accumulation::AccumulationBuffer;
use super::passes::raytrace::{Film, Progress, TraceDesc, Traced};
use super::passes::shadows::ShadowRays;
use super::passes::stereo;
use super::pending_report::PendingReport;
use super::prepared_frame::PreparedFrame;
use crate::base::warnings::Warnings;
use crate::gpu::{Frame, Gpu, Image};
use crate::prepare::{self, DrawCounts, FrameDesc, Tile, accumulation, conflicts};
use crate::settings::{Raytrace, ShadowTechnique, StereoMode};
use crate::{Camera, HostTimes, Result};

/// Holds everything that is kept on a device from one picture to the next.
pub struct SceneRenderer {
    assets: GpuAssets,
    camera_ray_scene: RaySceneCache,
    shadow_ray_scene: RaySceneCache,
    /// The samples so far of a picture that is traced progressively.
    film: Option<Film>,
    /// For the bloom of a tiled picture: the radiance of each eye's overview.
    overviews: Vec<(Camera, Image)>,
    warnings: Warnings,
    /// These three measure the current picture.
    timer: CpuTimer,
    times: HostTimes,
    log: PassLog,
}

pub struct FrameOutputs {
    pub image: Image,
    /// What remains to be composited behind a linear image.
    pub background: Vec4,
    pub aovs: Vec<Image>,
    drawn: PendingCounts,
    total: DrawCounts,
    /// Whether a progressive ray tracer has more samples to add.
    is_refining: bool,
}

impl SceneRenderer {
    pub fn new(gpu: &mut Gpu) -> Result<Self> {
        Ok(Self {
            assets: GpuAssets::new(gpu)?,
            camera_ray_scene: RaySceneCache::default(),
            shadow_ray_scene: RaySceneCache::default(),
            film: None,
            overviews: Vec::new(),
            warnings: Warnings::default(),
            times: HostTimes::default(),
            timer: CpuTimer::start(gpu),
            log: PassLog::default(),
        })
    }

    /// Leaves the last frame unsubmitted, so that the caller can read back or present the images in it.
    pub fn render<'g>(
        &mut self,
        gpu: &'g mut Gpu,
        desc: FrameDesc,
        progress: Progress,
    ) -> Result<(Frame<'g>, FrameOutputs)> {
        conflicts::check_settings(&desc)?;
        if desc.tile.offset == UVec2::ZERO {
            self.overviews.clear();
        }
        self.times = HostTimes::default();
        self.log = PassLog::new(desc.settings.debug.statistics);
        self.timer = CpuTimer::start(gpu);
        gpu.begin_picture();
        match desc.settings.stereo.mode {
            StereoMode::None => self.render_eye(gpu, desc, progress),
            _ => self.render_stereo(gpu, desc),
        }
    }

    /// The report of the last picture. Call this once the frame that [`Self::render`] returned has been submitted.
    pub fn report(&mut self, gpu: &Gpu, outputs: FrameOutputs) -> PendingReport {
        let FrameOutputs { drawn, total, is_refining, .. } = outputs;
        let host = HostTimes {
            recording_ms: self.times.recording_ms + self.timer.encoding_ms(gpu),
            pipelines_ms: self.timer.pipelines_ms(gpu),
            ..self.times
        };
        PendingReport { log: std::mem::take(&mut self.log), drawn, total, host, is_refining }
    }

    fn render_stereo<'g>(&mut self, gpu: &'g mut Gpu, desc: FrameDesc) -> Result<(Frame<'g>, FrameOutputs)> {
        let [left, right] = prepare::stereo::eyes(desc);
        let (frame, left) = self.render_eye(gpu, left, Progress::Complete)?;
        frame.submit()?;
        let (mut frame, right) = self.render_eye(gpu, right, Progress::Complete)?;
        let background = if desc.is_linear() { right.background } else { Vec4::ZERO };
        let eyes = [&left.image, &right.image];
        let image = stereo::combine(&mut frame, desc.settings.stereo.mode, eyes, desc.tile_output_size(), background)?;
        Ok((frame, FrameOutputs { image, ..right }))
    }

    fn render_eye<'g>(
        &mut self,
        gpu: &'g mut Gpu,
        desc: FrameDesc,
        progress: Progress,
    ) -> Result<(Frame<'g>, FrameOutputs)> {
        let overview = self.overview_for_bloom(gpu, desc)?;
        let (prepared, radiance, is_refining) = self.prepare_and_sample(gpu, desc, progress)?;
        let mut frame = self.log.frame(gpu)?;
        let timer = CpuTimer::start(frame.gpu());
        let CameraOutputs { radiance, aovs, drawn } = pass_order::draw(&mut frame, &prepared, radiance)?;
        let image = pass_order::post_process(&mut frame, &prepared, radiance, overview.as_ref())?;
        self.times.recording_ms += timer.ms(frame.gpu());
        let background = prepared.background.color_to_composite();
        Ok((frame, FrameOutputs { image, background, aovs, drawn, total: prepared.scene.counts, is_refining }))
    }

    /// Prepares an eye's last frame. Also returns its radiance if that comes from accumulation or rays, and whether
    /// more samples are to come.
    fn prepare_and_sample<'a>(
        &mut self,
        gpu: &mut Gpu,
        desc: FrameDesc<'a>,
        progress: Progress,
    ) -> Result<(PreparedFrame<'a>, Option<Image>, bool)> {
        let mean = self.accumulate(gpu, desc)?;
        let prepared = self.prepare(gpu, desc)?;
        let traced = if mean.is_none() { self.trace(gpu, &prepared, progress)? } else { None };
        let is_refining = traced.as_ref().is_some_and(|traced| !traced.is_finished);
        Ok((prepared, mean.or(traced.map(|traced| traced.radiance)), is_refining))
    }

    /// Bloom spreads over the whole picture, so tiles take it from an overview. That is drawn once for all of them.
    fn overview_for_bloom(&mut self, gpu: &mut Gpu, desc: FrameDesc) -> Result<Option<Image>> {
        if desc.tile.is_whole() || !desc.settings.bloom.enabled {
            return Ok(None);
        }
        if let Some((_, known)) = self.overviews.iter().find(|(camera, _)| *camera == desc.camera) {
            return Ok(Some(known.clone()));
        }
        let overview = FrameDesc { tile: Tile::whole(desc.tile.overview_size), aovs: &[], ..desc };
        let (prepared, radiance, _) = self.prepare_and_sample(gpu, overview, Progress::Complete)?;
        let mut frame = self.log.frame(gpu)?;
        let image = pass_order::draw(&mut frame, &prepared, radiance)?.radiance;
        frame.submit()?;
        self.overviews.push((desc.camera, image.clone()));
        Ok(Some(image))
    }

    /// Returns the mean radiance, if the settings ask for more than one frame.
    fn accumulate(&mut self, gpu: &mut Gpu, desc: FrameDesc) -> Result<Option<Image>> {
        let samples = accumulation::samples(desc.settings);
        let mut buffer = None;
        for (index, sample) in (0..).zip(&samples) {
            log::info!("drawing picture {} of {}", index + 1, samples.len());
            let settings = accumulation::sample_settings(desc.settings, index, samples.len() as u32);
            let prepared = self.prepare(gpu, sample.apply(FrameDesc { settings: &settings, ..desc }))?;
            let traced = self.trace(gpu, &prepared, Progress::Complete)?;
            let mut frame = self.log.repeated_frame(gpu)?;
            let timer = CpuTimer::start(frame.gpu());
            let radiance = pass_order::draw(&mut frame, &prepared, traced.map(|traced| traced.radiance))?.radiance;
            let started = buffer.take().map_or_else(|| AccumulationBuffer::new(&mut frame, desc.tile.size), Ok)?;
            buffer.insert(started).add(&mut frame, &radiance, sample)?;
            self.times.recording_ms += timer.ms(frame.gpu());
            frame.submit()?;
        }
        Ok(buffer.map(|buffer| buffer.mean))
    }

    /// Gets a frame's scene onto the device, and frees the ray-tracing data that the frame has no use for.
    fn prepare<'a>(&mut self, gpu: &mut Gpu, desc: FrameDesc<'a>) -> Result<PreparedFrame<'a>> {
        let timer = CpuTimer::start(gpu);
        let mut prepared = PreparedFrame::prepare(gpu, &mut self.assets, desc, &self.warnings)?;
        self.times.staging_ms += timer.ms(gpu);
        if !desc.settings.is_traced() {
            self.camera_ray_scene = RaySceneCache::default();
            self.film = None;
        }
        if desc.shadow_technique() == ShadowTechnique::Raytraced {
            let scene = self.ray_scene(gpu, &prepared, RayUsage::Shadows)?;
            let settings = &desc.settings.raytrace;
            prepared.shadow_rays = Some(ShadowRays { scene, samples: settings.shadow_samples, seed: settings.seed });
        } else {
            self.shadow_ray_scene = RaySceneCache::default();
        }
        Ok(prepared)
    }

    fn ray_scene(&mut self, gpu: &mut Gpu, prepared: &PreparedFrame, usage: RayUsage) -> Result<Arc<RayScene>> {
        let cache = match usage {
            RayUsage::Camera => &mut self.camera_ray_scene,
            RayUsage::Shadows => &mut self.shadow_ray_scene,
        };
        let timer = CpuTimer::start(gpu);
        let scene = cache.update(gpu, &prepared.desc, &prepared.scene, usage)?;
        self.times.tree_ms += timer.ms(gpu);
        Ok(scene)
    }

    /// Returns the radiance if the pipeline is a ray-traced one.
    fn trace(&mut self, gpu: &mut Gpu, prepared: &PreparedFrame, progress: Progress) -> Result<Option<Traced>> {
        let PreparedFrame { desc, lighting, background, .. } = prepared;
        if !desc.settings.is_traced() {
            return Ok(None);
        }
        warn_of_untraceable(&prepared.scene, !desc.scene.emitters.is_empty(), &self.warnings);
        let scene = self.ray_scene(gpu, prepared, RayUsage::Camera)?;
        // The time budget is for the whole picture, of which this may be one tile of one eye.
        let eyes = if desc.settings.stereo.mode == StereoMode::None { 1.0 } else { 2.0 };
        let share = (desc.tile.size.as_vec2() / desc.size.as_vec2()).element_product() / eyes;
        let trace_desc = TraceDesc {
            pipeline: desc.settings.pipeline,
            settings: Raytrace { seconds: desc.settings.raytrace.seconds * share, ..desc.settings.raytrace },
            camera: desc.camera,
            lens: desc.settings.lens.clone(),
            size: desc.size,
            tile: desc.tile,
            background: *background,
        };
        let is_progressive = progress != Progress::Complete;
        // The film is taken out, so that a failure leaves no half-finished round to build on.
        let last = self.film.take().filter(|film| is_progressive && film.matches(&trace_desc, &scene, lighting));
        let mut film = last.map_or_else(|| Film::new(gpu, trace_desc, scene, lighting), Ok)?;
        let traced = film.trace(gpu, &mut self.log, lighting, progress)?;
        self.film = is_progressive.then_some(film);
        Ok(Some(traced))
    }
}
