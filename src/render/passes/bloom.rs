//! Bloom: the light above a threshold is downsampled into a pyramid, whose levels are then upsampled and summed with
//! equal weights. That makes a blur with a bright core and a wide tail (Jimenez 2014).
//!
//! A highlight smaller than a pixel flickers as it moves, and its bloom with it.

use glam::Vec2;

use crate::Result;
use crate::gpu::shaders::{BLOOM_DOWN, BLOOM_THRESHOLD, BLOOM_UP, bloom};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::prepare::Tile;
use crate::render::assets::formats::HDR;
use crate::settings::Bloom;

/// The smallest level is about this high, so that the bloom has the same relative width at any resolution.
const MIN_LEVEL_PIXELS: u32 = 8;

/// Adds the bloom of the `whole` picture to the `radiance` of one tile. The threshold applies after `exposure_stops`.
pub fn apply(
    frame: &mut Frame,
    radiance: &Image,
    tile: Tile,
    whole: &Image,
    settings: &Bloom,
    exposure_stops: f32,
) -> Result<Image> {
    let threshold = settings.threshold / exposure_stops.exp2();
    // `weights` are those of `level` and of `source`.
    let mut run = |step, source: &Image, level: &Image, tile: Tile, weights: Vec2| {
        let target =
            frame.image("bloom", ImageDesc::storage(HDR, tile.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC))?;
        let [source, level] = [source, level].map(|image| image.sampled(Sampler::BILINEAR));
        let [picture_size, tile_offset] = [tile.picture_size, tile.offset].map(|pixels| pixels.as_vec2());
        let bindings =
            bloom::Bindings { source, level, target: &target, threshold, weights, picture_size, tile_offset };
        frame.compute("bloom", bindings).specialize(bloom::Constants { step }).dispatch_over(&target).map(|()| target)
    };
    let halved = |image: &Image| Tile::whole((image.extent() + 1) / 2);
    let mut levels = vec![run(BLOOM_THRESHOLD, whole, whole, halved(whole), Vec2::Y)?];
    while let Some(last) = levels.last().filter(|last| last.extent().min_element() >= 2 * MIN_LEVEL_PIXELS) {
        levels.push(run(BLOOM_DOWN, last, last, halved(last), Vec2::Y)?);
    }
    let mut mean = levels[levels.len() - 1].clone();
    for (summed, level) in (1u16..).zip(levels.iter().rev().skip(1)) {
        mean = run(
            BLOOM_UP,
            &mean,
            level,
            Tile::whole(level.extent()),
            Vec2::new(1.0, summed.into()) / f32::from(summed + 1),
        )?;
    }
    run(BLOOM_UP, &mean, radiance, tile, Vec2::new(1.0, settings.intensity))
}
