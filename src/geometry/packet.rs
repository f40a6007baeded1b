//! Packets of four rays, one per SIMD lane. The rays of 2×2 neighbouring pixels are coherent, so they can share a
//! traversal (Wald et al. 2001). Rays are in view space, and run from the plane z = 0 toward −Z.

use glam::{BVec4, DVec2, DVec3, DVec4};

use super::bounds::Aabb;

/// A ray whose point at distance d along the view axis is (`origin` + d · `slope`, −d).
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec2,
    pub slope: DVec2,
}

/// Four rays in structure-of-arrays layout: each field holds the four x values, then the four y values.
pub struct RayPacket {
    origin: [DVec4; 2],
    slope: [DVec4; 2],
}

impl Ray {
    pub fn at(self, distance: f64) -> DVec3 {
        (self.origin + distance * self.slope).extend(-distance)
    }
}

impl RayPacket {
    pub fn new(rays: [Ray; 4]) -> Self {
        Self {
            origin: [0, 1].map(|axis| rays.map(|ray| ray.origin[axis]).into()),
            slope: [0, 1].map(|axis| rays.map(|ray| ray.slope[axis]).into()),
        }
    }

    /// Tests each ray against a box with the slab method (Kay and Kajiya 1986).
    pub fn intersects_box(&self, bounds: Aabb) -> BVec4 {
        let mut t_enter = DVec4::splat(-bounds.max.z);
        let mut t_exit = DVec4::splat(-bounds.min.z);
        for axis in 0..2 {
            // A ray parallel to a slab gets infinite distances, whose signs still tell whether it is inside.
            let [a, b] = [bounds.min, bounds.max].map(|side| (side[axis] - self.origin[axis]) / self.slope[axis]);
            (t_enter, t_exit) = (t_enter.max(a.min(b)), t_exit.min(a.max(b)));
        }
        t_enter.cmple(t_exit)
    }

    /// Returns the distance at which each ray hits a planar polygon, convex or not, or infinity for a miss.
    ///
    /// The polygon is projected along the ray, which reduces the ray to a point. The point is inside if a half-line
    /// from it crosses an odd number of edges (Shimrat 1962). The test is watertight, because an edge gives the same
    /// answer for both polygons that share it.
    pub fn intersect_polygon(&self, polygon: &[DVec3], normal: DVec3) -> DVec4 {
        let project =
            |vertex: &DVec3| [0, 1].map(|axis| vertex[axis] - self.origin[axis] + vertex.z * self.slope[axis]);
        let mut is_inside = BVec4::FALSE;
        for (start, end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let ([x0, y0], [x1, y1]) = (project(start), project(end));
            let (starts_above, ends_above) = (y0.cmpgt(DVec4::ZERO), y1.cmpgt(DVec4::ZERO));
            let is_to_the_right = (x0 * y1).cmpgt(x1 * y0) & ends_above | (x1 * y0).cmpgt(x0 * y1) & starts_above;
            is_inside ^= (starts_above ^ ends_above) & is_to_the_right;
        }
        let numerator = normal.dot(polygon[0]) - normal.x * self.origin[0] - normal.y * self.origin[1];
        let denominator = normal.x * self.slope[0] + normal.y * self.slope[1] - normal.z;
        DVec4::select(is_inside, numerator / denominator, DVec4::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parallel_rays(origins: [[f64; 2]; 4]) -> RayPacket {
        RayPacket::new(origins.map(|origin| Ray { origin: origin.into(), slope: DVec2::ZERO }))
    }

    #[test]
    fn the_notch_of_a_concave_polygon_is_outside_it() {
        let outline = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]];
        let polygon = outline.map(|[x, y]| DVec3::new(x.into(), y.into(), -1.0 - f64::from(x)));
        let packet = parallel_rays([[0.5, 2.0], [1.5, 2.0], [2.5, 1.0], [-1.0, 1.0]]);
        let found = packet.intersect_polygon(&polygon, DVec3::new(1.0, 0.0, 1.0));
        assert_eq!(found, DVec4::new(1.5, f64::INFINITY, 3.5, f64::INFINITY));
        assert_eq!(packet.intersects_box(Aabb::around(polygon)), BVec4::new(true, true, true, false));
    }

    #[test]
    fn a_ray_through_a_shared_edge_or_vertex_hits_exactly_one_triangle() {
        let ring = [[1, 0], [1, 1], [0, 1], [-1, 0], [0, -1]].map(|[x, y]| DVec3::new(x.into(), y.into(), -1.0));
        let packet = parallel_rays([[0.0, 0.0], [0.5, 0.0], [0.3, 0.3], [0.0, -0.5]]);
        let found =
            (0..5).map(|i| packet.intersect_polygon(&[DVec3::NEG_Z, ring[i], ring[(i + 1) % 5]], DVec3::Z).recip());
        assert_eq!(found.sum::<DVec4>(), DVec4::ONE);
    }

    proptest! {
        #[test]
        fn a_ray_hits_the_box_around_any_of_its_points_and_no_box_beside_it(
            [x, y, dx, dy] in prop::array::uniform4(-2.0..2.0),
            distance in 0.1..9.0,
        ) {
            let ray = Ray { origin: DVec2::new(x, y), slope: DVec2::new(dx, dy) };
            let around = |point: DVec3| Aabb { min: point - 0.01, max: point + 0.01 };
            let packet = RayPacket::new([ray; 4]);
            prop_assert!(packet.intersects_box(around(ray.at(distance))).all());
            prop_assert!(!packet.intersects_box(around(ray.at(distance) + 0.04 * DVec3::X)).any());
            prop_assert!(!packet.intersects_box(around(ray.at(distance) - 0.04 * DVec3::Y)).any());
        }
    }
}
