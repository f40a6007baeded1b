//! A mesh's triangles in an order that shares recent vertices, and its vertices in the order in which they are used.

use glam::Vec3;

use crate::scene::mesh::Geometry;

/// How many recent vertices the order counts on (Sander et al. 2007). Every GPU remembers at least these.
const VERTEX_CACHE_SIZE: u32 = 16;

/// What the host needs of a mesh whose order on the device is not its source's.
pub struct Reordered {
    pub positions: Vec<Vec3>,
    pub indices: Vec<u32>,
}

impl Reordered {
    /// Also gives each vertex's place in the source. Vertices that no triangle uses are left out.
    pub fn new(geometry: &Geometry) -> (Self, Vec<u32>) {
        let count = geometry.positions.len();
        let mut indices = meshopt::optimize_vertex_cache_fifo(&geometry.indices, count, VERTEX_CACHE_SIZE);
        // Not `meshopt::optimize_vertex_fetch_remap`, which cuts its table short when some vertices are unused.
        let (mut places, mut sources) = (vec![u32::MAX; count], Vec::with_capacity(count));
        for index in &mut indices {
            let place = &mut places[*index as usize];
            if *place == u32::MAX {
                *place = sources.len() as u32;
                sources.push(*index);
            }
            *index = *place;
        }
        let positions = sources.iter().map(|&source| geometry.positions[source as usize]).collect();
        (Self { positions, indices }, sources)
    }
}
