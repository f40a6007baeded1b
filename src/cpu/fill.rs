//! Scanline filling with an edge table and an active edge table (Wylie et al. 1967).
//!
//! Vertices snap to 1/256 of a pixel, and everything after that is exact integer arithmetic. That gives Vulkan's fill
//! rule: a sample on a top or a left edge is inside, and one on a bottom or a right edge is not. So polygons that share
//! an edge cover each sample along it exactly once.

use std::ops::Range;

use glam::DVec2;

const SUBPIXELS: i64 = 256;

/// The edge table and the active edge table, which are reused between polygons to save allocations.
#[derive(Default)]
pub struct ScanlineFiller {
    /// The edges that the scanline has yet to reach, sorted so that the next one is last.
    pending: Vec<Edge>,
    /// The edges that cross the scanline.
    active: Vec<Edge>,
}

/// A polygon edge, which crosses the current scanline at x = `numerator` / `denominator`.
struct Edge {
    rows: Range<i32>,
    numerator: i64,
    /// The increase in the numerator from one scanline to the next.
    step: i64,
    denominator: i64,
}

impl ScanlineFiller {
    /// Visits the spans of samples inside a polygon, convex or not, within `rows`. Samples lie at integer coordinates.
    pub fn fill(&mut self, vertices: &[DVec2], rows: &Range<i32>, mut visit: impl FnMut(i32, Range<i32>)) {
        let ends = vertices.iter().zip(vertices.iter().cycle().skip(1));
        self.pending.extend(ends.filter_map(|(&start, &end)| Edge::new(start, end, rows)));
        self.pending.sort_unstable_by_key(|edge| -edge.rows.start);
        let Some(mut row) = self.pending.last().map(|edge| edge.rows.start) else { return };
        while !(self.pending.is_empty() && self.active.is_empty()) {
            while let Some(edge) = self.pending.pop_if(|edge| edge.rows.start == row) {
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
    /// Returns `None` if the edge crosses none of the rows, which is always so for a horizontal edge.
    fn new(start: DVec2, end: DVec2, rows: &Range<i32>) -> Option<Self> {
        let (start, end) = (snap(start), snap(end));
        let ([x0, y0], [x1, y1]) = if start[1] < end[1] { (start, end) } else { (end, start) };
        let rows = div_ceil(y0, SUBPIXELS).max(rows.start)..div_ceil(y1, SUBPIXELS).min(rows.end);
        (!rows.is_empty()).then(|| Self {
            numerator: x0 * (y1 - y0) + (i64::from(rows.start) * SUBPIXELS - y0) * (x1 - x0),
            step: SUBPIXELS * (x1 - x0),
            denominator: SUBPIXELS * (y1 - y0),
            rows,
        })
    }

    /// Returns the first sample that is on the edge or to its right.
    fn column(&self) -> i32 {
        div_ceil(self.numerator, self.denominator)
    }
}

fn snap(point: DVec2) -> [i64; 2] {
    [point.x, point.y].map(|pixels| (pixels * SUBPIXELS as f64 + 0.5).floor() as i64)
}

fn div_ceil(numerator: i64, denominator: i64) -> i32 {
    (numerator + denominator - 1).div_euclid(denominator) as i32
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Fills a polygon in two bands, and returns the covered samples as (y, x) in sorted order.
    fn covered(vertices: &[DVec2]) -> Vec<(i32, i32)> {
        let mut filler = ScanlineFiller::default();
        let mut samples = Vec::new();
        for rows in [-20..1, 1..20] {
            filler.fill(vertices, &rows, |y, columns| samples.extend(columns.map(|x| (y, x))));
        }
        samples
    }

    /// Generates vertices on a coarse grid, so that samples often lie on edges and vertices.
    fn any_vertex() -> impl Strategy<Value = DVec2> {
        (-12..=12, -12..=12).prop_map(|(x, y)| DVec2::new(f64::from(x), f64::from(y)) / 2.0)
    }

    #[test]
    fn a_square_takes_its_top_and_left_edges_only() {
        let square = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]].map(DVec2::from);
        assert_eq!(covered(&square), [(0, 0), (0, 1), (1, 0), (1, 1)]);
    }

    proptest! {
        /// This is the fill rule in another form: a sample is tested as if it lay slightly to the right, and much less
        /// below.
        #[test]
        fn a_triangle_covers_what_its_edge_functions_say([a, b, c] in prop::array::uniform3(any_vertex())) {
            let is_inside = |&(y, x): &(i32, i32)| {
                let sample = DVec2::new(f64::from(x) + 1e-4, f64::from(y) + 1e-8);
                let sides = [(a, b), (b, c), (c, a)].map(|(start, end)| (end - start).perp_dot(sample - start));
                sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0)
            };
            let expected: Vec<_> = (-7..7).flat_map(|y| (-7..7).map(move |x| (y, x))).filter(is_inside).collect();
            prop_assert_eq!(covered(&[a, b, c]), expected);
        }

        #[test]
        fn a_fan_covers_its_concave_outline_exactly_once(radii in prop::collection::vec(1.0..9.0, 5..12), hub in any_vertex()) {
            let step = std::f64::consts::TAU / radii.len() as f64;
            let rim: Vec<_> = (0..).zip(&radii).map(|(i, radius)| hub + DVec2::from_angle(f64::from(i) * step) * radius).collect();
            let mut fan: Vec<_> = (0..rim.len()).flat_map(|i| covered(&[hub, rim[i], rim[(i + 1) % rim.len()]])).collect();
            fan.sort();
            prop_assert_eq!(fan, covered(&rim));
        }
    }
}
