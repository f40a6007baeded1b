//! Changing a scene between frames. Meshes, materials and images keep their identity, so nothing is uploaded again.

use std::sync::Arc;

use super::{Light, Material, Mesh, Transform, require, require_within};
use crate::scene::graph::{Graph, Node};
use crate::scene::light::{self, LightKind};
use crate::scene::mesh;
use crate::{Camera, Environment, Error, Result, Scene, Settings};

impl Scene {
    /// The id of the first node with this name.
    pub fn find(&self, name: &str) -> Option<u32> {
        self.nodes().find(|node| node.name == name).map(|node| node.id)
    }

    /// A node's place in its parent, before any animation.
    pub fn transform(&self, id: u32) -> Result<Transform> {
        Ok(Transform(self.graph.nodes[self.index_of(id)?].transform.parent_from_node()))
    }

    /// Moves a node, and all that is under it. A model's animation no longer moves that node.
    ///
    /// ```
    /// let mut scene = glanz::Scene::open("cornell")?;
    /// let block = scene.find("short block").unwrap();
    /// scene.set_transform(block, scene.transform(block)?.translated([0.0, 0.5, 0.0]))?;
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn set_transform(&mut self, id: u32, transform: Transform) -> Result<()> {
        self.node_to_change(id)?.transform = transform.checked()?;
        Ok(())
    }

    /// The light that a node places, if it places one.
    pub fn light(&self, id: u32) -> Option<Light> {
        let light = self.graph.nodes[self.index_of(id).ok()?].light?;
        // A slide's number means nothing in another scene.
        Some(Light(light::Light { slide: None, ..light }))
    }

    /// Makes a node place this light. A spot that projects a picture keeps it, as long as its cone stays the same.
    pub fn set_light(&mut self, id: u32, light: Light) -> Result<()> {
        let (light, node) = (light.checked()?, self.node_to_change(id)?);
        let same_cone = node.light.filter(|old| matches!(old.kind, LightKind::Spot { .. }) && old.kind == light.kind);
        node.light = Some(light::Light { slide: same_cone.and_then(|old| old.slide), ..light });
        Ok(())
    }

    /// Makes a node show this mesh, in place of any that it had.
    pub fn set_mesh(&mut self, id: u32, mesh: &Mesh, material: &Material) -> Result<()> {
        let primitives = vec![material.on(&mesh.0)?];
        let node = self.node_to_change(id)?;
        (node.mesh, node.skin) = (Some(Arc::new(mesh::Mesh { primitives })), None);
        Ok(())
    }

    /// Gives this material to the meshes of a node and of all that is under it.
    pub fn set_material(&mut self, id: u32, material: &Material) -> Result<()> {
        let mut painted = Vec::new();
        for index in self.subtree(id)? {
            if let Some(mesh) = &self.graph.nodes[index].mesh {
                let primitives =
                    mesh.primitives.iter().map(|part| material.on(&part.geometry)).collect::<Result<_>>()?;
                painted.push((index, Arc::new(mesh::Mesh { primitives })));
            }
        }
        require(!painted.is_empty(), || format!("node {id} has no mesh to give a material to, nor has any under it"))?;
        let graph = self.graph_to_change();
        painted.into_iter().for_each(|(index, mesh)| graph.nodes[index].mesh = Some(mesh));
        Ok(())
    }

    /// Takes the meshes and the lights from a node and from all that is under it. The nodes stay, so no id changes.
    pub fn clear(&mut self, id: u32) -> Result<()> {
        let (indices, graph) = (self.subtree(id)?, self.graph_to_change());
        for index in indices {
            (graph.nodes[index].mesh, graph.nodes[index].light) = (None, None);
        }
        Ok(())
    }

    /// Sets the camera that a shot takes unless it has its own. With `None` the scene is framed automatically.
    pub fn set_camera(&mut self, camera: Option<Camera>) {
        self.camera = camera;
    }

    /// Sets the settings that a shot takes unless it has its own.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// Sets the light that arrives from far away.
    pub fn set_environment(&mut self, environment: Environment) {
        self.environment = environment;
    }

    /// Sets a linear RGB radiance that arrives from every direction, on top of the environment's.
    pub fn set_ambient(&mut self, radiance: [f32; 3]) -> Result<()> {
        require_within("a scene", f32::MAX, &[("ambient radiance", &radiance)])?;
        self.ambient = radiance.into();
        Ok(())
    }

    pub(super) fn index_of(&self, id: u32) -> Result<usize> {
        let count = self.graph.nodes.len();
        let index = (id as usize).checked_sub(1).filter(|&index| index < count);
        index.ok_or_else(|| Error::Argument(format!("there is no node {id}: the scene has {count}, counted from 1")))
    }

    /// Every change goes through here, or a renderer would draw the graph as it last saw it.
    pub(super) fn graph_to_change(&mut self) -> &mut Graph {
        self.graph.identity = Arc::default();
        &mut self.graph
    }

    fn node_to_change(&mut self, id: u32) -> Result<&mut Node> {
        let index = self.index_of(id)?;
        Ok(&mut self.graph_to_change().nodes[index])
    }

    /// Indices in rising order. One pass finds them, because parents come first.
    fn subtree(&self, id: u32) -> Result<Vec<usize>> {
        let mut found = vec![self.index_of(id)?];
        for (index, node) in self.graph.nodes.iter().enumerate().skip(found[0] + 1) {
            if node.parent.is_some_and(|parent| found.binary_search(&parent).is_ok()) {
                found.push(index);
            }
        }
        Ok(found)
    }
}
