//! Fast approximate antialiasing (FXAA, Lottes 2009): finds edges in the tone-mapped picture and blends across them.
//!
//! It softens fine texture, and cannot recover detail that is smaller than a pixel.

use crate::Result;
use crate::gpu::shaders::fxaa::Bindings;
use crate::gpu::{Frame, Image, Sampler};

pub fn apply(frame: &mut Frame, picture: &Image) -> Result<Image> {
    let smoothed = frame.image_like("FXAA output", picture)?;
    frame.fullscreen("FXAA", &smoothed, Bindings { picture: picture.sampled(Sampler::BILINEAR) }, (), &[])?;
    Ok(smoothed)
}
