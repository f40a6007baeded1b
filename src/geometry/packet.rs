//! Four rays that are cast together, one to a lane, as those of 2×2 neighbouring pixels meet much the same things
//! (Wald et al. 2001). They live in view space, where they leave the plane z = 0 toward −Z.

use glam::{BVec4, DVec2, DVec3, DVec4};

use super::bounds::Aabb;

/// At a distance d along the view axis it is at (`origin` + d · `slope`, −d).
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec2,
    pub slope: DVec2,
}

/// For x and for y, the four rays' values.
pub struct Packet {
    origin: [DVec4; 2],
    slope: [DVec4; 2],
}

impl Ray {
    pub fn at(self, distance: f64) -> DVec3 {
        (self.origin + distance * self.slope).extend(-distance)
    }
}

impl Packet {
    pub fn new(rays: [Ray; 4]) -> Self {
        Self {
            origin: [0, 1].map(|axis| rays.map(|ray| ray.origin[axis]).into()),
            slope: [0, 1].map(|axis| rays.map(|ray| ray.slope[axis]).into()),
        }
    }

    /// Which rays meet a box: those that are between all three pairs of its sides at once (Kay and Kajiya 1986).
    pub fn meets(&self, bounds: Aabb) -> BVec4 {
        let mut enters = DVec4::splat(-bounds.max.z);
        let mut leaves = DVec4::splat(-bounds.min.z);
        for axis in 0..2 {
            // A ray that runs along a slab gets infinite distances, whose signs still tell whether it is inside.
            let [a, b] = [bounds.min, bounds.max].map(|side| (side[axis] - self.origin[axis]) / self.slope[axis]);
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
        enters.cmple(leaves)
    }

    /// The distance at which each ray meets a planar polygon, convex or not, or else infinity.
    ///
    /// The polygon is seen along the ray, which makes the ray a point. That is inside if a half-line from it crosses
    /// an odd number of edges (Shimrat 1962). An edge gives both its polygons the same answer, so no ray slips between.
    pub fn distances(&self, polygon: &[DVec3], normal: DVec3) -> DVec4 {
        let seen = |corner: &DVec3| [0, 1].map(|axis| corner[axis] - self.origin[axis] + corner.z * self.slope[axis]);
        let mut is_inside = BVec4::FALSE;
        for (start, end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let ([x0, y0], [x1, y1]) = (seen(start), seen(end));
            let (starts_above, ends_above) = (y0.cmpgt(DVec4::ZERO), y1.cmpgt(DVec4::ZERO));
            let is_to_the_right = (x0 * y1).cmpgt(x1 * y0) & ends_above | (x1 * y0).cmpgt(x0 * y1) & starts_above;
            is_inside ^= (starts_above ^ ends_above) & is_to_the_right;
        }
        let height = normal.dot(polygon[0]) - normal.x * self.origin[0] - normal.y * self.origin[1];
        let climb = normal.x * self.slope[0] + normal.y * self.slope[1] - normal.z;
        DVec4::select(is_inside, height / climb, DVec4::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn straight(origins: [[f64; 2]; 4]) -> Packet {
        Packet::new(origins.map(|origin| Ray { origin: origin.into(), slope: DVec2::ZERO }))
    }

    #[test]
    fn the_notch_of_a_concave_polygon_is_outside_it() {
        let outline = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]];
        let polygon = outline.map(|[x, y]| DVec3::new(x.into(), y.into(), -1.0 - f64::from(x)));
        let packet = straight([[0.5, 2.0], [1.5, 2.0], [2.5, 1.0], [-1.0, 1.0]]);
        let found = packet.distances(&polygon, DVec3::new(1.0, 0.0, 1.0));
        assert_eq!(found, DVec4::new(1.5, f64::INFINITY, 3.5, f64::INFINITY));
        assert_eq!(packet.meets(Aabb::around(polygon)), BVec4::new(true, true, true, false));
    }

    #[test]
    fn a_ray_through_a_common_edge_or_corner_meets_exactly_one_triangle() {
        let rim = [[1, 0], [1, 1], [0, 1], [-1, 0], [0, -1]].map(|[x, y]| DVec3::new(x.into(), y.into(), -1.0));
        let packet = straight([[0.0, 0.0], [0.5, 0.0], [0.3, 0.3], [0.0, -0.5]]);
        let found = (0..5).map(|i| packet.distances(&[DVec3::NEG_Z, rim[i], rim[(i + 1) % 5]], DVec3::Z).recip());
        assert_eq!(found.sum::<DVec4>(), DVec4::ONE);
    }

    proptest! {
        #[test]
        fn a_ray_meets_the_box_around_any_of_its_points_and_no_box_beside_it(
            [x, y, dx, dy] in prop::array::uniform4(-2.0..2.0),
            distance in 0.1..9.0,
        ) {
            let ray = Ray { origin: DVec2::new(x, y), slope: DVec2::new(dx, dy) };
            let around = |point: DVec3| Aabb { min: point - 0.01, max: point + 0.01 };
            let packet = Packet::new([ray; 4]);
            prop_assert!(packet.meets(around(ray.at(distance))).all());
            prop_assert!(!packet.meets(around(ray.at(distance) + 0.04 * DVec3::X)).any());
            prop_assert!(!packet.meets(around(ray.at(distance) - 0.04 * DVec3::Y)).any());
        }
    }
}
