//! What all the dispatches of a picture read: its camera, lights and sky.

use super::TracedScene;
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, DescriptorSet, Frame, Image, Uniform};
use crate::render::flags;
use crate::render::job::Job;
use crate::render::lighting::{Shadows, Sources, shader_light, unused_light};
use crate::render::view::View;
use crate::scene::pose::PlacedLight;
use crate::settings::Pipeline;
use crate::{Background, Result};

pub struct Inputs {
    pub lighting: DescriptorSet,
    pub lights: Buffer,
    pub tracing: Uniform<Tracing>,
    pub panorama: Image,
    pub importance: Image,
    pub constants: trace::Constants,
}

impl Inputs {
    pub fn new(frame: &mut Frame, job: &Job, scene: &TracedScene) -> Result<Self> {
        let follows_paths = job.settings.pipeline == Pipeline::Pathtrace;
        // The lights must be placed about the same origin as the triangles.
        let mut view = View::of_camera(frame, job)?;
        view.origin = scene.origin;
        let sources = Sources { shadows: Shadows::default(), clusters: None, occlusion: None, bounce: None };
        let (lighting, lights) = (sources.bind(frame, job, &view)?, lights(job, &view));
        // Paths find the suns in the panorama.
        let light_count = if follows_paths { job.stage.lights.len() } else { job.lights.len() };

        let shows_sky = job.scene.background == Background::Environment && job.sky.is_some();
        let samples_sky = follows_paths || scene.variant.has(FEATURE_SHADOW_CATCHER);
        let sky = |is_needed: bool| job.sky.as_ref().filter(|_| is_needed);
        let white = &job.shared.white;
        // Paths find the shadows that an occlusion texture stands in for.
        let unused_maps = flags([(follows_paths, 1 << MAP_OCCLUSION)]);
        let choices = [(follows_paths, TRACE_PATHS), (shows_sky, TRACE_BACKDROP), (light_count > 0, TRACE_LIGHTS)];
        Ok(Self {
            panorama: sky(shows_sky || follows_paths).map_or(Ok(white), |sky| sky.backdrop(frame))?.clone(),
            importance: sky(samples_sky).map_or(Ok(white), |sky| sky.importance(frame))?.clone(),
            tracing: frame.uniform(&parameters(job, scene, &lights, light_count))?,
            lights: frame.upload_array("lights", &lights)?,
            constants: trace::Constants {
                features: scene.variant.features,
                maps: scene.variant.maps & !unused_maps,
                reading: 0,
                key_lights: 0,
                lighting: lighting.flags | flags([(job.lights.len() > MOST_KEY_LIGHTS as usize, LIGHTING_MORE_LIGHTS)]),
                trace: scene.flags | flags(choices),
            },
            lighting: lighting.set,
        })
    }
}

/// The scene's own, then the suns, then a dark one for unused places.
fn lights(job: &Job, view: &View) -> Vec<Light> {
    let suns = job.sky.iter().flat_map(|sky| sky.suns(&job.settings.environment));
    let with_shadow_flag = |placed: PlacedLight| {
        let light = shader_light(&placed, view);
        Light { kind: light.kind | flags([(placed.light.casts_shadows, LIGHT_SHADOW_RAYS)]), ..light }
    };
    job.stage.lights.iter().copied().chain(suns).chain([unused_light(view)]).map(with_shadow_flag).collect()
}

fn parameters(job: &Job, scene: &TracedScene, lights: &[Light], light_count: usize) -> Tracing {
    let (camera, settings) = (&job.camera, &job.settings.raytrace);
    let (lens, world_from_view) = (camera.lens(job.size.into()), camera.world_from_view());
    Tracing {
        first_lights: std::array::from_fn(|index| lights[index.min(lights.len() - 1)]),
        world_from_view: world_from_view.matrix3.as_mat3(),
        eye: (world_from_view.translation - scene.origin).as_vec3(),
        is_parallel: lens.parallel_shear.is_some().into(),
        half_extent: lens.half_extent.as_vec2(),
        centre: lens.centre.as_vec2(),
        slant: lens.parallel_shear.unwrap_or_default().as_vec2(),
        near: camera.optics.near.map_or(0.0, |near| near as f32),
        far: camera.optics.far.map_or(1e30, |far| far.min(1e30) as f32),
        focus: job.settings.lens.focus_distance(camera.to_target().length()) as f32,
        lens_radius: 0.5 * job.settings.lens.aperture,
        background: job.composed_background().unwrap_or_default(),
        root: scene.root,
        first_emitter: scene.emitters.start,
        emitter_count: scene.emitters.len() as u32,
        light_count: light_count as u32,
        sun_count: (job.lights.len() - light_count) as u32,
        sample_count: settings.samples,
        depth: settings.depth,
        seed: settings.seed,
        most_indirect: if settings.clamp > 0.0 { settings.clamp } else { f32::MAX },
    }
}
