//! Adding nodes to a scene.

use std::sync::Arc;

use super::light::Light;
use super::material::Material;
use super::mesh::Mesh;
use super::transform::Transform;
use crate::import::limits;
use crate::scene::{graph, mesh};
use crate::{Error, Result, Scene};

/// A node to add to a scene: its content, name, transform and parent.
///
/// ```
/// use glanz::{Light, Material, Mesh, Node, Scene, Transform};
///
/// let mut scene = Scene::new();
/// let cart = scene.add(Node::group().placed(Transform::at([5.0, 0.0, 0.0])))?;
/// scene.add(Node::mesh(&Mesh::cube(), &Material::new([0.8, 0.1, 0.1])).named("load").under(cart))?;
/// scene.add(Node::light(Light::directional(2.0)).placed(Transform::looking([1.0, 2.0, 1.0], [0.0; 3])))?;
/// assert_eq!(scene.bounds(), Some([[4.0, -1.0, -1.0], [6.0, 1.0, 1.0]]));
/// # Ok::<(), glanz::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Node {
    content: Content,
    name: String,
    transform: Transform,
    parent: Option<u32>,
}

#[derive(Clone, Debug)]
enum Content {
    Empty,
    Mesh(Mesh, Material),
    Light(Light),
    Model(Box<Scene>),
}

impl Node {
    /// An empty node, which only transforms its children.
    pub fn group() -> Self {
        Self::new(Content::Empty)
    }

    /// A node with a mesh.
    pub fn mesh(mesh: &Mesh, material: &Material) -> Self {
        Self::new(Content::Mesh(mesh.clone(), material.clone()))
    }

    /// A node with a light.
    pub fn light(light: Light) -> Self {
        Self::new(Content::Light(light))
    }

    /// A node that holds a copy of another scene's nodes, with their skins and animations, and shares its meshes and
    /// textures. That scene's lights, particles, environment and settings are not copied. The copy of its node `n` gets
    /// this node's id plus `n`.
    pub fn model(model: &Scene) -> Self {
        Self::new(Content::Model(Box::new(model.clone())))
    }

    /// Sets the name that [`Scene::find`] and [`Scene::nodes`] use.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the transform, relative to the parent, or to the world if there is none.
    pub fn placed(self, transform: Transform) -> Self {
        Self { transform, ..self }
    }

    /// Makes it a child of the node with this id.
    pub fn under(self, parent: u32) -> Self {
        Self { parent: Some(parent), ..self }
    }

    fn new(content: Content) -> Self {
        Self { content, name: String::new(), transform: Transform::IDENTITY, parent: None }
    }
}

impl Scene {
    /// An empty scene in the studio environment, which is framed automatically.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node, and returns its id. On an error the scene is unchanged.
    pub fn add(&mut self, node: Node) -> Result<u32> {
        let Node { content, name, transform, parent } = node;
        let parent = parent.map(|id| self.index_of(id)).transpose()?;
        let mut node = graph::Node { name, parent, transform: transform.checked()?, ..graph::Node::default() };
        let mut model = Scene::default();
        match content {
            Content::Empty => {}
            Content::Mesh(mesh, material) => {
                node.mesh = Some(Arc::new(mesh::Mesh { primitives: vec![material.primitive(&mesh.0)?] }));
            }
            Content::Light(light) => node.light = Some(light.checked()?),
            Content::Model(scene) => model = *scene,
        }
        limits::NODES.check((self.graph.nodes.len() + model.graph.nodes.len() + 1) as u64).map_err(Error::Argument)?;
        model.graph.nodes.iter_mut().for_each(|node| node.light = None);
        model.sources.retain(|path| !self.sources.contains(path));
        self.sources.extend(model.sources);
        let graph = self.graph_mut();
        let index = graph.push(node);
        graph.append(model.graph, Some(index));
        Ok(index as u32 + 1)
    }
}
