//! False-colour pictures of AOVs. The background is black.

use glam::Vec3;

use crate::geometry::srgb;
use crate::picture::PixelData;
use crate::{Aov, Picture};

/// The grey level of the farthest surface, which must stand out from the black background.
const FAR_GREY: f32 = 0.15;

impl Picture {
    /// An AOV that the shot asked for, in the colours that its PNG file would have. Depth and position are normalized
    /// to their range in this picture.
    pub fn aov_picture(&self, kind: Aov) -> Option<Self> {
        self.aov(kind).map(|values| picture(kind, values, self.size))
    }
}

pub fn picture(kind: Aov, values: &[f32], size: [u32; 2]) -> Picture {
    let pixels = || values.chunks_exact(kind.channels()).map(|pixel| Vec3::from(expand_to_rgb(pixel)));
    let (min, max) = (pixels().filter(|&pixel| pixel != Vec3::ZERO && pixel.is_finite()))
        .fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(min, max), pixel| (min.min(pixel), max.max(pixel)));
    // All axes share one scale, so that rounding errors across a flat side are not magnified.
    let range = (max - min).max_element().max(1e-4 * min.abs().max_element());
    let color = |pixel: Vec3| match kind {
        _ if pixel == Vec3::ZERO => pixel,
        Aov::Depth => 1.0 - (1.0 - FAR_GREY) * (pixel - min) / range,
        Aov::Normal => 0.5 + 0.5 * pixel,
        Aov::Position => 0.5 + (pixel - min.midpoint(max)) / range,
        Aov::Albedo => pixel.map(srgb::encode),
        Aov::Uv => pixel.map(|x| if (0.0..=1.0).contains(&x) { x } else { x.rem_euclid(1.0) }),
        Aov::Id => id_color(pixel.x as u32),
        Aov::Shadow => pixel,
    };
    let bytes = pixels().flat_map(|pixel| color(pixel).extend(1.0).to_array().map(|x| (x * 255.0).round() as u8));
    Picture { size, pixels: PixelData::Srgb8(bytes.collect()), aovs: Vec::new() }
}

/// Expands one channel to a grey, and two to red and green.
pub fn expand_to_rgb(pixel: &[f32]) -> [f32; 3] {
    match *pixel {
        [grey] => [grey; 3],
        _ => std::array::from_fn(|channel| pixel.get(channel).copied().unwrap_or(0.0)),
    }
}

/// Multiplying by an odd number permutes the 24-bit values, so no two ids share a colour, and only 0 is black. This
/// multiplier steps each channel by a large part of its range, so consecutive ids look different.
fn id_color(id: u32) -> Vec3 {
    let [_, red, green, blue] = id.wrapping_mul(0xd1_6b_49).to_be_bytes();
    Vec3::from([red, green, blue].map(f32::from)) / 255.0
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn colors(kind: Aov, values: &[f32]) -> Vec<[u8; 3]> {
        let picture = picture(kind, values, [(values.len() / kind.channels()) as u32, 1]);
        picture.rgba8().unwrap().as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect()
    }

    #[test]
    fn each_kind_has_its_own_scale_and_the_background_is_black() {
        assert_eq!(colors(Aov::Depth, &[0.0, 200.0, 600.0]), [[0; 3], [255; 3], [38; 3]]);
        assert_eq!(colors(Aov::Depth, &[7.0, 7.0]), [[255; 3]; 2]);
        assert_eq!(colors(Aov::Normal, &[0.0, 0.0, 0.0, 0.0, -1.0, 0.0]), [[0; 3], [128, 0, 128]]);
        assert_eq!(colors(Aov::Position, &[-9.0, 1.0, 5.0, 1.0, 1.0, 5.0]), [[0, 128, 128], [255, 128, 128]]);
        assert_eq!(colors(Aov::Albedo, &[0.5, 0.0, 1.0]), [[188, 0, 255]]);
        assert_eq!(colors(Aov::Uv, &[1.0, -0.75]), [[255, 64, 0]]);
    }

    #[test]
    fn no_two_ids_share_a_colour() {
        let ids: Vec<_> = (0..70_000).map(|id| id as f32).collect();
        assert_eq!(HashSet::<_>::from_iter(colors(Aov::Id, &ids)).len(), ids.len());
    }
}
