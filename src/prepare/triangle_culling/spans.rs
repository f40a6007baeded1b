//! One triangle as runs of samples, with a margin for rounding on either side.

use std::ops::Range;

use glam::{Vec2, Vec2Swizzles, Vec3, Vec4, Vec4Swizzles};

use super::depths::{Depths, TILE_ROWS};
use super::{BAND_ROWS, RELATIVE_ERROR, SNAP_PIXELS, Samples};

/// A projected triangle.
pub struct Outline {
    corners: [Vec4; 3],
    low: Vec4,
    high: Vec4,
    /// Doubled, and signed.
    pub area: f32,
    /// How far a rasteriser's corners may be from these, in pixels and in depth.
    slack: f32,
    depth_error: f32,
}

/// The samples of one row that a triangle may cover.
#[derive(Clone, Copy)]
pub struct Span {
    /// Places in the band's depths: the first and the end of those that it may cover.
    may: [u32; 2],
    /// At the first that it may cover, and from each to the next.
    depth: f32,
    slope: f32,
    error: f32,
}

/// To the nearest whole numbers, which must be from 0 to 2²². Adding this much leaves just those in a float's low bits.
#[inline(always)]
fn rounded(values: Vec4) -> [u32; 4] {
    let (shifted, low_bits) = (values + 8_388_608.0, |value: f32| value.to_bits() & 0x3f_ffff);
    [low_bits(shifted.x), low_bits(shifted.y), low_bits(shifted.z), low_bits(shifted.w)]
}

impl Samples {
    /// The pixels that hold these places across.
    #[inline(always)]
    fn columns(&self, places: Range<usize>) -> Range<usize> {
        let shift = self.offsets.len().trailing_zeros();
        places.start >> shift..(places.end + self.offsets.len() - 1) >> shift
    }
}

impl Outline {
    #[inline(always)]
    pub fn new(corners @ [a, b, c]: [Vec4; 3], errors: Vec3) -> Self {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let slack = SNAP_PIXELS + errors.x * high.w + RELATIVE_ERROR * (high.x - low.x + high.y - low.y + high.x.abs());
        let depth_error = errors.y * high.w + (errors.z * high.w + RELATIVE_ERROR) * high.z.abs();
        Self { corners, low, high, area: (b - a).xy().perp_dot((c - a).xy()), slack, depth_error }
    }

    #[inline(always)]
    fn area_error(&self) -> f32 {
        4.0 * self.slack * (self.high - self.low).xy().element_sum()
    }

    /// The first and the end of the samples' places across and of their rows, within the triangle's box. Across, there
    /// are as many places per pixel as rows.
    #[inline(always)]
    pub fn reach(&self, samples: &Samples) -> [usize; 4] {
        let edges = Vec4::from((self.low.xy(), self.high.xy())) + Vec4::new(-1.0, -1.0, 1.0, 1.0) * self.slack;
        let [left, top, right, bottom] =
            rounded(edges.max(Vec4::ZERO).min(samples.size_pixels.as_vec2().xyxy()) * samples.offsets.len() as f32);
        [left as usize, top as usize, right as usize, bottom as usize]
    }

