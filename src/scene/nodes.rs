//! A read-only view of the tree of nodes.

use super::Scene;
use super::graph::Node;

/// One node of a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeInfo<'a> {
    /// The node's id, counted from 1, as [`Aov::Id`](crate::Aov::Id) and [`Scene::pick`] report it.
    pub id: u32,
    /// The node's name, which may be empty and need not be unique.
    pub name: &'a str,
    /// The id of its parent, or `None` for a root.
    pub parent: Option<u32>,
    /// Whether it has a mesh.
    pub has_mesh: bool,
    /// Whether it has a light.
    pub has_light: bool,
    /// Whether it has one of a model's cameras.
    pub has_camera: bool,
}

impl<'a> NodeInfo<'a> {
    fn new(index: usize, node: &'a Node) -> Self {
        let id = |index: usize| index as u32 + 1;
        Self {
            id: id(index),
            name: &node.name,
            parent: node.parent.map(id),
            has_mesh: node.mesh.is_some(),
            has_light: node.light.is_some(),
            has_camera: node.camera.is_some(),
        }
    }
}

impl Scene {
    /// Every node, in the order of their ids. A parent comes before its children.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeInfo<'_>> {
        self.graph.nodes.iter().enumerate().map(|(index, node)| NodeInfo::new(index, node))
    }

    /// The node with this id.
    pub fn node(&self, id: u32) -> Option<NodeInfo<'_>> {
        let index = (id as usize).checked_sub(1)?;
        Some(NodeInfo::new(index, self.graph.nodes.get(index)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_those_that_instances_carry() {
        let scene =
            Scene::from_toml("node = [{ name = 'cart', children = [{ name = 'load', shape = 'box' }] }]").unwrap();
        let tree: Vec<_> = scene.nodes().map(|node| (node.id, node.name, node.parent, node.has_mesh)).collect();
        assert_eq!(tree, [(1, "cart", None, false), (2, "load", Some(1), true)]);
        assert_eq!(scene.node(scene.pose().instances[0].id).unwrap().name, "load");
        assert_eq!((scene.node(0), scene.node(3)), (None, None));
    }
}
