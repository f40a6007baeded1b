//! Generating normals for triangles that have none.
//!
//! A corner's normal is the mean of the face normals around its vertex, weighted by area and by angle. The area weight
//! keeps a large flat face flat beside a fillet, and the angle weight reduces the influence of the triangulation.

use glam::Vec3;
use rayon::prelude::*;

use super::vertices;
use crate::scene::mesh::Geometry;

/// Faces that meet at a larger angle keep a hard edge. It is below 45°, the angle of a chamfer.
const CREASE_DEGREES: f32 = 40.0;
/// On a doubled surface, a face at a larger angle may belong to the other side.
const MAX_ONE_SIDED_DEGREES: f32 = 85.0;
/// Each corner visits all the others at its vertex, which is quadratic. A larger fan, such as the tip of a very fine
/// cone, is smoothed in sectors of this size.
const MAX_NEIGHBOURS: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Smoothing {
    Flat,
    /// Smooth wherever faces meet at a shallow angle, which suits both scans and machined parts.
    Creased,
    /// Smooth across all faces of one smoothing group that share a vertex index in the file.
    Group {
        group: u32,
        vertex_numbers: Vec<u32>,
        /// Whether faces may be doubled back to back, where the two sides would cancel.
        is_doubled: bool,
    },
}

#[derive(Clone, Copy)]
struct Face {
    normal: Vec3,
    corner_weights: [f32; 3],
    /// The minimum cosine of the angle to a neighbouring face for the edge to be smoothed.
    min_cosine: f32,
}

/// The normal of a triangle, with a length of twice its area. Double precision keeps the products in range for a model
/// of any size.
pub fn area_normal(triangle: [Vec3; 3]) -> glam::DVec3 {
    let [a, b, c] = triangle.map(Vec3::as_dvec3);
    (b - a).cross(c - a)
}

/// Normalizes a vector of any magnitude. Returns `None` if it is zero or not finite.
pub fn direction(vector: Vec3) -> Option<Vec3> {
    vector.as_dvec3().try_normalize().map(|unit| unit.as_vec3())
}

/// Generates normals for several pieces of one surface together, so that no seam shows between them.
pub fn generate(pieces: &mut [(&mut Geometry, &Smoothing)]) {
    let normals = corner_normals(pieces);
    let mut rest = normals.as_slice();
    for (geometry, _) in pieces {
        let own;
        (own, rest) = rest.split_at(geometry.indices.len());
        geometry.normals = vertices::split(geometry, own);
    }
}

fn corner_normals(pieces: &[(&mut Geometry, &Smoothing)]) -> Vec<Vec3> {
    let mut faces = Vec::new();
    for (geometry, smoothing) in pieces {
        faces.par_extend(
            geometry
                .indices
                .as_chunks::<3>()
                .0
                .par_iter()
                .map(|triangle| Face::new(triangle.map(|index| geometry.positions[index as usize]), smoothing)),
        );
    }
    let (point_count, corner_points) = shared_points(pieces);
    let fans = Fans::new(point_count, &corner_points);
    let normal = |(corner, &point): (usize, &u32)| {
        let own = faces[corner / 3];
        let neighbours = fans.around(point, corner as u32).iter().map(|&other| other as usize);
        let sum: Vec3 = neighbours
            .map(|other| (&faces[other / 3], other % 3))
            .filter(|(face, _)| face.normal.dot(own.normal) >= own.min_cosine)
            .map(|(face, i)| face.normal * face.corner_weights[i])
            .sum();
        direction(sum).unwrap_or(own.normal)
    };
    corner_points.par_iter().enumerate().map(normal).collect()
}

/// Groups the corners that may share a normal into points. Returns the number of points, and each corner's point.
fn shared_points(pieces: &[(&mut Geometry, &Smoothing)]) -> (usize, Vec<u32>) {
    let mut keys: Vec<[u32; 4]> = Vec::new();
    let mut corners = Vec::new();
    for (geometry, smoothing) in pieces {
        corners.extend(geometry.indices.iter().map(|index| keys.len() as u32 + index));
        match smoothing {
            Smoothing::Group { group, vertex_numbers, .. } => {
                keys.extend(vertex_numbers.iter().map(|&n| [n, 0, 0, *group]))
            }
            // Adding zero makes −0 equal to 0.
            _ => keys.extend(geometry.positions.iter().map(|&at| (at + 0.0).extend(0.0).to_array().map(f32::to_bits))),
        }
    }
    let (count, points) = meshopt::generate_vertex_remap(&keys, None);
    corners.iter_mut().for_each(|corner| *corner = points[*corner as usize]);
    (count, corners)
}

impl Face {
    fn new(triangle: [Vec3; 3], smoothing: &Smoothing) -> Self {
        let min_cosine = match smoothing {
            Smoothing::Flat => f32::INFINITY,
            Smoothing::Creased => CREASE_DEGREES.to_radians().cos(),
            Smoothing::Group { is_doubled: true, .. } => MAX_ONE_SIDED_DEGREES.to_radians().cos(),
            Smoothing::Group { .. } => f32::NEG_INFINITY,
        };
        let area_normal = area_normal(triangle);
        let Some(normal) = area_normal.try_normalize() else {
            return Self { normal: Vec3::Y, corner_weights: [0.0; 3], min_cosine: f32::NEG_INFINITY };
        };
        let edges = [0, 1, 2].map(|i| (triangle[(i + 1) % 3] - triangle[i]).normalize_or_zero());
        let angles = [0, 1, 2].map(|i| (-edges[i].dot(edges[(i + 2) % 3])).clamp(-1.0, 1.0).acos());
        let corner_weights = angles.map(|angle| angle * area_normal.length() as f32);
        Self { normal: normal.as_vec3(), corner_weights, min_cosine }
    }
}

/// The corners around each point, in ascending order, built by a counting sort.
struct Fans {
    starts: Vec<u32>,
    corners: Vec<u32>,
}

impl Fans {
    fn new(point_count: usize, corner_points: &[u32]) -> Self {
        let mut starts = vec![0; point_count + 1];
        corner_points.iter().for_each(|&point| starts[point as usize] += 1);
        (0..point_count).for_each(|point| starts[point + 1] += starts[point]);
        let mut corners = vec![0; corner_points.len()];
        for (corner, &point) in corner_points.iter().enumerate().rev() {
            starts[point as usize] -= 1;
            corners[starts[point as usize] as usize] = corner as u32;
        }
        Self { starts, corners }
    }

    fn around(&self, point: u32, corner: u32) -> &[u32] {
        let fan = &self.corners[self.starts[point as usize] as usize..self.starts[point as usize + 1] as usize];
        if fan.len() <= MAX_NEIGHBOURS {
            return fan;
        }
        let sector = fan.partition_point(|&other| other < corner) / MAX_NEIGHBOURS;
        fan.chunks(MAX_NEIGHBOURS).nth(sector).unwrap_or_default()
    }
}
