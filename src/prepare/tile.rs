//! Divides a picture that a device cannot draw at once into tiles.

use glam::{DMat4, DVec2, UVec2};

/// Tiles overlap by this much on each side, which covers the reach of filters and of points.
const GUARD_BAND_PIXELS: u32 = 48;
/// Every offset is a multiple of this, so that quads and dither patterns lie as they would in the whole picture.
const ALIGNMENT: u32 = 4;
/// A smaller tile would be nothing but guard band.
const MIN_TILE_SIDE: u32 = 128;

/// The part of a picture that one frame draws.
#[derive(Clone, Copy, PartialEq)]
pub struct Tile {
    pub offset: UVec2,
    pub size: UVec2,
    pub picture_size: UVec2,
    /// The size at which the whole picture fits on the device. What looks far across the screen, such as ambient
    /// occlusion, refraction and bloom, comes from an overview of this size.
    pub overview_size: UVec2,
}

impl Tile {
    /// Returns tiles of one size, each with the inclusive and exclusive corners of the pixels to keep from it.
    pub fn cover(picture_size: UVec2, max_size: UVec2, max_pixels: u32) -> Vec<(Self, [UVec2; 2])> {
        let max_width = max_pixels.isqrt().max(max_pixels / picture_size.y).min(max_size.x);
        let (width, columns) = spans(picture_size.x, max_width);
        let (height, rows) = spans(picture_size.y, (max_pixels / width).min(max_size.y));
        let whole = picture_size.as_dvec2();
        let scale =
            (max_size.as_dvec2() / whole).min_element().min((f64::from(max_pixels) / whole.element_product()).sqrt());
        let overview_size = (whole * scale.min(1.0)).as_uvec2().max(UVec2::ONE);
        let tile = |[x, y]: [[u32; 3]; 2]| {
            let [offset, start, end] = [0, 1, 2].map(|index| UVec2::new(x[index], y[index]));
            (Self { offset, size: UVec2::new(width, height), picture_size, overview_size }, [start, end])
        };
        rows.iter().flat_map(|&y| columns.iter().map(move |&x| tile([x, y]))).collect()
    }

    /// The whole of a picture.
    pub fn whole(size: UVec2) -> Self {
        Self { offset: UVec2::ZERO, size, picture_size: size, overview_size: size }
    }

    pub fn is_whole(&self) -> bool {
        self.size == self.picture_size
    }

    /// The same pixels in a picture that is flipped from left to right.
    pub fn flipped(self) -> Self {
        Self { offset: self.offset.with_x(self.picture_size.x - self.offset.x - self.size.x), ..self }
    }

    /// The transform from the picture's clip space to the tile's.
    pub fn crop(&self) -> DMat4 {
        let [offset, size, whole] = [self.offset, self.size, self.picture_size].map(DVec2::from);
        let translation = (whole - 2.0 * offset - size) / size;
        DMat4::from_translation(translation.extend(0.0)) * DMat4::from_scale((whole / size).extend(1.0))
    }
}

/// Divides one axis. Returns the tiles' common length, and for each its offset and the start and end of what it keeps.
fn spans(length: u32, max_length: u32) -> (u32, Vec<[u32; 3]>) {
    let max_length = max_length.max(MIN_TILE_SIDE);
    if length <= max_length {
        return (length, vec![[0, 0, length]]);
    }
    let count = length.div_ceil(max_length - 2 * GUARD_BAND_PIXELS - 2 * ALIGNMENT);
    let step = length.div_ceil(count).next_multiple_of(ALIGNMENT);
    let drawn = step + 2 * GUARD_BAND_PIXELS + length % ALIGNMENT;
    let span =
        |start: u32| [start.saturating_sub(GUARD_BAND_PIXELS).min(length - drawn), start, length.min(start + step)];
    (drawn, (0..length).step_by(step as usize).map(span).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn spans_keep_each_pixel_once_with_a_guard_band(length in 1..70_000u32, max_length in MIN_TILE_SIDE..20_000) {
            let (drawn, spans) = spans(length, max_length);
            prop_assert!(drawn <= max_length);
            let mut next = 0;
            for [offset, start, end] in spans {
                prop_assert!(start == next && offset % ALIGNMENT == 0 && offset + drawn <= length);
                prop_assert!(offset <= start.saturating_sub(GUARD_BAND_PIXELS));
                prop_assert!(offset + drawn >= length.min(end + GUARD_BAND_PIXELS));
                next = end;
            }
            prop_assert_eq!(next, length);
        }
    }
}
