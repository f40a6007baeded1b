//! Tangents by MikkTSpace (Mikkelsen 2008), the frame in which normal maps are baked.

use bevy_mikktspace::TangentSpace;
use glam::{Vec3, Vec4};

use super::normals::{self, Smoothing};
use super::vertices;
use crate::scene::material::Material;
use crate::scene::mesh::{Geometry, Topology};

/// The set of texture coordinates that tangents must follow, if the material needs any.
pub fn uv_set_for(material: &Material) -> Option<usize> {
    material.tangent_space_texture().map(|texture| texture.uv_set).or((material.anisotropy != 0.0).then_some(0))
}

/// Adds tangents to triangles that lack them and have these texture coordinates.
pub fn generate(geometry: &mut Geometry, uv_set: usize) {
    if geometry.topology != Topology::Triangles || !geometry.tangents.is_empty() || geometry.uvs[uv_set].is_empty() {
        return;
    }
    if geometry.normals.is_empty() {
        normals::generate(&mut [(geometry, &Smoothing::Flat)]);
    }
    let mut corners = Corners { geometry, uv_set, tangents: vec![Vec4::ZERO; geometry.indices.len()] };
    if bevy_mikktspace::generate_tangents(&mut corners).is_ok() {
        let tangents = corners.tangents;
        geometry.tangents = vertices::split(geometry, &tangents);
    }
}

/// A unit tangent with a sign of ±1. Where the given one has no direction, any across the normal will do.
pub fn unit(tangent: Vec4, normal: Vec3) -> Vec4 {
    let direction = tangent.truncate().try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
    direction.extend(if tangent.w < 0.0 { -1.0 } else { 1.0 })
}

struct Corners<'a> {
    geometry: &'a Geometry,
    uv_set: usize,
    tangents: Vec<Vec4>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.geometry.indices[3 * face + corner] as usize
    }
}

impl bevy_mikktspace::Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.geometry.primitive_count()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.geometry.positions[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.geometry.normals[self.vertex(face, corner)].into()
    }

    /// MikkTSpace's v points up the image.
    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.geometry.uvs[self.uv_set][self.vertex(face, corner)];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let tangent = space.map_or(Vec4::ZERO, |space| space.tangent_encoded().into());
        self.tangents[3 * face + corner] = unit(tangent, self.normal(face, corner).into());
    }
}
