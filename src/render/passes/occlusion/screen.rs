//! Screen-space ambient occlusion, and light bounced from the occluders. In a few slices through each pixel, the depth
//! buffer's samples each hide a sector of the cosine-weighted hemisphere (Jimenez et al. 2016, with the bit masks of
//! Therrien et al. 2023).
//!
//! It knows nothing of what is off the screen or behind the first surface, and must guess how thick things are.

use glam::Vec4;

use crate::Result;
use crate::gpu::shaders::{self, bounce_share, ssao};
use crate::gpu::{Frame, Image, Sampler};
use crate::render::job::Job;
use crate::render::lighting::Occlusion;
use crate::render::surfaces::Surfaces;
use crate::render::view::View;

fn scene_size(job: &Job) -> f32 {
    2.0 * job.stage.caster_bounds.radius() as f32
}

pub fn estimate(frame: &mut Frame, job: &Job, view: &View, surfaces: &Surfaces) -> Result<Image> {
    let [depths, normals] = [&surfaces.depths, &surfaces.normals].map(|image| image.sampled(Sampler::NEAREST));
    let occlusion = frame.image_like("occlusion", &surfaces.normals)?;
    let bindings =
        ssao::Bindings { depths, normals, radius_fraction: job.settings.occlusion.radius, scene_size: scene_size(job) };
    frame.fullscreen("SSAO", &occlusion, bindings, (), &[&view.set])?;
    Ok(occlusion)
}

/// The mean radiance of what hides each pixel's surroundings, from a first picture of the view.
pub fn bounce(frame: &mut Frame, job: &Job, view: &View, occlusion: &Occlusion, radiance: &Image) -> Result<Image> {
    let Occlusion { image, surfaces, .. } = occlusion;
    let [depths, normals, radiance] =
        [&surfaces.depths, &surfaces.normals, radiance].map(|image| image.sampled(Sampler::NEAREST));
    let noisy = frame.image_like("bounce", image)?;
    let bindings = shaders::bounce::Bindings {
        depths,
        normals,
        radiance,
        radius_fraction: job.settings.occlusion.radius,
        scene_size: scene_size(job),
    };
    frame.fullscreen("bounce", &noisy, bindings, (), &[&view.set])?;
    let seen = super::blur(frame, view, &noisy, (Vec4::ONE, 1), image, surfaces)?;
    // Steps that hit or miss a small bright occluder leave bands, whose width follows the picture's.
    let spacing = (noisy.extent().y / 64).max(1) as i32;
    let seen = super::blur(frame, view, &seen, (Vec4::ONE, spacing), image, surfaces)?;
    let seen = super::blur(frame, view, &seen, (Vec4::ONE, (spacing + 2) / 3), image, surfaces)?;
    let bindings =
        bounce_share::Bindings { seen: seen.sampled(Sampler::NEAREST), occlusion: image.sampled(Sampler::NEAREST) };
    frame.fullscreen("bounce", &noisy, bindings, (), &[])?;
    Ok(noisy)
}
