//! Prefilters an environment: one mip per roughness for reflections, and irradiance for diffuse light (Karis 2013).
//!
//! Each lobe is filtered as if seen along its normal, so reflections at grazing angles lack their stretch.

use glam::UVec2;

use super::HDR;
use crate::Result;
use crate::gpu::shaders::{ENVIRONMENT_MIPS, environment_cube, environment_filter};
use crate::gpu::{Frame, Image, ImageDesc, Sampler};

/// Makes the roughest mip 8 texels wide, a whole workgroup.
const SIZE: u32 = 8 << (ENVIRONMENT_MIPS - 1);
const IRRADIANCE_SIZE: u32 = 16;

/// Returns prefiltered radiance and irradiance, both cubes.
pub fn prefilter(frame: &mut Frame, panorama: &Image) -> Result<(Image, Image)> {
    let cube = |size| ImageDesc::storage(HDR, UVec2::splat(size)).with_layers(6);
    let source = frame.device().image("environment cube", cube(SIZE).with_mip_chain())?;
    let prefiltered =
        frame.device().image("prefiltered radiance", ImageDesc { mips: ENVIRONMENT_MIPS, ..cube(SIZE) })?;
    let irradiance = frame.device().image("irradiance", cube(IRRADIANCE_SIZE))?;

    let (panorama, mirror) = (panorama.sampled(Sampler::PANORAMA), prefiltered.mip(0));
    frame
        .compute("environment cube", environment_cube::Bindings { panorama, cube: &source.mip(0), mirror: &mirror })
        .dispatch_over(&mirror)?;
    frame.build_mips(&source)?;
    let mut filter = |filtered: &Image, mip_fraction, samples| {
        let bindings = environment_filter::Bindings {
            source: source.sampled(Sampler::TRILINEAR),
            filtered,
            mip_fraction,
            samples,
        };
        frame.compute("environment filter", bindings).dispatch_over(filtered)
    };
    for mip in 1..ENVIRONMENT_MIPS {
        // A wider lobe needs more samples, and a smaller mip can afford them.
        filter(&prefiltered.mip(mip), mip as f32 / (ENVIRONMENT_MIPS - 1) as f32, (2 << (2 * mip)).clamp(8, 512))?;
    }
    filter(&irradiance, 1.0, 512)?;
    Ok((prefiltered, irradiance))
}
