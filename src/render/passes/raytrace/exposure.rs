//! A picture that is gathering samples: in rounds, tile by tile, and each tile in as many short dispatches as its
//! slowest pixel needs.

use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::{Effort, Traced, TracedScene};
use crate::gpu::shaders::{self, *};
use crate::gpu::{Buffer, Frame, Gpu, Image, ImageDesc, PassReport, Sampler, Set, Uniform, vk};
use crate::render::environment::Sky;
use crate::render::frame::Job;
use crate::render::lighting::{Shadows, Sources};
use crate::render::passes::HDR;
use crate::render::resident::flags;
use crate::render::view::View;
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

/// What all the dispatches of a round read.
struct Inputs {
    lighting: Set,
    tracing: Uniform<Tracing>,
    panorama: Image,
    importance: Image,
    constants: trace::Constants,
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
            && scene.variant.has(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION);
        let sums = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, job.size, vk::ImageUsageFlags::STORAGE);
        Ok(Self {
            subject: Subject::of(job),
            sky: job.sky.clone(),
            sums: device.image("sums of samples", sums)?,
            walks: device.array::<Walk>("walks", pixels)?,
            pending: device.array::<Leg>("pending rays", if branches { pixels * MOST_PENDING_RAYS } else { 0 })?,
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
        let inputs = self.inputs(&mut frame, job)?;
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
        merge(&mut passes, gpu.wait()?);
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
            let (corner, mut resumes) = (UVec2::new(tile % tiles.x, tile / tiles.x) * TILE, false);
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
        merge(passes, gpu.wait()?);
        match bytemuck::pod_read_unaligned::<[f32; 2]>(gpu.read(&status)?) {
            [has_more, 0.0] => Ok(has_more != 0.0),
            _ => Err(Error::Unsupported(format!(
                "a single ray passes more overlapping triangles than {} lets a shader visit",
                gpu.device().info().name
            ))),
        }
    }

    fn inputs(&self, frame: &mut Frame, job: &Job) -> Result<Inputs> {
        let follows_paths = job.settings.pipeline == Pipeline::Pathtrace;
        // The lights must be placed about the same origin as the triangles.
        let view = View { origin: self.scene.origin, ..View::of_camera(frame, job)? };
        let sources = Sources { shadows: Shadows::default(), clusters: None, occlusion: None, bounce: None };
        let lighting = sources.bind(frame, job, &view)?;
        let shows_sky = job.scene.background == Background::Environment && job.sky.is_some();
        let samples_sky = follows_paths || self.scene.variant.has(FEATURE_SHADOW_CATCHER);
        let sky = |is_needed: bool| job.sky.as_ref().filter(|_| is_needed);
        let panorama =
            sky(shows_sky || follows_paths).map_or(Ok(&job.shared.white), |sky| sky.backdrop(frame))?.clone();
        let importance = sky(samples_sky).map_or(Ok(&job.shared.white), |sky| sky.importance(frame))?.clone();
        let tracing = self.parameters(job, if follows_paths { job.stage.lights.len() } else { job.lights.len() });
        let choices =
            flags([(follows_paths, TRACE_PATHS), (shows_sky, TRACE_BACKDROP), (tracing.light_count > 0, TRACE_LIGHTS)]);
        let constants = trace::Constants {
            features: self.scene.variant.features & !WITHOUT_EFFECT,
            maps: self.scene.variant.maps,
            maps_on_second_uv: 0,
            key_lights: 0,
            lighting: lighting.flags,
            trace: self.scene.flags | choices,
        };
        Ok(Inputs { lighting: lighting.set, tracing: frame.uniform(&tracing)?, panorama, importance, constants })
    }

    fn parameters(&self, job: &Job, light_count: usize) -> Tracing {
        let (camera, settings, scene) = (&job.camera, &job.settings.raytrace, &self.scene);
        let (lens, world_from_view) = (camera.lens(job.size.into()), camera.world_from_view());
        let or_else = |value: f32, otherwise: f32| if value > 0.0 { value } else { otherwise };
        shaders::Tracing {
            world_from_view: world_from_view.matrix3.as_mat3(),
            eye: (world_from_view.translation - scene.origin).as_vec3(),
            is_parallel: lens.parallel_slant.is_some().into(),
            half_extent: lens.half_extent.as_vec2(),
            centre: lens.centre.as_vec2(),
            slant: lens.parallel_slant.unwrap_or_default().as_vec2(),
            near: camera.optics.near.map_or(0.0, |near| near as f32),
            far: camera.optics.far.map_or(1e30, |far| far.min(1e30) as f32),
            focus: or_else(settings.focus, camera.to_target().length() as f32),
            lens_radius: 0.5 * settings.aperture,
            root: scene.root,
            first_emitter: scene.emitters.start,
            emitter_count: scene.emitters.len() as u32,
            light_count: light_count as u32,
            sun_count: (job.lights.len() - light_count) as u32,
            sample_count: settings.samples,
            depth: settings.depth,
            seed: settings.seed,
            most_indirect: or_else(settings.clamp, f32::MAX),
        }
    }
}

/// The shaders look these up per object, so scenes that differ only in them can share a pipeline.
const WITHOUT_EFFECT: u32 = FEATURE_NORMALS | FEATURE_TANGENTS | FEATURE_UVS | FEATURE_UV_TRANSFORMS;

/// Passes of one name become one, or a long exposure would report thousands.
fn merge(passes: &mut Vec<PassReport>, more: Vec<PassReport>) {
    for pass in more {
        match passes.iter_mut().find(|known| known.name == pass.name) {
            Some(known) => known.gpu_ms = known.gpu_ms.zip(pass.gpu_ms).map(|(before, ms)| before + ms),
            None => passes.push(pass),
        }
    }
}
