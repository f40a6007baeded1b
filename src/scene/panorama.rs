//! Equirectangular radiance maps, the one layout to which every environment is converted.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec2, Vec3};
use image::Rgb32FImage;
use rayon::prelude::*;

use super::environment::{EnvironmentImage, EnvironmentSource};
use super::procedural;

/// Lighting needs no more than this width, however large the source image is.
pub const MAX_LIGHTING_WIDTH: u32 = 1024;
pub const MAX_BACKGROUND_WIDTH: u32 = 8192;

pub struct Panorama {
    pub size: UVec2,
    /// The texels in row-major order. Row 0 is at the zenith.
    pub texels: Vec<Vec3>,
}

pub fn luminance(radiance: Vec3) -> f32 {
    radiance.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

impl Panorama {
    pub fn from_source(source: &EnvironmentSource, max_width: u32) -> Option<Self> {
        // The built-in environments are smooth, so a smaller width loses no detail.
        let built_in_width = (max_width / 2).min(2048);
        Some(match source {
            EnvironmentSource::None => return None,
            EnvironmentSource::Studio => Self::from_fn(built_in_width, procedural::studio),
            EnvironmentSource::Sky => Self::from_fn(built_in_width, procedural::sky),
            EnvironmentSource::Image(map) => match &**map {
                EnvironmentImage::Equirectangular(image) => {
                    downsample(image.dimensions().into(), bytemuck::cast_slice(image), max_width)
                }
                EnvironmentImage::Cube(faces) => {
                    Self::from_fn((4 * faces[0].width()).max(64), |direction| sample_cube(faces, direction))
                        .downsampled(max_width)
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

    pub fn downsampled(&self, max_width: u32) -> Self {
        downsample(self.size, &self.texels, max_width)
    }

    pub fn direction(&self, index: usize) -> Vec3 {
        let uv =
            (UVec2::new(index as u32 % self.size.x, index as u32 / self.size.x).as_vec2() + 0.5) / self.size.as_vec2();
        let azimuth = Vec2::from_angle((uv.x - 0.5) * TAU);
        let (sin_polar, cos_polar) = (uv.y * PI).sin_cos();
        Vec3::new(sin_polar * azimuth.x, cos_polar, sin_polar * azimuth.y)
    }

    /// Returns the solid angle of each texel in a row, in steradians.
    pub fn texel_solid_angle(&self, row: usize) -> f32 {
        let height = |edge: usize| (edge as f64 / f64::from(self.size.y) * std::f64::consts::PI).cos();
        (height(row) - height(row + 1)) as f32 * TAU / self.size.x as f32
    }

    /// Returns the texture coordinates of a unit direction.
    pub fn uv(direction: Vec3) -> Vec2 {
        Vec2::new(0.5 + direction.z.atan2(direction.x) / TAU, direction.y.clamp(-1.0, 1.0).acos() / PI)
    }

    /// Returns the texel nearest to a unit direction.
    pub fn sample_nearest(&self, direction: Vec3) -> Vec3 {
        let texel = (Self::uv(direction) * self.size.as_vec2()).as_uvec2().min(self.size - 1);
        self.texels[(texel.y * self.size.x + texel.x) as usize]
    }

    pub fn mean_luminance(&self) -> f32 {
        let rows = self.texels.chunks(self.size.x as usize).enumerate();
        rows.map(|(row, texels)| luminance(texels.iter().sum()) * self.texel_solid_angle(row)).sum::<f32>() / (4.0 * PI)
    }
}

/// Downsamples with a box filter, which preserves the energy of a source that is smaller than a new texel.
fn downsample(size: UVec2, texels: &[Vec3], max_width: u32) -> Panorama {
    let new_size = size.min(UVec2::new(max_width, max_width / 2));
    // This yields the source texels under one new texel along an axis, each with its weight.
    let footprint = |index: u32, from: u32, to: u32| {
        let [start, end] = [index, index + 1].map(|edge| f64::from(edge) * f64::from(from) / f64::from(to));
        (start as u32..(end.ceil() as u32).min(from))
            .map(move |i| (i as usize, ((end.min(f64::from(i + 1)) - start.max(f64::from(i))) / (end - start)) as f32))
    };
    let mean = |index: u32| -> Vec3 {
        let row = |y: usize| {
            footprint(index % new_size.x, size.x, new_size.x)
                .map(|(x, weight)| texels[y * size.x as usize + x] * weight)
                .sum::<Vec3>()
        };
        footprint(index / new_size.x, size.y, new_size.y).map(|(y, weight)| row(y) * weight).sum()
    };
    let texels = if new_size == size {
        texels.to_vec()
    } else {
        (0..new_size.element_product()).into_par_iter().map(mean).collect()
    };
    Panorama { size: new_size, texels }
}

/// Samples a cube map bilinearly within one face, which is selected by Vulkan's rules.
fn sample_cube(faces: &[Rgb32FImage; 6], direction: Vec3) -> Vec3 {
    let axis = direction.abs().max_position();
    let sign = direction[axis].signum();
    let Vec3 { x, y, z } = direction / direction[axis].abs();
    let face_uv = [Vec2::new(-sign * z, -y), Vec2::new(x, sign * z), Vec2::new(sign * x, -y)][axis];
    let face = &faces[2 * axis + usize::from(sign < 0.0)];
    let last = Vec2::splat(face.width() as f32 - 1.0);
    let texel = ((face_uv + 1.0) / 2.0 * (last + 1.0) - 0.5).clamp(Vec2::ZERO, last);
    let at = |offset: Vec2| {
        let texel = (texel.floor() + offset).min(last).as_uvec2();
        Vec3::from(face.get_pixel(texel.x, texel.y).0)
    };
    let fraction = texel.fract();
    at(Vec2::ZERO).lerp(at(Vec2::X), fraction.x).lerp(at(Vec2::Y).lerp(at(Vec2::ONE), fraction.x), fraction.y)
}
