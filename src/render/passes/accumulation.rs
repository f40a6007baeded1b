//! The accumulation buffer (Haeberli and Akeley 1990): the mean of whole frames. `prepare/accumulation.rs` chooses how
//! the frames differ.

use glam::UVec2;

use crate::Result;
use crate::gpu::shaders::accumulate;
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::prepare::accumulation::Sample;
use crate::render::assets::formats::HDR;

pub struct AccumulationBuffer {
    sums: Image,
    pub mean: Image,
    count: u32,
}

impl AccumulationBuffer {
    pub fn new(frame: &mut Frame, size: UVec2) -> Result<Self> {
        let sums = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, size, vk::ImageUsageFlags::STORAGE);
        let mean = ImageDesc::storage(HDR, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        Ok(Self { sums: frame.image("accumulated sum", sums)?, mean: frame.image("accumulated mean", mean)?, count: 0 })
    }

    pub fn add(&mut self, frame: &mut Frame, radiance: &Image, sample: &Sample) -> Result<()> {
        // A bilinear tap between four pixels averages the four corner samples around each pixel.
        let sampler = if sample.is_on_corner { Sampler::BILINEAR } else { Sampler::NEAREST };
        let bindings = accumulate::Bindings {
            radiance: radiance.sampled(sampler),
            sums: &self.sums,
            mean: &self.mean,
            previous_count: self.count as f32,
            read_offset: if sample.is_on_corner { 0.5 } else { 0.0 },
        };
        frame.compute("accumulate", bindings).dispatch_over(&self.mean)?;
        self.count += 1;
        Ok(())
    }
}
