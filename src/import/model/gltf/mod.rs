//! glTF 2.0, as JSON or in a GLB container.

mod accessor;
mod animation;
mod asset;
mod buffers;
mod container;
mod document;
mod draco;
mod factors;
mod lenient;
mod material;
mod mesh;
mod meshopt;
mod nodes;
mod pointer;
mod texture;

use std::collections::BTreeSet;

use glam::DAffine3;

use super::options::{ModelOptions, choose};
use super::source::{ParseResult, Source, quoted};
use crate::scene::graph::Graph;
use asset::Asset;
use buffers::Buffers;
use container::Chunks;
use document::Document;
use material::Materials;

const SUPPORTED_EXTENSIONS: [&str; 30] = [
    "CESIUM_RTC",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "MSFT_texture_dds",
    // These three hold only metadata.
    "EXT_structural_metadata",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

pub fn read(bytes: &[u8], source: &Source, options: &ModelOptions) -> ParseResult<Graph> {
    let Chunks { json, binary } = container::split(bytes, source)?;
    let document = &container::parse(json, source)?;
    check_extensions(document, source)?;
    let asset = Asset { document, buffers: Buffers::new(document, binary, bytes.len(), source), source };

    let scenes = document.scenes.iter().map(|scene| scene.name.as_str());
    let scene = choose("scene", options.scene.as_deref(), scenes)?;
    let variants = document.extensions.variants.variants.iter().map(|variant| variant.name.as_str());
    let variant = choose("variant", options.variant.as_deref(), variants)?;
    let animations = document.animations.iter().map(|animation| animation.name.as_str());
    let animation = choose("animation", options.animation.as_deref(), animations)?;

    let hierarchy = nodes::Hierarchy::new(&asset, scene)?;
    let (animations, of_materials) = animation::read(&asset, &hierarchy, animation);
    let meshes = mesh::read(&asset, &hierarchy.meshes(&asset), Materials::new(&asset, of_materials), variant);
    let mut graph = hierarchy.build(&asset, &meshes, &animation::with_animated_visibility(&animations))?;
    animation::attach(animations, &mut graph, hierarchy.kept_count(), &asset)?;
    if graph.nodes.iter().flat_map(|node| &node.mesh).all(|mesh| mesh.primitives.is_empty()) {
        source.first_loss().map_or(Ok(()), Err)?;
        source.warn("the scene holds nothing to draw");
    }
    Ok(match &document.extensions.relative_to_centre {
        Some(extension) => graph.transformed(DAffine3::from_translation(extension.center.into())),
        None => graph,
    })
}

fn check_extensions(document: &Document, source: &Source) -> ParseResult<()> {
    let is_unknown = |name: &&String| !SUPPORTED_EXTENSIONS.contains(&name.as_str());
    let list = |names: BTreeSet<&String>| Vec::from_iter(names.iter().map(|name| quoted(name))).join(", ");
    // Without an extension of these kinds the shapes are still right.
    let is_about_looks = |name: &&String| {
        ["_materials_", "_texture_", "_lights_", "_techniques_"].iter().any(|kind| name.contains(kind))
    };
    let required =
        list(document.extensions_required.iter().filter(|name| is_unknown(name) && !is_about_looks(name)).collect());
    if !required.is_empty() {
        return Err(format!("the file requires {required}, which glanz does not support").into());
    }
    let used = list(document.extensions_used.iter().chain(&document.extensions_required).filter(is_unknown).collect());
    if !used.is_empty() {
        source.warn(format!("the file is shown without {used}, which glanz does not support"));
    }
    Ok(())
}
