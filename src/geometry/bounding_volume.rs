//! Bounding volumes. A box expanded by a radius can represent an AABB, an OBB or a sphere, so one test serves all
//! three.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::bounds::Aabb;

#[derive(Clone, Copy, Debug)]
pub struct BoundingVolume {
    pub centre: DVec3,
    /// The vectors from the centre to the middles of three adjacent faces.
    pub half_axes: DMat3,
    pub radius: f64,
}

impl From<Aabb> for BoundingVolume {
    fn from(bounds: Aabb) -> Self {
        Self { centre: bounds.centre(), half_axes: DMat3::from_diagonal(bounds.half_extent()), radius: 0.0 }
    }
}

impl BoundingVolume {
    /// Finds a bounding sphere within a few percent of the smallest (Ritter 1990). It starts from two distant points,
    /// then grows to include the rest.
    pub fn sphere_around(points: &[Vec3]) -> Self {
        let points = || points.iter().map(|point| point.as_dvec3());
        let farthest = |from: DVec3| {
            points().max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from))).unwrap_or(from)
        };
        let one = farthest(points().next().unwrap_or_default());
        let other = farthest(one);
        let mut centre = one.midpoint(other);
        let mut radius = one.distance(other) / 2.0;
        for point in points() {
            let outside = point.distance(centre) - radius;
            if outside > 0.0 {
                centre += (point - centre).normalize() * outside / 2.0;
                radius += outside / 2.0;
            }
        }
        Self { centre, half_axes: DMat3::ZERO, radius }
    }

    /// Finds an oriented bounding box whose axes are the points' principal components.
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
        let max_scale = ((transform.matrix3.transpose() * transform.matrix3).abs() * DVec3::ONE).max_element().sqrt();
        Self {
            centre: transform.transform_point3(self.centre),
            half_axes: transform.matrix3 * self.half_axes,
            radius: self.radius * max_scale,
        }
    }

    /// Returns how far the volume extends from its centre along a unit direction.
    pub fn extent_along(&self, direction: DVec3) -> f64 {
        (self.half_axes.transpose() * direction).abs().element_sum() + self.radius
    }

    pub fn bounds(&self) -> Aabb {
        let half_extent = self.half_axes.abs() * DVec3::ONE + self.radius;
        Aabb { min: self.centre - half_extent, max: self.centre + half_extent }
    }
}

/// Finds the eigenvectors of a symmetric matrix by Jacobi rotations. They are orthonormal even before the iteration has
/// converged.
fn eigenvectors(mut matrix: DMat3) -> DMat3 {
    const SWEEPS: usize = 8;
    let mut vectors = DMat3::IDENTITY;
    for axis in (0..3).cycle().take(3 * SWEEPS) {
        let (p, q) = ((axis + 1) % 3, (axis + 2) % 3);
        let difference = matrix.col(p)[p] - matrix.col(q)[q];
        // The angle is at most 45°: a larger one swaps the axes, and the sweeps may then keep missing a pair.
        let angle = 0.5 * (2.0 * matrix.col(p)[q] * difference.signum()).atan2(difference.abs());
        let rotation = DMat3::from_axis_angle(DVec3::AXES[axis], angle);
        matrix = rotation.transpose() * matrix * rotation;
        vectors *= rotation;
    }
    vectors
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn volumes_contain_their_points_under_any_transform(
            points in prop::collection::vec(prop::array::uniform3(-5f32..5.0), 1..30),
            matrix in prop::array::uniform12(-2.0..2.0),
            direction in prop::array::uniform3(-1.0..1.0),
        ) {
            let points: Vec<_> = points.into_iter().map(Vec3::from).collect();
            let transform = DAffine3::from_cols_array(&matrix);
            let direction = DVec3::from(direction).normalize_or(DVec3::X);
            for volume in [BoundingVolume::sphere_around(&points), BoundingVolume::oriented_box_around(&points)].map(|volume| volume.transformed(&transform)) {
                for point in &points {
                    prop_assert!((transform.transform_point3(point.as_dvec3()) - volume.centre).dot(direction) <= volume.extent_along(direction) + 1e-9);
                }
            }
        }
    }

    #[test]
    fn a_rotated_box_gets_an_exact_obb_and_a_near_minimal_sphere() {
        let plank = Aabb { min: DVec3::new(-5.0, -1.0, -0.2), max: DVec3::new(5.0, 1.0, 0.2) };
        let rotation = glam::DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 1.0);
        let corners = plank.corners().map(|corner| (rotation * corner + 7.0).as_vec3());
        assert!((BoundingVolume::oriented_box_around(&corners).half_axes.determinant().abs() - 1.0).abs() < 1e-4);
        assert!(BoundingVolume::sphere_around(&corners).radius < 1.05 * plank.radius());
    }
}
