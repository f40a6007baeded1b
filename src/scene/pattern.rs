//! Procedural textures. Each is a field from 0 to 1 over the unit square, and tiles without a seam.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{IVec2, Vec2, Vec3};

use super::image::{Image, Pixels};
use crate::geometry::srgb;

const SIZE: u32 = 512;

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    /// Two squares by two, with 0 at the top left.
    Checker,
    /// Four courses of two bricks, with 0 in the mortar.
    Bricks,
    Noise,
    Marble,
    Wood,
}

impl Pattern {
    /// From the first colour at 0 to the second at 1.
    pub fn painted(self, [low, high]: [Vec3; 2], as_srgb: bool) -> Arc<Image> {
        self.image(move |uv| {
            let color = low.lerp(high, self.at(uv));
            if as_srgb { color.map(srgb::encode) } else { color }
        })
    }

    /// The normal map of the field as a height, whose range is `depth` times the image's width.
    pub fn normals(self, depth: f32) -> Arc<Image> {
        let step = 1.0 / SIZE as f32;
        let slope =
            move |uv: Vec2, axis: Vec2| (self.at(uv + axis * step) - self.at(uv - axis * step)) * depth / (2.0 * step);
        // Green points up the image, against v.
        self.image(move |uv| 0.5 + 0.5 * Vec3::new(-slope(uv, Vec2::X), slope(uv, Vec2::Y), 1.0).normalize())
    }

    fn image(self, color: impl Fn(Vec2) -> Vec3 + Send + Sync + 'static) -> Arc<Image> {
        let texel = move |x: u32, y: u32| {
            let color = color((Vec2::new(x as f32, y as f32) + 0.5) / SIZE as f32);
            image::Rgba(color.extend(1.0).to_array().map(|channel| (channel * 255.0).round() as u8))
        };
        Image::new(format!("{self:?} pattern").to_lowercase(), move || Ok(Pixels::from_fn(SIZE, SIZE, &texel)))
    }

    fn at(self, uv: Vec2) -> f32 {
        let uv = uv.rem_euclid(Vec2::ONE);
        let value = match self {
            Self::Checker => f32::from((uv.x < 0.5) != (uv.y < 0.5)),
            Self::Bricks => {
                let place = Vec2::new(2.0 * uv.x + 0.5 * (4.0 * uv.y).floor(), 4.0 * uv.y);
                let inside = ((0.5 - (place.fract() - 0.5).abs()) * Vec2::new(0.5, 0.25)).min_element();
                let bevel = ((inside - 0.008 + 0.006 * fractal(uv, IVec2::splat(8))) / 0.016).clamp(0.0, 1.0);
                let own = hash(place.as_ivec2() % IVec2::new(2, 4));
                bevel * (2.0 - bevel) * (0.72 + 0.2 * own + 0.12 * fractal(uv, IVec2::splat(16)))
            }
            Self::Noise => 0.5 + 0.7 * fractal(uv, IVec2::splat(4)),
            // Stripes, bent by noise (Perlin 1985).
            Self::Marble => (TAU * (uv.x + 0.5 * uv.y + 0.55 * fractal(uv, IVec2::splat(3)))).sin().abs().powf(0.45),
            Self::Wood => {
                let ring = (9.0 * uv.y
                    + 1.8 * fractal(uv, IVec2::new(1, 3)).powi(3)
                    + 1.5 * gradient_noise(uv, IVec2::new(2, 3)))
                .rem_euclid(1.0);
                0.15 + 0.75 * (1.0 - ring.powi(3)) * (8.0 * ring).min(1.0) + 0.25 * fractal(uv, IVec2::new(3, 64))
            }
        };
        value.clamp(0.0, 1.0)
    }
}

/// From 0 to 1.
fn hash(cell: IVec2) -> f32 {
    let mut bits = (cell.x as u32).wrapping_mul(0x9e37_79b1) ^ (cell.y as u32).wrapping_mul(0x85eb_ca6b) ^ 0x5bd1_e995;
    for multiplier in [0x7feb_352d, 0x846c_a68b] {
        bits = (bits ^ (bits >> 15)).wrapping_mul(multiplier);
    }
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Perlin's noise, with this many cells across and down.
fn gradient_noise(uv: Vec2, cells: IVec2) -> f32 {
    let place = uv * cells.as_vec2();
    let (cell, past) = (place.floor().as_ivec2(), place.fract());
    let ramp =
        |corner: IVec2| Vec2::from_angle(TAU * hash((cell + corner) % cells + cells * 31)).dot(past - corner.as_vec2());
    let ease = past * past * past * (10.0 + past * (6.0 * past - 15.0));
    let row = |y| ramp(IVec2::new(0, y)) * (1.0 - ease.x) + ramp(IVec2::new(1, y)) * ease.x;
    row(0) * (1.0 - ease.y) + row(1) * ease.y
}

fn fractal(uv: Vec2, cells: IVec2) -> f32 {
    (0..4).map(|octave| gradient_noise(uv, cells << octave) / (1 << octave) as f32).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_vary_and_meet_themselves_at_the_edges() {
        for pattern in [Pattern::Bricks, Pattern::Noise, Pattern::Marble, Pattern::Wood] {
            let along = || (0..200).map(|i| (i as f32 + 0.5) / 200.0);
            for axis in Vec2::AXES {
                let step = |t: f32| {
                    (pattern.at(axis * 1e-5 + axis.perp().abs() * t) - pattern.at(axis * -1e-5 + axis.perp().abs() * t))
                        .abs()
                };
                assert!(along().map(step).fold(0.0, f32::max) < 0.03, "{pattern:?} has a seam across {axis}");
            }
            let diagonal = || along().map(|t| pattern.at(Vec2::splat(t)));
            assert!(diagonal().fold(0.0, f32::max) - diagonal().fold(1.0, f32::min) > 0.4, "{pattern:?} is flat");
        }
    }
}
