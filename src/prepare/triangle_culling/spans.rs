//! Rasterisation of a large triangle into spans of samples, with outer and inner conservative margins for rounding.

use std::ops::Range;

use glam::{Vec2, Vec2Swizzles, Vec3, Vec4, Vec4Swizzles};

use super::band_depth::{BandDepth, TILE_ROWS};
use super::{BAND_ROWS, RELATIVE_ERROR, ROUNDING_BIAS, SNAP_ERROR_PIXELS, SampleGrid};

/// A projected triangle.
pub struct ScreenTriangle {
    corners: [Vec4; 3],
    min: Vec4,
    max: Vec4,
    /// Twice the signed area.
    pub area: f32,
    /// A bound on how far a rasteriser's vertices may be from these, in pixels.
    position_error: f32,
    /// The same bound for depth.
    depth_error: f32,
}

/// A half-open rectangle of samples. Both axes are in pixels times the number of samples per pixel.
pub struct SampleRect {
    pub left: usize,
    pub top: usize,
    pub right: usize,
    pub bottom: usize,
}

/// A triangle's edge as a bound on x in each row.
#[derive(Clone, Copy)]
struct Edge {
    /// The bounds at `y`: outer left, negated outer right, inner left and negated inner right. The lanes that the edge
    /// does not bound hold `f32::MIN`.
    bounds: Vec4,
    /// The change in `bounds` per pixel of y.
    slope: Vec4,
    y: f32,
}

/// The samples of one row that a triangle may cover.
#[derive(Clone, Copy)]
pub struct Span {
    /// The start and end, as indices into the band's depth buffer, of the samples that the triangle may cover.
    outer: [u32; 2],
    /// The depth at the first sample.
    depth: f32,
    /// The change in depth from one sample to the next.
    slope: f32,
    error: f32,
}

/// Rounds values from 0 to 2²² to the nearest integers.
#[inline(always)]
fn round_to_u32(values: Vec4) -> [u32; 4] {
    let shifted = values + ROUNDING_BIAS;
    let low_bits = |value: f32| value.to_bits() & 0x3f_ffff;
    [low_bits(shifted.x), low_bits(shifted.y), low_bits(shifted.z), low_bits(shifted.w)]
}

impl SampleGrid {
    /// Converts a horizontal range of a [`SampleRect`] to the pixel columns that contain it.
    #[inline(always)]
    fn columns(&self, range: Range<usize>) -> Range<usize> {
        let shift = self.offsets.len().trailing_zeros();
        range.start >> shift..(range.end + self.offsets.len() - 1) >> shift
    }
}

impl ScreenTriangle {
    #[inline(always)]
    pub fn new(corners @ [a, b, c]: [Vec4; 3], errors: Vec3) -> Self {
        let (min, max) = (a.min(b).min(c), a.max(b).max(c));
        let position_error =
            SNAP_ERROR_PIXELS + errors.x * max.w + RELATIVE_ERROR * (max.x - min.x + max.y - min.y + max.x.abs());
        let depth_error = errors.y * max.w + (errors.z * max.w + RELATIVE_ERROR) * max.z.abs();
        Self { corners, min, max, area: (b - a).xy().perp_dot((c - a).xy()), position_error, depth_error }
    }

    #[inline(always)]
    fn area_error(&self) -> f32 {
        4.0 * self.position_error * (self.max - self.min).xy().element_sum()
    }

    /// Returns the samples within the triangle's bounding box.
    #[inline(always)]
    pub fn sample_rect(&self, samples: &SampleGrid) -> SampleRect {
        let edges = Vec4::from((self.min.xy(), self.max.xy())) + Vec4::new(-1.0, -1.0, 1.0, 1.0) * self.position_error;
        let [left, top, right, bottom] = round_to_u32(
            edges.max(Vec4::ZERO).min(samples.size_pixels.as_vec2().xyxy()) * samples.offsets.len() as f32,
        );
        SampleRect { left: left as usize, top: top as usize, right: right as usize, bottom: bottom as usize }
    }

