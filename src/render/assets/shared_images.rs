//! The images that every scene on a device uses.

use glam::UVec2;

use super::{brdf_lut, formats};
use crate::Result;
use crate::gpu::{Gpu, Image, ImageDesc, vk};

/// Every binding must be written, so all but the first are placeholders for images that a scene lacks.
pub struct SharedImages {
    pub brdf_lut: Image,
    pub white: Image,
    pub black_cube: Image,
    pub far_depth: Image,
}

impl SharedImages {
    pub fn new(gpu: &mut Gpu) -> Result<Self> {
        use vk::Format;
        // A device with no depth format can draw nothing, so it is refused before the first frame.
        formats::depth(gpu.device())?;
        let texel = |format| ImageDesc::new(format, UVec2::ONE, vk::ImageUsageFlags::SAMPLED);
        let mut frame = gpu.frame()?;
        let images = Self {
            brdf_lut: brdf_lut::integrate(&mut frame)?,
            white: frame.upload_image("white", texel(Format::R8G8B8A8_UNORM), &[255; 4])?,
            black_cube: frame.upload_image("black cube", texel(Format::R8G8B8A8_UNORM).with_layers(6), &[0; 24])?,
            far_depth: frame.upload_image("far depth", texel(Format::D16_UNORM), &[0; 2])?,
        };
        frame.submit().map(|()| images)
    }
}
