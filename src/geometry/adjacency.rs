//! Index buffers with adjacency. Edges are matched by position, since seams split vertices.

use glam::Vec3;
use rustc_hash::FxHashMap;

/// Builds a Vulkan triangle list with adjacency. Each triangle has six indices: each corner, followed by the opposite
/// vertex of the neighbour across the edge that starts there. A boundary edge repeats its own start instead.
pub fn triangle_list_with_adjacency(positions: &[Vec3], triangles: &[u32]) -> Vec<u32> {
    let opposite_corner =
        |corner: usize, twin: Option<usize>| twin.map_or(corner, |twin| next_corner(next_corner(twin)));
    let pairs = twins(positions, triangles).into_iter().enumerate();
    pairs.flat_map(|(corner, twin)| [corner, opposite_corner(corner, twin)].map(|corner| triangles[corner])).collect()
}

/// Builds a patch list for crack-free tessellation. Each triangle has twelve indices: its three corners; for each edge,
/// the neighbour's vertices at its start and end, or its own on a boundary; and for each corner, the first vertex that
/// has the same position.
pub fn patch_list(positions: &[Vec3], triangles: &[u32]) -> Vec<u32> {
    let twins = twins(positions, triangles);
    let mut first_at_position = FxHashMap::default();
    let mut list = Vec::new();
    for corners in (0..triangles.len()).step_by(3).map(|first| first..first + 3) {
        let edge =
            |corner: usize| twins[corner].map_or([corner, next_corner(corner)], |twin| [next_corner(twin), twin]);
        list.extend(corners.clone().chain(corners.clone().flat_map(edge)).map(|corner| triangles[corner]));
        list.extend(
            triangles[corners]
                .iter()
                .map(|&index| *first_at_position.entry(position_key(positions, index)).or_insert(index)),
        );
    }
    list
}

/// Returns a vertex's position as a hash key. Adding zero turns −0 into 0.
fn position_key(positions: &[Vec3], index: u32) -> [u32; 3] {
    (positions[index as usize] + 0.0).to_array().map(f32::to_bits)
}

fn next_corner(corner: usize) -> usize {
    corner - corner % 3 + (corner + 1) % 3
}

/// Finds the twin of each half-edge: the one that runs the other way between the same positions. A half-edge is
/// identified by the corner at which it starts. Each has at most one twin, and the pairing is mutual.
fn twins(positions: &[Vec3], triangles: &[u32]) -> Vec<Option<usize>> {
    let mut twins = vec![None; triangles.len()];
    let mut unmatched = FxHashMap::default();
    for corner in 0..triangles.len() {
        let [from, to] = [corner, next_corner(corner)].map(|corner| position_key(positions, triangles[corner]));
        match unmatched.remove(&(to, from)) {
            Some(twin) => (twins[corner], twins[twin]) = (Some(twin), Some(corner)),
            None => _ = unmatched.insert((from, to), corner),
        }
    }
    twins
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seam_is_bridged_and_a_third_triangle_on_an_edge_is_left_out() {
        let positions = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::X, Vec3::ZERO, Vec3::NEG_Y, Vec3::Z];
        let list = triangle_list_with_adjacency(&positions, &[0, 1, 2, 3, 4, 5, 1, 0, 6]);
        assert_eq!(list, [0, 5, 1, 1, 2, 2, 3, 2, 4, 4, 5, 5, 1, 1, 0, 0, 6, 6]);
        assert_eq!(patch_list(&positions, &[0, 1, 2, 3, 4, 5])[12..], [3, 4, 5, 1, 0, 4, 5, 5, 3, 1, 0, 5]);
    }
}
