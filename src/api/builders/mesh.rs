//! Meshes, from arrays of vertices or from built-in shapes.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use super::checks::require;
use crate::import::limits;
use crate::import::model::normals::{self, Smoothing};
use crate::scene::mesh::{Geometry, Topology};
use crate::scene::shapes::Shape;
use crate::{Error, Result};

/// The number of segments in a full turn of a curved shape. Scene files have the same default.
const SEGMENTS: u32 = 128;

/// Triangles, lines or points. Clones share their vertices, and a renderer uploads those once.
///
/// ```
/// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
/// let triangle = glanz::Mesh::triangles(&corners, &[[0, 1, 2]])?.with_uvs(&[[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]])?;
/// assert!(glanz::Mesh::triangles(&corners, &[[0, 1, 3]]).is_err());
/// # Ok::<(), glanz::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mesh(pub(super) Arc<Geometry>);

impl Mesh {
    /// Triangles with counter-clockwise front faces. Without normals they are shaded flat.
    pub fn triangles(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Result<Self> {
        Self::new(Topology::Triangles, positions, triangles.as_flattened().into())
    }

    /// Line segments, one pixel wide. Without normals they are unlit.
    pub fn lines(positions: &[[f32; 3]], segments: &[[u32; 2]]) -> Result<Self> {
        Self::new(Topology::Lines, positions, segments.as_flattened().into())
    }

    /// A point cloud, drawn at the size that the setting `points.size` gives. Without normals it is unlit.
    pub fn points(positions: &[[f32; 3]]) -> Result<Self> {
        Self::new(Topology::Points, positions, (0..).take(positions.len()).collect())
    }

    /// A square from −1 to 1 in X and Z, facing +Y.
    pub fn plane() -> Self {
        Self::shape(Shape::Plane)
    }

    /// A cube from −1 to 1 on every axis.
    pub fn cube() -> Self {
        Self::shape(Shape::Box)
    }

    /// A sphere of radius 1.
    pub fn sphere() -> Self {
        Self::shape(Shape::Sphere)
    }

    /// A cylinder of radius 1, from −1 to 1 along Y.
    pub fn cylinder() -> Self {
        Self::shape(Shape::Cylinder)
    }

    /// A cone with a base of radius 1 at Y = −1, and its tip at Y = 1.
    pub fn cone() -> Self {
        Self::shape(Shape::Cone)
    }

    /// A ring about Y, of outer radius 1, whose tube has a radius of 0.25.
    pub fn torus() -> Self {
        Self::shape(Shape::Torus { tube_radius: 0.25 })
    }

    /// Sets one normal per position. They need not have unit length, but must not be zero.
    pub fn with_normals(self, normals: &[[f32; 3]]) -> Result<Self> {
        let normalize = |normal: [f32; 3]| normals::direction(normal.into());
        let normals = self.attribute("normal", "finite and not zero", normals, normalize)?;
        Ok(self.changed(|geometry| {
            geometry.normals = normals;
            geometry.tangents = Vec::new();
        }))
    }

    /// Sets one pair of texture coordinates per position. (0, 0) is an image's top left corner.
    pub fn with_uvs(self, uvs: &[[f32; 2]]) -> Result<Self> {
        let uvs = self.attribute("uv", "finite", uvs, |uv| Some(Vec2::from(uv)).filter(|uv| uv.is_finite()))?;
        Ok(self.changed(|geometry| {
            geometry.uvs[0] = uvs;
            geometry.tangents = Vec::new();
        }))
    }

    /// Sets one linear RGBA colour from 0 to 1 per position. It multiplies the material's colour.
    pub fn with_colors(self, colors: &[[f32; 4]]) -> Result<Self> {
        let in_unit_range =
            |color: [f32; 4]| color.iter().all(|channel| (0.0..=1.0).contains(channel)).then(|| Vec4::from(color));
        let colors = self.attribute("colour", "from 0 to 1", colors, in_unit_range)?;
        Ok(self.changed(|geometry| geometry.colors = colors))
    }

    /// Generates normals for triangles that have none. They are smooth where faces meet at under 40°. Vertices on
    /// sharper edges are split, so add any other attributes first.
    pub fn smoothed(self) -> Self {
        if self.0.topology != Topology::Triangles || !self.0.normals.is_empty() {
            return self;
        }
        self.changed(|geometry| normals::generate(&mut [(geometry, &Smoothing::Creased)]))
    }

    fn new(topology: Topology, positions: &[[f32; 3]], indices: Vec<u32>) -> Result<Self> {
        let count = positions.len();
        limits::VERTICES.check(count.max(indices.len()) as u64).map_err(Error::Argument)?;
        if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
            return Err(Error::Argument(format!("the mesh's index {index} is out of range: it has {count} positions")));
        }
        let finite = |position: [f32; 3]| Some(Vec3::from(position)).filter(|position| position.is_finite());
        let positions = convert_attribute("position", "finite", positions, finite)?;
        Ok(Self(Arc::new(Geometry { topology, indices, positions, ..Geometry::default() })))
    }

    fn shape(shape: Shape) -> Self {
        Self(Arc::new(shape.geometry(if shape.is_flat() { 1 } else { SEGMENTS })))
    }

    fn attribute<const N: usize, T>(
        &self,
        name: &str,
        rule: &str,
        values: &[[f32; N]],
        convert: impl Fn([f32; N]) -> Option<T>,
    ) -> Result<Vec<T>> {
        let given = values.len();
        let needed = self.0.positions.len();
        require(given == needed, || format!("the mesh has {needed} positions, but was given {given} {name}s"))?;
        convert_attribute(name, rule, values, convert)
    }

    /// Drops the cached extents and the analytic shape, since the changed mesh no longer matches them.
    fn changed(self, change: impl FnOnce(&mut Geometry)) -> Self {
        let mut geometry =
            Geometry { analytic_shape: None, extents: Default::default(), ..Arc::unwrap_or_clone(self.0) };
        change(&mut geometry);
        Self(Arc::new(geometry))
    }
}

fn convert_attribute<const N: usize, T>(
    name: &str,
    rule: &str,
    values: &[[f32; N]],
    convert: impl Fn([f32; N]) -> Option<T>,
) -> Result<Vec<T>> {
    let error = |index, value| Error::Argument(format!("the mesh's {name} {index} must be {rule}, not {value:?}"));
    values.iter().enumerate().map(|(index, &value)| convert(value).ok_or_else(|| error(index, value))).collect()
}
