//! Statistics of a scene.

use std::collections::HashSet;
use std::sync::Arc;

use serde::Serialize;

use super::Scene;
use super::mesh::Topology;

/// The counts, bounds, cameras and animations of a scene.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Nodes of the scene graph, including those of lights and cameras.
    pub nodes: usize,
    /// Distinct meshes.
    pub meshes: usize,
    /// Instances of mesh primitives, each of which has one material.
    pub objects: usize,
    /// Vertices, counted once per instance.
    pub vertices: usize,
    /// Triangles, counted once per instance.
    pub triangles: usize,
    /// Line segments, counted once per instance.
    pub lines: usize,
    /// Points, counted once per instance.
    pub points: usize,
    /// Distinct materials in use.
    pub materials: usize,
    /// Distinct images in use.
    pub textures: usize,
    /// Directional, point and spot lights.
    pub lights: usize,
    /// The bounding box that [`Scene::bounds`] returns.
    pub bounds: Option<[[f64; 3]; 2]>,
    /// The camera names that [`Scene::model_camera`] accepts, in index order.
    pub cameras: Vec<String>,
    /// The models' animations.
    pub animations: Vec<AnimationSummary>,
}

/// One animation of a model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnimationSummary {
    /// Its name, which may be empty.
    pub name: String,
    /// The time of its last keyframe.
    pub seconds: f64,
    /// Whether [`Scene::set_time`] plays it.
    pub playing: bool,
}

impl Scene {
    /// Counts what the scene holds.
    pub fn summary(&self) -> Summary {
        let nodes = &self.graph.nodes;
        let pose = self.pose();
        let primitives = || pose.instances.iter().map(|instance| &instance.primitive);
        let count = |topology: Topology| {
            let geometries = primitives().map(|primitive| &primitive.geometry);
            geometries.filter(|geometry| geometry.topology == topology).map(|geometry| geometry.primitive_count()).sum()
        };
        let textures = primitives().flat_map(|primitive| primitive.material.textures.values());
        let animations = self.graph.animations.iter().map(|animation| AnimationSummary {
            name: animation.name.clone(),
            seconds: animation.duration_seconds(),
            playing: animation.playing,
        });
        Summary {
            nodes: nodes.len(),
            meshes: count_distinct(nodes.iter().filter_map(|node| node.mesh.as_ref())),
            objects: pose.instances.len(),
            vertices: primitives().map(|primitive| primitive.geometry.positions.len()).sum(),
            triangles: count(Topology::Triangles),
            lines: count(Topology::Lines),
            points: count(Topology::Points),
            materials: count_distinct(primitives().map(|primitive| &primitive.material)),
            textures: count_distinct(textures.map(|texture| &texture.image)),
            lights: pose.lights.len(),
            bounds: self.bounds(),
            cameras: nodes.iter().filter(|node| node.camera.is_some()).map(|node| node.name.clone()).collect(),
            animations: animations.collect(),
        }
    }
}

fn count_distinct<'a, T: 'a>(shared: impl Iterator<Item = &'a Arc<T>>) -> usize {
    shared.map(Arc::as_ptr).collect::<HashSet<_>>().len()
}
