//! Tessellates a triangle as Vulkan's fixed-function tessellator does with fractional odd spacing: into concentric
//! triangles, with a strip between each and the next. Where the specification leaves a choice, this follows Direct3D
//! 11, as GPUs do.

use glam::{Vec2, Vec3};

/// Returns the weights of an edge's two ends at each of its vertices. They are exactly symmetric, so two triangles that
/// walk an edge in opposite directions agree. `level` is at least 1.
pub fn edge_weights(level: f32) -> Vec<Vec2> {
    let half = 0.5 * (level + 1.0);
    let (coarse, fine) = (half.floor() as u32, half.ceil() as u32);
    // The segment that grows with the level appears after this vertex. Successive levels spread it along the edge.
    let split = (coarse - 1).checked_ilog2().map_or(0, |top_bit| 2 * (coarse - 1 - (1 << top_bit)) + 1);
    let position = |index: u32| {
        let before = (index - u32::from(fine > coarse && index > split)) as f32 / (2 * coarse - 1) as f32;
        before + (index as f32 / (2 * fine - 1) as f32 - before) * half.fract()
    };
    let first_half = (0..fine).map(position).map(|t| Vec2::new(1.0 - t, t));
    first_half.clone().chain(first_half.rev().map(|weights| Vec2::new(weights.y, weights.x))).collect()
}

/// Returns the barycentrics of the vertices, and the triangles, which are wound like the whole. Edge i runs from corner
/// i to the next, and the inner level is the largest of the edges'.
pub fn triangle(edge_levels: [f32; 3]) -> (Vec<Vec3>, Vec<u32>) {
    let inner = edge_weights(edge_levels.into_iter().fold(1.0, f32::max));
    let mut vertices = Vec::new();
    let mut indices = Vec::new();
    let mut outside = add_ring(&mut vertices, edge_levels.map(edge_weights).each_ref().map(Vec::as_slice), 0.0);
    for depth in 1..inner.len() / 2 {
        let inside = add_ring(&mut vertices, [&inner[depth..inner.len() - depth]; 3], inner[depth].y * 2.0 / 3.0);
        outside.iter().zip(&inside).for_each(|(outside, inside)| stitch(&mut indices, outside, inside));
        outside = inside;
    }
    indices.extend(outside.map(|side| side[0].index));
    (vertices, indices)
}

/// A vertex on one side of a ring.
#[derive(Clone, Copy)]
struct RingVertex {
    index: u32,
    /// How far along the triangle's edge it lies, from 0 to 1.
    t: f32,
}

/// Adds a concentric triangle, in which the opposite corner has the weight `inset`. Each side includes both of its
/// ends.
fn add_ring(vertices: &mut Vec<Vec3>, sides: [&[Vec2]; 3], inset: f32) -> [Vec<RingVertex>; 3] {
    let first = vertices.len() as u32;
    let count: u32 = sides.iter().map(|side| side.len() as u32 - 1).sum();
    std::array::from_fn(|edge| {
        let start = vertices.len() as u32 - first;
        for weights in &sides[edge][..sides[edge].len() - 1] {
            let mut barycentrics = (weights - 0.5 * inset).extend(inset).to_array();
            barycentrics.rotate_right(edge);
            vertices.push(barycentrics.into());
        }
        (start..)
            .zip(sides[edge])
            .map(|(index, weights)| RingVertex { index: first + index % count, t: weights.y })
            .collect()
    })
}

/// Fills the strip between two sides. Each triangle takes whichever next segment lies farther back.
fn stitch(indices: &mut Vec<u32>, mut outside: &[RingVertex], mut inside: &[RingVertex]) {
    let next_middle = |side: &[RingVertex]| side.get(1).map_or(f32::INFINITY, |next| 0.5 * (side[0].t + next.t));
    while outside.len() > 1 || inside.len() > 1 {
        let (outer, inner) = (next_middle(outside), next_middle(inside));
        // Ties are broken so that the diagonals mirror each other about the middle.
        if inner < outer || inner == outer && inner <= 0.5 {
            indices.extend([outside[0].index, inside[1].index, inside[0].index]);
            inside = &inside[1..];
        } else {
            indices.extend([outside[0].index, outside[1].index, inside[0].index]);
            outside = &outside[1..];
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Mat3;

    use super::*;

    #[test]
    fn the_triangles_cover_the_patch_once() {
        for levels in [[1.0; 3], [3.0; 3], [1.0, 1.0, 1.2], [2.5, 17.3, 6.0], [63.0, 1.0, 40.9]] {
            let (vertices, indices) = triangle(levels);
            let area = |corners: &[u32]| {
                let [a, b, c] = [0, 1, 2].map(|corner| vertices[corners[corner] as usize]);
                Mat3::from_cols(a, b, c).determinant()
            };
            assert!(indices.chunks(3).all(|corners| area(corners) > 0.0), "{levels:?}");
            assert!((indices.chunks(3).map(area).sum::<f32>() - 1.0).abs() < 1e-4, "{levels:?}");
        }
    }

    #[test]
    fn an_edge_has_the_next_odd_number_of_segments_and_two_are_shorter() {
        let lengths = |level| Vec::from_iter(edge_weights(level).windows(2).map(|ends| ends[1].y - ends[0].y));
        assert!(lengths(5.0).iter().all(|length| (length - 0.2).abs() < 1e-6));
        let lengths = lengths(9.4);
        let longest = lengths.iter().copied().fold(0.0, f32::max);
        assert_eq!((lengths.len(), lengths.iter().filter(|&&length| length < longest - 1e-6).count()), (11, 2));
    }
}
