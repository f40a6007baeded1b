//! The BRDF lookup table: each lobe integrated over the hemisphere, by viewing angle and roughness. It is the second
//! sum of the split-sum approximation for IBL (Karis 2013), and energy conservation between layers uses it too.

use glam::UVec2;

use super::formats::HDR;
use crate::Result;
use crate::gpu::shaders::{BRDF_LUT_SIZE, brdf_lut};
use crate::gpu::{Frame, Image, ImageDesc};

pub fn integrate(frame: &mut Frame) -> Result<Image> {
    let lut = frame.device().image("BRDF LUT", ImageDesc::storage(HDR, UVec2::splat(BRDF_LUT_SIZE)))?;
    frame.compute("BRDF LUT", brdf_lut::Bindings { lut: &lut }).dispatch_over(&lut)?;
    Ok(lut)
}
