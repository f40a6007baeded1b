//! Reading a model file into a [`Graph`].

mod edges;
#[cfg(feature = "fbx")]
mod fbx;
mod format;
mod gltf;
mod maps;
mod mend;
pub(crate) mod normals;
mod obj;
mod off;
mod options;
mod ply;
mod point_list;
mod polygons;
mod repair;
mod scalar;
mod source;
mod stl;
mod surface;
pub(crate) mod tangents;
#[cfg(test)]
mod tests;
mod three_mf;
mod udim;
mod unpack;
mod vertices;
mod winding;

use std::path::Path;

use super::files::Files;
use crate::scene::graph::Graph;
use crate::{Error, Result};
use format::Format;
pub use options::{ModelOptions, UpAxis};
use source::Source;
use unpack::Model;

/// Reads a model file, and adds a warning for everything that had to be repaired, replaced or left out. The path may go
/// on into an archive.
pub(crate) fn read(path: &Path, files: &Files, options: &ModelOptions, warnings: &mut Vec<String>) -> Result<Graph> {
    log::info!("reading {}", path.display());
    let file = path.ancestors().find(|ancestor| files.is_file(ancestor)).unwrap_or(path);
    parse(unpack::find_model(file, files.read(file)?, path, files, warnings)?, options, warnings)
}

/// Like [`read`], for a file that is in memory.
pub(crate) fn read_bytes(
    path: &Path,
    bytes: Vec<u8>,
    files: &Files,
    options: &ModelOptions,
    warnings: &mut Vec<String>,
) -> Result<Graph> {
    parse(unpack::find_model(path, bytes, path, files, warnings)?, options, warnings)
}

fn parse(
    Model { path, bytes, format, files }: Model,
    options: &ModelOptions,
    warnings: &mut Vec<String>,
) -> Result<Graph> {
    check_options(options, format, &path)?;
    let source = Source::new(&path, &files);
    let graph = match format {
        #[cfg(feature = "fbx")]
        Format::Fbx => fbx::read(bytes, &source, options),
        #[cfg(not(feature = "fbx"))]
        Format::Fbx => Err("this is FBX, and glanz was built without its `fbx` feature".into()),
        Format::Gltf => gltf::read(&bytes, &source, options),
        Format::Obj => obj::read(bytes, &source),
        Format::Off => off::read(&bytes, &source),
        Format::Ply => ply::read(bytes, &source),
        Format::PointList => point_list::read(&bytes, &source),
        Format::Stl => stl::read(bytes, &source),
        Format::ThreeMf => three_mf::read(&source),
    };
    let mut graph = graph.map_err(|error| error.in_file(&path))?;
    mend::mend(&mut graph, format, &source);
    warnings.extend(source.into_warnings());
    Ok(options.up_axis.convert_to_y_up(graph))
}

fn check_options(options: &ModelOptions, format: Format, path: &Path) -> Result<()> {
    let refusal = match format {
        Format::Gltf => return Ok(()),
        _ if options.scene.is_some() => "only glTF files have scenes to choose from",
        _ if options.variant.is_some() => "only glTF files have variants to choose from",
        _ if options.animation.is_some() && format != Format::Fbx => {
            "only glTF and FBX files have animations to choose from"
        }
        _ => return Ok(()),
    };
    Err(Error::content(path, refusal))
}
