//! Procedural textures. Each is a scalar field from 0 to 1 over the unit square, and tiles seamlessly.

use std::f32::consts::TAU;
use std::sync::{Arc, LazyLock};

use glam::{IVec2, Vec2, Vec3};

use super::image::{Heights, Image, Pixels};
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
    /// Ridged mountains.
    Hills,
    /// A basin at the centre, a level shore round it at 0.125, and mountains beyond.
    Valley,
}

impl Pattern {
    /// Generates a colour image. `colors` is a ramp of two or more colours, evenly spaced from 0 to 1.
    pub fn to_image(self, colors: &[Vec3], as_srgb: bool) -> Arc<Image> {
        let colors = colors.to_vec();
        self.image(move |uv| {
            let color = color_ramp(&colors, self.evaluate(uv));
            if as_srgb { color.map(srgb::encode) } else { color }
        })
    }

    /// Generates the normal map of the field, taken as a height whose range is `depth` times the image's width.
    pub fn to_normal_map(self, depth: f32) -> Arc<Image> {
        let step = 1.0 / SIZE as f32;
        let slope = move |uv: Vec2, axis: Vec2| {
            (self.evaluate(uv + axis * step) - self.evaluate(uv - axis * step)) * depth / (2.0 * step)
        };
        // Green points up the image, against v.
        self.image(move |uv| 0.5 + 0.5 * Vec3::new(-slope(uv, Vec2::X), slope(uv, Vec2::Y), 1.0).normalize())
    }

    fn image(self, color: impl Fn(Vec2) -> Vec3 + Send + Sync + 'static) -> Arc<Image> {
        let texel_uv = |x: u32, y: u32| (Vec2::new(x as f32, y as f32) + 0.5) / SIZE as f32;
        let colors = Arc::new(move |x, y| color(texel_uv(x, y)));
        let name = format!("{self:?} pattern").to_lowercase();
        let heights = colors.clone();
        let texel =
            move |x, y| image::Rgba(colors(x, y).extend(1.0).to_array().map(|channel| (channel * 255.0).round() as u8));
        let height = move |x, y| image::Luma([(heights(x, y).x * 65535.0).round() as u16]);
        Image::with_heights(
            name,
            glam::UVec2::splat(SIZE),
            false,
            move || Ok(Pixels::from_fn(SIZE, SIZE, &texel)),
            move || Ok(Heights::from_fn(SIZE, SIZE, &height)),
        )
    }

    fn evaluate(self, uv: Vec2) -> f32 {
        let uv = uv.rem_euclid(Vec2::ONE);
        let value = match self {
            Self::Checker => f32::from((uv.x < 0.5) != (uv.y < 0.5)),
            Self::Bricks => {
                let position = Vec2::new(2.0 * uv.x + 0.5 * (4.0 * uv.y).floor(), 4.0 * uv.y);
                let inside = ((0.5 - (position.fract() - 0.5).abs()) * Vec2::new(0.5, 0.25)).min_element();
                let bevel = ((inside - 0.008 + 0.006 * fbm(uv, IVec2::splat(8))) / 0.016).clamp(0.0, 1.0);
                let brick_shade = hash(position.as_ivec2() % IVec2::new(2, 4));
                bevel * (2.0 - bevel) * (0.72 + 0.2 * brick_shade + 0.12 * fbm(uv, IVec2::splat(16)))
            }
            Self::Noise => 0.5 + 0.7 * fbm(uv, IVec2::splat(4)),
            // Marble is sine stripes perturbed by noise (Perlin 1985).
            Self::Marble => (TAU * (uv.x + 0.5 * uv.y + 0.55 * fbm(uv, IVec2::splat(3)))).sin().abs().powf(0.45),
            Self::Wood => {
                let ring =
                    (9.0 * uv.y + 1.8 * fbm(uv, IVec2::new(1, 3)).powi(3) + 1.5 * gradient_noise(uv, IVec2::new(2, 3)))
                        .rem_euclid(1.0);
                0.15 + 0.75 * (1.0 - ring.powi(3)) * (8.0 * ring).min(1.0) + 0.25 * fbm(uv, IVec2::new(3, 64))
            }
            Self::Hills => ridged_noise(uv),
            Self::Valley => {
                let radius = 2.0 * uv.distance(Vec2::splat(0.5)) * (1.0 + 0.2 * gradient_noise(uv, IVec2::splat(7)));
                let rise = |from: f32, to: f32| ((radius - from) / (to - from)).clamp(0.0, 1.0);
                0.125 * rise(0.1, 0.4) + 0.875 * ridged_noise(uv) * rise(0.52, 0.85).powf(1.3)
            }
        };
        value.clamp(0.0, 1.0)
    }
}

