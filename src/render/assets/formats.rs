//! The formats of render targets.

use glam::UVec2;

use crate::Result;
use crate::gpu::vk::{Format, FormatFeatureFlags, ImageUsageFlags};
use crate::gpu::{Device, ImageDesc};
use crate::prepare::OutputFormat;

/// The format of radiance and other unbounded values. Every device can blend, filter, store and blit it.
pub const HDR: Format = Format::R16G16B16A16_SFLOAT;

/// The most precise depth format that the device can draw into and sample.
pub fn depth(device: &Device) -> Result<Format> {
    let candidates = [Format::D32_SFLOAT, Format::X8_D24_UNORM_PACK32, Format::D16_UNORM];
    let features = FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT | FormatFeatureFlags::SAMPLED_IMAGE;
    device.find_format("a depth buffer", &candidates, features)
}

/// Like [`depth`], with a stencil aspect. The device may be unable to sample it.
pub fn depth_stencil(device: &Device) -> Result<Format> {
    let candidates = [Format::D32_SFLOAT_S8_UINT, Format::D24_UNORM_S8_UINT];
    device.find_format("a stencil buffer", &candidates, FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)
}

/// Only floating-point depth keeps its precision when the near plane is very close.
pub fn is_float_depth(format: Format) -> bool {
    [Format::D32_SFLOAT, Format::D32_SFLOAT_S8_UINT].contains(&format)
}

/// Describes a depth attachment that later passes sample, if the device can sample its format.
pub fn depth_target(device: &Device, format: Format, size: UVec2) -> ImageDesc {
    match device.capabilities().supports(format, FormatFeatureFlags::SAMPLED_IMAGE) {
        true => ImageDesc::target(format, size),
        false => ImageDesc::new(format, size, ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT),
    }
}

/// The format of a tone-mapped picture. Not every device draws into 16-bit integers, so floats may stand in for them.
pub fn picture(device: &Device, output: OutputFormat) -> Result<Format> {
    let candidates = match output {
        OutputFormat::Srgb16 => &[Format::R16G16B16A16_UNORM, Format::R32G32B32A32_SFLOAT][..],
        OutputFormat::Srgb8 | OutputFormat::Linear => &[Format::R8G8B8A8_UNORM],
    };
    device.find_format("the picture", candidates, FormatFeatureFlags::COLOR_ATTACHMENT)
}
