//! Procedural textures. Each is a field from 0 to 1 over the unit square, and tiles without a seam.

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
    /// Two or more colours, evenly spaced from 0 to 1.
    pub fn painted(self, colors: &[Vec3], as_srgb: bool) -> Arc<Image> {
        let colors = colors.to_vec();
        self.image(move |uv| {
            let color = ramp(&colors, self.at(uv));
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
        let place = |x: u32, y: u32| (Vec2::new(x as f32, y as f32) + 0.5) / SIZE as f32;
        let colors = Arc::new(move |x, y| color(place(x, y)));
        let name = format!("{self:?} pattern").to_lowercase();
        let heights = colors.clone();
        let texel =
            move |x, y| image::Rgba(colors(x, y).extend(1.0).to_array().map(|channel| (channel * 255.0).round() as u8));
        let height = move |x, y| image::Luma([(heights(x, y).x * 65535.0).round() as u16]);
        Image::with_heights(
            name,
            move || Ok(Pixels::from_fn(SIZE, SIZE, &texel)),
            move || Ok(Heights::from_fn(SIZE, SIZE, &height)),
        )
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
            Self::Hills => ridges(uv),
            Self::Valley => {
                let radius = 2.0 * uv.distance(Vec2::splat(0.5)) * (1.0 + 0.2 * gradient_noise(uv, IVec2::splat(7)));
                let rise = |from: f32, to: f32| ((radius - from) / (to - from)).clamp(0.0, 1.0);
                0.125 * rise(0.1, 0.4) + 0.875 * ridges(uv) * rise(0.52, 0.85).powf(1.3)
            }
        };
        value.clamp(0.0, 1.0)
    }
}

pub(super) fn ramp(colors: &[Vec3], value: f32) -> Vec3 {
    let place = value.clamp(0.0, 1.0) * (colors.len() - 1) as f32;
    let low = (place as usize).min(colors.len() - 2);
    colors[low].lerp(colors[low + 1], place - low as f32)
}

/// Creased noise, whose finer octaves count for more where the coarser are high (Musgrave 1994).
fn ridges(uv: Vec2) -> f32 {
    let add = |(height, weight): (f32, f32), octave: i32| {
        let crest = (1.0 - 1.6 * gradient_noise(uv, IVec2::splat(5 << octave)).abs()).powi(2) * weight;
        (height + crest * 0.5f32.powi(octave + 1), (1.4 * crest).min(1.0))
    };
    (0..6).fold((0.0, 1.0), add).0
}

fn scramble(x: i32, y: i32) -> u32 {
    let bits = (x as u32).wrapping_mul(0x9e37_79b1) ^ (y as u32).wrapping_mul(0x85eb_ca6b) ^ 0x5bd1_e995;
    let bits = (bits ^ (bits >> 15)).wrapping_mul(0x7feb_352d);
    (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b)
}

/// From 0 to 1.
pub fn hash(cell: IVec2) -> f32 {
    (scramble(cell.x, cell.y) >> 8) as f32 / (1 << 24) as f32
}

/// Perlin's noise, with this many cells across and down, at a place that is not negative.
fn gradient_noise(uv: Vec2, IVec2 { x: across, y: down }: IVec2) -> f32 {
    static GRADIENTS: LazyLock<[Vec2; 256]> =
        LazyLock::new(|| std::array::from_fn(|step| Vec2::from_angle(TAU * step as f32 / 256.0)));
    let (gradients, x, y) = (&*GRADIENTS, uv.x * across as f32, uv.y * down as f32);
    let (column, row) = (x as i32, y as i32);
    let ramp = |column: i32, row: i32| {
        let gradient = gradients[(scramble(column % across + 31 * across, row % down + 31 * down) >> 24) as usize];
        gradient.x * (x - column as f32) + gradient.y * (y - row as f32)
    };
    let eased = |from: f32, to: f32, t: f32| from + (to - from) * t * t * t * (10.0 + t * (6.0 * t - 15.0));
    let along = |row: i32| eased(ramp(column, row), ramp(column + 1, row), x - column as f32);
    eased(along(row), along(row + 1), y - row as f32)
}

pub(super) fn fractal(uv: Vec2, cells: IVec2) -> f32 {
    (0..4).map(|octave| gradient_noise(uv, cells << octave) / (1 << octave) as f32).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_vary_and_meet_themselves_at_the_edges() {
        for pattern in [Pattern::Bricks, Pattern::Noise, Pattern::Marble, Pattern::Wood, Pattern::Hills] {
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
