//! A place on a primitive, at which any attribute of its vertices can be interpolated.

use std::ops::{Add, Mul};

use glam::Vec3;

pub struct Place {
    /// A line or a point repeats its last vertex.
    pub vertices: [u32; 3],
    /// Barycentric coordinates: how much of each vertex the place has.
    pub weights: Vec3,
    /// How they change from one pixel to the next, across and down.
    pub steps: [Vec3; 2],
}

pub trait Attribute: Copy + Add<Output = Self> + Mul<f32, Output = Self> {}
impl<T: Copy + Add<Output = T> + Mul<f32, Output = T>> Attribute for T {}

impl Place {
    /// An attribute's value here, unless the mesh lacks that attribute.
    pub fn mix<T: Attribute>(&self, values: &[T]) -> Option<T> {
        self.weighted(values, self.weights)
    }

    /// How an attribute changes from one pixel to the next, across and down.
    pub fn change<T: Attribute>(&self, values: &[T]) -> Option<[T; 2]> {
        Some([self.weighted(values, self.steps[0])?, self.weighted(values, self.steps[1])?])
    }

    fn weighted<T: Attribute>(&self, values: &[T], weights: Vec3) -> Option<T> {
        let value = |corner: usize| values.get(self.vertices[corner] as usize).copied();
        Some(value(0)? * weights.x + value(1)? * weights.y + value(2)? * weights.z)
    }
}
