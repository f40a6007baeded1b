//! Combines two eyes' pictures into one, side by side or as an anaglyph.
//!
//! An anaglyph hides what is pure red from one eye, and what is pure cyan from the other.

use glam::{UVec2, Vec4};

use crate::Result;
use crate::gpu::shaders::stereo::{Bindings, Constants};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::settings::StereoMode;

/// `background` is what remains to be composited behind the pictures.
pub fn combine(frame: &mut Frame, mode: StereoMode, eyes: [&Image; 2], size: UVec2, background: Vec4) -> Result<Image> {
    let picture = frame.image(
        "stereo picture",
        ImageDesc::target(eyes[0].desc().format, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC),
    )?;
    let [left, right] = eyes.map(|eye| eye.sampled(Sampler::NEAREST));
    let anaglyph = mode == StereoMode::Anaglyph;
    frame.fullscreen("stereo", &picture, Bindings { left, right, background }, Constants { anaglyph }, &[])?;
    Ok(picture)
}
