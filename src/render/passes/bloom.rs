//! Bloom: the light above a threshold is halved in size again and again, and the halves are added back up, each level
//! with an equal share. That makes a blur with a bright core and a wide skirt (Jimenez 2014).
//!
//! A highlight smaller than a pixel flickers as it moves, and its glow with it.

use glam::{UVec2, Vec2};

use super::HDR;
use crate::Result;
use crate::gpu::shaders::{BLOOM_DOWN, BLOOM_FIRST, BLOOM_UP, bloom};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::settings::Settings;

/// The smallest level is about this high, so that the glow is as wide in a picture of any size.
const LEAST_PIXELS: u32 = 8;

pub fn apply(frame: &mut Frame, radiance: &Image, settings: &Settings) -> Result<Image> {
    let threshold = settings.bloom.threshold / settings.tonemap.exposure.exp2();
    let mut run = |step, source: &Image, level: &Image, size: UVec2, shares: Vec2| {
        let target =
            frame.image("bloom", ImageDesc::storage(HDR, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC))?;
        let [source, level] = [source, level].map(|image| image.sampled(Sampler::BILINEAR));
        let bindings = bloom::Bindings { source, level, target: &target, threshold, shares };
        frame.compute("bloom", bindings).specialize(bloom::Constants { step }).dispatch_over(&target).map(|()| target)
    };
    let mut levels = vec![run(BLOOM_FIRST, radiance, radiance, (radiance.extent() + 1) / 2, Vec2::Y)?];
    while let Some(last) = levels.last().filter(|last| last.extent().min_element() >= 2 * LEAST_PIXELS) {
        levels.push(run(BLOOM_DOWN, last, last, (last.extent() + 1) / 2, Vec2::Y)?);
    }
    let mut glow = levels[levels.len() - 1].clone();
    for (below, level) in (1u16..).zip(levels.iter().rev().skip(1)) {
        glow = run(BLOOM_UP, &glow, level, level.extent(), Vec2::new(1.0, below.into()) / f32::from(below + 1))?;
    }
    run(BLOOM_UP, &glow, radiance, radiance.extent(), Vec2::new(1.0, settings.bloom.intensity))
}
