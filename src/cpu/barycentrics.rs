//! A point on a primitive in barycentric coordinates, at which any vertex attribute can be interpolated.

use std::ops::{Add, Mul};

use glam::Vec3;

pub struct Barycentrics {
    /// The primitive's vertex indices. A line or a point repeats its last one.
    pub indices: [u32; 3],
    /// The weight of each vertex.
    pub weights: Vec3,
    /// The screen-space derivatives of the weights, per pixel in x and in y.
    pub weight_derivatives: [Vec3; 2],
}

pub trait Attribute: Copy + Add<Output = Self> + Mul<f32, Output = Self> {}
impl<T: Copy + Add<Output = T> + Mul<f32, Output = T>> Attribute for T {}

impl Barycentrics {
    /// Interpolates an attribute. Returns `None` if the mesh lacks it.
    pub fn interpolate<T: Attribute>(&self, values: &[T]) -> Option<T> {
        self.weighted_sum(values, self.weights)
    }

    /// Returns an attribute's screen-space derivatives, per pixel in x and in y.
    pub fn derivatives<T: Attribute>(&self, values: &[T]) -> Option<[T; 2]> {
        Some([
            self.weighted_sum(values, self.weight_derivatives[0])?,
            self.weighted_sum(values, self.weight_derivatives[1])?,
        ])
    }

    fn weighted_sum<T: Attribute>(&self, values: &[T], weights: Vec3) -> Option<T> {
        let value = |corner: usize| values.get(self.indices[corner] as usize).copied();
        Some(value(0)? * weights.x + value(1)? * weights.y + value(2)? * weights.z)
    }
}
