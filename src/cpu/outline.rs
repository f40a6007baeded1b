//! The feature edges of a mesh for a line drawing: boundaries, creases and silhouettes.

use glam::{DVec3, Vec3};

use super::view::CpuView;
use crate::geometry::adjacency::triangle_list_with_adjacency;
use crate::scene::mesh::Geometry;
use crate::scene::pose::Instance;

/// Vertices within this fraction of a mesh's size are welded, as the two sides of a seam may differ a little.
const WELD_TOLERANCE: f64 = 1.0 / (1 << 19) as f64;

/// Returns an instance's feature edges in world space. The instance must consist of triangles, and `positions` are its
/// vertices in world space.
pub fn edges(instance: &Instance, positions: &[DVec3], view: &CpuView, crease_degrees: f32) -> Vec<[DVec3; 2]> {
    let welded = welded(&instance.primitive.geometry);
    let is_non_degenerate = |&&[a, b, c]: &&[u32; 3]| {
        let [a, b, c] = [a, b, c].map(|vertex| welded[vertex as usize]);
        a != b && b != c && c != a
    };
    let triangles = instance.primitive.geometry.indices.as_chunks().0.iter().filter(is_non_degenerate);
    let adjacency = triangle_list_with_adjacency(&welded, &triangles.flatten().copied().collect::<Vec<_>>());

    let crease_cosine = f64::from(crease_degrees).to_radians().cos();
    let outward = if instance.is_mirrored() { -1.0 } else { 1.0 };
    let is_drawn = |faces_viewer: bool| faces_viewer || instance.primitive.material.double_sided;
    let mut edges = Vec::new();
    for indices in adjacency.as_chunks::<6>().0 {
        for edge in [0, 2, 4] {
            let [from, adjacent, to, opposite] = [0, 1, 2, 4].map(|step| indices[(edge + step) % 6] as usize);
            let (start, end) = (positions[from], positions[to]);
            let normals =
                [(end - start).cross(positions[opposite] - start), (positions[adjacent] - start).cross(end - start)];
            let is_front = normals.map(|normal| outward * normal.dot(view.toward_viewer(start)) > 0.0);
            let is_crease = normals[0].dot(normals[1]) < crease_cosine * normals[0].length() * normals[1].length();
            let is_feature = match adjacent == from {
                true => is_drawn(is_front[0]),
                // Each shared edge is visited twice, once in each direction, so one visit is skipped.
                false if welded[from].to_array() > welded[to].to_array() => false,
                false => is_front[0] != is_front[1] || is_crease && is_drawn(is_front[0]),
            };
            edges.extend(is_feature.then_some([start, end]));
        }
    }
    edges
}

/// Returns the rest positions snapped to a grid.
fn welded(geometry: &Geometry) -> Vec<Vec3> {
    let bounds = geometry.extents().rest;
    let cell = (bounds.radius() * WELD_TOLERANCE).max(f64::MIN_POSITIVE);
    geometry
        .positions
        .iter()
        .map(|position| ((position.as_dvec3() - bounds.centre()) / cell).round().as_vec3())
        .collect()
}
