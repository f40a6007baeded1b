//! glTF 2.0, as JSON or in a GLB container.

mod accessor;
mod animation;
mod buffers;
mod container;
mod document;
mod draco;
mod material;
mod mesh;
mod meshopt;
mod nodes;
mod texture;

use std::fmt::Display;

use super::ModelOptions;
use super::source::{Parsed, Source, quoted};
use crate::scene::graph::Graph;
use buffers::Buffers;
use document::Document;

const EXTENSIONS: [&str; 25] = [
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

/// One file, as its parts see it.
struct Asset<'a> {
    document: &'a Document,
    buffers: Buffers<'a>,
    source: &'a Source<'a>,
}

pub fn read(bytes: &[u8], source: &Source, options: &ModelOptions) -> Parsed<Graph> {
    let (json, binary) = container::split(bytes)?;
    let document = &container::parse(json)?;
    check_extensions(document, source)?;
    let asset = Asset { document, buffers: Buffers::new(document, binary, bytes.len(), source), source };

    let scenes = document.scenes.iter().map(|scene| scene.name.as_str());
    let scene = choose("scene", options.scene.as_deref(), scenes)?;
    let variants = document.extensions.variants.variants.iter().map(|variant| variant.name.as_str());
    let variant = choose("variant", options.variant.as_deref(), variants)?;
    let animations = document.animations.iter().map(|animation| animation.name.as_str());
    let animation = choose("animation", options.animation.as_deref(), animations)?;

    let tree = nodes::Tree::new(document, scene)?;
    let meshes = mesh::read(&asset, &tree.meshes(document)?, variant)?;
    let mut graph = tree.build(&asset, &meshes)?;
    graph.animations = animation::read(&asset, &tree, &mut graph.nodes, animation);
    if graph.nodes.iter().flat_map(|node| &node.mesh).all(|mesh| mesh.primitives.is_empty()) {
        source.warn("the scene holds nothing to draw");
    }
    Ok(graph)
}

fn check_extensions(document: &Document, source: &Source) -> Parsed<()> {
    let unknown = |names: &[String]| {
        let unknown = names.iter().filter(|name| !EXTENSIONS.contains(&name.as_str()));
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

/// The index of what the user chose, by name or else by number.
fn choose<'a>(what: &str, choice: Option<&str>, names: impl Iterator<Item = &'a str>) -> Parsed<Option<usize>> {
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

/// An entry of one of the document's lists, such as `meshes[3]`.
#[derive(Clone, Copy)]
struct Entry(&'static str, usize);

impl Entry {
    fn of<T>(self, list: &[T]) -> Parsed<&T> {
        list.get(self.1).ok_or_else(|| format!("{self} does not exist: there are {}", list.len()).into())
    }
}

impl Display for Entry {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}[{}]", self.0, self.1)
    }
}