    /// Visits those of its spans in a band of rows that are ahead of the depths so far. If it `hides`, they cover those.
    #[inline(always)]
    pub fn spans(&self, samples: &Samples, band: usize, depths: &mut Depths, hides: bool, mut visit: impl FnMut(Span)) {
        let ([left, top, right, bottom], [a, b, c]) = (self.reach(samples), self.corners);
        let (per_pixel, band_top) = (samples.offsets.len(), band * BAND_ROWS);
        let (columns, nearest) = (samples.columns(left..right), self.high.z + self.depth_error);
        let (mut first_row, mut end_row) = (top.saturating_sub(band_top), (bottom - band_top).min(BAND_ROWS));
        while first_row < end_row && depths.hide(first_row, &columns, nearest) {
            first_row = (first_row + 1).next_multiple_of(TILE_ROWS);
        }
        while first_row < end_row && depths.hide(end_row - 1, &columns, nearest) {
            end_row = (end_row - 1) / TILE_ROWS * TILE_ROWS;
        }
        if first_row >= end_row {
            return;
        }
        let edges = [self.edge(a, b), self.edge(b, c), self.edge(c, a)];
        // A sliver's depths are known only by their range.
        let (along, across, is_sliver) = (b - a, c - a, self.area.abs() <= self.area_error());
        let slope =
            if is_sliver { Vec2::ZERO } else { (across.xy() * along.z - along.xy() * across.z).perp() / -self.area };
        let error = self.depth_error
            + if is_sliver { self.high.z - self.low.z } else { 2.0 * self.slack * slope.abs().element_sum() };
        let (first, end) = (Vec4::splat(columns.start as f32), Vec4::splat(columns.end as f32));
        let row_height = 1.0 / per_pixel as f32;
        for row in first_row..end_row {
            let offset = samples.offsets[row & (per_pixel - 1)];
            let y = ((band_top + row) as i32 as f32 + 0.5) * row_height;
            let bound = |(start, slope, from_y): (Vec4, Vec4, f32)| start + slope * (y - from_y);
            let xs = bound(edges[0]).max(bound(edges[1])).max(bound(edges[2])) * Vec4::new(1.0, -1.0, 1.0, -1.0);
            let [may, may_end, must, must_end] = rounded((xs + (0.5 - offset)).max(first).min(end));
            if may >= may_end {
                continue;
            }
            let is_inside = y > self.low.y + self.slack && y < self.high.y - self.slack;
            let start = (row * depths.stride) as u32;
            let depth = a.z + slope.x * (may as f32 + offset - a.x) + slope.y * (y - a.y);
            let span = Span { may: [start + may, start + may_end], depth, slope: slope.x, error };
            if span.is_ahead_of(&depths.values) {
                visit(span);
                if hides && is_inside && must < must_end {
                    span.cover(&mut depths.values, [start + must, start + must_end]);
                    depths.note_covered(row, &(must as usize..must_end as usize));
                }
            }
        }
    }

    /// How an edge bounds a row from the left, and negated from the right: first with the margin, and then within it.
    /// Gives the bounds at some height, their slopes, and that height. A level edge bounds nothing.
    #[inline(always)]
    fn edge(&self, from: Vec4, to: Vec4) -> (Vec4, Vec4, f32) {
        let (rise, none) = (to.y - from.y, Vec4::splat(f32::MIN));
        let slope = if rise.abs() > 1e-12 { (to.x - from.x) / rise } else { 0.0 };
        let margins = Vec4::new(-1.0, -1.0, 1.0, 1.0) * self.slack * (1.0 + slope.abs());
        let sides = Vec4::new(1.0, -1.0, 1.0, -1.0);
        let bounds = (sides * -rise * self.area.signum()).cmpgt(Vec4::splat(1e-12));
        (Vec4::select(bounds, sides * from.x + margins, none), sides * slope, from.y)
    }
}

impl Span {
    #[inline(always)]
    pub fn is_ahead_of(&self, depths: &[f32]) -> bool {
        let (fours, rest) = depths[self.may[0] as usize..self.may[1] as usize].as_chunks();
        let at = |index: usize| self.depth + self.error + self.slope * index as i32 as f32;
        let steps = Vec4::new(0.0, 1.0, 2.0, 3.0) * self.slope;
        fours.iter().enumerate().any(|(index, &four)| (steps + at(4 * index)).cmpge(Vec4::from(four)).any())
            || rest.iter().enumerate().any(|(index, &depth)| at(4 * fours.len() + index) >= depth)
    }

    /// `must` are the places that it covers however a rasteriser rounds.
    #[inline(always)]
    fn cover(&self, depths: &mut [f32], must: [u32; 2]) {
        let first = must[0].saturating_sub(self.may[0]) as i32;
        for (index, depth) in (first..).zip(&mut depths[must[0] as usize..must[1] as usize]) {
            let own = self.depth - self.error + self.slope * index as f32;
            *depth = if own > *depth { own } else { *depth };
        }
    }
}
