//! Copies the finished picture to the window. A draw does it, because only drawing is possible on every surface.

use crate::Result;
use crate::gpu::shaders::copy::{Bindings, Constants};
use crate::gpu::{Frame, Image, Sampler, vk::Format};

pub fn to_window(frame: &mut Frame, picture: &Image, window: &Image) -> Result<()> {
    let constants = Constants { decode_srgb: encodes_srgb(window) };
    frame.fullscreen("to window", window, Bindings { source: picture.sampled(Sampler::NEAREST) }, constants, &[])
}

/// Whether the image encodes what is written to it.
pub fn encodes_srgb(image: &Image) -> bool {
    [Format::B8G8R8A8_SRGB, Format::R8G8B8A8_SRGB, Format::A8B8G8R8_SRGB_PACK32].contains(&image.desc().format)
}
