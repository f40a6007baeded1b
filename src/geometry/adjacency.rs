//! Triangles with their neighbours. Edges are matched by position, since seams split vertices.

use glam::Vec3;
use rustc_hash::FxHashMap;

/// Six indices per triangle, as in Vulkan's lists with adjacency: each corner, then the far corner of the neighbour
/// across the edge that starts there. An edge with no neighbour names its own start.
pub fn with_neighbours(positions: &[Vec3], triangles: &[u32]) -> Vec<u32> {
    let far_corner = |corner: usize, twin: Option<usize>| twin.map_or(corner, |twin| after(after(twin)));
    let pairs = twins(positions, triangles).into_iter().enumerate();
    pairs.flat_map(|(corner, twin)| [corner, far_corner(corner, twin)].map(|corner| triangles[corner])).collect()
}

/// Twelve indices per triangle: its corners; for each edge, its start and end as the neighbour has them, or again if
/// there is none; and for each corner, the first vertex that lies at its position.
pub fn as_patches(positions: &[Vec3], triangles: &[u32]) -> Vec<u32> {
    let twins = twins(positions, triangles);
    let mut leaders = FxHashMap::default();
    let mut list = Vec::new();
    for corners in (0..triangles.len()).step_by(3).map(|first| first..first + 3) {
        let edge = |corner: usize| twins[corner].map_or([corner, after(corner)], |twin| [after(twin), twin]);
        list.extend(corners.clone().chain(corners.clone().flat_map(edge)).map(|corner| triangles[corner]));
        list.extend(triangles[corners].iter().map(|&index| *leaders.entry(place(positions, index)).or_insert(index)));
    }
    list
}

/// Adding zero makes -0 equal to 0.
fn place(positions: &[Vec3], index: u32) -> [u32; 3] {
    (positions[index as usize] + 0.0).to_array().map(f32::to_bits)
}

fn after(corner: usize) -> usize {
    corner - corner % 3 + (corner + 1) % 3
}

/// For the edge that starts at each corner, the corner at which one starts that runs the other way. Each pairs with at
/// most one, and always mutually.
fn twins(positions: &[Vec3], triangles: &[u32]) -> Vec<Option<usize>> {
    let (mut twins, mut waiting) = (vec![None; triangles.len()], FxHashMap::default());
    for corner in 0..triangles.len() {
        let [from, to] = [corner, after(corner)].map(|corner| place(positions, triangles[corner]));
        match waiting.remove(&(to, from)) {
            Some(twin) => (twins[corner], twins[twin]) = (Some(twin), Some(corner)),
            None => _ = waiting.insert((from, to), corner),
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
        let list = with_neighbours(&positions, &[0, 1, 2, 3, 4, 5, 1, 0, 6]);
        assert_eq!(list, [0, 5, 1, 1, 2, 2, 3, 2, 4, 4, 5, 5, 1, 1, 0, 0, 6, 6]);
        assert_eq!(as_patches(&positions, &[0, 1, 2, 3, 4, 5])[12..], [3, 4, 5, 1, 0, 4, 5, 5, 3, 1, 0, 5]);
    }
}
