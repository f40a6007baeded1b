//! What the OBJ, PLY and STL readers share. These formats have no hierarchy, and often no normals or materials.

use std::sync::Arc;

use glam::{DQuat, DVec3, Vec3, Vec4};

use super::normals::{self, Smoothing};
use super::repair::repair;
use super::source::{ParseResult, Source, quoted};
use super::tangents::{self, TangentMapping};
use crate::geometry::srgb;
use crate::scene::graph::{Graph, Node};
use crate::scene::material::{AlphaMode, Material, Slot};
use crate::scene::mesh::{Geometry, Mesh, Primitive, Topology};
use crate::scene::transform::Transform;

/// How many of a file's first positions decide its [`local_origin`].
const ORIGIN_SAMPLE_SIZE: usize = 1024;

/// The point to subtract from all positions before they are rounded to single precision. It is zero, unless the model
/// is small compared with its distance from the origin. Medians keep a stray vertex from deciding it.
pub fn local_origin(positions: impl Iterator<Item = DVec3>) -> DVec3 {
    const MAX_DISTANCE_PER_SPREAD: f64 = 256.0;
    let sample: Vec<_> = positions.filter(|position| position.as_vec3().is_finite()).take(ORIGIN_SAMPLE_SIZE).collect();
    let median = |measure: &dyn Fn(DVec3) -> f64| {
        let mut values: Vec<_> = sample.iter().copied().map(measure).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(0.0)
    };
    let centre = DVec3::from_array([0, 1, 2].map(|axis| median(&|position| position[axis])));
    let spread = median(&|position| position.distance(centre));
    if centre.length() > MAX_DISTANCE_PER_SPREAD * spread { centre } else { DVec3::ZERO }
}

/// Converts sRGB-encoded colours to linear. Their range is 0 to 1, or 0 to 255 if any is well above 1. An alpha of NaN
/// means that none was given.
pub fn decode_colors(colors: &mut [Vec4]) {
    let highest = colors.iter().fold(Vec4::ZERO, |max, &color| Vec4::select(color.cmpgt(max), color, max));
    let unit = |highest: f32| if highest >= 2.0 { 255.0 } else { 1.0 };
    let color_unit = unit(highest.truncate().max_element());
    let alpha_unit = unit(highest.w);
    for color in colors {
        // Some exporters leave every alpha at 0, and do not mean an invisible model.
        let alpha = if highest.w > 0.0 && !color.w.is_nan() { color.w / alpha_unit } else { 1.0 };
        *color = (color.truncate() / color_unit).map(srgb::decode).extend(alpha);
    }
}

/// The material for a geometry whose file gives none.
pub fn default_material(geometry: &Geometry) -> Material {
    if geometry.colors.is_empty() {
        return Material::clay();
    }
    let is_translucent = geometry.colors.iter().any(|color| color.w < 0.99);
    let alpha = if is_translucent { AlphaMode::Blend } else { AlphaMode::Opaque };
    Material { base_color: Vec4::ONE, alpha, ..Material::clay() }
}

pub fn lacks_normals(geometry: &Geometry) -> bool {
    geometry.topology == Topology::Triangles && geometry.normals.iter().all(|&normal| normal == Vec3::ZERO)
}

/// Repairs a geometry, generates the normals and tangents that it lacks, and pairs it with its material.
pub fn finish(mut geometry: Geometry, material: Arc<Material>, name: &str, source: &Source) -> Primitive {
    if geometry.normals.iter().all(|&normal| normal == Vec3::ZERO) {
        geometry.normals.clear();
    }
    // A scan with a texture and vertex colours holds the same colours twice, and their product would be far too dark.
    if material.textures.contains_key(&Slot::BaseColor) && !geometry.uvs[0].is_empty() {
        geometry.colors = Vec::new();
    }
    repair(&mut geometry)
        .into_iter()
        .for_each(|warning| source.warn_at(format_args!("object {}", quoted(name)), warning));
    if lacks_normals(&geometry) {
        log::info!("computing normals");
        normals::generate(&mut [(&mut geometry, &Smoothing::Creased)]);
    }
    if let Some(mapping) = TangentMapping::for_material(&material) {
        tangents::generate(&mut geometry, mapping);
    }
    Primitive { geometry: Arc::new(geometry), material }
}

/// Builds a graph with a node at `origin` for each named object that has something to draw.
pub fn into_graph(objects: impl IntoIterator<Item = (String, Vec<Primitive>)>, origin: DVec3) -> ParseResult<Graph> {
    let transform = Transform::Decomposed { translation: origin, rotation: DQuat::IDENTITY, scale: DVec3::ONE };
    let mut graph = Graph::default();
    for (name, mut primitives) in objects {
        primitives.retain(|primitive| !primitive.geometry.indices.is_empty());
        if !primitives.is_empty() {
            graph.push(Node { name, transform, mesh: Some(Arc::new(Mesh { primitives })), ..Node::default() });
        }
    }
    if graph.nodes.is_empty() {
        Err("the file holds no faces, lines or points that can be drawn".into())
    } else {
        Ok(graph)
    }
}
