//! The accumulation buffer (Haeberli and Akeley 1990): the mean of whole pictures, each from another point of the
//! pixel, the lens, the shutter's time and the lights.
//!
//! With too few, a blur shows as separate copies.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, UVec2};

use super::HDR;
use crate::gpu::shaders::accumulate;
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::settings::AntialiasingTechnique;
use crate::{Result, Settings};

/// The golden angle, as a share of a full turn.
const GOLDEN_TURN: f64 = 0.381_966_011_25;

/// How one of the pictures differs from the plain one.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    /// From the pixel's centre, right and down.
    pub pixel: DVec2,
    /// In the unit disc.
    pub lens: DVec2,
    /// Of the time that the shutter is open.
    pub shutter: f64,
    /// In the unit ball.
    pub light: DVec3,
    /// Whether it lies on a corner, and so counts for the four pixels around that.
    is_shared: bool,
}

/// The sums so far.
pub struct Film {
    sums: Image,
    pub mean: Image,
    count: u32,
}

/// Empty if one plain picture is all that the settings ask for. Rays spread themselves over all but time.
pub fn samples(settings: &Settings) -> Vec<Sample> {
    let is_traced = settings.is_traced();
    let (technique, grid) = (settings.antialiasing.technique, settings.antialiasing.grid);
    let cell = |index: u32| (UVec2::new(index % grid, index / grid).as_dvec2() + 0.5) / f64::from(grid) - 0.5;
    let pattern: Vec<DVec2> = match technique {
        _ if is_traced => vec![DVec2::ZERO],
        AntialiasingTechnique::Ssaa => (0..grid * grid).map(cell).collect(),
        AntialiasingTechnique::RotatedGrid => {
            [[1.0, 3.0], [-3.0, 1.0], [-1.0, -3.0], [3.0, -1.0]].map(|eighths| DVec2::from(eighths) / 8.0).into()
        }
        AntialiasingTechnique::Quincunx => vec![DVec2::ZERO, DVec2::splat(-0.5)],
        _ => vec![DVec2::ZERO],
    };
    let jitters = technique == AntialiasingTechnique::Jitter && !is_traced;
    let has_lens_or_lights = settings.lens.aperture > 0.0 || settings.shadows.area;
    let blurs = jitters || settings.lens.shutter > 0.0 || has_lens_or_lights && !is_traced;
    let count = if blurs { settings.accumulation.samples as usize } else { 1 }.next_multiple_of(pattern.len());
    // Every dimension has a base or an angle of its own, so that none follows another.
    let sample = |index: usize| {
        let (even, golden) = ((index as f64 + 0.5) / count as f64, index as f64 * GOLDEN_TURN);
        let spread = |base| (radical_inverse(index, base) + 0.5 / count as f64).fract();
        let on_light = DVec2::from_angle(TAU * index as f64 * std::f64::consts::SQRT_2) * spread(3).sqrt();
        Sample {
            pixel: if jitters { DVec2::new(even, spread(2)) - 0.5 } else { pattern[index % pattern.len()] },
            lens: DVec2::from_angle(TAU * golden) * spread(5).sqrt(),
            shutter: even,
            // With this depth the points cover the ball's outline evenly, from whichever side it is seen.
            light: on_light.extend((1.0 - on_light.length_squared()).sqrt() * (PI * spread(7)).cos()),
            is_shared: technique == AntialiasingTechnique::Quincunx && !is_traced && index % 2 == 1,
        }
    };
    (0..if count > 1 { count } else { 0 }).map(sample).collect()
}

/// The digits of `index`, mirrored about the point.
fn radical_inverse(index: usize, base: usize) -> f64 {
    if index == 0 { 0.0 } else { ((index % base) as f64 + radical_inverse(index / base, base)) / base as f64 }
}

impl Film {
    pub fn new(frame: &mut Frame, size: UVec2) -> Result<Self> {
        Ok(Self {
            sums: frame.image(
                "sums of pictures",
                ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, size, vk::ImageUsageFlags::STORAGE),
            )?,
            mean: frame.image(
                "mean of pictures",
                ImageDesc::storage(HDR, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC),
            )?,
            count: 0,
        })
    }

    pub fn add(&mut self, frame: &mut Frame, radiance: &Image, sample: &Sample) -> Result<()> {
        let (sampler, read_offset) = if sample.is_shared { (Sampler::BILINEAR, 0.5) } else { (Sampler::NEAREST, 0.0) };
        let bindings = accumulate::Bindings {
            radiance: radiance.sampled(sampler),
            sums: &self.sums,
            mean: &self.mean,
            count_before: self.count as f32,
            read_offset,
        };
        frame.compute("accumulate", bindings).dispatch_over(&self.mean)?;
        self.count += 1;
        Ok(())
    }
}
