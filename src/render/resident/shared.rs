//! What every scene on a device uses.

use glam::UVec2;

use crate::Result;
use crate::base::warnings::Warnings;
use crate::gpu::{Device, Gpu, Image, ImageDesc, vk};
use crate::render::passes::brdf_table;

/// Each binding must hold something, so most of these are stand-ins.
pub struct Shared {
    pub brdf_table: Image,
    pub white: Image,
    pub black_cube: Image,
    pub far_depth: Image,
    pub depth_format: vk::Format,
    pub warnings: Warnings,
}

impl Shared {
    pub fn new(gpu: &mut Gpu) -> Result<Self> {
        use vk::{Format, FormatFeatureFlags as Feature};
        let depth_formats = [Format::D32_SFLOAT, Format::X8_D24_UNORM_PACK32, Format::D16_UNORM];
        let depth_format = gpu.device().find_format(
            "a depth buffer",
            &depth_formats,
            Feature::DEPTH_STENCIL_ATTACHMENT | Feature::SAMPLED_IMAGE,
        )?;
        let texel = |format| ImageDesc::new(format, UVec2::ONE, vk::ImageUsageFlags::SAMPLED);
        let mut frame = gpu.frame()?;
        let shared = Self {
            brdf_table: brdf_table::integrate(&mut frame)?,
            white: frame.upload_image("white", texel(Format::R8G8B8A8_UNORM), &[255; 4])?,
            black_cube: frame.upload_image("black cube", texel(Format::R8G8B8A8_UNORM).with_layers(6), &[0; 24])?,
            far_depth: frame.upload_image("far depth", texel(Format::D16_UNORM), &[0; 2])?,
            depth_format,
            warnings: Warnings::default(),
        };
        frame.submit().map(|()| shared)
    }
}

/// One that can be drawn into and sampled.
pub fn stencil_format(device: &Device) -> Result<vk::Format> {
    let features = vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT | vk::FormatFeatureFlags::SAMPLED_IMAGE;
    device.find_format("a stencil buffer", &[vk::Format::D32_SFLOAT_S8_UINT, vk::Format::D24_UNORM_S8_UINT], features)
}
