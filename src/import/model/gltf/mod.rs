//! glTF 2.0, as JSON or in a GLB container.

mod accessor;
mod animation;
mod asset;
mod buffers;
mod container;
mod document;
mod draco;
mod material;
mod mesh;
mod meshopt;
mod nodes;
mod texture;

use super::options::ModelOptions;
use super::source::{ParseResult, Source, quoted};
use crate::scene::graph::Graph;
use asset::Asset;
use buffers::Buffers;
use container::Chunks;
use document::Document;

const SUPPORTED_EXTENSIONS: [&str; 25] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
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
    // These three hold only metadata.
    "EXT_structural_metadata",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

pub fn read(bytes: &[u8], source: &Source, options: &ModelOptions) -> ParseResult<Graph> {
    let Chunks { json, binary } = container::split(bytes)?;
    let document = &container::parse(json)?;
    check_extensions(document, source)?;
    let asset = Asset { document, buffers: Buffers::new(document, binary, bytes.len(), source), source };

    let scenes = document.scenes.iter().map(|scene| scene.name.as_str());
    let scene = choose("scene", options.scene.as_deref(), scenes)?;
    let variants = document.extensions.variants.variants.iter().map(|variant| variant.name.as_str());
    let variant = choose("variant", options.variant.as_deref(), variants)?;
    let animations = document.animations.iter().map(|animation| animation.name.as_str());
    let animation = choose("animation", options.animation.as_deref(), animations)?;

    let hierarchy = nodes::Hierarchy::new(document, scene)?;
    let meshes = mesh::read(&asset, &hierarchy.meshes(document)?, variant)?;
    let mut graph = hierarchy.build(&asset, &meshes)?;
    graph.animations = animation::read(&asset, &hierarchy, &mut graph.nodes, animation);
    if graph.nodes.iter().flat_map(|node| &node.mesh).all(|mesh| mesh.primitives.is_empty()) {
        source.warn("the scene holds nothing to draw");
    }
    Ok(graph)
}

fn check_extensions(document: &Document, source: &Source) -> ParseResult<()> {
    let unknown = |names: &[String]| {
        let unknown = names.iter().filter(|name| !SUPPORTED_EXTENSIONS.contains(&name.as_str()));
        Some(unknown.map(|name| quoted(name)).collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty())
    };
    if let Some(names) = unknown(&document.extensions_required) {
        return Err(format!("the file requires {names}, which glanz does not support").into());
    }
    if let Some(names) = unknown(&document.extensions_used) {
        source.warn(format!("the file is shown without {names}, which glanz does not support"));
    }
    Ok(())
}

/// The index of the entry that the user chose, by name or else by number.
fn choose<'a>(what: &str, choice: Option<&str>, names: impl Iterator<Item = &'a str>) -> ParseResult<Option<usize>> {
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
