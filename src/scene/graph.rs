//! The scene graph: the tree of nodes that places meshes, lights and cameras.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::animation::{Animation, Channel};
use super::camera::{Camera, Optics, Projection};
use super::image::Image;
use super::light::Light;
use super::mesh::Mesh;
use super::transform::Transform;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// A parent comes before its children, so one pass resolves the hierarchy and no cycle can exist.
    pub nodes: Vec<Node>,
    pub skins: Vec<Skin>,
    pub animations: Vec<Animation>,
    /// The cookies that spot lights project. Only a scene's own graph has any.
    pub cookies: Arc<Vec<Arc<Image>>>,
    /// A token that only clones share, by which a renderer recognises a graph that it has drawn before. Code that
    /// changes a graph that may have been drawn must replace it.
    pub identity: Arc<()>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub transform: Transform,
    pub mesh: Option<Arc<Mesh>>,
    /// Whether its mesh and light, and those of its descendants, are left out. An animation can change this.
    pub is_hidden: bool,
    /// Whether the mesh receives shadows without casting any.
    pub not_shadow_caster: bool,
    pub billboard: Option<Billboard>,
    /// An index into [`Graph::skins`]. A skinned mesh is placed by its joints, not by the node's own transform.
    pub skin: Option<usize>,
    /// One weight per morph target of the mesh. A missing weight is 0.
    pub morph_weights: Vec<f32>,
    /// A light that shines along the node's −Z.
    pub light: Option<Light>,
    /// A camera that looks along the node's −Z, with +Y up.
    pub camera: Option<Optics>,
}

/// How a node turns its +Z to face the camera, overriding its own rotation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Billboard {
    /// The node is parallel to the image plane.
    Camera,
    /// The node rotates only about its own Y axis.
    Axis,
}

#[derive(Clone, Debug, Default)]
pub struct Skin {
    /// The joints. There is at least one, and every joint index in the meshes that use the skin is in range.
    pub joints: Vec<Joint>,
    /// A transform that applies after skinning, like a joint that moves the others. In Maya a mesh's own node does
    /// that.
    pub post_transform: Option<Joint>,
}

#[derive(Clone, Copy, Debug)]
pub struct Joint {
    pub node: usize,
    /// The inverse bind matrix.
    pub joint_from_mesh: DAffine3,
}

impl Billboard {
    /// Rotates a node to face the camera, keeping its position and scale.
    pub fn face_camera(self, world_from_node: DAffine3, camera: &Camera) -> DAffine3 {
        let view = camera.world_from_view();
        let node_axes = world_from_node.matrix3;
        let axes = match self {
            Self::Camera => view.matrix3,
            Self::Axis => {
                let is_parallel = matches!(camera.optics.projection, Projection::Parallel { .. });
                let to_camera = if is_parallel { view.z_axis } else { view.translation - world_from_node.translation };
                let up = node_axes.y_axis.normalize_or(DVec3::Y);
                let right = up.cross(to_camera).normalize_or(up.any_orthonormal_vector());
                DMat3::from_cols(right, up, right.cross(up))
            }
        };
        let scale = DVec3::from([node_axes.x_axis, node_axes.y_axis, node_axes.z_axis].map(DVec3::length));
        DAffine3 { matrix3: axes * DMat3::from_diagonal(scale), ..world_from_node }
    }
}

impl Graph {
    /// Adds a node, whose parent must already be in the graph, and returns its index.
    pub fn push(&mut self, node: Node) -> usize {
        debug_assert!(node.parent.is_none_or(|parent| parent < self.nodes.len()));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The channels of the clips that play.
    pub fn channels(&self) -> impl Iterator<Item = &Channel> {
        self.animations.iter().filter(|clip| clip.playing).flat_map(|clip| &clip.channels)
    }

    /// The same graph under a new root.
    pub fn transformed(self, transform: DAffine3) -> Self {
        let mut graph = Self::default();
        let root = graph.push(Node { transform: Transform::Matrix(transform), ..Node::default() });
        graph.append(self, Some(root));
        graph
    }

    /// Appends the nodes, skins and animations of `other`, and makes its roots children of `parent`.
    pub fn append(&mut self, other: Graph, parent: Option<usize>) {
        let (first_node, first_skin) = (self.nodes.len(), self.skins.len());
        self.nodes.extend(other.nodes.into_iter().map(|node| Node {
            parent: node.parent.map(|index| index + first_node).or(parent),
            skin: node.skin.map(|index| index + first_skin),
            ..node
        }));
        for mut skin in other.skins {
            skin.joints.iter_mut().chain(&mut skin.post_transform).for_each(|joint| joint.node += first_node);
            self.skins.push(skin);
        }
        for mut animation in other.animations {
            animation.channels.iter_mut().for_each(|channel| channel.node += first_node);
            self.animations.push(animation);
        }
    }
}
