//! Screen-space ambient occlusion: in a few slices through each pixel, the depth buffer's samples each hide a sector
//! of the cosine-weighted hemisphere (Jimenez et al. 2016, with the bit masks of Therrien et al. 2023).
//!
//! It knows nothing of what is off the screen or behind the first surface, and must guess how thick things are.

use glam::IVec2;

use super::Surfaces;
use crate::Result;
use crate::gpu::shaders::{occlusion_blur, ssao};
use crate::gpu::{Frame, Image, Sampler};
use crate::render::frame::Job;
use crate::render::view::View;

pub fn estimate(frame: &mut Frame, job: &Job, view: &View, surfaces: &Surfaces) -> Result<Image> {
    let (depths, normals) = (surfaces.depths.sampled(Sampler::NEAREST), surfaces.normals.sampled(Sampler::NEAREST));
    let (radius_fraction, scene_size) = (job.settings.occlusion.radius, 2.0 * job.stage.caster_bounds.radius() as f32);
    let mut occlusion = frame.image_like("occlusion", &surfaces.normals)?;
    frame.fullscreen(
        "SSAO",
        &occlusion,
        ssao::Bindings { depths, normals, radius_fraction, scene_size },
        (),
        &[&view.set],
    )?;
    for axis in IVec2::AXES {
        let blurred = frame.image_like("occlusion", &occlusion)?;
        let bindings = occlusion_blur::Bindings { noisy: occlusion.sampled(Sampler::NEAREST), normals, axis };
        frame.fullscreen("SSAO blur", &blurred, bindings, (), &[&view.set])?;
        occlusion = blurred;
    }
    Ok(occlusion)
}
