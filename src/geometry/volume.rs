//! Bounding volumes. One form holds all three kinds, so that one test serves them: a box, grown by a radius.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::bounds::Aabb;

#[derive(Clone, Copy, Debug)]
pub struct Volume {
    pub centre: DVec3,
    /// From the centre to the middle of three faces.
    pub half_axes: DMat3,
    pub radius: f64,
}

impl From<Aabb> for Volume {
    fn from(bounds: Aabb) -> Self {
        Self { centre: bounds.centre(), half_axes: DMat3::from_diagonal(bounds.half_extent()), radius: 0.0 }
    }
}

impl Volume {
    /// A sphere within a few percent of the least (Ritter 1990): span two far points, then grow to take in the rest.
    pub fn sphere_around(points: &[Vec3]) -> Self {
        let points = || points.iter().map(|point| point.as_dvec3());
        let farthest = |from: DVec3| {
            points().max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from))).unwrap_or(from)
        };
        let one = farthest(points().next().unwrap_or_default());
        let other = farthest(one);
        let (mut centre, mut radius) = (one.midpoint(other), one.distance(other) / 2.0);
        for point in points() {
            let outside = point.distance(centre) - radius;
            if outside > 0.0 {
                centre += (point - centre).normalize() * outside / 2.0;
                radius += outside / 2.0;
            }
        }
        Self { centre, half_axes: DMat3::ZERO, radius }
    }

    /// The box along the points' principal components.
    pub fn oriented_box_around(points: &[Vec3]) -> Self {
        let points = || points.iter().map(|point| point.as_dvec3());
        let mean = points().sum::<DVec3>() / points().len().max(1) as f64;
        let outer = |offset: DVec3| DMat3::from_cols(offset * offset.x, offset * offset.y, offset * offset.z);
        let axes = eigenvectors(points().map(|point| outer(point - mean)).sum());
        let along_axes = Aabb::around(points().map(|point| axes.transpose() * point));
        Self::from(along_axes).transformed(&DAffine3::from_mat3(axes))
    }

    pub fn transformed(&self, transform: &DAffine3) -> Self {
        // No direction is stretched by more than this, even under shear (Gershgorin's bound).
        let stretch = ((transform.matrix3.transpose() * transform.matrix3).abs() * DVec3::ONE).max_element().sqrt();
        Self {
            centre: transform.transform_point3(self.centre),
            half_axes: transform.matrix3 * self.half_axes,
            radius: self.radius * stretch,
        }
    }

    /// How far it reaches from its centre along a unit direction.
    pub fn reach(&self, direction: DVec3) -> f64 {
        (self.half_axes.transpose() * direction).abs().element_sum() + self.radius
    }

    pub fn bounds(&self) -> Aabb {
        let half_extent = self.half_axes.abs() * DVec3::ONE + self.radius;
        Aabb { min: self.centre - half_extent, max: self.centre + half_extent }
    }
}

/// Of a symmetric matrix, by Jacobi's rotations. They are orthonormal however far the iteration has come.
fn eigenvectors(mut matrix: DMat3) -> DMat3 {
    let mut vectors = DMat3::IDENTITY;
    for axis in (0..3).cycle().take(24) {
        let (p, q) = ((axis + 1) % 3, (axis + 2) % 3);
        let difference = matrix.col(p)[p] - matrix.col(q)[q];
        // At most an eighth of a turn: a larger one swaps the axes, and the sweeps may then keep missing a pair.
        let angle = 0.5 * (2.0 * matrix.col(p)[q] * difference.signum()).atan2(difference.abs());
        let turn = DMat3::from_axis_angle(DVec3::AXES[axis], angle);
        (matrix, vectors) = (turn.transpose() * matrix * turn, vectors * turn);
    }
    vectors
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn volumes_hold_their_points_under_any_transform(
            points in prop::collection::vec(prop::array::uniform3(-5f32..5.0), 1..30),
            matrix in prop::array::uniform12(-2.0..2.0),
            direction in prop::array::uniform3(-1.0..1.0),
        ) {
            let (points, transform): (Vec<_>, _) = (points.into_iter().map(Vec3::from).collect(), DAffine3::from_cols_array(&matrix));
            let direction = DVec3::from(direction).normalize_or(DVec3::X);
            for volume in [Volume::sphere_around(&points), Volume::oriented_box_around(&points)].map(|volume| volume.transformed(&transform)) {
                for point in &points {
                    prop_assert!((transform.transform_point3(point.as_dvec3()) - volume.centre).dot(direction) <= volume.reach(direction) + 1e-9);
                }
            }
        }
    }

    #[test]
    fn a_turned_plank_gets_its_own_box_and_nearly_its_own_sphere() {
        let plank = Aabb { min: DVec3::new(-5.0, -1.0, -0.2), max: DVec3::new(5.0, 1.0, 0.2) };
        let turn = glam::DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 1.0);
        let corners = plank.corners().map(|corner| (turn * corner + 7.0).as_vec3());
        assert!((Volume::oriented_box_around(&corners).half_axes.determinant().abs() - 1.0).abs() < 1e-4);
        assert!(Volume::sphere_around(&corners).radius < 1.05 * plank.radius());
    }
}
