//! Screen-space ambient occlusion (SSAO), and light bounced from the occluders. In a few slices through each pixel,
//! each sample of the depth buffer hides a sector of the cosine-weighted hemisphere (GTAO, Jimenez et al. 2016, with
//! the visibility bitmasks of Therrien et al. 2023).
//!
//! It knows nothing of what is off the screen or behind the first surface, and must guess how thick occluders are.

use glam::Vec4;

use super::blur::Blur;
use crate::Result;
use crate::gpu::shaders::{self, bounce_normalize, ssao};
use crate::gpu::{Frame, Image, Sampler};
use crate::render::draw::lighting::AmbientOcclusion;
use crate::render::draw::{DepthNormalPrepass, View};
use crate::settings::Occlusion;

/// The tap spacing of the widest blur of bounced light is the image's height divided by this.
const HEIGHT_PER_BLUR_SPACING: u32 = 64;

fn scene_size(view: &View) -> f32 {
    2.0 * view.scene.caster_bounds.radius() as f32
}

pub fn draw(frame: &mut Frame, view: &View, prepass: &DepthNormalPrepass, settings: &Occlusion) -> Result<Image> {
    let [depths, normals] = [&prepass.depth, &prepass.normals].map(|image| image.sampled(Sampler::NEAREST));
    let occlusion = frame.image_like("AO", &prepass.normals)?;
    let bindings = ssao::Bindings { depths, normals, radius_fraction: settings.radius, scene_size: scene_size(view) };
    frame.fullscreen("SSAO", &occlusion, bindings, (), &[&view.set])?;
    Ok(occlusion)
}

/// Returns the mean radiance of each pixel's occluders. `radiance` is the view, shaded without bounced light.
pub fn bounce(
    frame: &mut Frame,
    view: &View,
    occlusion: &AmbientOcclusion,
    radiance: &Image,
    settings: &Occlusion,
) -> Result<Image> {
    let AmbientOcclusion { image, prepass, .. } = occlusion;
    let [depths, normals, radiance] =
        [&prepass.depth, &prepass.normals, radiance].map(|image| image.sampled(Sampler::NEAREST));
    let bounce = frame.image_like("bounce", image)?;
    let bindings = shaders::bounce::Bindings {
        depths,
        normals,
        radiance,
        radius_fraction: settings.radius,
        scene_size: scene_size(view),
    };
    frame.fullscreen("bounce", &bounce, bindings, (), &[&view.set])?;

    // Steps that hit or miss a small bright occluder leave bands, whose width grows with the resolution. A wide blur
    // removes them, and a narrower one fills the gaps between its taps.
    let wide = (bounce.extent().y / HEIGHT_PER_BLUR_SPACING).max(1) as i32;
    let blur = Blur { view, prepass, occlusion: image, channels: Vec4::ONE };
    let blurred = [1, wide, (wide + 2) / 3]
        .into_iter()
        .try_fold(bounce.clone(), |source, spacing| blur.apply(frame, &source, spacing))?;
    let [weighted_bounce, occlusion] = [&blurred, image].map(|image| image.sampled(Sampler::NEAREST));
    frame.fullscreen("bounce", &bounce, bounce_normalize::Bindings { weighted_bounce, occlusion }, (), &[])?;
    Ok(bounce)
}
