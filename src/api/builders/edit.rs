//! Changing a scene between frames. Meshes, materials and images keep their identity, so nothing is uploaded again.

use std::sync::Arc;

use super::checks::{require, require_within};
use super::light::Light;
use super::material::Material;
use super::mesh::Mesh;
use super::transform::Transform;
use crate::scene::graph::{Graph, Node};
use crate::scene::light::{self, LightKind};
use crate::scene::mesh;
use crate::{Camera, Environment, Error, Result, Scene, Settings};

impl Scene {
    /// The id of the first node with this name.
    pub fn find(&self, name: &str) -> Option<u32> {
        self.nodes().find(|node| node.name == name).map(|node| node.id)
    }

    /// A node's transform relative to its parent, before any animation.
    pub fn transform(&self, id: u32) -> Result<Transform> {
        Ok(Transform(self.graph.nodes[self.index_of(id)?].transform.parent_from_node()))
    }

    /// Moves a node and its descendants. A model's animation no longer moves that node.
    ///
    /// ```
    /// let mut scene = glanz::Scene::open("cornell")?;
    /// let block = scene.find("short block").unwrap();
    /// scene.set_transform(block, scene.transform(block)?.translated([0.0, 0.5, 0.0]))?;
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn set_transform(&mut self, id: u32, transform: Transform) -> Result<()> {
        self.node_mut(id)?.transform = transform.checked()?;
        Ok(())
    }

    /// The node's light, if it has one.
    pub fn light(&self, id: u32) -> Option<Light> {
        let light = self.graph.nodes[self.index_of(id).ok()?].light?;
        // The index of a light cookie is only valid in this scene.
        Some(Light(light::Light { cookie: None, ..light }))
    }

    /// Sets a node's light. A spot light keeps the texture that it projects, as long as its cone stays the same.
    pub fn set_light(&mut self, id: u32, light: Light) -> Result<()> {
        let light = light.checked()?;
        let node = self.node_mut(id)?;
        let same_cone = node.light.filter(|old| matches!(old.kind, LightKind::Spot { .. }) && old.kind == light.kind);
        node.light = Some(light::Light { cookie: same_cone.and_then(|old| old.cookie), ..light });
        Ok(())
    }

    /// Sets a node's mesh and material, replacing any mesh that it had.
    pub fn set_mesh(&mut self, id: u32, mesh: &Mesh, material: &Material) -> Result<()> {
        let primitives = vec![material.primitive(&mesh.0)?];
        let node = self.node_mut(id)?;
        node.mesh = Some(Arc::new(mesh::Mesh { primitives }));
        node.skin = None;
        Ok(())
    }

    /// Sets the material of every mesh in a node and its descendants.
    pub fn set_material(&mut self, id: u32, material: &Material) -> Result<()> {
        let mut new_meshes = Vec::new();
        for index in self.subtree(id)? {
            if let Some(mesh) = &self.graph.nodes[index].mesh {
                let primitives = mesh
                    .primitives
                    .iter()
                    .map(|primitive| material.primitive(&primitive.geometry))
                    .collect::<Result<_>>()?;
                new_meshes.push((index, Arc::new(mesh::Mesh { primitives })));
            }
        }
        require(!new_meshes.is_empty(), || {
            format!("node {id} has no mesh to give a material to, nor has any under it")
        })?;
        let graph = self.graph_mut();
        new_meshes.into_iter().for_each(|(index, mesh)| graph.nodes[index].mesh = Some(mesh));
        Ok(())
    }

    /// Removes the meshes and lights of a node and its descendants. The nodes stay, so no id changes.
    pub fn clear(&mut self, id: u32) -> Result<()> {
        let indices = self.subtree(id)?;
        let graph = self.graph_mut();
        for index in indices {
            graph.nodes[index].mesh = None;
            graph.nodes[index].light = None;
        }
        Ok(())
    }

    /// Sets the camera that is used unless a shot has its own. With `None` the scene is framed automatically.
    pub fn set_camera(&mut self, camera: Option<Camera>) {
        self.camera = camera;
    }

    /// Sets the settings that are used unless a shot has its own.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// Sets the environment, which lights the scene from infinitely far away.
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

    /// Gives the graph a new identity. Every change must go through here, or a renderer would draw its cached copy.
    pub(super) fn graph_mut(&mut self) -> &mut Graph {
        self.graph.identity = Arc::default();
        &mut self.graph
    }

    fn node_mut(&mut self, id: u32) -> Result<&mut Node> {
        let index = self.index_of(id)?;
        Ok(&mut self.graph_mut().nodes[index])
    }

    /// The indices of a node and its descendants, in ascending order. One pass finds them, because parents come first.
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
