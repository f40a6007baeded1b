//! Recognising a model's format, and those that glanz does not read.

use std::path::Path;

use super::source::extension;
use super::{off, point_list, stl};
use crate::import::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Fbx,
    Gltf,
    Obj,
    Off,
    Ply,
    PointList,
    Stl,
    ThreeMf,
}

/// The extensions of the formats, with those that keep the most of a model first.
pub const EXTENSIONS: [(&str, Format); 13] = [
    ("glb", Format::Gltf),
    ("gltf", Format::Gltf),
    ("fbx", Format::Fbx),
    ("3mf", Format::ThreeMf),
    ("obj", Format::Obj),
    ("ply", Format::Ply),
    ("stl", Format::Stl),
    ("off", Format::Off),
    ("coff", Format::Off),
    ("pts", Format::PointList),
    ("xyz", Format::PointList),
    ("xyzn", Format::PointList),
    ("xyzrgb", Format::PointList),
];

/// A format that glanz recognises only to say what to do with it.
struct Unsupported {
    extensions: &'static [&'static str],
    signatures: &'static [&'static str],
    advice: &'static str,
}

const UNSUPPORTED: [Unsupported; 7] = [
    Unsupported {
        extensions: &[],
        signatures: &["version https://git-lfs"],
        advice: "a Git LFS pointer stands in for the model; `git lfs pull` fetches it",
    },
    Unsupported {
        extensions: &["usd", "usda", "usdc", "usdz"],
        signatures: &["#usda", "PXR-USDC"],
        advice: "this is USD, which glanz does not read; convert it to glTF, for instance with Blender",
    },
    Unsupported {
        extensions: &["step", "stp"],
        signatures: &["ISO-10303-21"],
        advice: "this is STEP, which holds curved solids and no triangles; export it as glTF, 3MF or STL from a CAD \
                 program such as FreeCAD",
    },
    Unsupported {
        extensions: &["dae", "zae"],
        signatures: &["<COLLADA"],
        advice: "this is COLLADA, which glanz does not read; convert it to glTF, for instance with `assimp export`",
    },
    Unsupported {
        extensions: &["blend"],
        signatures: &["BLENDER"],
        advice: "this is a Blender file, which glanz does not read; export it from Blender as glTF (.glb)",
    },
    Unsupported {
        extensions: &["rar", "7z"],
        signatures: &["Rar!", "7z¼¯"],
        advice: "this is a RAR or 7-Zip archive, which glanz does not read; unpack it first",
    },
    Unsupported {
        extensions: &[],
        signatures: &["<html", "<HTML"],
        advice: "this is a web page, which was probably saved in place of the model; download the raw file",
    },
];

/// What to do with a file that has this extension, if it is of a known format that glanz does not read.
pub fn advice(extension: &str) -> Option<&'static str> {
    UNSUPPORTED.iter().find(|format| format.extensions.contains(&extension)).map(|format| format.advice)
}

impl Format {
    /// Detects the format by the file's signature, then by its extension, then by guessing from its first lines.
    pub fn detect(path: &Path, bytes: &[u8]) -> Result<Self, &'static str> {
        let head = text::decode_head(bytes);
        let head = text::with_line_feeds(head.trim_start());
        let extension = extension(path);
        let by_extension = EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, format)| format);
        let has_signature =
            |signature: &&str| head.starts_with(signature) || head.starts_with('<') && head.contains(signature);
        let unsupported = UNSUPPORTED.iter().find(|format| format.signatures.iter().any(has_signature));
        match (unsupported, by_extension) {
            _ if bytes.is_empty() => Err("the file is empty"),
            _ if bytes.starts_with(b"glTF") => Ok(Self::Gltf),
            _ if bytes.starts_with(b"Kaydara FBX") || head.starts_with("; FBX") => Ok(Self::Fbx),
            _ if stl::has_binary_length(bytes) => Ok(Self::Stl),
            _ if head.lines().next().is_some_and(|line| line.trim_end() == "ply") => Ok(Self::Ply),
            (Some(format), _) => Err(format.advice),
            _ if head.starts_with("solid") => Ok(Self::Stl),
            (_, Some(Self::Stl)) => Ok(Self::Stl),
            _ if head.starts_with('{') => Ok(Self::Gltf),
            _ if off::has_signature(&head) => Ok(Self::Off),
            (_, Some(Self::ThreeMf)) => Err("a 3MF file is a zip archive, and this is not one"),
            (_, Some(format)) => Ok(format),
            _ if head.lines().any(|line| line.starts_with("v ") || line.starts_with("mtllib ")) => Ok(Self::Obj),
            _ if head.contains("FBXHeaderExtension") => Ok(Self::Fbx),
            _ if point_list::is_plausible(&head) => Ok(Self::PointList),
            _ => Err(advice(&extension).unwrap_or(
                "not a model format that glanz reads, which are glTF, GLB, FBX, OBJ, 3MF, PLY, STL, OFF, XYZ and PTS",
            )),
        }
    }
}
