//! The frames that an accumulation buffer averages (Haeberli and Akeley 1990). Each takes another point of the pixel,
//! the lens, the shutter interval and the lights.
//!
//! With too few samples, a blur shows as separate copies.

use std::f64::consts::{PI, SQRT_2, TAU};

use glam::{DVec2, DVec3, UVec2};

use super::frame_desc::FrameDesc;
use crate::Settings;
use crate::settings::AntialiasingTechnique;

/// The golden angle, as a fraction of a full turn.
const GOLDEN_ANGLE_TURNS: f64 = 0.381_966_011_25;
/// A ray tracer aims a single sample at the pixel's centre, which would leave edges aliased.
const MIN_RAY_SAMPLES: u32 = 2;

/// How one accumulated frame differs from the plain one.
#[derive(Clone, Copy)]
pub struct Sample {
    /// The offset from the pixel's centre in pixels, right and down.
    pixel: DVec2,
    /// A point in the unit disc.
    lens: DVec2,
    /// A fraction of the time that the shutter is open.
    shutter: f64,
    /// A point in the unit ball.
    light: DVec3,
    /// Whether it lies on a pixel's corner, and so counts for the four pixels around that corner.
    pub is_on_corner: bool,
}

/// The list is empty if one plain frame is enough. A ray tracer samples every dimension but time by itself.
pub fn samples(settings: &Settings) -> Vec<Sample> {
    let is_traced = settings.is_traced();
    let technique = if is_traced { AntialiasingTechnique::None } else { settings.antialiasing.technique };
    let pattern = pixel_pattern(technique, settings.antialiasing.grid);
    let is_jittered = technique == AntialiasingTechnique::Jitter;
    let samples_lens_or_lights = !is_traced && (settings.lens.aperture > 0.0 || settings.shadows.area);
    let blurs = is_jittered || settings.lens.shutter > 0.0 || samples_lens_or_lights;
    let count = if blurs { settings.accumulation.samples as usize } else { 1 }.next_multiple_of(pattern.len());
    // Every dimension has its own Halton base or irrational angle, so that no two are correlated.
    let sample = |index: usize| {
        let stratified = (index as f64 + 0.5) / count as f64;
        let halton = |base| (radical_inverse(index, base) + 0.5 / count as f64).fract();
        let on_disc = DVec2::from_angle(TAU * index as f64 * SQRT_2) * halton(3).sqrt();
        Sample {
            pixel: if is_jittered { DVec2::new(stratified, halton(2)) - 0.5 } else { pattern[index % pattern.len()] },
            lens: DVec2::from_angle(TAU * (index as f64 * GOLDEN_ANGLE_TURNS)) * halton(5).sqrt(),
            shutter: stratified,
            // With this z, the points project to a uniform disc from every direction.
            light: on_disc.extend((1.0 - on_disc.length_squared()).sqrt() * (PI * halton(7)).cos()),
            is_on_corner: technique == AntialiasingTechnique::Quincunx && index % 2 == 1,
        }
    };
    (0..if count > 1 { count } else { 0 }).map(sample).collect()
}

fn pixel_pattern(technique: AntialiasingTechnique, grid: u32) -> Vec<DVec2> {
    let cell = |index: u32| (UVec2::new(index % grid, index / grid).as_dvec2() + 0.5) / f64::from(grid) - 0.5;
    match technique {
        AntialiasingTechnique::Ssaa => (0..grid * grid).map(cell).collect(),
        AntialiasingTechnique::RotatedGrid => {
            [[1.0, 3.0], [-3.0, 1.0], [-1.0, -3.0], [3.0, -1.0]].map(|eighths| DVec2::from(eighths) / 8.0).into()
        }
        AntialiasingTechnique::Quincunx => vec![DVec2::ZERO, DVec2::splat(-0.5)],
        _ => vec![DVec2::ZERO],
    }
}

/// The digits of `index` in `base`, mirrored about the radix point.
fn radical_inverse(index: usize, base: usize) -> f64 {
    if index == 0 { 0.0 } else { ((index % base) as f64 + radical_inverse(index / base, base)) / base as f64 }
}

/// The settings of frame `index` of `count`. The frames divide the rays among them, each with a seed of its own.
pub fn sample_settings(settings: &Settings, index: u32, count: u32) -> Settings {
    let mut settings = settings.clone();
    settings.raytrace.samples = settings.raytrace.samples.div_ceil(count).max(MIN_RAY_SAMPLES);
    settings.raytrace.seconds /= count as f32;
    settings.raytrace.seed += index << 20;
    settings
}

impl Sample {
    /// The frame that takes this sample.
    pub fn apply<'a>(&self, desc: FrameDesc<'a>) -> FrameDesc<'a> {
        let lens = &desc.settings.lens;
        let lens_radius = if desc.settings.is_traced() { 0.0 } else { 0.5 * f64::from(lens.aperture) };
        let mut camera = desc.camera.offset_on_lens(self.lens * lens_radius, desc.focus_distance(), desc.size.into());
        camera.optics.shift += self.pixel * DVec2::new(1.0, -1.0) / desc.size.as_dvec2();
        let time = (lens.shutter > 0.0).then(|| desc.seconds() + self.shutter * f64::from(lens.shutter));
        let shadow_offset = if desc.settings.shadows.area { self.light } else { DVec3::ZERO };
        FrameDesc { camera, time: time.or(desc.time), shadow_offset, is_accumulated: true, aovs: &[], ..desc }
    }
}
