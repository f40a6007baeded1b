//! A renderer's device, and the way from its images to a picture in host memory.

use half::f16;
use half::slice::HalfFloatSliceExt;

use super::passes::raytrace::Effort;
use super::take::Studio;
use crate::gpu::Gpu;
use crate::picture::PixelData;
use crate::{Error, FrameReport, Picture, Result, Scene, Shot};

pub struct Vulkan {
    pub studio: Studio,
    #[cfg(feature = "viewer")]
    pub swapchain: Option<crate::gpu::Swapchain>,
    pub gpu: Gpu,
}

impl Vulkan {
    pub fn on(mut gpu: Gpu) -> Result<Self> {
        Ok(Self {
            studio: Studio::new(&mut gpu)?,
            #[cfg(feature = "viewer")]
            swapchain: None,
            gpu,
        })
    }

    pub fn render(&mut self, scene: &Scene, shot: &Shot, effort: Effort) -> Result<(Picture, FrameReport)> {
        let (mut frame, taken) = self.studio.take(&mut self.gpu, scene, shot, effort)?;
        let colors = frame.read_back(&taken.image)?;
        let aovs = taken.aovs.iter().map(|image| frame.read_back(image)).collect::<Result<Vec<_>>>()?;
        frame.submit()?;
        let (backing, last_passes) = (taken.backing, self.gpu.wait()?);
        let report = self.studio.report(&mut self.gpu, taken, last_passes)?;
        self.gpu.check_validation()?;

        let colors = self.gpu.read(&colors)?;
        let pixels = match shot.linear {
            true => PixelData::Linear(over_background(colors, backing)),
            false if shot.deep => PixelData::Srgb16(bytemuck::pod_collect_to_vec(colors)),
            false => PixelData::Srgb8(colors.to_vec()),
        };
        let mut picture = Picture { size: shot.size, pixels, aovs: Vec::new() };
        for (&kind, readback) in shot.aovs.iter().zip(&aovs) {
            picture.aovs.push((kind, channels(self.gpu.read(readback)?, kind.channels())));
        }
        Ok((picture, report))
    }

    /// After a failure: makes room for a smaller picture, if memory was what ran out.
    pub fn recover(&mut self, error: &Error) {
        if matches!(error, Error::OutOfMemory(_)) {
            // If this fails too, the first error is still the one to report.
            let _ = self.gpu.trim();
        }
    }

    pub fn close(self) -> Result<()> {
        drop(self.studio);
        #[cfg(feature = "viewer")]
        drop(self.swapchain);
        self.gpu.close()
    }
}

/// The first `count` floats of each texel, which has one or four.
fn channels(bytes: &[u8], count: usize) -> Vec<f32> {
    let texels = bytemuck::cast_slice::<u8, f32>(bytes).chunks_exact(if count == 1 { 1 } else { 4 });
    texels.flat_map(|texel| &texel[..count]).copied().collect()
}

/// Widens premultiplied half-float RGBA, and lays it over a premultiplied colour.
fn over_background(bytes: &[u8], background: glam::Vec4) -> Vec<f32> {
    let mut values = bytemuck::cast_slice::<u8, f16>(bytes).to_f32_vec();
    for pixel in values.chunks_exact_mut(4) {
        (glam::Vec4::from_slice(pixel) + background * (1.0 - pixel[3])).write_to_slice(pixel);
    }
    values
}
