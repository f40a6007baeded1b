//! Options for reading a model file.

use glam::{DAffine3, DVec3};

use super::source::{ParseResult, quoted};
use crate::scene::graph::Graph;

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
    /// One of a glTF or FBX file's animations, by name or by number from 0.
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
        graph.transformed(y_up_from_z_up)
    }
}

/// The index of the entry that the user chose, by name or else by number.
pub(super) fn choose<'a>(
    what: &str,
    choice: Option<&str>,
    names: impl Iterator<Item = &'a str>,
) -> ParseResult<Option<usize>> {
    let Some(choice) = choice else { return Ok(None) };
    let names: Vec<_> = names.collect();
    let by_number = || choice.parse().ok().filter(|&index| index < names.len());
    names.iter().position(|&name| name == choice).or_else(by_number).map(Some).ok_or_else(|| {
        let label = |(index, name): (usize, &&str)| format!("{index} {}", quoted(name)).replace(" ``", "");
        let listed: Vec<_> = names.iter().enumerate().map(label).collect();
        let listed = if listed.is_empty() { "none".into() } else { listed.join(", ") };
        format!("there is no {what} {}; the file has {listed}", quoted(choice)).into()
    })
}
