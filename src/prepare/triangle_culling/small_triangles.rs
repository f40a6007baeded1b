//! Tests four triangles at once, one per SIMD lane. Most triangles of a dense mesh cover one sample or none, and are
//! handled here almost without branches.

use glam::{BVec4A, Mat4, Vec3, Vec4};

use super::{RELATIVE_ERROR, ROUNDING_BIAS, SNAP_ERROR_PIXELS, SampleGrid};

/// The maximum number of samples in a small triangle's bounding box: two by two, or under multisampling one at each
/// sample location.
const CANDIDATES: usize = 4;

/// The classification of four triangles. Each mask has one bit per triangle.
pub struct TrianglePacket {
    /// The triangles that reach the near plane.
    pub near_clipped: u32,
    /// The triangles that may be visible and whose boxes hold too many samples to test here.
    pub large: u32,
    /// Four bits for each candidate: the small triangles that may cover that sample.
    may_cover: u32,
    candidates: [Candidate; CANDIDATES],
    max_depth: Vec4,
}

/// One candidate sample for each of the four triangles.
#[derive(Clone, Copy, Default)]
struct Candidate {
    column: Vec4,
    row: Vec4,
    /// The lower bound on the triangle's depth, or 0 where it may miss the sample.
    min_depth: Vec4,
}

/// A sample that a small triangle may cover.
pub struct Hit {
    pub lane: u32,
    pub column: u32,
    pub row: u32,
    /// The upper bound on the triangle's depth.
    pub max_depth: f32,
    /// The lower bound on the triangle's depth, or 0 if it may miss the sample.
    pub min_depth: f32,
}

/// Rounds values from 0 to 2²² to the nearest integers.
#[inline(always)]
fn round(values: Vec4) -> Vec4 {
    values + ROUNDING_BIAS - ROUNDING_BIAS
}

impl TrianglePacket {
    /// Classifies four triangles. The columns of `corners[i]` are vertex `i` of each triangle.
    #[inline(always)]
    pub fn new<const SAMPLE_COUNT: usize>(
        corners: [Mat4; 3],
        samples: &SampleGrid,
        errors: Vec3,
        winding: f32,
    ) -> Self {
        let [a, b, c] = [corners[0].transpose(), corners[1].transpose(), corners[2].transpose()];
        let range =
            |axis| (a.col(axis).min(b.col(axis)).min(c.col(axis)), a.col(axis).max(b.col(axis)).max(c.col(axis)));
        let (left, right) = range(0);
        let (top, bottom) = range(1);
        let (far, near) = range(2);
        let (min_inverse_w, max_inverse_w) = range(3);
        // These are the error bounds of `ScreenTriangle::new`, lane by lane. The two must agree.
        let half_perimeter = right - left + bottom - top;
        let position_error =
            SNAP_ERROR_PIXELS + errors.x * max_inverse_w + RELATIVE_ERROR * (half_perimeter + right.abs());
        let depth_error = errors.y * max_inverse_w + (errors.z * max_inverse_w + RELATIVE_ERROR) * near.abs();
        let area = (b.x_axis - a.x_axis) * (c.y_axis - a.y_axis) - (b.y_axis - a.y_axis) * (c.x_axis - a.x_axis);
        let near_clipped = min_inverse_w.cmplt(Vec4::ZERO);
        // With y down, a counter-clockwise triangle has a negative area. Rounding may still flip a sliver.
        let is_testable = !near_clipped & (area * winding).cmple(4.0 * position_error * half_perimeter);

        let orientation = Vec4::select(area.cmplt(Vec4::ZERO), Vec4::NEG_ONE, Vec4::ONE);
        // Returns the edge function at a point, which is positive inside, and a bound on its error.
        let edge_function = |from: &Mat4, to: &Mat4, x: Vec4, y: Vec4| {
            let (dx, dy) = ((to.x_axis - from.x_axis) * orientation, (to.y_axis - from.y_axis) * orientation);
            (dx * (y - from.y_axis) - dy * (x - from.x_axis), position_error * (dx.abs() + dy.abs()))
        };
        let size = samples.size_pixels.as_vec2();
        let pixel = |position: Vec4, offset: f32, max: f32| {
            round((position + (0.5 - offset)).clamp(Vec4::ZERO, Vec4::splat(max)))
        };
        let max_box_pixels = if SAMPLE_COUNT == 1 { 2.0 } else { 1.0 };
        let mut candidates = [Candidate::default(); CANDIDATES];
        let mut may_cover = 0;
        let mut is_large = BVec4A::FALSE;
        let mut has_sample = BVec4A::FALSE;
        for (index, candidate) in candidates.iter_mut().enumerate() {
            let (sample_index, step) = (index % SAMPLE_COUNT, index / SAMPLE_COUNT);
            let (offset_x, offset_y) =
                (samples.offsets[sample_index], (sample_index as f32 + 0.5) / SAMPLE_COUNT as f32);
            let (first_x, end_x) =
                (pixel(left - position_error, offset_x, size.x), pixel(right + position_error, offset_x, size.x));
            let (first_y, end_y) =
                (pixel(top - position_error, offset_y, size.y), pixel(bottom + position_error, offset_y, size.y));
            let (column, pixel_row) = (first_x + (step % 2) as f32, first_y + (step / 2) as f32);
            let is_in_box = column.cmplt(end_x) & pixel_row.cmplt(end_y);
            has_sample |= is_in_box;
            is_large |= (end_x - first_x).max(end_y - first_y).cmpgt(Vec4::splat(max_box_pixels));

            let (x, y) = (column + offset_x, pixel_row + offset_y);
            let (ab, bc, ca) = (edge_function(&a, &b, x, y), edge_function(&b, &c, x, y), edge_function(&c, &a, x, y));
            may_cover |= (is_in_box & (ab.0 + ab.1).min(bc.0 + bc.1).min(ca.0 + ca.1).cmpge(Vec4::ZERO)).bitmask()
                << (4 * index);
            let must_cover = (ab.0 - ab.1).min(bc.0 - bc.1).min(ca.0 - ca.1).cmpgt(Vec4::ZERO);
            let min_depth = Vec4::select(must_cover, far - depth_error, Vec4::ZERO);
            *candidate = Candidate { column, row: pixel_row * SAMPLE_COUNT as f32 + sample_index as f32, min_depth };
        }
        Self {
            near_clipped: near_clipped.bitmask(),
            large: (is_testable & is_large & has_sample).bitmask(),
            may_cover: may_cover & ((is_testable & !is_large).bitmask() * 0x1111),
            candidates,
            max_depth: near + depth_error,
        }
    }

    #[inline(always)]
    pub fn hits(&self) -> impl Iterator<Item = Hit> {
        set_bits(self.may_cover).map(|bit| {
            let candidate = &self.candidates[bit as usize / 4 % CANDIDATES];
            let lane = bit as usize % 4;
            let (column, row) = (candidate.column[lane] as u32, candidate.row[lane] as u32);
            Hit {
                lane: lane as u32,
                column,
                row,
                max_depth: self.max_depth[lane],
                min_depth: candidate.min_depth[lane],
            }
        })
    }
}

#[inline(always)]
pub fn set_bits(mut mask: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
        bit
    })
}
