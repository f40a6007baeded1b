//! Presents a finished picture in a window. A draw copies it, because a swapchain image is only guaranteed to be usable
//! as a colour attachment.

use crate::gpu::shaders::copy::{Bindings, Constants};
use crate::gpu::vk::{Format, ImageUsageFlags};
use crate::gpu::{Frame, Gpu, Image, ImageDesc, Sampler, Swapchain};
use crate::{Picture, Result};

/// Submits the frame. Returns false if nothing was shown, because the swapchain was out of date.
pub fn image(swapchain: &mut Swapchain, mut frame: Frame, picture: &Image) -> Result<bool> {
    frame.transition_for_sampling(picture)?;
    swapchain.present(
        frame,
        |frame, window| {
            let bindings = Bindings { source: picture.sampled(Sampler::NEAREST) };
            frame.fullscreen("present", window, bindings, Constants { decode_srgb: is_srgb(window) }, &[])
        },
        || {},
    )
}

/// Like [`image()`], for an 8-bit picture in host memory.
pub fn host_picture(swapchain: &mut Swapchain, gpu: &mut Gpu, picture: &Picture) -> Result<bool> {
    gpu.begin_picture();
    let mut frame = gpu.frame()?;
    let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, picture.size.into(), ImageUsageFlags::SAMPLED);
    let uploaded = frame.upload_image("software picture", desc, picture.rgba8().unwrap_or_default())?;
    image(swapchain, frame, &uploaded)
}

/// Whether the image encodes what is written to it.
pub fn is_srgb(image: &Image) -> bool {
    [Format::B8G8R8A8_SRGB, Format::R8G8B8A8_SRGB, Format::A8B8G8R8_SRGB_PACK32].contains(&image.desc().format)
}