    /// Visits the triangle's spans in one band that pass the depth test so far. An occluder also writes their depths.
    #[inline(always)]
    pub fn rasterise(
        &self,
        samples: &SampleGrid,
        band: usize,
        depths: &mut BandDepth,
        is_occluder: bool,
        mut visit: impl FnMut(Span),
    ) {
        let SampleRect { left, top, right, bottom } = self.sample_rect(samples);
        let [a, b, c] = self.corners;
        let per_pixel = samples.offsets.len();
        let band_top = band * BAND_ROWS;
        let columns = samples.columns(left..right);
        let max_depth = self.max.z + self.depth_error;
        let (mut first_row, mut end_row) = (top.saturating_sub(band_top), (bottom - band_top).min(BAND_ROWS));
        while first_row < end_row && depths.occludes(first_row, &columns, max_depth) {
            first_row = (first_row + 1).next_multiple_of(TILE_ROWS);
        }
        while first_row < end_row && depths.occludes(end_row - 1, &columns, max_depth) {
            end_row = (end_row - 1) / TILE_ROWS * TILE_ROWS;
        }
        if first_row >= end_row {
            return;
        }
        let edges = [self.edge(a, b), self.edge(b, c), self.edge(c, a)];
        // A sliver's depth gradient is unreliable, so only its depth range is used.
        let ab = b - a;
        let ac = c - a;
        let is_sliver = self.area.abs() <= self.area_error();
        let slope = if is_sliver { Vec2::ZERO } else { (ac.xy() * ab.z - ab.xy() * ac.z).perp() / -self.area };
        let error = self.depth_error
            + if is_sliver { self.max.z - self.min.z } else { 2.0 * self.position_error * slope.abs().element_sum() };
        let (first, end) = (Vec4::splat(columns.start as f32), Vec4::splat(columns.end as f32));
        let row_height = 1.0 / per_pixel as f32;
        for row in first_row..end_row {
            let offset = samples.offsets[row & (per_pixel - 1)];
            let y = ((band_top + row) as i32 as f32 + 0.5) * row_height;
            let bound = |edge: Edge| edge.bounds + edge.slope * (y - edge.y);
            let xs = bound(edges[0]).max(bound(edges[1])).max(bound(edges[2])) * Vec4::new(1.0, -1.0, 1.0, -1.0);
            let [outer, outer_end, inner, inner_end] = round_to_u32((xs + (0.5 - offset)).max(first).min(end));
            if outer >= outer_end {
                continue;
            }
            let is_inside = y > self.min.y + self.position_error && y < self.max.y - self.position_error;
            let start = (row * depths.stride) as u32;
            let depth = a.z + slope.x * (outer as f32 + offset - a.x) + slope.y * (y - a.y);
            let span = Span { outer: [start + outer, start + outer_end], depth, slope: slope.x, error };
            if span.passes_depth_test(&depths.values) {
                visit(span);
                if is_occluder && is_inside && inner < inner_end {
                    span.write_depths(&mut depths.values, [start + inner, start + inner_end]);
                    depths.mark_dirty(row, &(inner as usize..inner_end as usize));
                }
            }
        }
    }

    /// Sets up the edge between two vertices. A horizontal edge bounds nothing.
    #[inline(always)]
    fn edge(&self, from: Vec4, to: Vec4) -> Edge {
        let rise = to.y - from.y;
        let unbounded = Vec4::splat(f32::MIN);
        let slope = if rise.abs() > 1e-12 { (to.x - from.x) / rise } else { 0.0 };
        let margins = Vec4::new(-1.0, -1.0, 1.0, 1.0) * self.position_error * (1.0 + slope.abs());
        let sides = Vec4::new(1.0, -1.0, 1.0, -1.0);
        let is_bound = (sides * -rise * self.area.signum()).cmpgt(Vec4::splat(1e-12));
        Edge { bounds: Vec4::select(is_bound, sides * from.x + margins, unbounded), slope: sides * slope, y: from.y }
    }
}

impl Span {
    #[inline(always)]
    pub fn passes_depth_test(&self, depths: &[f32]) -> bool {
        let (chunks, rest) = depths[self.outer[0] as usize..self.outer[1] as usize].as_chunks();
        let at = |index: usize| self.depth + self.error + self.slope * index as i32 as f32;
        let steps = Vec4::new(0.0, 1.0, 2.0, 3.0) * self.slope;
        chunks.iter().enumerate().any(|(index, &chunk)| (steps + at(4 * index)).cmpge(Vec4::from(chunk)).any())
            || rest.iter().enumerate().any(|(index, &depth)| at(4 * chunks.len() + index) >= depth)
    }

    /// Writes the span's minimum depths to `inner`, the samples that the triangle covers however a rasteriser rounds.
    #[inline(always)]
    fn write_depths(&self, depths: &mut [f32], inner: [u32; 2]) {
        let first = inner[0].saturating_sub(self.outer[0]) as i32;
        for (index, depth) in (first..).zip(&mut depths[inner[0] as usize..inner[1] as usize]) {
            let min_depth = self.depth - self.error + self.slope * index as f32;
            *depth = if min_depth > *depth { min_depth } else { *depth };
        }
    }
}
