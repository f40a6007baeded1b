//! Radiance in every direction, in the equirectangular layout: the one form to which all environments are brought.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec2, Vec3};
use image::Rgb32FImage;
use rayon::prelude::*;

use super::environment::{Photograph, Surroundings};
use super::procedural;

/// Lighting needs no more than this, however large the photograph.
pub const MOST_LIGHTING_WIDTH: u32 = 1024;
pub const MOST_BACKDROP_WIDTH: u32 = 8192;

pub struct Panorama {
    pub size: UVec2,
    /// Row 0 is straight up.
    pub texels: Vec<Vec3>,
}

pub fn luminance(radiance: Vec3) -> f32 {
    radiance.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

impl Panorama {
    pub fn of(surroundings: &Surroundings, most_width: u32) -> Option<Self> {
        // The built-in ones are soft, so a smaller width holds all that there is.
        let built_in_width = (most_width / 2).min(2048);
        Some(match surroundings {
            Surroundings::None => return None,
            Surroundings::Studio => Self::from_fn(built_in_width, procedural::studio),
            Surroundings::Sky => Self::from_fn(built_in_width, procedural::sky),
            Surroundings::Photograph(photograph) => match &**photograph {
                Photograph::Equirectangular(image) => {
                    shrink(image.dimensions().into(), bytemuck::cast_slice(image), most_width)
                }
                Photograph::Cube(faces) => {
                    Self::from_fn((4 * faces[0].width()).max(64), |direction| cube_radiance(faces, direction))
                        .shrunk_to(most_width)
                }
            },
        })
    }

    pub fn from_fn(width: u32, radiance: impl Fn(Vec3) -> Vec3 + Sync) -> Self {
        let blank = Self { size: UVec2::new(width, width / 2), texels: Vec::new() };
        let texels =
            (0..blank.size.element_product() as usize).into_par_iter().map(|i| radiance(blank.direction(i))).collect();
        Self { texels, ..blank }
    }

    pub fn shrunk_to(&self, most_width: u32) -> Self {
        shrink(self.size, &self.texels, most_width)
    }

    pub fn direction(&self, index: usize) -> Vec3 {
        let uv =
            (UVec2::new(index as u32 % self.size.x, index as u32 / self.size.x).as_vec2() + 0.5) / self.size.as_vec2();
        let (around, (sin_polar, cos_polar)) = (Vec2::from_angle((uv.x - 0.5) * TAU), (uv.y * PI).sin_cos());
        Vec3::new(sin_polar * around.x, cos_polar, sin_polar * around.y)
    }

    /// The solid angle of each texel in a row.
    pub fn steradians(&self, row: usize) -> f32 {
        let height = |edge: usize| (edge as f64 / f64::from(self.size.y) * std::f64::consts::PI).cos();
        (height(row) - height(row + 1)) as f32 * TAU / self.size.x as f32
    }

    /// Where a unit direction lies, from 0 to 1 across and down.
    pub fn uv(direction: Vec3) -> Vec2 {
        Vec2::new(0.5 + direction.z.atan2(direction.x) / TAU, direction.y.clamp(-1.0, 1.0).acos() / PI)
    }

    /// The nearest texel.
    pub fn toward(&self, direction: Vec3) -> Vec3 {
        let texel = (Self::uv(direction) * self.size.as_vec2()).as_uvec2().min(self.size - 1);
        self.texels[(texel.y * self.size.x + texel.x) as usize]
    }

    pub fn mean_luminance(&self) -> f32 {
        let rows = self.texels.chunks(self.size.x as usize).enumerate();
        rows.map(|(row, texels)| luminance(texels.iter().sum()) * self.steradians(row)).sum::<f32>() / (4.0 * PI)
    }
}

/// A box filter, which keeps the energy of a source that is smaller than a new texel.
fn shrink(size: UVec2, texels: &[Vec3], most_width: u32) -> Panorama {
    let small = size.min(UVec2::new(most_width, most_width / 2));
    // The source texels under one new texel, and how much of each it covers.
    let covered = |index: u32, from: u32, to: u32| {
        let [start, end] = [index, index + 1].map(|edge| f64::from(edge) * f64::from(from) / f64::from(to));
        (start as u32..(end.ceil() as u32).min(from))
            .map(move |i| (i as usize, ((end.min(f64::from(i + 1)) - start.max(f64::from(i))) / (end - start)) as f32))
    };
    let mean = |index: u32| -> Vec3 {
        let row = |y: usize| {
            covered(index % small.x, size.x, small.x)
                .map(|(x, share)| texels[y * size.x as usize + x] * share)
                .sum::<Vec3>()
        };
        covered(index / small.x, size.y, small.y).map(|(y, share)| row(y) * share).sum()
    };
    let texels =
        if small == size { texels.to_vec() } else { (0..small.element_product()).into_par_iter().map(mean).collect() };
    Panorama { size: small, texels }
}

/// Bilinear within a face, by Vulkan's cube map selection.
fn cube_radiance(faces: &[Rgb32FImage; 6], direction: Vec3) -> Vec3 {
    let axis = direction.abs().max_position();
    let (side, Vec3 { x, y, z }) = (direction[axis].signum(), direction / direction[axis].abs());
    let across = [Vec2::new(-side * z, -y), Vec2::new(x, side * z), Vec2::new(side * x, -y)][axis];
    let face = &faces[2 * axis + usize::from(side < 0.0)];
    let last = Vec2::splat(face.width() as f32 - 1.0);
    let texel = ((across + 1.0) / 2.0 * (last + 1.0) - 0.5).clamp(Vec2::ZERO, last);
    let at = |offset: Vec2| {
        let texel = (texel.floor() + offset).min(last).as_uvec2();
        Vec3::from(face.get_pixel(texel.x, texel.y).0)
    };
    let past = texel.fract();
    at(Vec2::ZERO).lerp(at(Vec2::X), past.x).lerp(at(Vec2::Y).lerp(at(Vec2::ONE), past.x), past.y)
}
