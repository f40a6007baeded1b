//! Clipping in homogeneous coordinates, before the division by w, so that geometry behind the eye needs no special case
//! (Blinn and Newell 1978).
//!
//! A point has one *window-edge coordinate* for each plane of a region, which is negative outside that plane. Their
//! signs form its *outcode*. They are linear, so a segment crosses a plane where that coordinate passes zero.

use glam::{DVec3, DVec4};

/// A convex region: the points p for which plane · p ≥ 0 for every plane.
#[derive(Clone, Copy, Debug)]
pub struct ClipRegion<const PLANES: usize>(pub [DVec4; PLANES]);

/// A vertex of a polygon that is being clipped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClipVertex {
    pub position: DVec4,
    /// Its barycentric coordinates in the unclipped primitive, from which any attribute can be interpolated.
    pub weights: DVec3,
}

impl ClipRegion<6> {
    /// Vulkan's view volume: −w ≤ x, y ≤ w and 0 ≤ z ≤ w.
    pub const VIEW_VOLUME: Self = Self::window([-1.0; 2], [1.0; 2]);

    /// Returns the part of the view volume that projects into a rectangle of normalized device coordinates.
    pub const fn window([left, top]: [f64; 2], [right, bottom]: [f64; 2]) -> Self {
        Self([
            DVec4::new(0.0, 0.0, -1.0, 1.0),
            DVec4::new(0.0, 0.0, 1.0, 0.0),
            DVec4::new(1.0, 0.0, 0.0, -left),
            DVec4::new(-1.0, 0.0, 0.0, right),
            DVec4::new(0.0, 1.0, 0.0, -top),
            DVec4::new(0.0, -1.0, 0.0, bottom),
        ])
    }
}

impl<const PLANES: usize> ClipRegion<PLANES> {
    /// Returns one bit for each plane that the point is outside of. A primitive whose outcodes all share a bit is
    /// wholly outside, and one whose outcodes are all 0 needs no clipping (Cohen and Sutherland).
    pub fn outcode(&self, point: DVec4) -> u32 {
        self.0.iter().fold(0, |code, plane| code << 1 | u32::from(plane.dot(point) < 0.0))
    }

    /// Returns the parameter range, from 0 at `start` to 1 at `end`, over which a segment is inside (Liang and Barsky
    /// 1984).
    pub fn clip_line(&self, start: DVec4, end: DVec4) -> Option<[f64; 2]> {
        let (mut t_enter, mut t_exit) = (0f64, 1f64);
        for plane in &self.0 {
            let (from, to) = (plane.dot(start), plane.dot(end));
            match (from < 0.0, to < 0.0) {
                (true, true) => return None,
                (true, false) => t_enter = t_enter.max(from / (from - to)),
                (false, true) => t_exit = t_exit.min(from / (from - to)),
                (false, false) => {}
            }
        }
        (t_enter <= t_exit).then_some([t_enter, t_exit])
    }

    /// Clips a polygon against one plane after another (Sutherland and Hodgman 1974). The winding is preserved.
    pub fn clip_polygon(&self, polygon: Vec<ClipVertex>) -> Vec<ClipVertex> {
        self.0.iter().fold(polygon, |polygon, &plane| clip_to_plane(&polygon, plane))
    }
}

fn clip_to_plane(polygon: &[ClipVertex], plane: DVec4) -> Vec<ClipVertex> {
    // Interpolating from the inside vertex outward makes polygons that share an edge round alike, so no crack opens.
    let intersection = |inside: ClipVertex, outside: ClipVertex| {
        let (from, to) = (plane.dot(inside.position), plane.dot(outside.position));
        inside.lerp(outside, from / (from - to))
    };
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (&start, &end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        match (plane.dot(start.position) >= 0.0, plane.dot(end.position) >= 0.0) {
            (true, true) => kept.push(start),
            (true, false) => kept.extend([start, intersection(start, end)]),
            (false, true) => kept.push(intersection(end, start)),
            (false, false) => {}
        }
    }
    kept
}

