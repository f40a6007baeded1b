//! Shadow rays from rasterised surfaces: exact for a point of light, and grainy in the penumbra of a larger one.
//!
//! Only the nearest opaque surface of each pixel is known, so only it gets an answer.

use glam::DVec3;

use crate::Result;
use crate::gpu::shaders::shadow_mask::{Bindings, Constants};
use crate::gpu::{Frame, Image, ImageDesc, Sampler};
use crate::render::job::Job;
use crate::render::lighting::split_key_lights;
use crate::render::passes::HDR;
use crate::render::surfaces::Surfaces;
use crate::render::view::View;
use crate::scene::light::LightKind;

/// Keeps a dispatch far from lavapipe's limit on loops, and from a GPU's watchdog.
const RAYS_PER_DISPATCH: u32 = 8;

/// Key light i has its visibility in channel i % 4 of layer i / 4. `None` if the job was given no scene for rays.
pub fn shadow_mask(frame: &mut Frame, job: &Job, view: &View, surfaces: &Surfaces) -> Result<Option<Image>> {
    let Some(scene) = &job.traced_scene else { return Ok(None) };
    let Surfaces { depths, normals } = surfaces;
    let (lights, settings) = (split_key_lights(&job.lights).0, &job.settings.raytrace);
    let layers = (lights.len() as u32).div_ceil(4).max(1);
    let mask = frame.image("shadow mask", ImageDesc::storage(HDR, view.size).with_layers(layers))?;
    let constants =
        Constants { features: scene.variant.features, maps: scene.variant.maps, reading: 0, trace: scene.flags };
    for (light_index, placed) in (0..).zip(lights) {
        let is_distant = placed.light.kind == LightKind::Directional;
        let centre: DVec3 = if is_distant { -placed.direction } else { placed.position - scene.origin };
        let ray_count = if placed.light.radius > 0.0 { settings.shadow_samples } else { 1 };
        let layer = mask.layer(light_index / 4);
        for first_ray in (0..ray_count).step_by(RAYS_PER_DISPATCH as usize) {
            let bindings = Bindings {
                records: scene.records.sampled(Sampler::NEAREST),
                materials: &scene.materials,
                color_atlas: scene.atlas.colors.sampled(Sampler::BILINEAR),
                data_atlas: scene.atlas.data.sampled(Sampler::BILINEAR),
                depths: depths.sampled(Sampler::NEAREST),
                normals: normals.sampled(Sampler::NEAREST),
                mask: &layer,
                view_origin: (view.origin - scene.origin).as_vec3(),
                root: scene.root,
                light_centre: centre.as_vec3(),
                light_radius: placed.light.radius,
                is_distant: is_distant.into(),
                light_index,
                first_ray,
                end_ray: ray_count.min(first_ray + RAYS_PER_DISPATCH),
                ray_count,
                seed: settings.seed,
            };
            frame
                .compute("shadow rays", bindings)
                .with_sets(&[&view.set])
                .specialize(constants)
                .dispatch_over(&layer)?;
        }
    }
    Ok(Some(mask))
}
