//! What the readers share whose formats often have no normals or materials, and promise no winding.

use std::sync::Arc;

use glam::{DQuat, DVec3, Vec3, Vec4};

use super::normals::{self, Smoothing};
use super::repair::repair;
use super::source::{ParseResult, Source, quoted};
use super::tangents::{self, TangentMapping};
use super::winding;
use crate::geometry::srgb;
use crate::scene::graph::{Graph, Node};
use crate::scene::hull::{median, quantile};
use crate::scene::material::{AlphaMode, Material, Slot};
use crate::scene::mesh::{Geometry, Mesh, Primitive, Topology};
use crate::scene::transform::Transform;

/// How many of a file's first positions decide its [`local_origin`].
const ORIGIN_SAMPLE_SIZE: usize = 1024;

/// The highest alpha must reach these to count as opacity, if all alphas are equal and if they are not.
const MIN_UNIFORM_ALPHA: f32 = 0.06;
const MIN_VARYING_ALPHA: f32 = 0.4;
/// If most alphas are above 0 and below this, they are labels, and a higher one marks what has no label.
const MAX_LABEL_ALPHA: f32 = 0.16;

/// The point to subtract from all positions before they are rounded to single precision. It is zero, unless the model
/// is small compared with its distance from the origin. Medians keep a stray vertex from deciding it.
pub fn local_origin(positions: impl Iterator<Item = DVec3>) -> DVec3 {
    const MAX_DISTANCE_PER_SPREAD: f64 = 256.0;
    let sample: Vec<_> = positions.filter(|position| position.as_vec3().is_finite()).take(ORIGIN_SAMPLE_SIZE).collect();
    let centre = median(&sample);
    let spread = quantile(sample.iter().map(|position| position.distance(centre)), 0.5);
    if centre.length() > MAX_DISTANCE_PER_SPREAD * spread { centre } else { DVec3::ZERO }
}

/// Converts sRGB-encoded colours to linear. Their range is 0 to 1, to 255 or to 65535, whichever the highest suggests.
/// An alpha of NaN means that none was given.
pub fn decode_colors(colors: &mut [Vec4], source: &Source) {
    let highest = colors.iter().fold(Vec4::ZERO, |max, &color| Vec4::select(color.cmpgt(max), color, max));
    let unit = |highest: f32| match highest {
        1024.0.. => 65535.0,
        2.0.. => 255.0,
        _ => 1.0,
    };
    let color_unit = unit(highest.truncate().max_element());
    let alpha_unit = unit(highest.w);
    // Exporters leave every alpha at 0, and data sets keep class numbers there. Neither means an invisible model.
    let is_opacity = match highest.w / alpha_unit {
        ..MIN_UNIFORM_ALPHA => false,
        ..MIN_VARYING_ALPHA => colors.iter().all(|color| color.w == highest.w || color.w.is_nan()),
        _ => {
            2 * colors.iter().filter(|color| color.w > 0.0 && color.w < MAX_LABEL_ALPHA * alpha_unit).count()
                <= colors.len()
        }
    };
    if !is_opacity && highest.w > 0.0 {
        source.warn("the colours' alphas are too low to be seen, as if they held labels; they are ignored");
    }
    for color in colors {
        let alpha = if is_opacity && !color.w.is_nan() { color.w / alpha_unit } else { 1.0 };
        *color = (color.truncate() / color_unit).map(srgb::decode).extend(alpha);
    }
}

/// The sRGB-encoded colour from 0 to 1 for the elements that have none, where others do.
pub fn missing_color() -> Vec4 {
    Material::clay().base_color.truncate().map(srgb::encode).extend(1.0)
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
        winding::make_consistent(&mut [&mut geometry]);
        normals::generate(&mut [(&mut geometry, &Smoothing::Creased)]);
    }
    if let Some(mapping) = TangentMapping::for_material(&material) {
        tangents::generate(&mut geometry, mapping);
    }
    Primitive { geometry: Arc::new(geometry), material }
}

/// Builds a graph with a node at `origin` for each named object that has something to draw.
pub fn into_graph(
    objects: impl IntoIterator<Item = (String, Vec<Primitive>)>,
    origin: DVec3,
    source: &Source,
) -> ParseResult<Graph> {
    let transform = Transform::Decomposed { translation: origin, rotation: DQuat::IDENTITY, scale: DVec3::ONE };
    let mut graph = Graph::default();
    for (name, mut primitives) in objects {
        primitives.retain(|primitive| !primitive.geometry.indices.is_empty());
        if !primitives.is_empty() {
            graph.push(Node { name, transform, mesh: Some(Arc::new(Mesh { primitives })), ..Node::default() });
        }
    }
    if graph.nodes.is_empty() { Err(source.nothing_to_draw()) } else { Ok(graph) }
}

/// Builds the graph of a file that holds one geometry, with no material.
pub fn single_object(geometry: Geometry, origin: DVec3, source: &Source) -> ParseResult<Graph> {
    let material = Arc::new(default_material(&geometry));
    let primitive = finish(geometry, material, &source.stem(), source);
    into_graph([(source.stem(), vec![primitive])], origin, source)
}

/// The same vertices, each drawn as a point.
pub fn point_cloud(vertices: Geometry) -> Geometry {
    Geometry { topology: Topology::Points, indices: (0..vertices.positions.len() as u32).collect(), ..vertices }
}

/// Rounds positions to single precision, relative to their [`local_origin`], which it also returns.
pub fn localize(positions: &[DVec3]) -> (Vec<Vec3>, DVec3) {
    let origin = local_origin(positions.iter().copied());
    (positions.iter().map(|position| (position - origin).as_vec3()).collect(), origin)
}
