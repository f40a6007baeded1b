//! Options for reading a model file.

use glam::{DAffine3, DVec3};

use crate::scene::graph::{Graph, Node};
use crate::scene::transform::Transform;

/// How a model file is read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ModelOptions {
    /// The axis that points up in the file.
    pub up_axis: UpAxis,
    /// One of a glTF file's scenes, by name or by number from 0.
    pub scene: Option<String>,
    /// One of a glTF file's material variants, by name or by number from 0.
    pub variant: Option<String>,
    /// One of a glTF file's animations, by name or by number from 0.
    pub animation: Option<String>,
}

/// The axis that points up in a file. The model is rotated so that this axis becomes +Y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UpAxis {
    /// +Y is up, as in glTF.
    #[default]
    Y,
    /// +Z is up, as in most CAD and survey data.
    Z,
}

impl UpAxis {
    pub(super) fn convert_to_y_up(self, graph: Graph) -> Graph {
        if self == Self::Y {
            return graph;
        }
        // The matrix is written out, because a sine and a cosine would leave an error that survey coordinates magnify.
        let y_up_from_z_up = DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO);
        let mut rotated = Graph::default();
        let root = rotated.push(Node { transform: Transform::Matrix(y_up_from_z_up), ..Node::default() });
        rotated.append(graph, Some(root));
        rotated
    }
}
