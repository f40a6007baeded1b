//! Limits on the memory that a scene file can demand beyond its own size. Without them, a few lines could exhaust it.

use crate::import::limits;
use crate::scene::graph::{Graph, Node};

/// Running totals over the whole file, however its parts nest.
#[derive(Default)]
pub struct Budget {
    nodes: u64,
    shape_vertices: u64,
    copied_vertices: u64,
    particles: u64,
}

impl Budget {
    /// Counts `count` copies of something that takes as much memory as `nodes_each` nodes.
    pub fn add_nodes(&mut self, count: u64, nodes_each: usize) -> Result<(), String> {
        self.nodes = self.nodes.saturating_add(count.saturating_mul(nodes_each as u64));
        limits::NODES.check(self.nodes)
    }

    pub fn add_particles(&mut self, particles: u32) -> Result<(), String> {
        self.particles += u64::from(particles);
        limits::PARTICLES.check(self.particles)
    }

    pub fn add_shape_vertices(&mut self, vertices: usize) -> Result<(), String> {
        self.shape_vertices += vertices as u64;
        limits::SHAPE_VERTICES.check(self.shape_vertices).map_err(|cause| cause + "; use fewer `segments`")
    }

    pub fn add_copied_vertices(&mut self, vertices: usize) -> Result<(), String> {
        self.copied_vertices += vertices as u64;
        limits::COPIED_VERTICES.check(self.copied_vertices)
    }
}

/// The memory that a clone of a graph takes, in units of one node.
pub fn size_in_nodes(graph: &Graph) -> usize {
    let node_bytes = graph.nodes.iter().map(|node| node.name.len() + size_of_val(&node.morph_weights[..]));
    let skin_bytes = graph.skins.iter().map(|skin| size_of_val(&skin.joints[..]));
    let clip_bytes =
        graph.animations.iter().map(|clip| size_of_val(clip) + clip.name.len() + size_of_val(&clip.channels[..]));
    graph.nodes.len() + bytes_in_nodes(node_bytes.chain(skin_bytes).chain(clip_bytes).sum())
}

pub fn bytes_in_nodes(bytes: usize) -> usize {
    bytes / size_of::<Node>()
}
