//! Model files in, a [`Graph`] out.

mod gltf;
pub(crate) mod normals;
mod obj;
mod ply;
mod repair;
mod scalar;
mod source;
mod stl;
mod surface;
pub(crate) mod tangents;
#[cfg(test)]
pub(super) mod tests;
mod vertices;

use std::path::Path;

use glam::{DAffine3, DVec3};

use super::files::Files;
use crate::scene::graph::{Graph, Node, Transform};
use crate::{Error, Result};
use source::Source;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Gltf,
    Obj,
    Ply,
    Stl,
}

/// Reads a model file, and adds to `warnings` whatever had to be mended, replaced or left out.
pub(crate) fn read(path: &Path, files: &Files, options: &ModelOptions, warnings: &mut Vec<String>) -> Result<Graph> {
    log::info!("reading {}", path.display());
    let bytes = files.read(path)?;
    if bytes.is_empty() {
        return Err(Error::content(path, "the file is empty"));
    }
    let format = Format::of(path, &bytes).map_err(|cause| Error::content(path, cause))?;
    options.check(format, path)?;
    let source = Source::new(path, files);
    let graph = match format {
        Format::Gltf => gltf::read(&bytes, &source, options),
        Format::Obj => obj::read(bytes, &source),
        Format::Ply => ply::read(bytes, &source),
        Format::Stl => stl::read(bytes, &source),
    };
    let graph = graph.map_err(|fault| fault.in_file(path))?;
    warnings.extend(source.into_warnings());
    Ok(options.up_axis.turn_upright(graph))
}

impl Format {
    /// A signature outranks the extension, which outranks a guess.
    fn of(path: &Path, bytes: &[u8]) -> Result<Self, &'static str> {
        let head = super::text::decode(&bytes[..bytes.len().min(4096)]);
        let head = head.trim_start();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            _ if bytes.starts_with(b"glTF") => Ok(Self::Gltf),
            _ if stl::is_whole_binary(bytes) => Ok(Self::Stl),
            _ if head.lines().next().is_some_and(|line| line.trim_end() == "ply") => Ok(Self::Ply),
            _ if head.starts_with("version https://git-lfs") => {
                Err("a Git LFS pointer stands in for the model; `git lfs pull` fetches it")
            }
            _ if head.starts_with("solid") => Ok(Self::Stl),
            "stl" => Ok(Self::Stl),
            _ if head.starts_with('{') => Ok(Self::Gltf),
            "gltf" | "glb" => Ok(Self::Gltf),
            "obj" => Ok(Self::Obj),
            "ply" => Ok(Self::Ply),
            _ if head.lines().any(|line| line.starts_with("v ") || line.starts_with("mtllib ")) => Ok(Self::Obj),
            _ => Err("not a model format that glanz reads, which are glTF, GLB, OBJ, PLY and STL"),
        }
    }
}

impl ModelOptions {
    fn check(&self, format: Format, path: &Path) -> Result<()> {
        let choices = [("scenes", &self.scene), ("variants", &self.variant), ("animations", &self.animation)];
        match choices.iter().find(|(_, choice)| choice.is_some() && format != Format::Gltf) {
            Some((what, _)) => Err(Error::content(path, format!("only glTF files have {what} to choose from"))),
            None => Ok(()),
        }
    }
}

impl UpAxis {
    fn turn_upright(self, graph: Graph) -> Graph {
        if self == Self::Y {
            return graph;
        }
        // Written out, because a sine and a cosine would leave an error that survey coordinates magnify.
        let y_up_from_z_up = DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO);
        let mut turned = Graph::default();
        let root = turned.push(Node { transform: Transform::Matrix(y_up_from_z_up), ..Node::default() });
        turned.graft(graph, Some(root));
        turned
    }
}
