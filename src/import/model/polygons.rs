//! The polygons of PLY and OFF files, which may have colours and texture coordinates of their own.

use glam::{Vec2, Vec4};

use super::source::{ParseResult, Source};
use super::{surface, vertices};
use crate::geometry::triangulate::triangulate;
use crate::import::limits;
use crate::scene::material::Material;
use crate::scene::mesh::Geometry;

/// Polygons, with their corners in one flat list.
#[derive(Default)]
pub struct Polygons {
    sizes: Vec<u32>,
    corners: Vec<u32>,
    /// Like `colors`, this has a value for each corner up to the last that was given one.
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
}

/// Checks a number from a file that should be the index of one of `count` vertices.
pub fn vertex_index(number: f64, count: usize) -> ParseResult<u32> {
    match number as u32 {
        index if f64::from(index) == number && (index as usize) < count => Ok(index),
        _ => Err(format!("vertex index {number} is out of range: there are {count}").into()),
    }
}

impl Polygons {
    pub fn is_empty(&self) -> bool {
        self.sizes.is_empty()
    }

    /// Adds a polygon, unless one of its indices is wrong. `uvs` and `color` are as the file has them.
    pub fn push(
        &mut self,
        indices: &[f64],
        vertex_count: usize,
        uvs: &[[f64; 2]],
        color: Option<Vec4>,
    ) -> ParseResult<()> {
        limits::POLYGON_CORNERS.check(indices.len() as u64)?;
        if indices.len() < 3 {
            return Err("it has too few vertices".into());
        }
        let first = self.corners.len();
        let pushed =
            indices.iter().try_for_each(|&index| vertex_index(index, vertex_count).map(|at| self.corners.push(at)));
        pushed.inspect_err(|_| self.corners.truncate(first))?;
        self.sizes.push(indices.len() as u32);
        if !uvs.is_empty() {
            self.uvs.resize(first, Vec2::ZERO);
            self.uvs.extend(uvs.iter().map(|&[u, v]| flip_v(u, v)));
        }
        if let Some(color) = color {
            self.colors.resize(first, Vec4::NAN);
            self.colors.resize(self.corners.len(), color);
        }
        Ok(())
    }

    pub fn into_geometry(mut self, vertices: &Geometry, source: &Source) -> Geometry {
        // Attributes per corner need a vertex for each corner. A small part of a large file takes that path too, since
        // copying all vertices for each part would take quadratic time.
        let per_corner =
            !self.uvs.is_empty() || !self.colors.is_empty() || self.corners.len() < vertices.positions.len();
        let mut geometry = if per_corner { vertices::gather(vertices, &self.corners) } else { vertices.clone() };
        if per_corner {
            self.corners = (0..self.corners.len() as u32).collect();
        }
        if !self.uvs.is_empty() {
            self.uvs.resize(self.corners.len(), Vec2::ZERO);
            geometry.uvs[0] = self.uvs;
        }
        if !self.colors.is_empty() && geometry.colors.is_empty() {
            self.colors.resize(self.corners.len(), Vec4::NAN);
            surface::decode_colors(&mut self.colors, source);
            let missing = self.colors.iter_mut().filter(|color| color.x.is_nan());
            missing.for_each(|color| *color = Material::clay().base_color);
            geometry.colors = self.colors;
        }
        let mut rest = self.corners.as_slice();
        for polygon in self.sizes.iter().filter_map(|&size| rest.split_off(..size as usize)) {
            triangulate(polygon, &geometry.positions, &mut geometry.indices);
        }
        if per_corner {
            vertices::weld(&mut geometry);
        }
        geometry
    }
}

/// These formats count v from the bottom of an image.
pub fn flip_v(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, 1.0 - v as f32)
}
