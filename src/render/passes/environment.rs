//! Prefilters an environment: one mip per roughness for reflections, and irradiance for diffuse light (Karis 2013).
//!
//! Each lobe is filtered as if seen along its normal, so reflections at grazing angles lack their stretch.

use glam::UVec2;

use super::HDR;
use crate::Result;
use crate::gpu::shaders::{ENVIRONMENT_MIPS, environment_convolve, environment_cube, environment_filter};
use crate::gpu::{Frame, Image, ImageDesc, Sampler};

/// Makes the roughest mip 8 texels wide, a whole workgroup.
const SIZE: u32 = 8 << (ENVIRONMENT_MIPS - 1);
const SMALL_SIZE: u32 = 16;
/// For the mips after the first.
const NARROW_LOBE_SAMPLES: [u32; 2] = [16, 64];

/// Returns prefiltered radiance and irradiance, both cubes.
pub fn prefilter(frame: &mut Frame, panorama: &Image) -> Result<(Image, Image)> {
    let cube = |size| ImageDesc::storage(HDR, UVec2::splat(size)).with_layers(6);
    let source = frame.device().image("environment cube", cube(SIZE).with_mip_chain())?;
    let prefiltered =
        frame.device().image("prefiltered radiance", ImageDesc { mips: ENVIRONMENT_MIPS, ..cube(SIZE) })?;
    let irradiance = frame.device().image("irradiance", cube(SMALL_SIZE))?;

    let (panorama, mirror) = (panorama.sampled(Sampler::PANORAMA), prefiltered.mip(0));
    frame
        .compute("environment cube", environment_cube::Bindings { panorama, cube: &source.mip(0), mirror: &mirror })
        .dispatch_over(&mirror)?;
    frame.generate_mips(&source)?;
    let fraction = |mip: u32| mip as f32 / (ENVIRONMENT_MIPS - 1) as f32;
    for (mip, samples) in (1..).zip(NARROW_LOBE_SAMPLES) {
        let (source, filtered) = (source.sampled(Sampler::TRILINEAR), &prefiltered.mip(mip));
        let bindings = environment_filter::Bindings { source, filtered, mip_fraction: fraction(mip), samples };
        frame.compute("environment filter", bindings).dispatch_over(filtered)?;
    }
    // Sampling would smear a lamp across the horizon of a wide lobe, which a small cube resolves well enough anyway.
    let small = source.mip((SIZE / SMALL_SIZE).ilog2());
    let wide =
        (1 + NARROW_LOBE_SAMPLES.len() as u32..ENVIRONMENT_MIPS).map(|mip| (prefiltered.mip(mip), fraction(mip)));
    for (ref filtered, mip_fraction) in wide.chain([(irradiance.clone(), 1.0)]) {
        let bindings =
            environment_convolve::Bindings { source: small.sampled(Sampler::NEAREST), filtered, mip_fraction };
        frame.compute("environment convolution", bindings).dispatch_over(filtered)?;
    }
    Ok((prefiltered, irradiance))
}
