//! Triangles with their neighbours, in the order of Vulkan's triangle lists with adjacency.

use glam::Vec3;
use rustc_hash::FxHashMap;

/// Six indices per triangle: each corner, then the far corner of the neighbour across the edge that starts there.
///
/// Edges are matched by position, since seams split vertices. Each pairs with at most one edge that runs the other
/// way, and always mutually. An edge that is left over names its own start.
pub fn with_neighbours(positions: &[Vec3], triangles: &[u32]) -> Vec<u32> {
    // Adding zero makes -0 equal to 0.
    let place = |corner: usize| (positions[triangles[corner] as usize] + 0.0).to_array().map(f32::to_bits);
    let after = |corner: usize| corner - corner % 3 + (corner + 1) % 3;
    let mut list: Vec<u32> = triangles.iter().flat_map(|&index| [index; 2]).collect();
    let mut waiting = FxHashMap::default();
    for corner in 0..triangles.len() {
        let (from, to) = (place(corner), place(after(corner)));
        if let Some(twin) = waiting.remove(&(to, from)) {
            list[2 * corner + 1] = triangles[after(after(twin))];
            list[2 * twin + 1] = triangles[after(after(corner))];
        } else {
            waiting.insert((from, to), corner);
        }
    }
    list
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seam_is_bridged_and_a_third_triangle_on_an_edge_is_left_out() {
        let positions = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::X, Vec3::ZERO, Vec3::NEG_Y, Vec3::Z];
        let list = with_neighbours(&positions, &[0, 1, 2, 3, 4, 5, 1, 0, 6]);
        assert_eq!(list, [0, 5, 1, 1, 2, 2, 3, 2, 4, 4, 5, 5, 1, 1, 0, 0, 6, 6]);
    }
}
