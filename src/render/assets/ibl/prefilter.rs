//! The IBL prefilter: a cube with one mip per roughness for specular light, and an irradiance cube for diffuse light
//! (Karis 2013).
//!
//! Each lobe is filtered as if seen along its normal, so reflections at grazing angles lack their stretch.

use glam::UVec2;

use crate::Result;
use crate::gpu::shaders::{IBL_MIPS, ibl_convolve, ibl_cube, ibl_prefilter};
use crate::gpu::{Frame, Image, ImageDesc, Sampler};
use crate::render::assets::formats::HDR;

/// This makes the roughest mip 8 texels wide, a whole workgroup.
const SIZE: u32 = 8 << (IBL_MIPS - 1);
/// The size of the irradiance cube, and of the source of the wide lobes.
const SMALL_SIZE: u32 = 16;
/// The sample counts of mips 1 and 2, whose lobes are narrow enough for importance sampling.
const NARROW_LOBE_SAMPLES: [u32; 2] = [16, 64];

/// Returns prefiltered radiance and irradiance, both cubes.
pub fn prefilter(frame: &mut Frame, panorama: &Image) -> Result<(Image, Image)> {
    let cube = |size| ImageDesc::storage(HDR, UVec2::splat(size)).with_layers(6);
    let source = frame.device().image("IBL cube", cube(SIZE).with_mip_chain())?;
    let prefiltered = frame.device().image("prefiltered radiance", ImageDesc { mips: IBL_MIPS, ..cube(SIZE) })?;
    let irradiance = frame.device().image("irradiance", cube(SMALL_SIZE))?;

    let environment_map = panorama.sampled(Sampler::PANORAMA);
    let first_mip = prefiltered.mip(0);
    frame
        .compute("IBL cube", ibl_cube::Bindings { environment_map, cube: &source.mip(0), first_mip: &first_mip })
        .dispatch_over(&first_mip)?;
    frame.generate_mips(&source)?;
    let fraction = |mip: u32| mip as f32 / (IBL_MIPS - 1) as f32;
    for (mip, samples) in (1..).zip(NARROW_LOBE_SAMPLES) {
        let source = source.sampled(Sampler::TRILINEAR);
        let filtered = &prefiltered.mip(mip);
        let bindings = ibl_prefilter::Bindings { source, filtered, mip_fraction: fraction(mip), samples };
        frame.compute("IBL prefilter", bindings).dispatch_over(filtered)?;
    }
    // Wide lobes sum over every texel of a small cube, because sampling mips would smear a lamp across their horizon.
    let small = source.mip((SIZE / SMALL_SIZE).ilog2());
    let wide = (1 + NARROW_LOBE_SAMPLES.len() as u32..IBL_MIPS).map(|mip| (prefiltered.mip(mip), fraction(mip)));
    for (ref filtered, mip_fraction) in wide.chain([(irradiance.clone(), 1.0)]) {
        let bindings = ibl_convolve::Bindings { source: small.sampled(Sampler::NEAREST), filtered, mip_fraction };
        frame.compute("IBL convolution", bindings).dispatch_over(filtered)?;
    }
    Ok((prefiltered, irradiance))
}
