//! Makes neighbouring triangles agree in their winding, so that the normals generated for them can be smooth.

use smallvec::SmallVec;

use super::edges::{COPLANAR_COSINE, HalfEdge, MIN_FAULTY_FRACTION, Triangles};
use crate::scene::mesh::Geometry;

/// Flips the triangles that disagree with most of those connected to them. Returns whether faces lie back to back.
pub fn make_consistent(geometries: &mut [&mut Geometry]) -> bool {
    let triangles = Triangles::new(geometries.iter().map(|geometry| &**geometry).collect());
    // A triangle that is merely repeated also runs along its edges in the same direction.
    let disagree = |edge: &[HalfEdge]| match edge {
        [one, other] => one.is_forward == other.is_forward && triangles.cosine(one, other) < COPLANAR_COSINE,
        _ => false,
    };
    let sample = triangles.sample_edges();
    let has_folds = triangles.has_folds(&sample);
    if sample.iter().filter(|edge| disagree(edge)).count() as f64 <= MIN_FAULTY_FRACTION * sample.iter().count() as f64
    {
        return has_folds;
    }
    let mut neighbours = vec![SmallVec::<[(u32, bool); 3]>::new(); triangles.count()];
    for edge in triangles.edges().iter() {
        if let [one, other] = edge {
            neighbours[one.triangle as usize].push((other.triangle, disagree(edge)));
            neighbours[other.triangle as usize].push((one.triangle, disagree(edge)));
        }
    }
    let all = geometries.iter_mut().flat_map(|geometry| geometry.indices.as_chunks_mut::<3>().0);
    all.zip(flips(&neighbours)).filter(|(_, flips)| *flips == Some(true)).for_each(|(corners, _)| corners.swap(1, 2));
    has_folds
}

/// Walks each connected surface, and decides which of its triangles to flip. Each neighbour comes with whether its
/// winding disagrees.
fn flips(neighbours: &[SmallVec<[(u32, bool); 3]>]) -> Vec<Option<bool>> {
    let mut flips = vec![None; neighbours.len()];
    for seed in 0..neighbours.len() {
        if flips[seed].is_some() {
            continue;
        }
        flips[seed] = Some(false);
        let mut surface = vec![(seed, false)];
        let mut visited = 0;
        while let Some(&(triangle, is_flipped)) = surface.get(visited) {
            visited += 1;
            for &(neighbour, disagrees) in &neighbours[triangle] {
                if flips[neighbour as usize].is_none() {
                    flips[neighbour as usize] = Some(is_flipped != disagrees);
                    surface.push((neighbour as usize, is_flipped != disagrees));
                }
            }
        }
        if 2 * surface.iter().filter(|(_, is_flipped)| *is_flipped).count() > surface.len() {
            surface.into_iter().for_each(|(triangle, is_flipped)| flips[triangle] = Some(!is_flipped));
        }
    }
    flips
}
