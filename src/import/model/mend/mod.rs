//! Mends the habits of exporters that would spoil a picture, in a graph from any reader.

mod alpha;
mod sides;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::format::Format;
use super::source::Source;
use crate::scene::graph::Graph;
use crate::scene::mesh::Mesh;

pub fn mend(graph: &mut Graph, format: Format, source: &Source) {
    let mut index_by_address = FxHashMap::default();
    // Each distinct mesh, with the nodes that use it.
    let mut meshes: Vec<(Arc<Mesh>, Vec<usize>)> = Vec::new();
    for (index, node) in graph.nodes.iter_mut().enumerate() {
        let Some(mesh) = node.mesh.take() else { continue };
        let known = *index_by_address.entry(Arc::as_ptr(&mesh)).or_insert(meshes.len());
        meshes.extend((known == meshes.len()).then_some((mesh, Vec::new())));
        meshes[known].1.push(index);
    }
    let mut meshes: Vec<_> = meshes.into_iter().map(|(mesh, nodes)| (Arc::unwrap_or_clone(mesh), nodes)).collect();
    let has_ambiguous_alpha = matches!(format, Format::Obj | Format::Fbx);
    alpha::mend(meshes.iter_mut().flat_map(|(mesh, _)| &mut mesh.primitives).collect(), has_ambiguous_alpha, source);

    // The two sides of a face may be in different meshes, if their nodes put them in the same spaces.
    let mut spaces = FxHashMap::<_, Vec<_>>::default();
    for (mesh, nodes) in &mut meshes {
        let space = |&index: &usize| {
            let node = &graph.nodes[index];
            (node.parent, node.transform.parent_from_node().to_cols_array().map(f64::to_bits), node.skin.map(|_| index))
        };
        spaces.entry(Vec::from_iter(nodes.iter().map(space))).or_default().push(mesh);
    }
    let single_sided = sides::SingleSided::default();
    spaces.into_par_iter().for_each(|(_, meshes)| sides::mend(meshes, &single_sided));

    for (mesh, nodes) in meshes {
        let mesh = Arc::new(mesh);
        nodes.into_iter().for_each(|node| graph.nodes[node].mesh = Some(mesh.clone()));
    }
}
