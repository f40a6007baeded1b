//! What a scene file has asked for beyond its own size. Unbounded, a few lines could ask for all the memory there is.

use crate::import::limits;
use crate::scene::graph::{Graph, Node};

/// Running totals over the whole file, however its parts nest.
#[derive(Default)]
pub struct Budget {
    nodes: u64,
    shape_vertices: u64,
    remade_vertices: u64,
    particles: u64,
}

impl Budget {
    /// For `count` copies of something that takes the memory of `nodes_each` nodes.
    pub fn repeat(&mut self, count: u64, nodes_each: usize) -> Result<(), String> {
        self.nodes = self.nodes.saturating_add(count.saturating_mul(nodes_each as u64));
        limits::NODES.check(self.nodes)
    }

    pub fn emit(&mut self, particles: u32) -> Result<(), String> {
        self.particles += u64::from(particles);
        limits::PARTICLES.check(self.particles)
    }

    pub fn make_shape(&mut self, vertices: usize) -> Result<(), String> {
        self.shape_vertices += vertices as u64;
        limits::SHAPE_VERTICES.check(self.shape_vertices).map_err(|cause| cause + "; use fewer `segments`")
    }

    pub fn remake_mesh(&mut self, vertices: usize) -> Result<(), String> {
        self.remade_vertices += vertices as u64;
        limits::REMADE_VERTICES.check(self.remade_vertices)
    }
}

/// The memory that a clone of a graph takes, counted in nodes.
pub fn weight(graph: &Graph) -> usize {
    let of_nodes = graph.nodes.iter().map(|node| node.name.len() + size_of_val(&node.morph_weights[..]));
    let of_skins = graph.skins.iter().map(|skin| size_of_val(&skin.joints[..]));
    let of_clips =
        graph.animations.iter().map(|clip| size_of_val(clip) + clip.name.len() + size_of_val(&clip.channels[..]));
    graph.nodes.len() + in_nodes(of_nodes.chain(of_skins).chain(of_clips).sum())
}

pub fn in_nodes(bytes: usize) -> usize {
    bytes / size_of::<Node>()
}
