//! A quadtree over the panorama, down which a shader can warp random numbers toward the light.

use std::f32::consts::PI;

use glam::{IVec2, UVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::Result;
use crate::gpu::shaders::IMPORTANCE_LEVELS;
use crate::gpu::{Frame, Image, ImageDesc, vk};
use crate::scene::panorama::{Panorama, luminance};

const CELLS: usize = 1 << IMPORTANCE_LEVELS;

/// Level k begins at row 2^k − 1, and each texel holds the chances of its four quarters.
pub fn upload(frame: &mut Frame, panorama: &Panorama) -> Result<Image> {
    let size = UVec2::new(CELLS as u32 / 2, CELLS as u32 - 1);
    let mut texels = vec![Vec4::ZERO; size.element_product() as usize];
    let mut chances = cell_chances(panorama);
    for side in (0..IMPORTANCE_LEVELS).rev().map(|level| 1usize << level) {
        let merge = |cell: usize| {
            let (x, y) = (cell % side, cell / side);
            let quarters = [0, 1, 2 * side, 2 * side + 1].map(|offset| chances[4 * side * y + 2 * x + offset]);
            texels[(side - 1 + y) * size.x as usize + x] = quarters.into();
            quarters.iter().sum()
        };
        chances = (0..side * side).map(merge).collect();
    }
    let desc = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, size, vk::ImageUsageFlags::SAMPLED);
    frame.upload_image("environment importance", desc, bytemuck::cast_slice(&texels))
}

/// None is zero, and they add up to 1.
fn cell_chances(panorama: &Panorama) -> Vec<f32> {
    let mean = panorama.mean_luminance().max(1e-30);
    let relative: Vec<_> = panorama.texels.iter().map(|&texel| luminance(texel) / mean).collect();
    let weight = |cell: usize| {
        let corner = Vec2::new((cell % CELLS) as f32, (cell / CELLS) as f32);
        // Off the centre, to catch what filtering spreads in from a bright neighbour.
        let at = |offset: f32| bilinear(&relative, panorama.size, (corner + offset) / CELLS as f32);
        let brightness = 0.5 * (at(0.25) + at(0.75));
        // Sampling the BSDF finds dim, even light better, so the bright parts get more (Karlík et al. 2019).
        (brightness - 0.75).max(0.1 * brightness + 0.01) * (PI * (corner.y + 0.5) / CELLS as f32).sin()
    };
    let weights: Vec<_> = (0..CELLS * CELLS).into_par_iter().map(weight).collect();
    let total = weights.iter().copied().map(f64::from).sum::<f64>() as f32;
    weights.into_iter().map(|weight| weight / total).collect()
}

/// As `Sampler::PANORAMA` reads an image.
fn bilinear(values: &[f32], size: UVec2, uv: Vec2) -> f32 {
    let place = uv * size.as_vec2() - 0.5;
    let (IVec2 { x, y }, past, size) = (place.floor().as_ivec2(), place - place.floor(), size.as_ivec2());
    let at = |x: i32, y: i32| values[(y.clamp(0, size.y - 1) * size.x + x.rem_euclid(size.x)) as usize];
    let row = |y: i32| at(x, y) * (1.0 - past.x) + at(x + 1, y) * past.x;
    row(y) * (1.0 - past.y) + row(y + 1) * past.y
}
