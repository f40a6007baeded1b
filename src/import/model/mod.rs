//! Reading a model file into a [`Graph`].

mod gltf;
pub(crate) mod normals;
mod obj;
mod options;
mod ply;
mod repair;
mod scalar;
mod source;
mod stl;
mod surface;
pub(crate) mod tangents;
#[cfg(test)]
mod tests;
mod vertices;

use std::path::Path;

use super::files::Files;
use crate::scene::graph::Graph;
use crate::{Error, Result};
pub use options::{ModelOptions, UpAxis};
use source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Gltf,
    Obj,
    Ply,
    Stl,
}

/// Reads a model file, and adds a warning for everything that had to be repaired, replaced or left out.
pub(crate) fn read(path: &Path, files: &Files, options: &ModelOptions, warnings: &mut Vec<String>) -> Result<Graph> {
    log::info!("reading {}", path.display());
    let bytes = files.read(path)?;
    if bytes.is_empty() {
        return Err(Error::content(path, "the file is empty"));
    }
    let format = Format::detect(path, &bytes).map_err(|cause| Error::content(path, cause))?;
    check_options(options, format, path)?;
    let source = Source::new(path, files);
    let graph = match format {
        Format::Gltf => gltf::read(&bytes, &source, options),
        Format::Obj => obj::read(bytes, &source),
        Format::Ply => ply::read(bytes, &source),
        Format::Stl => stl::read(bytes, &source),
    };
    let graph = graph.map_err(|error| error.in_file(path))?;
    warnings.extend(source.into_warnings());
    Ok(options.up_axis.convert_to_y_up(graph))
}

impl Format {
    /// Detects the format by the file's signature, then by its extension, then by guessing from its first lines.
    fn detect(path: &Path, bytes: &[u8]) -> Result<Self, &'static str> {
        let head = super::text::decode_head(bytes);
        let head = head.trim_start();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            _ if bytes.starts_with(b"glTF") => Ok(Self::Gltf),
            _ if stl::has_binary_length(bytes) => Ok(Self::Stl),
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

fn check_options(options: &ModelOptions, format: Format, path: &Path) -> Result<()> {
    let choices = [("scenes", &options.scene), ("variants", &options.variant), ("animations", &options.animation)];
    match choices.iter().find(|(_, choice)| choice.is_some() && format != Format::Gltf) {
        Some((what, _)) => Err(Error::content(path, format!("only glTF files have {what} to choose from"))),
        None => Ok(()),
    }
}
