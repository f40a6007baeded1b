//! Procedural billboard textures, whose shape is in their alpha channel.

use std::sync::Arc;

use glam::{IVec2, Vec2, Vec3};

use super::image::{Image, Pixels};
use super::pattern::{color_ramp, fbm, hash};
use crate::geometry::srgb;

const SIZE: u32 = 256;

#[derive(Clone, Copy, Debug)]
pub enum Cutout {
    /// A tuft of grass that stands on the bottom edge.
    Grass,
    /// A fir tree that stands on the bottom edge.
    Tree,
    /// A disc that fades to its rim.
    Glow,
}

impl Cutout {
    /// Generates the image. `colors` is a ramp of two or more colours, from the darkest parts to the lightest.
    pub fn to_image(self, colors: Vec<Vec3>) -> Arc<Image> {
        let texel = move |x: u32, y: u32| {
            let (shade, alpha) =
                self.evaluate(Vec2::new(x as f32 + 0.5 - SIZE as f32 / 2.0, (SIZE - y) as f32 - 0.5) / SIZE as f32);
            let color = color_ramp(&colors, shade).map(srgb::encode).extend(alpha);
            image::Rgba(color.to_array().map(|channel| (channel * 255.0).round() as u8))
        };
        Image::new(format!("{self:?} cutout").to_lowercase(), move || Ok(Pixels::from_fn(SIZE, SIZE, &texel)))
    }

    /// Returns the ramp position and the alpha at a point, which is measured from the middle of the bottom edge.
    fn evaluate(self, point: Vec2) -> (f32, f32) {
        // Alpha ramps over two texels with the signed distance inside the outline. The top rows stay transparent, as
        // a margin for filtering.
        let coverage = |inside: f32| (0.5 + inside.min(0.98 - point.y) * SIZE as f32 / 2.0).clamp(0.0, 1.0);
        match self {
            Self::Grass => {
                let blade = |blade: i32| {
                    let [root, lean, height] = [0, 1, 2].map(|row| hash(IVec2::new(blade, row)));
                    let up = point.y / (0.45 + 0.5 * height);
                    let middle = 0.4 * (root - 0.5) + 0.27 * (root + lean - 1.0) * up * up;
                    (0.2 * lean + 0.8 * point.y, 0.018 * (1.0 - up * up) - (point.x - middle).abs())
                };
                let (shade, inside) = (0..24).map(blade).fold((0.0, -1.0), |a, b| if b.1 > a.1 { b } else { a });
                (shade, coverage(inside))
            }
            Self::Tree => {
                let ragged = fbm(Vec2::new(point.x + 0.5, point.y), IVec2::new(24, 12));
                // Boughs droop away from the trunk, and each is widest at its lower edge.
                let bough = (11.0 * (point.y + 0.35 * point.x.abs()) + 0.7 * ragged).rem_euclid(1.0);
                let width = 0.46 * (0.98 - point.y) * (1.0 - 0.45 * bough + 0.3 * ragged);
                let needles = (width - point.x.abs()).min(point.y - 0.08 + 0.04 * ragged);
                let shade = if needles < 0.0 && point.y < 0.15 { 0.0 } else { 0.7 - 0.55 * bough + 0.5 * ragged };
                (shade, coverage(needles.max(0.022 * (0.9 - point.y) - point.x.abs())))
            }
            Self::Glow => {
                let alpha = (1.0 - 2.0 * point.distance(Vec2::new(0.0, 0.5))).max(0.0).powi(2);
                (alpha, alpha)
            }
        }
    }
}
