//! The edges of a mesh that a draughtsman would draw: borders, creases and silhouettes.

use glam::{DVec3, Vec3};

use super::sight::Sight;
use crate::geometry::adjacency::with_neighbours;
use crate::scene::mesh::Geometry;
use crate::scene::pose::Instance;

/// Vertices within this fraction of a mesh's size count as one, as the two sides of a seam may differ a little.
const WELD: f64 = 1.0 / (1 << 19) as f64;

/// In world space. `positions` are those of the instance's vertices, and its primitives are triangles.
pub fn edges(instance: &Instance, positions: &[DVec3], sight: &Sight, crease_degrees: f32) -> Vec<[DVec3; 2]> {
    let welded = welded(&instance.primitive.geometry);
    let is_whole = |&&[a, b, c]: &&[u32; 3]| {
        let [a, b, c] = [a, b, c].map(|vertex| welded[vertex as usize]);
        a != b && b != c && c != a
    };
    let triangles = instance.primitive.geometry.indices.as_chunks().0.iter().filter(is_whole);
    let neighbourhoods = with_neighbours(&welded, &triangles.flatten().copied().collect::<Vec<_>>());

    let least_smooth_cosine = f64::from(crease_degrees).to_radians().cos();
    let outward = if instance.is_mirrored() { -1.0 } else { 1.0 };
    let is_drawn = |faces_viewer: bool| faces_viewer || instance.primitive.material.double_sided;
    let mut edges = Vec::new();
    for ring in neighbourhoods.as_chunks::<6>().0 {
        for side in [0, 2, 4] {
            let [from, beyond, to, own] = [0, 1, 2, 4].map(|step| ring[(side + step) % 6] as usize);
            let (start, end) = (positions[from], positions[to]);
            let normals = [(end - start).cross(positions[own] - start), (positions[beyond] - start).cross(end - start)];
            let faces = normals.map(|normal| outward * normal.dot(sight.toward_viewer(start)) > 0.0);
            let is_crease =
                normals[0].dot(normals[1]) < least_smooth_cosine * normals[0].length() * normals[1].length();
            let is_wanted = match beyond == from {
                true => is_drawn(faces[0]),
                // Each shared edge comes by twice, once each way.
                false if welded[from].to_array() > welded[to].to_array() => false,
                false => faces[0] != faces[1] || is_crease && is_drawn(faces[0]),
            };
            edges.extend(is_wanted.then_some([start, end]));
        }
    }
    edges
}

/// The rest positions on a grid.
fn welded(geometry: &Geometry) -> Vec<Vec3> {
    let bounds = geometry.extents().rest;
    let cell = (bounds.radius() * WELD).max(f64::MIN_POSITIVE);
    geometry
        .positions
        .iter()
        .map(|position| ((position.as_dvec3() - bounds.centre()) / cell).round().as_vec3())
        .collect()
}
