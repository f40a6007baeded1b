//! Model files in, a [`Graph`] out.

use std::path::Path;

use super::files::Files;
use crate::scene::graph::Graph;
use crate::{Error, Result};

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

/// The axis that points up in a file. The model is turned so that it becomes +Y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UpAxis {
    /// As in glTF.
    #[default]
    Y,
    /// As in most CAD and survey data.
    Z,
}

pub(crate) fn read(path: &Path, _: &Files, _: &ModelOptions, _warnings: &mut Vec<String>) -> Result<Graph> {
    Err(Error::content(path, "not a model format that glanz reads"))
}
