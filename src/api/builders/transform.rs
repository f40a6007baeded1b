//! Node transforms.

use glam::{DAffine3, DMat4, DVec3, DVec4};

use super::checks::require;
use crate::Result;
use crate::geometry::projection::world_from_view;
use crate::scene::transform;

/// A node's transform relative to its parent. Each step applies after those before it, about the parent's origin and
/// axes.
///
/// ```
/// let place = glanz::Transform::IDENTITY.scaled([2.0; 3]).rotated([0.0, 1.0, 0.0], 90.0).translated([0.0, 5.0, 0.0]);
/// assert_eq!(place.matrix()[1], [0.0, 2.0, 0.0, 5.0]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transform(pub(super) DAffine3);

impl Transform {
    /// The transform that changes nothing.
    pub const IDENTITY: Self = Self(DAffine3::IDENTITY);

    /// A translation.
    pub fn at(position: [f64; 3]) -> Self {
        Self::IDENTITY.translated(position)
    }

    /// A look-at transform, for aiming a light: it sits at `eye` with −Z toward `target`, and +Y as near to up as that
    /// allows.
    pub fn looking(eye: [f64; 3], target: [f64; 3]) -> Self {
        Self(world_from_view(eye.into(), DVec3::from(target) - DVec3::from(eye), DVec3::Y))
    }

    /// Takes a row-major matrix: the translation is the last column, and the last row is 0, 0, 0, 1.
    pub fn from_matrix(rows: [[f64; 4]; 4]) -> Result<Self> {
        require(DVec4::from(rows[3]).abs_diff_eq(DVec4::W, 1e-6), || {
            format!("a transform's last row must be [0, 0, 0, 1], not {:?}; are these its columns?", rows[3])
        })?;
        Ok(Self(DAffine3::from_mat4(DMat4::from_cols_array_2d(&rows).transpose())))
    }

    /// The matrix, row by row.
    pub fn matrix(&self) -> [[f64; 4]; 4] {
        DMat4::from(self.0).transpose().to_cols_array_2d()
    }

    /// Appends a scale along each axis. A negative factor mirrors.
    pub fn scaled(self, factors: [f64; 3]) -> Self {
        Self(DAffine3::from_scale(factors.into()) * self.0)
    }

    /// Appends a rotation that is counter-clockwise as seen from the tip of `axis`.
    pub fn rotated(self, axis: [f64; 3], degrees: f64) -> Self {
        Self(DAffine3::from_axis_angle(DVec3::from(axis).normalize_or(DVec3::NAN), degrees.to_radians()) * self.0)
    }

    /// Appends a translation.
    pub fn translated(self, offset: [f64; 3]) -> Self {
        Self(DAffine3::from_translation(offset.into()) * self.0)
    }

    pub(super) fn checked(self) -> Result<transform::Transform> {
        require(self.0.is_finite(), || "a transform holds a number that is not finite, or turns about no axis".into())?;
        Ok(transform::Transform::Matrix(self.0))
    }
}
