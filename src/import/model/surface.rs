//! What OBJ, PLY and STL have in common: bare surfaces, with no hierarchy and often no normals or materials.

use std::sync::Arc;

use glam::{DQuat, DVec3, Vec3, Vec4};

use super::normals::{self, Smoothing};
use super::repair::repair;
use super::source::{Parsed, Source, quoted};
use super::tangents;
use crate::geometry::srgb;
use crate::scene::graph::{Graph, Node, Transform};
use crate::scene::material::{AlphaMode, Material, Slot};
use crate::scene::mesh::{Geometry, Mesh, Primitive, Topology};

/// How many of a file's first positions decide its [`local_origin`].
const ORIGIN_SAMPLE: usize = 1024;

/// The point to subtract from all positions before they become single precision: zero, unless the model is small
/// beside its distance from the origin. Medians keep a stray vertex from deciding.
pub fn local_origin(positions: impl Iterator<Item = DVec3>) -> DVec3 {
    const FAR_IN_SPREADS: f64 = 256.0;
    let sample: Vec<_> = positions.filter(|position| position.as_vec3().is_finite()).take(ORIGIN_SAMPLE).collect();
    let median = |of: &dyn Fn(DVec3) -> f64| {
        let mut values: Vec<_> = sample.iter().copied().map(of).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(0.0)
    };
    let middle = DVec3::from_array([0, 1, 2].map(|axis| median(&|position| position[axis])));
    let spread = median(&|position| position.distance(middle));
    if middle.length() > FAR_IN_SPREADS * spread { middle } else { DVec3::ZERO }
}

/// Makes sRGB-encoded colours linear. They run from 0 to 1 or, if any is well above 1, to 255. An alpha of NaN
/// is one that was not given.
pub fn decode_colors(colors: &mut [Vec4]) {
    let highest = colors.iter().fold(Vec4::ZERO, |most, &color| Vec4::select(color.cmpgt(most), color, most));
    let unit = |highest: f32| if highest >= 2.0 { 255.0 } else { 1.0 };
    let (color_unit, alpha_unit) = (unit(highest.truncate().max_element()), unit(highest.w));
    for color in colors {
        // Some writers leave every alpha at 0, and do not mean an invisible model.
        let alpha = if highest.w > 0.0 && !color.w.is_nan() { color.w / alpha_unit } else { 1.0 };
        *color = (color.truncate() / color_unit).map(srgb::decode).extend(alpha);
    }
}

/// The material of a geometry whose file gives none.
pub fn stand_in(geometry: &Geometry) -> Material {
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

/// Mends a geometry, and gives it the normals and tangents that it lacks.
pub fn finish(mut geometry: Geometry, material: Arc<Material>, name: &str, source: &Source) -> Primitive {
    if geometry.normals.iter().all(|&normal| normal == Vec3::ZERO) {
        geometry.normals.clear();
    }
    // A scan that has both holds the same colours twice, and their product would be far too dark.
    if material.textures.contains_key(&Slot::BaseColor) && !geometry.uvs[0].is_empty() {
        geometry.colors = Vec::new();
    }
    repair(&mut geometry).into_iter().for_each(|fault| source.warn_at(format_args!("object {}", quoted(name)), fault));
    if lacks_normals(&geometry) {
        log::info!("computing normals");
        normals::generate(&mut [(&mut geometry, &Smoothing::Creased)]);
    }
    if let Some(mapping) = tangents::Mapping::of(&material) {
        tangents::generate(&mut geometry, mapping);
    }
    Primitive { geometry: Arc::new(geometry), material }
}

/// A node at `origin` for each named object that draws something.
pub fn into_graph(objects: impl IntoIterator<Item = (String, Vec<Primitive>)>, origin: DVec3) -> Parsed<Graph> {
    let transform = Transform::Parts { translation: origin, rotation: DQuat::IDENTITY, scale: DVec3::ONE };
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
