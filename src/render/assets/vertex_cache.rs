//! Reorders a mesh's triangles for the post-transform vertex cache, and its vertices by first use for fetch locality.

use glam::Vec3;

use crate::scene::mesh::Geometry;

/// The size of the FIFO cache that the order assumes (Sander et al. 2007). Every GPU reuses at least this many
/// vertices.
const VERTEX_CACHE_SIZE: u32 = 16;

/// The host's copy of the reordered mesh, for triangle culling and adjacency.
pub struct OptimizedMesh {
    pub positions: Vec<Vec3>,
    pub indices: Vec<u32>,
}

impl OptimizedMesh {
    /// Also returns each vertex's index in the source. Vertices that no triangle uses are left out.
    pub fn new(geometry: &Geometry) -> (Self, Vec<u32>) {
        let count = geometry.positions.len();
        let mut indices = meshopt::optimize_vertex_cache_fifo(&geometry.indices, count, VERTEX_CACHE_SIZE);
        // `meshopt::optimize_vertex_fetch_remap` would do this, but it truncates its table when some vertices are
        // unused.
        let mut remap = vec![u32::MAX; count];
        let mut sources = Vec::with_capacity(count);
        for index in &mut indices {
            let new_index = &mut remap[*index as usize];
            if *new_index == u32::MAX {
                *new_index = sources.len() as u32;
                sources.push(*index);
            }
            *index = *new_index;
        }
        let positions = sources.iter().map(|&source| geometry.positions[source as usize]).collect();
        (Self { positions, indices }, sources)
    }
}
