//! The orders in which a mesh's vertices and triangles can be stored on the device.

use glam::Vec3;

use crate::scene::mesh::{Geometry, Topology};

/// The size of the FIFO cache that the order assumes (Sander et al. 2007). Every GPU reuses at least this many
/// vertices.
const VERTEX_CACHE_SIZE: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum VertexOrder {
    Source,
    /// Triangles are reordered for the post-transform vertex cache, and vertices by first use for fetch locality.
    VertexCache,
    /// Each index has a vertex of its own, so that a vertex shader can tell its corner, or a point can be an instance.
    Unindexed,
}

/// The host's copy of a mesh that the device stores differently from its source, for triangle culling and adjacency.
pub struct StoredMesh {
    pub positions: Vec<Vec3>,
    pub indices: Vec<u32>,
}

impl VertexOrder {
    /// Returns each stored vertex's index in the source, and the new indices unless the source's own serve.
    pub fn apply(self, geometry: &Geometry) -> (Vec<u32>, Option<Vec<u32>>) {
        match self {
            Self::VertexCache if geometry.topology == Topology::Triangles && !geometry.indices.is_empty() => {
                let (sources, indices) = for_vertex_cache(geometry);
                (sources, Some(indices))
            }
            Self::Unindexed => (geometry.indices.clone(), Some((0..geometry.indices.len() as u32).collect())),
            Self::Source | Self::VertexCache => ((0..geometry.positions.len() as u32).collect(), None),
        }
    }
}

/// Vertices that no triangle uses are left out.
fn for_vertex_cache(geometry: &Geometry) -> (Vec<u32>, Vec<u32>) {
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
    (sources, indices)
}
