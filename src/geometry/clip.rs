//! Clipping in homogeneous coordinates, before the division by w, so that what lies behind the eye needs no special
//! case (Blinn and Newell 1978).
//!
//! A point has one *window-edge coordinate* for each side of a region, which is negative outside that side. Their
//! signs form its *outcode*. They are linear, so a segment crosses a side where that coordinate passes zero.

use glam::{DVec3, DVec4};

/// A convex region: the points p for which side · p ≥ 0 on every side.
#[derive(Clone, Copy, Debug)]
pub struct Region<const SIDES: usize>(pub [DVec4; SIDES]);

/// A corner of a polygon that is being clipped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClipVertex {
    pub position: DVec4,
    /// The mix of the unclipped primitive's vertices that it is. Any attribute follows from these.
    pub weights: DVec3,
}

impl Region<6> {
    /// Vulkan's: −w ≤ x, y ≤ w and 0 ≤ z ≤ w.
    pub const VIEW_VOLUME: Self = Self::window([-1.0; 2], [1.0; 2]);

    /// The part of the view volume that shows in a rectangle of normalized device coordinates.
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

impl<const SIDES: usize> Region<SIDES> {
    /// One bit for each side that the point is outside of. Points whose outcodes share a bit enclose nothing of the
    /// region, and points whose outcodes are all 0 need no clipping (Cohen and Sutherland).
    pub fn outcode(&self, point: DVec4) -> u32 {
        self.0.iter().fold(0, |code, side| code << 1 | u32::from(side.dot(point) < 0.0))
    }

    /// The fractions of the way from `start` to `end` between which a segment is inside (Liang and Barsky 1984).
    pub fn clip_line(&self, start: DVec4, end: DVec4) -> Option<[f64; 2]> {
        let (mut enters, mut leaves) = (0f64, 1f64);
        for side in &self.0 {
            let (from, to) = (side.dot(start), side.dot(end));
            match (from < 0.0, to < 0.0) {
                (true, true) => return None,
                (true, false) => enters = enters.max(from / (from - to)),
                (false, true) => leaves = leaves.min(from / (from - to)),
                (false, false) => {}
            }
        }
        (enters <= leaves).then_some([enters, leaves])
    }

    /// Cuts a polygon by one side after another (Sutherland and Hodgman 1974). It keeps its winding.
    pub fn clip_polygon(&self, polygon: Vec<ClipVertex>) -> Vec<ClipVertex> {
        self.0.iter().fold(polygon, |polygon, &side| cut(&polygon, side))
    }
}

fn cut(polygon: &[ClipVertex], side: DVec4) -> Vec<ClipVertex> {
    // Always from the inside out, so that two polygons with an edge in common round alike and leave no crack.
    let crossing = |inside: ClipVertex, outside: ClipVertex| {
        let (from, to) = (side.dot(inside.position), side.dot(outside.position));
        inside.toward(outside, from / (from - to))
    };
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (&start, &end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        match (side.dot(start.position) >= 0.0, side.dot(end.position) >= 0.0) {
            (true, true) => kept.push(start),
            (true, false) => kept.extend([start, crossing(start, end)]),
            (false, true) => kept.push(crossing(end, start)),
            (false, false) => {}
        }
    }
    kept
}

impl ClipVertex {
    /// The vertex that lies this fraction of the way to another.
    pub fn toward(self, other: Self, fraction: f64) -> Self {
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

    /// With w of either sign, so also behind the eye.
    fn any_point() -> impl Strategy<Value = DVec4> {
        (-3.0..3.0, -3.0..3.0, -1.0..2.0, -1.0..3.0).prop_map(DVec4::from)
    }

    /// Five planes that all have (0, 0, 0, 1) inside.
    fn any_region() -> impl Strategy<Value = Region<5>> {
        prop::array::uniform5((-1.0..1.0, -1.0..1.0, -1.0..1.0, 0.5..2.0).prop_map(DVec4::from)).prop_map(Region)
    }

    /// How far inside the view volume a point is, straight from the definition.
    fn margin(DVec4 { x, y, z, w }: DVec4) -> f64 {
        (w - x.abs()).min(w - y.abs()).min(z).min(w - z)
    }

    fn triangle(points: [DVec4; 3]) -> Vec<ClipVertex> {
        points.into_iter().zip(DVec3::AXES).map(|(position, weights)| ClipVertex { position, weights }).collect()
    }

    /// Over a grid on the triangle: a point is in the clipped polygon exactly if it is in the region.
    fn assert_keeps_the_inside(points: [DVec4; 3], clipped: &[ClipVertex], margin: impl Fn(DVec4) -> f64) {
        let mix = |weights: DVec3| points[0] * weights.x + points[1] * weights.y + points[2] * weights.z;
        assert!(clipped.iter().all(|vertex| vertex.position.abs_diff_eq(mix(vertex.weights), 1e-12)));
        for (i, j) in (0..16).flat_map(|i| (0..15 - i).map(move |j| (i, j))) {
            let across = (DVec2::new(i.into(), j.into()) + 0.4) / 15.0;
            let weights = across.extend(1.0 - across.element_sum());
            let mut edges = clipped.iter().zip(clipped.iter().cycle().skip(1));
            let is_kept = !clipped.is_empty()
                && edges.all(|(a, b)| DMat3::from_cols(a.weights, b.weights, weights).determinant() > -1e-14);
            assert!(margin(mix(weights)).abs() < 1e-6 || is_kept == (margin(mix(weights)) > 0.0), "at {weights}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_clipped_line_is_exactly_the_part_in_view(start in any_point(), end in any_point()) {
            let kept = Region::VIEW_VOLUME.clip_line(start, end);
            for fraction in (0..=100).map(|step| f64::from(step) / 100.0) {
                let point = start.lerp(end, fraction);
                let is_kept = kept.is_some_and(|[enters, leaves]| (enters..=leaves).contains(&fraction));
                prop_assert!(margin(point).abs() < 1e-9 || is_kept == (margin(point) > 0.0));
                prop_assert!(margin(point).abs() < 1e-9 || is_kept == (Region::VIEW_VOLUME.outcode(point) == 0));
            }
        }

        #[test]
        fn a_clipped_triangle_is_exactly_the_part_in_view(points in prop::array::uniform3(any_point())) {
            assert_keeps_the_inside(points, &Region::VIEW_VOLUME.clip_polygon(triangle(points)), margin);
        }

        #[test]
        fn any_convex_region_clips(points in prop::array::uniform3(any_point()), region in any_region()) {
            let margin = |point: DVec4| region.0.iter().map(|side| side.dot(point)).fold(f64::INFINITY, f64::min);
            assert_keeps_the_inside(points, &region.clip_polygon(triangle(points)), margin);
        }

        #[test]
        fn neighbours_cut_their_common_edge_at_the_very_same_points([a, b, c, d] in prop::array::uniform4(any_point())) {
            let on_the_edge = |points| {
                let clipped = Region::VIEW_VOLUME.clip_polygon(triangle(points));
                let mut ends: Vec<_> = clipped.iter().filter(|vertex| vertex.weights.z == 0.0).map(|vertex| vertex.position.xyw()).collect();
                ends.sort_by(|p, q| p.to_array().partial_cmp(&q.to_array()).unwrap());
                ends
            };
            prop_assert_eq!(on_the_edge([a, b, c]), on_the_edge([b, a, d]));
        }
    }
}
