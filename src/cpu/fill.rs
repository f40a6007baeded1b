//! Scanline filling with an edge table and an active edge table (Wylie et al. 1967).
//!
//! Corners snap to 1/256 of a pixel, and all else is exact integer arithmetic. That gives Vulkan's fill rule: a sample
//! on a top or a left edge is inside, and one on a bottom or a right edge is not. So polygons that share an edge cover
//! each sample along it exactly once.

use std::ops::Range;

use glam::DVec2;

const SUBPIXELS: i64 = 256;

/// The two tables, kept from one polygon to the next to spare allocations.
#[derive(Default)]
pub struct Filler {
    /// The edges that the scanline has yet to reach; the next is the last.
    waiting: Vec<Edge>,
    /// The edges that cross the scanline.
    active: Vec<Edge>,
}

/// It crosses the scanline at x = `numerator` / `denominator`.
struct Edge {
    rows: Range<i32>,
    numerator: i64,
    /// What the numerator gains from one scanline to the next.
    step: i64,
    denominator: i64,
}

impl Filler {
    /// Visits the runs of samples inside a polygon, convex or not, in these rows. Samples lie at whole numbers.
    pub fn fill(&mut self, corners: &[DVec2], rows: &Range<i32>, mut visit: impl FnMut(i32, Range<i32>)) {
        let ends = corners.iter().zip(corners.iter().cycle().skip(1));
        self.waiting.extend(ends.filter_map(|(&start, &end)| Edge::new(start, end, rows)));
        self.waiting.sort_unstable_by_key(|edge| -edge.rows.start);
        let Some(mut row) = self.waiting.last().map(|edge| edge.rows.start) else { return };
        while !(self.waiting.is_empty() && self.active.is_empty()) {
            while let Some(edge) = self.waiting.pop_if(|edge| edge.rows.start == row) {
                self.active.push(edge);
            }
            self.active.sort_unstable_by_key(Edge::column);
            for [left, right] in self.active.as_chunks().0 {
                visit(row, left.column()..right.column());
            }
            row += 1;
            self.active.retain(|edge| row < edge.rows.end);
            self.active.iter_mut().for_each(|edge| edge.numerator += edge.step);
        }
    }
}

impl Edge {
    /// `None` if it crosses none of the rows, as a level edge never does.
    fn new(start: DVec2, end: DVec2, rows: &Range<i32>) -> Option<Self> {
        let (start, end) = (snapped(start), snapped(end));
        let ([x0, y0], [x1, y1]) = if start[1] < end[1] { (start, end) } else { (end, start) };
        let rows = ceiling(y0, SUBPIXELS).max(rows.start)..ceiling(y1, SUBPIXELS).min(rows.end);
        (!rows.is_empty()).then(|| Self {
            numerator: x0 * (y1 - y0) + (i64::from(rows.start) * SUBPIXELS - y0) * (x1 - x0),
            step: SUBPIXELS * (x1 - x0),
            denominator: SUBPIXELS * (y1 - y0),
            rows,
        })
    }

    /// The first sample that is on the edge or to its right.
    fn column(&self) -> i32 {
        ceiling(self.numerator, self.denominator)
    }
}

fn snapped(point: DVec2) -> [i64; 2] {
    [point.x, point.y].map(|pixels| (pixels * SUBPIXELS as f64 + 0.5).floor() as i64)
}

fn ceiling(numerator: i64, denominator: i64) -> i32 {
    (numerator + denominator - 1).div_euclid(denominator) as i32
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Sorted, and filled in two bands.
    fn covered(corners: &[DVec2]) -> Vec<(i32, i32)> {
        let (mut filler, mut samples) = (Filler::default(), Vec::new());
        for rows in [-20..1, 1..20] {
            filler.fill(corners, &rows, |y, columns| samples.extend(columns.map(|x| (y, x))));
        }
        samples
    }

    /// On a coarse grid, so that samples often lie on edges and corners.
    fn any_corner() -> impl Strategy<Value = DVec2> {
        (-12..=12, -12..=12).prop_map(|(x, y)| DVec2::new(f64::from(x), f64::from(y)) / 2.0)
    }

    #[test]
    fn a_square_takes_its_top_and_left_edges_only() {
        let square = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]].map(DVec2::from);
        assert_eq!(covered(&square), [(0, 0), (0, 1), (1, 0), (1, 1)]);
    }

    proptest! {
        /// The fill rule, put another way: a sample counts as if it lay a little to the right, and far less below.
        #[test]
        fn a_triangle_covers_what_its_edge_functions_say([a, b, c] in prop::array::uniform3(any_corner())) {
            let is_inside = |&(y, x): &(i32, i32)| {
                let sample = DVec2::new(f64::from(x) + 1e-4, f64::from(y) + 1e-8);
                let sides = [(a, b), (b, c), (c, a)].map(|(start, end)| (end - start).perp_dot(sample - start));
                sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0)
            };
            let expected: Vec<_> = (-7..7).flat_map(|y| (-7..7).map(move |x| (y, x))).filter(is_inside).collect();
            prop_assert_eq!(covered(&[a, b, c]), expected);
        }

        #[test]
        fn a_fan_covers_its_concave_outline_exactly_once(radii in prop::collection::vec(1.0..9.0, 5..12), hub in any_corner()) {
            let step = std::f64::consts::TAU / radii.len() as f64;
            let rim: Vec<_> = (0..).zip(&radii).map(|(i, radius)| hub + DVec2::from_angle(f64::from(i) * step) * radius).collect();
            let mut fan: Vec<_> = (0..rim.len()).flat_map(|i| covered(&[hub, rim[i], rim[(i + 1) % rim.len()]])).collect();
            fan.sort();
            prop_assert_eq!(fan, covered(&rim));
        }
    }
}
