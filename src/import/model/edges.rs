//! Finds the triangles that share an edge, by the positions of its ends and across several geometries.
//!
//! Sorting all edges takes longer than reading most files. So a fault is first looked for in a sample of the edges,
//! which is chosen by their hashes and therefore has either all the triangles at an edge or none.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::normals::area_normal;
use crate::scene::mesh::Geometry;

const SAMPLE_TRIANGLES: usize = 1 << 12;
/// An edge with more triangles than this is ignored, since comparing them takes quadratic time.
const MAX_TRIANGLES_PER_EDGE: usize = 16;
/// Triangles whose normals have a cosine beyond plus or minus this lie in one plane.
pub const COPLANAR_COSINE: f64 = 0.999;
/// A triangle with less than this fraction of another's area is not its other side.
const MIN_TWIN_AREA: f64 = 0.125;
/// A fault must affect this fraction of the surface before it is mended. Sound meshes have a few odd triangles.
pub const MIN_FAULTY_FRACTION: f64 = 0.01;

/// The triangles of several geometries, numbered through.
pub struct Triangles<'a> {
    geometries: Vec<&'a Geometry>,
    /// The number of each geometry's first triangle, and then the number of all.
    starts: Vec<usize>,
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HalfEdge {
    hash: u64,
    pub triangle: u32,
    /// Neighbours that agree in their winding run along their edge in opposite directions.
    pub is_forward: bool,
}

pub struct Edges(Vec<HalfEdge>);

impl<'a> Triangles<'a> {
    pub fn new(geometries: Vec<&'a Geometry>) -> Self {
        let mut starts = vec![0];
        for (index, geometry) in geometries.iter().enumerate() {
            starts.push(starts[index] + geometry.primitive_count());
        }
        Self { starts, geometries }
    }

    pub fn count(&self) -> usize {
        self.starts[self.geometries.len()]
    }

    /// The triangle's unit normal, and twice its area.
    pub fn normal_and_area(&self, triangle: u32) -> (DVec3, f64) {
        let part = self.starts.partition_point(|&start| start <= triangle as usize) - 1;
        let Geometry { indices, positions, .. } = self.geometries[part];
        let corners = indices.as_chunks::<3>().0[triangle as usize - self.starts[part]];
        let normal = area_normal(corners.map(|index| positions[index as usize]));
        if normal.is_finite() { (normal.normalize_or_zero(), normal.length()) } else { (DVec3::ZERO, 0.0) }
    }

    pub fn cosine(&self, one: &HalfEdge, other: &HalfEdge) -> f64 {
        self.normal_and_area(one.triangle).0.dot(self.normal_and_area(other.triangle).0)
    }

    /// The cosine to the triangle that turns back most sharply at this edge. It is -1 where one lies back to back.
    pub fn fold(&self, half: &HalfEdge, edge: &[HalfEdge]) -> f64 {
        let area = |half: &HalfEdge| self.normal_and_area(half.triangle).1;
        let opposed = edge
            .iter()
            .filter(|other| other.is_forward != half.is_forward && area(other) >= MIN_TWIN_AREA * area(half));
        opposed.map(|other| self.cosine(half, other)).fold(1.0, f64::min)
    }

    /// Whether enough of the area at these edges lies back to back.
    pub fn has_folds(&self, edges: &Edges) -> bool {
        let (mut folded, mut total) = (0.0, 0.0);
        for (half, edge) in edges.iter().flat_map(|edge| edge.iter().map(move |half| (half, edge))) {
            let (_, area) = self.normal_and_area(half.triangle);
            total += area;
            folded += if self.fold(half, edge) < -COPLANAR_COSINE { area } else { 0.0 };
        }
        folded > MIN_FAULTY_FRACTION * total
    }

    pub fn sample_edges(&self) -> Edges {
        self.edges_where((self.count() / SAMPLE_TRIANGLES).next_power_of_two() as u64 - 1)
    }

    pub fn edges(&self) -> Edges {
        self.edges_where(0)
    }

    /// The edges whose hashes have none of these bits.
    fn edges_where(&self, zero_bits: u64) -> Edges {
        let mut halves = Vec::new();
        for (geometry, &start) in self.geometries.iter().zip(&self.starts) {
            let hashes: Vec<_> = geometry.positions.par_iter().map(|&position| hash(position)).collect();
            let triangles = geometry.indices.as_chunks::<3>().0.par_iter().enumerate();
            halves.par_extend(triangles.flat_map_iter(|(index, corners)| {
                let [a, b, c] = corners.map(|corner| hashes[corner as usize]);
                let triangle = (start + index) as u32;
                let halves = [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to);
                let halves = halves.map(move |(from, to)| HalfEdge {
                    hash: from.wrapping_add(to),
                    triangle,
                    is_forward: from < to,
                });
                halves.filter(move |half| half.hash & zero_bits == 0)
            }));
        }
        halves.par_sort_unstable();
        Edges(halves)
    }
}

impl Edges {
    /// For each edge, its uses.
    pub fn iter(&self) -> impl Iterator<Item = &[HalfEdge]> {
        self.0.chunk_by(|one, other| one.hash == other.hash).filter(|edge| edge.len() <= MAX_TRIANGLES_PER_EDGE)
    }
}

/// Mixes in each coordinate with the finalizer of SplitMix64. Adding zero makes −0 equal to 0.
fn hash(position: Vec3) -> u64 {
    (position + 0.0).to_array().into_iter().fold(1, |hash: u64, coordinate| {
        let mixed = hash.wrapping_add(coordinate.to_bits().into());
        let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    })
}
