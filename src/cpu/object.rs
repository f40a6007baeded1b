//! Vertex processing: an instance is deformed, transformed to world space and, for Gouraud shading, lit.

use glam::{DVec3, Vec3, Vec4};

use super::lighting::{Illumination, Lighting};
use super::material::PhongMaterial;
use super::primitive::{self, PrimitiveKind, ScreenPrimitive};
use super::view::CpuView;
use crate::prepare::VertexTransform;
use crate::scene::mesh::{Geometry, Topology};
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
        instance: &'a Instance,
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
        let transform = VertexTransform::of(instance);
        let normals: Vec<_> = (0..geometry.normals.len()).filter_map(|vertex| transform.normal(vertex)).collect();
        let tangents = (0..geometry.tangents.len()).filter_map(|vertex| transform.tangent(vertex)).collect();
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
