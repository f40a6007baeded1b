//! Two eyes' pictures in one. The eyes look parallel through off-axis windows, which meet at the distance of focus:
//! turning them inward would make the two pictures differ in height.
//!
//! An anaglyph hides what is pure red from one eye, and what is pure cyan from the other.

use glam::{UVec2, Vec4};

use crate::Result;
use crate::gpu::shaders::stereo::{Bindings, Constants};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::settings::StereoMode;

/// Of each eye's picture.
pub fn eye_size(mode: StereoMode, [width, height]: [u32; 2]) -> [u32; 2] {
    [if mode == StereoMode::SideBySide { width.div_ceil(2) } else { width }, height]
}

/// `background` is what still has to go behind the pictures.
pub fn combine(frame: &mut Frame, mode: StereoMode, eyes: [&Image; 2], size: UVec2, background: Vec4) -> Result<Image> {
    let picture = frame.image(
        "stereo picture",
        ImageDesc::target(eyes[0].desc().format, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC),
    )?;
    let ([left, right], anaglyph) = (eyes.map(|eye| eye.sampled(Sampler::NEAREST)), mode == StereoMode::Anaglyph);
    frame.fullscreen("stereo", &picture, Bindings { left, right, background }, Constants { anaglyph }, &[])?;
    Ok(picture)
}
