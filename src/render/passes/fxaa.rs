//! Fast approximate antialiasing (Lottes 2009): finds edges in the finished picture and blends across them.
//!
//! It softens fine texture, and cannot bring back what fell between the pixels.

use crate::Result;
use crate::gpu::shaders::fxaa::Bindings;
use crate::gpu::{Frame, Image, Sampler};

pub fn apply(frame: &mut Frame, picture: &Image) -> Result<Image> {
    let smoothed = frame.image_like("smoothed picture", picture)?;
    frame.fullscreen("FXAA", &smoothed, Bindings { picture: picture.sampled(Sampler::BILINEAR) }, (), &[])?;
    Ok(smoothed)
}
