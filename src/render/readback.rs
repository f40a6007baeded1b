//! Copies a frame's images into a picture in host memory.

use glam::Vec4;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::scene_renderer::FrameOutputs;
use crate::gpu::{Frame, Gpu, Readback, vk};
use crate::picture::PixelData;
use crate::prepare::{FrameDesc, OutputFormat};
use crate::{Picture, Result};

/// The copies have been recorded, and can be read once their frame has been submitted.
pub struct PictureReadback {
    colors: Readback,
    has_floats: bool,
    background: Vec4,
    aovs: Vec<Readback>,
}

impl PictureReadback {
    pub fn record(frame: &mut Frame, outputs: &FrameOutputs) -> Result<Self> {
        Ok(Self {
            colors: frame.read_back(&outputs.image)?,
            has_floats: outputs.image.desc().format == vk::Format::R32G32B32A32_SFLOAT,
            background: outputs.background,
            aovs: outputs.aovs.iter().map(|image| frame.read_back(image)).collect::<Result<_>>()?,
        })
    }

    pub fn read(&self, gpu: &mut Gpu, desc: &FrameDesc) -> Result<Picture> {
        let colors = gpu.read(&self.colors)?;
        let pixels = match desc.format {
            OutputFormat::Srgb8 => PixelData::Srgb8(colors.to_vec()),
            OutputFormat::Srgb16 if self.has_floats => {
                let values = bytemuck::cast_slice::<u8, f32>(colors).iter();
                PixelData::Srgb16(values.map(|value| (value * f32::from(u16::MAX)).round() as u16).collect())
            }
            OutputFormat::Srgb16 => PixelData::Srgb16(bytemuck::pod_collect_to_vec(colors)),
            OutputFormat::Linear => PixelData::Linear(over_background(colors, self.background)),
        };
        let mut picture = Picture { size: desc.tile_output_size().into(), pixels, aovs: Vec::new() };
        for (&kind, readback) in desc.aovs.iter().zip(&self.aovs) {
            picture.aovs.push((kind, channels(gpu.read(readback)?, kind.channels())));
        }
        Ok(picture)
    }
}

/// Returns the first `count` floats of each texel, which has one or four.
fn channels(bytes: &[u8], count: usize) -> Vec<f32> {
    let texels = bytemuck::cast_slice::<u8, f32>(bytes).chunks_exact(if count == 1 { 1 } else { 4 });
    texels.flat_map(|texel| &texel[..count]).copied().collect()
}

/// Widens premultiplied half-float RGBA, and composites it over a premultiplied colour.
fn over_background(bytes: &[u8], background: Vec4) -> Vec<f32> {
    let mut values = bytemuck::cast_slice::<u8, f16>(bytes).to_f32_vec();
    for pixel in values.chunks_exact_mut(4) {
        (Vec4::from_slice(pixel) + background * (1.0 - pixel[3])).write_to_slice(pixel);
    }
    values
}
