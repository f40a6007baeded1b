//! The formats of render targets.

use crate::Result;
use crate::gpu::Device;
use crate::gpu::vk::{Format, FormatFeatureFlags};

/// The format of radiance and other unbounded values. Every device can blend, filter, store and blit it.
pub const HDR: Format = Format::R16G16B16A16_SFLOAT;

/// The most precise depth format that the device can draw into and sample.
pub fn depth(device: &Device) -> Result<Format> {
    let candidates = [Format::D32_SFLOAT, Format::X8_D24_UNORM_PACK32, Format::D16_UNORM];
    device.find_format("a depth buffer", &candidates, attachment_and_sampled())
}

/// Like [`depth`], with a stencil aspect.
pub fn depth_stencil(device: &Device) -> Result<Format> {
    let candidates = [Format::D32_SFLOAT_S8_UINT, Format::D24_UNORM_S8_UINT];
    device.find_format("a stencil buffer", &candidates, attachment_and_sampled())
}

fn attachment_and_sampled() -> FormatFeatureFlags {
    FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT | FormatFeatureFlags::SAMPLED_IMAGE
}
