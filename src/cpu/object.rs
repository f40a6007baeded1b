//! Vertex processing: an instance is deformed, transformed to world space and, for Gouraud shading, lit.

use glam::{DMat3, DVec3, Vec3, Vec4};

use super::lighting::{Illumination, Lighting};
use super::material::PhongMaterial;
use super::primitive::{self, PrimitiveKind, ScreenPrimitive};
use super::view::CpuView;
use crate::scene::mesh::{Geometry, MorphTarget, Topology};
use crate::scene::pose::Instance;
use crate::settings::ShadingRate;

pub struct Object<'a> {
    pub id: u32,
    pub geometry: &'a Geometry,
    pub material: &'a PhongMaterial<'a>,
    pub primitives: Vec<ScreenPrimitive>,
    /// World-space positions relative to the eye, so that single precision suffices far from the origin.
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec4>,
    pub rate: ShadingRate,
    /// Under Gouraud shading (1971), the illumination at each vertex, for front faces and for back faces.
    pub vertex_light: [Vec<Illumination>; 2],
}

impl<'a> Object<'a> {
    pub fn new(
        instance: &Instance<'a>,
        material: &'a PhongMaterial<'a>,
        view: &CpuView,
        lighting: &Lighting,
        rate: ShadingRate,
    ) -> Self {
        let geometry = &*instance.primitive.geometry;
        let in_world = world_positions(instance);
        let mut primitives = primitive::assemble(instance, &in_world, view);
        if material.is_blended() {
            // The far side of a convex shell must be blended before its near side.
            primitives.sort_by_key(|primitive| primitive.kind != PrimitiveKind::BackFace);
        }
        let eye = view.viewpoint.world_from_view.translation;
        let positions: Vec<_> = in_world.iter().map(|position| (position - eye).as_vec3()).collect();
        let normals: Vec<_> = (0..geometry.normals.len()).map(|vertex| normal(instance, vertex)).collect();
        let tangents = (0..geometry.tangents.len()).map(|vertex| tangent(instance, vertex)).collect();
        let rate = match rate {
            _ if geometry.topology != Topology::Triangles => ShadingRate::Pixel,
            ShadingRate::Vertex if normals.is_empty() => ShadingRate::Flat,
            rate => rate,
        };
        let light_vertices = |side: f32| {
            let lit =
                |(&position, &normal): (_, &Vec3)| lighting.illuminate(position, normal * side, material.shininess());
            if rate == ShadingRate::Vertex { positions.iter().zip(&normals).map(lit).collect() } else { vec![] }
        };
        let vertex_light =
            [light_vertices(1.0), if material.source.double_sided { light_vertices(-1.0) } else { vec![] }];
        Self { id: instance.id, geometry, material, primitives, positions, normals, tangents, rate, vertex_light }
    }
}

pub fn world_positions(instance: &Instance) -> Vec<DVec3> {
    (0..instance.primitive.geometry.positions.len()).map(|vertex| instance.world_position(vertex)).collect()
}

/// Transforms a normal by the cofactor matrix, which unlike the inverse transpose exists even for a mesh that is scaled
/// flat.
fn normal(instance: &Instance, vertex: usize) -> Vec3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = world_from_rest(instance, vertex);
    let at_rest = instance.primitive.geometry.normals[vertex] + morph(instance, vertex, |target| &target.normals);
    let transformed = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * at_rest.as_dvec3();
    transformed.normalize_or_zero().as_vec3() * handedness(instance)
}

fn tangent(instance: &Instance, vertex: usize) -> Vec4 {
    let at_rest = instance.primitive.geometry.tangents[vertex];
    let morphed = at_rest.truncate() + morph(instance, vertex, |target| &target.tangents);
    let transformed = world_from_rest(instance, vertex) * morphed.as_dvec3();
    transformed.normalize_or_zero().as_vec3().extend(at_rest.w * handedness(instance))
}

fn handedness(instance: &Instance) -> f32 {
    if instance.is_mirrored() { -1.0 } else { 1.0 }
}

fn morph(instance: &Instance, vertex: usize, offsets: fn(&MorphTarget) -> &[Vec3]) -> Vec3 {
    let weights = instance.deformation.iter().flat_map(|deformation| &deformation.morph_weights);
    let targets = instance.primitive.geometry.morph_targets.iter().zip(weights);
    targets.filter_map(|(target, weight)| Some(offsets(target).get(vertex)? * weight)).sum()
}

/// Returns the linear part of a vertex's transform: the weighted mean of its joints, if it has any, followed by the
/// instance's transform.
fn world_from_rest(instance: &Instance, vertex: usize) -> DMat3 {
    let joints = instance.deformation.as_ref().map_or(&[][..], |deformation| &deformation.object_from_rest);
    if joints.is_empty() {
        return instance.world_from_object.matrix3;
    }
    let influences = instance.primitive.geometry.influences.iter().map(|set| set[vertex]);
    let skin: DMat3 = (influences.flat_map(|influence| influence.joints.into_iter().zip(influence.weights)))
        .filter_map(|(joint, weight)| Some(joints.get(usize::from(joint))?.matrix3 * f64::from(weight)))
        .sum();
    instance.world_from_object.matrix3 * skin
}