pub(super) fn color_ramp(colors: &[Vec3], value: f32) -> Vec3 {
    let position = value.clamp(0.0, 1.0) * (colors.len() - 1) as f32;
    let low = (position as usize).min(colors.len() - 2);
    colors[low].lerp(colors[low + 1], position - low as f32)
}

/// Ridged multifractal noise, in which the finer octaves count for more where the coarser ones are high (Musgrave
/// 1994).
fn ridged_noise(uv: Vec2) -> f32 {
    let add = |(height, weight): (f32, f32), octave: i32| {
        let crest = (1.0 - 1.6 * gradient_noise(uv, IVec2::splat(5 << octave)).abs()).powi(2) * weight;
        (height + crest * 0.5f32.powi(octave + 1), (1.4 * crest).min(1.0))
    };
    (0..6).fold((0.0, 1.0), add).0
}

fn hash_bits(x: i32, y: i32) -> u32 {
    let bits = (x as u32).wrapping_mul(0x9e37_79b1) ^ (y as u32).wrapping_mul(0x85eb_ca6b) ^ 0x5bd1_e995;
    let bits = (bits ^ (bits >> 15)).wrapping_mul(0x7feb_352d);
    (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b)
}

/// Hashes a cell to a number from 0 to 1.
pub fn hash(cell: IVec2) -> f32 {
    (hash_bits(cell.x, cell.y) >> 8) as f32 / (1 << 24) as f32
}

/// Perlin noise that tiles with the given numbers of columns and rows. `uv` must not be negative.
fn gradient_noise(uv: Vec2, IVec2 { x: columns, y: rows }: IVec2) -> f32 {
    static GRADIENTS: LazyLock<[Vec2; 256]> =
        LazyLock::new(|| std::array::from_fn(|step| Vec2::from_angle(TAU * step as f32 / 256.0)));
    let gradients = &*GRADIENTS;
    let x = uv.x * columns as f32;
    let y = uv.y * rows as f32;
    let (column, row) = (x as i32, y as i32);
    let contribution = |column: i32, row: i32| {
        let gradient = gradients[(hash_bits(column % columns + 31 * columns, row % rows + 31 * rows) >> 24) as usize];
        gradient.x * (x - column as f32) + gradient.y * (y - row as f32)
    };
    let smooth_lerp = |from: f32, to: f32, t: f32| from + (to - from) * t * t * t * (10.0 + t * (6.0 * t - 15.0));
    let along = |row: i32| smooth_lerp(contribution(column, row), contribution(column + 1, row), x - column as f32);
    smooth_lerp(along(row), along(row + 1), y - row as f32)
}

/// Fractional Brownian motion: the sum of four octaves of Perlin noise.
pub(super) fn fbm(uv: Vec2, cells: IVec2) -> f32 {
    (0..4).map(|octave| gradient_noise(uv, cells << octave) / (1 << octave) as f32).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_vary_and_tile_seamlessly() {
        for pattern in [Pattern::Bricks, Pattern::Noise, Pattern::Marble, Pattern::Wood, Pattern::Hills] {
            let along = || (0..200).map(|i| (i as f32 + 0.5) / 200.0);
            for axis in Vec2::AXES {
                let step = |t: f32| {
                    (pattern.evaluate(axis * 1e-5 + axis.perp().abs() * t)
                        - pattern.evaluate(axis * -1e-5 + axis.perp().abs() * t))
                    .abs()
                };
                assert!(along().map(step).fold(0.0, f32::max) < 0.03, "{pattern:?} has a seam across {axis}");
            }
            let diagonal = || along().map(|t| pattern.evaluate(Vec2::splat(t)));
            assert!(diagonal().fold(0.0, f32::max) - diagonal().fold(1.0, f32::min) > 0.4, "{pattern:?} is flat");
        }
    }
}