impl ClipVertex {
    pub fn lerp(self, other: Self, fraction: f64) -> Self {
        Self {
            position: self.position.lerp(other.position, fraction),
            weights: self.weights.lerp(other.weights, fraction),
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::{DMat3, DVec2, Vec4Swizzles};
    use proptest::prelude::*;

    use super::*;

    /// Generates points with w of either sign, so some are behind the eye.
    fn any_point() -> impl Strategy<Value = DVec4> {
        (-3.0..3.0, -3.0..3.0, -1.0..2.0, -1.0..3.0).prop_map(DVec4::from)
    }

    /// Generates five planes that all have (0, 0, 0, 1) inside.
    fn any_region() -> impl Strategy<Value = ClipRegion<5>> {
        prop::array::uniform5((-1.0..1.0, -1.0..1.0, -1.0..1.0, 0.5..2.0).prop_map(DVec4::from)).prop_map(ClipRegion)
    }

    /// Returns how far inside the view volume a point is, computed directly from the definition.
    fn margin(DVec4 { x, y, z, w }: DVec4) -> f64 {
        (w - x.abs()).min(w - y.abs()).min(z).min(w - z)
    }

    fn triangle(points: [DVec4; 3]) -> Vec<ClipVertex> {
        points.into_iter().zip(DVec3::AXES).map(|(position, weights)| ClipVertex { position, weights }).collect()
    }

    /// Checks, on a grid over the triangle, that a point is in the clipped polygon exactly if it is in the region.
    fn assert_keeps_the_inside(points: [DVec4; 3], clipped: &[ClipVertex], margin: impl Fn(DVec4) -> f64) {
        let interpolate = |weights: DVec3| points[0] * weights.x + points[1] * weights.y + points[2] * weights.z;
        assert!(clipped.iter().all(|vertex| vertex.position.abs_diff_eq(interpolate(vertex.weights), 1e-12)));
        for (i, j) in (0..16).flat_map(|i| (0..15 - i).map(move |j| (i, j))) {
            let uv = (DVec2::new(i.into(), j.into()) + 0.4) / 15.0;
            let weights = uv.extend(1.0 - uv.element_sum());
            let mut edges = clipped.iter().zip(clipped.iter().cycle().skip(1));
            let is_kept = !clipped.is_empty()
                && edges.all(|(a, b)| DMat3::from_cols(a.weights, b.weights, weights).determinant() > -1e-14);
            assert!(
                margin(interpolate(weights)).abs() < 1e-6 || is_kept == (margin(interpolate(weights)) > 0.0),
                "at {weights}"
            );
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_clipped_line_is_exactly_the_part_in_view(start in any_point(), end in any_point()) {
            let kept = ClipRegion::VIEW_VOLUME.clip_line(start, end);
            for fraction in (0..=100).map(|step| f64::from(step) / 100.0) {
                let point = start.lerp(end, fraction);
                let is_kept = kept.is_some_and(|[t_enter, t_exit]| (t_enter..=t_exit).contains(&fraction));
                prop_assert!(margin(point).abs() < 1e-9 || is_kept == (margin(point) > 0.0));
                prop_assert!(margin(point).abs() < 1e-9 || is_kept == (ClipRegion::VIEW_VOLUME.outcode(point) == 0));
            }
        }

        #[test]
        fn a_clipped_triangle_is_exactly_the_part_in_view(points in prop::array::uniform3(any_point())) {
            assert_keeps_the_inside(points, &ClipRegion::VIEW_VOLUME.clip_polygon(triangle(points)), margin);
        }

        #[test]
        fn any_convex_region_clips(points in prop::array::uniform3(any_point()), region in any_region()) {
            let margin = |point: DVec4| region.0.iter().map(|plane| plane.dot(point)).fold(f64::INFINITY, f64::min);
            assert_keeps_the_inside(points, &region.clip_polygon(triangle(points)), margin);
        }

        #[test]
        fn neighbours_clip_their_shared_edge_at_identical_points([a, b, c, d] in prop::array::uniform4(any_point())) {
            let on_shared_edge = |points| {
                let clipped = ClipRegion::VIEW_VOLUME.clip_polygon(triangle(points));
                let mut ends: Vec<_> = clipped.iter().filter(|vertex| vertex.weights.z == 0.0).map(|vertex| vertex.position.xyw()).collect();
                ends.sort_by(|p, q| p.to_array().partial_cmp(&q.to_array()).unwrap());
                ends
            };
            prop_assert_eq!(on_shared_edge([a, b, c]), on_shared_edge([b, a, d]));
        }
    }
}
