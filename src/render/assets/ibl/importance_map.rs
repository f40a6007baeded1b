//! The environment's importance map: a quadtree of probabilities, which shaders sample by hierarchical warping.

use std::f32::consts::PI;

use glam::{IVec2, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::Result;
use crate::gpu::shaders::IMPORTANCE_LEVELS;
use crate::gpu::{Frame, Image, ImageDesc, vk};
use crate::scene::panorama::{Panorama, luminance};

const CELLS: usize = 1 << IMPORTANCE_LEVELS;
/// The fraction of the mean luminance that is subtracted from each cell. The value is empirical.
const MIS_COMPENSATION: f32 = 0.75;

/// Level k begins at row 2^k − 1, and each texel holds the probabilities of its four children.
pub fn upload(frame: &mut Frame, panorama: &Panorama) -> Result<Image> {
    let size = UVec2::new(CELLS as u32 / 2, CELLS as u32 - 1);
    let mut texels = vec![Vec4::ZERO; size.element_product() as usize];
    let mut probabilities = cell_probabilities(panorama);
    for side in (0..IMPORTANCE_LEVELS).rev().map(|level| 1usize << level) {
        let merge = |cell: usize| {
            let x = cell % side;
            let y = cell / side;
            let children = [0, 1, 2 * side, 2 * side + 1].map(|offset| probabilities[4 * side * y + 2 * x + offset]);
            texels[(side - 1 + y) * size.x as usize + x] = children.into();
            children.iter().sum()
        };
        probabilities = (0..side * side).map(merge).collect();
    }
    let desc = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, size, vk::ImageUsageFlags::SAMPLED);
    frame.upload_image("environment importance", desc, bytemuck::cast_slice(&texels))
}

/// The probabilities are all positive, and sum to 1.
fn cell_probabilities(panorama: &Panorama) -> Vec<f32> {
    let mean = panorama.mean_luminance().max(1e-30);
    let relative: Vec<_> = panorama.texels.iter().map(|&texel| luminance(texel) / mean).collect();
    let weight = |cell: usize| {
        let corner = Vec2::new((cell % CELLS) as f32, (cell / CELLS) as f32);
        // Two off-centre samples catch the light that filtering spreads in from a bright neighbour.
        let at = |offset: f32| bilinear(&relative, panorama.size, (corner + offset) / CELLS as f32);
        let brightness = 0.5 * (at(0.25) + at(0.75));
        // MIS compensation (Karlík et al. 2019): BSDF sampling handles dim, uniform light well, so most of the mean is
        // subtracted. A floor keeps the pdf positive everywhere.
        (brightness - MIS_COMPENSATION).max(0.1 * brightness + 0.01) * (PI * (corner.y + 0.5) / CELLS as f32).sin()
    };
    let weights: Vec<_> = (0..CELLS * CELLS).into_par_iter().map(weight).collect();
    let total = weights.iter().copied().map(f64::from).sum::<f64>() as f32;
    weights.into_iter().map(|weight| weight / total).collect()
}

/// Filters as `Sampler::PANORAMA` does: repeating in u, and clamped in v.
fn bilinear(values: &[f32], size: UVec2, uv: Vec2) -> f32 {
    let position = uv * size.as_vec2() - 0.5;
    let IVec2 { x, y } = position.floor().as_ivec2();
    let fraction = position - position.floor();
    let size = size.as_ivec2();
    let at = |x: i32, y: i32| values[(y.clamp(0, size.y - 1) * size.x + x.rem_euclid(size.x)) as usize];
    let row = |y: i32| at(x, y) * (1.0 - fraction.x) + at(x + 1, y) * fraction.x;
    row(y) * (1.0 - fraction.y) + row(y + 1) * fraction.y
}
