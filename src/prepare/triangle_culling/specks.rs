//! Four triangles at once, one in each lane. Most of a dense mesh covers a sample or none, and is settled here with
//! hardly a branch.

use glam::{BVec4A, Mat4, Vec3, Vec4};

use super::{RELATIVE_ERROR, SNAP_PIXELS, Samples};

/// The most samples that a small triangle's box holds: two by two, or under multisampling one of each kind.
const SITES: usize = 4;

/// What has become of four triangles. Masks have a bit for each.
pub struct Four {
    /// Those that reach the near plane.
    pub too_near: u32,
    /// Those that may show, and whose boxes hold more samples.
    pub large: u32,
    /// Four bits for each site: the small triangles that may cover their sample there.
    may: u32,
    sites: [Site; SITES],
    nearest: Vec4,
}

#[derive(Clone, Copy, Default)]
struct Site {
    column: Vec4,
    row: Vec4,
    /// 0 where the sample may be missed.
    farthest: Vec4,
}

/// A sample that a small triangle may cover.
pub struct Hit {
    pub lane: u32,
    pub column: u32,
    pub row: u32,
    /// The depth that it may have, and the one that it must have.
    pub nearest: f32,
    pub farthest: f32,
}

/// To the nearest whole numbers, which must be from 0 to 2²².
#[inline(always)]
fn whole(values: Vec4) -> Vec4 {
    values + 8_388_608.0 - 8_388_608.0
}

impl Four {
    /// `corners` has the four first corners, and so on. There are `KINDS` samples in a pixel.
    #[inline(always)]
    pub fn new<const KINDS: usize>(corners: [Mat4; 3], samples: &Samples, errors: Vec3, winding: f32) -> Self {
        let [a, b, c] = [corners[0].transpose(), corners[1].transpose(), corners[2].transpose()];
        let range =
            |axis| (a.col(axis).min(b.col(axis)).min(c.col(axis)), a.col(axis).max(b.col(axis)).max(c.col(axis)));
        let ((left, right), (top, bottom), (far, near), (least_w, most_w)) = (range(0), range(1), range(2), range(3));
        // The error bounds of `Outline`, lane by lane: the two must agree.
        let girth = right - left + bottom - top;
        let slack = SNAP_PIXELS + errors.x * most_w + RELATIVE_ERROR * (girth + right.abs());
        let depth_error = errors.y * most_w + (errors.z * most_w + RELATIVE_ERROR) * near.abs();
        let area = (b.x_axis - a.x_axis) * (c.y_axis - a.y_axis) - (b.y_axis - a.y_axis) * (c.x_axis - a.x_axis);
        let too_near = least_w.cmplt(Vec4::ZERO);
        // With y down, a counter-clockwise triangle has a negative area. A sliver may still turn over.
        let is_judged = !too_near & (area * winding).cmple(4.0 * slack * girth);

        let side = Vec4::select(area.cmplt(Vec4::ZERO), Vec4::NEG_ONE, Vec4::ONE);
        let inside = |from: &Mat4, to: &Mat4, x: Vec4, y: Vec4| {
            let (across, down) = ((to.x_axis - from.x_axis) * side, (to.y_axis - from.y_axis) * side);
            (across * (y - from.y_axis) - down * (x - from.x_axis), slack * (across.abs() + down.abs()))
        };
        let size = samples.size_pixels.as_vec2();
        let pixel =
            |place: Vec4, offset: f32, most: f32| whole((place + (0.5 - offset)).clamp(Vec4::ZERO, Vec4::splat(most)));
        let steps = if KINDS == 1 { 2.0 } else { 1.0 };
        let (mut sites, mut may, mut is_large, mut is_seen) =
            ([Site::default(); SITES], 0, BVec4A::FALSE, BVec4A::FALSE);
        for (index, site) in sites.iter_mut().enumerate() {
            let (kind, step) = (index % KINDS, index / KINDS);
            let (offset_x, offset_y) = (samples.offsets[kind], (kind as f32 + 0.5) / KINDS as f32);
            let (first_x, end_x) = (pixel(left - slack, offset_x, size.x), pixel(right + slack, offset_x, size.x));
            let (first_y, end_y) = (pixel(top - slack, offset_y, size.y), pixel(bottom + slack, offset_y, size.y));
            let (column, line) = (first_x + (step % 2) as f32, first_y + (step / 2) as f32);
            let is_in_box = column.cmplt(end_x) & line.cmplt(end_y);
            is_seen |= is_in_box;
            is_large |= (end_x - first_x).max(end_y - first_y).cmpgt(Vec4::splat(steps));

            let (x, y) = (column + offset_x, line + offset_y);
            let (ab, bc, ca) = (inside(&a, &b, x, y), inside(&b, &c, x, y), inside(&c, &a, x, y));
            may |= (is_in_box & (ab.0 + ab.1).min(bc.0 + bc.1).min(ca.0 + ca.1).cmpge(Vec4::ZERO)).bitmask()
                << (4 * index);
            let must = (ab.0 - ab.1).min(bc.0 - bc.1).min(ca.0 - ca.1).cmpgt(Vec4::ZERO);
            let farthest = Vec4::select(must, far - depth_error, Vec4::ZERO);
            *site = Site { column, row: line * KINDS as f32 + kind as f32, farthest };
        }
        Self {
            too_near: too_near.bitmask(),
            large: (is_judged & is_large & is_seen).bitmask(),
            may: may & ((is_judged & !is_large).bitmask() * 0x1111),
            sites,
            nearest: near + depth_error,
        }
    }

    #[inline(always)]
    pub fn hits(&self) -> impl Iterator<Item = Hit> {
        set_bits(self.may).map(|bit| {
            let (site, lane) = (&self.sites[bit as usize / 4 % SITES], bit as usize % 4);
            let (column, row) = (site.column[lane] as u32, site.row[lane] as u32);
            Hit { lane: lane as u32, column, row, nearest: self.nearest[lane], farthest: site.farthest[lane] }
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
