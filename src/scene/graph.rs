//! The tree of nodes that places meshes, lights and cameras.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::animation::Animation;
use super::camera::{Camera, Optics, Projection};
use super::image::Image;
use super::light::Light;
use super::mesh::Mesh;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// A parent comes before its children, so one pass resolves the hierarchy and no cycle can exist.
    pub nodes: Vec<Node>,
    pub skins: Vec<Skin>,
    pub animations: Vec<Animation>,
    /// The pictures that spot lights project. Only a scene's own graph has any.
    pub slides: Arc<Vec<Arc<Image>>>,
    /// Shared by clones, and by nothing else, so that a renderer knows a graph that it has drawn before. Whatever
    /// changes a graph that may have been drawn must replace it.
    pub identity: Arc<()>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub transform: Transform,
    pub mesh: Option<Arc<Mesh>>,
    /// Whether the mesh takes shadows without casting any.
    pub only_receives: bool,
    pub billboard: Option<Billboard>,
    /// Indexes [`Graph::skins`]. The joints then place the mesh, and the node's own transform does not.
    pub skin: Option<usize>,
    /// One per morph target of the mesh. A missing one is 0.
    pub morph_weights: Vec<f32>,
    /// Shines along the node's −Z.
    pub light: Option<Light>,
    /// Looks along the node's −Z, with +Y up.
    pub camera: Option<Optics>,
}

/// How a node turns its +Z to the camera, whatever its own rotation says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Billboard {
    /// It lies level with the picture.
    Camera,
    /// It turns only about its own Y.
    Axis,
}

/// A node's place in its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transform {
    /// Scales, then rotates, then translates. Only this form can be animated.
    Parts {
        translation: DVec3,
        rotation: DQuat,
        scale: DVec3,
    },
    Matrix(DAffine3),
}

#[derive(Clone, Debug, Default)]
pub struct Skin {
    /// Never empty, and as long as any joint index in the meshes that use it needs.
    pub joints: Vec<Joint>,
}

#[derive(Clone, Copy, Debug)]
pub struct Joint {
    pub node: usize,
    /// The inverse bind matrix.
    pub joint_from_mesh: DAffine3,
}

impl Default for Transform {
    fn default() -> Self {
        Self::Parts { translation: DVec3::ZERO, rotation: DQuat::IDENTITY, scale: DVec3::ONE }
    }
}

impl Transform {
    pub fn parent_from_node(&self) -> DAffine3 {
        match *self {
            Self::Parts { translation, rotation, scale } => {
                DAffine3::from_scale_rotation_translation(scale, rotation, translation)
            }
            Self::Matrix(matrix) => matrix,
        }
    }
}

impl Billboard {
    /// Keeps the node's place and scale.
    pub fn turn(self, world_from_node: DAffine3, camera: &Camera) -> DAffine3 {
        let (view, own) = (camera.world_from_view(), world_from_node.matrix3);
        let axes = match self {
            Self::Camera => view.matrix3,
            Self::Axis => {
                let is_parallel = matches!(camera.optics.projection, Projection::Parallel { .. });
                let toward = if is_parallel { view.z_axis } else { view.translation - world_from_node.translation };
                let up = own.y_axis.normalize_or(DVec3::Y);
                let right = up.cross(toward).normalize_or(up.any_orthonormal_vector());
                DMat3::from_cols(right, up, right.cross(up))
            }
        };
        let scale = DVec3::from([own.x_axis, own.y_axis, own.z_axis].map(DVec3::length));
        DAffine3 { matrix3: axes * DMat3::from_diagonal(scale), ..world_from_node }
    }
}

impl Graph {
    /// Adds a node, whose parent must be there already, and returns its index.
    pub fn push(&mut self, node: Node) -> usize {
        debug_assert!(node.parent.is_none_or(|parent| parent < self.nodes.len()));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Hangs the roots of `other` under `parent`.
    pub fn graft(&mut self, other: Graph, parent: Option<usize>) {
        let (first_node, first_skin) = (self.nodes.len(), self.skins.len());
        self.nodes.extend(other.nodes.into_iter().map(|node| Node {
            parent: node.parent.map(|index| index + first_node).or(parent),
            skin: node.skin.map(|index| index + first_skin),
            ..node
        }));
        for mut skin in other.skins {
            skin.joints.iter_mut().for_each(|joint| joint.node += first_node);
            self.skins.push(skin);
        }
        for mut animation in other.animations {
            animation.channels.iter_mut().for_each(|channel| channel.node += first_node);
            self.animations.push(animation);
        }
    }
}
