//! Generating tangents in MikkTSpace (Mikkelsen 2008), the tangent space in which normal maps are baked.

use bytemuck::cast_slice;
use glam::{Mat2, Vec2, Vec3, Vec4};
use meshopt::TangentOptions;

use super::normals::{self, Smoothing};
use super::vertices;
use crate::scene::material::{Material, Slot};
use crate::scene::mesh::{Geometry, Topology};

/// The texture mapping whose axes the tangents follow. Rotating or flipping a normal map also rotates or flips the
/// directions that it stores.
#[derive(Clone, Copy, Debug)]
pub struct TangentMapping {
    uv_set: usize,
    image_from_uv: Mat2,
}

impl TangentMapping {
    /// The mapping for a material, or `None` if it needs no tangents.
    pub fn for_material(material: &Material) -> Option<Self> {
        let map = |slot| material.textures.get(&slot);
        let untransformed = |uv_set| Self { uv_set, image_from_uv: Mat2::IDENTITY };
        match ([Slot::Normal, Slot::ClearcoatNormal, Slot::Anisotropy].into_iter().find_map(map), map(Slot::Height)) {
            (Some(map), _) => Some(Self { uv_set: map.uv_set, image_from_uv: map.image_from_uv.matrix2 }),
            // A height map stores no directions, and its slope is measured along the mesh's own u and v.
            (None, Some(heights)) => Some(untransformed(heights.uv_set)),
            (None, None) => (material.anisotropy != 0.0).then_some(untransformed(0)),
        }
    }

    /// Whether the image's axes point in other directions than the mesh's u and v.
    pub fn is_rotated_or_flipped(self) -> bool {
        let [x_axis, y_axis] = [0, 1].map(|column| self.image_from_uv.col(column));
        x_axis.x < 0.0 || y_axis.y < 0.0 || x_axis.y != 0.0 || y_axis.x != 0.0
    }
}

/// Adds tangents to triangles that lack them and have the mapping's texture coordinates.
pub fn generate(geometry: &mut Geometry, TangentMapping { uv_set, image_from_uv }: TangentMapping) {
    if geometry.topology != Topology::Triangles || !geometry.tangents.is_empty() || geometry.uvs[uv_set].is_empty() {
        return;
    }
    if geometry.normals.is_empty() {
        normals::generate(&mut [(geometry, &Smoothing::Flat)]);
    }
    let Geometry { indices, positions, normals, uvs, .. } = &*geometry;
    // MikkTSpace's v points up the image.
    let uvs: Vec<_> = uvs[uv_set].iter().map(|&uv| (image_from_uv * uv * Vec2::new(1.0, -1.0)).to_array()).collect();
    let corners = meshopt::generate_tangents(
        Some(indices),
        cast_slice(positions),
        cast_slice(normals),
        &uvs,
        TangentOptions::Compatible,
    );
    let corners: Vec<_> = corners
        .into_iter()
        .zip(indices)
        .map(|(tangent, &index)| normalize(tangent.into(), normals[index as usize]))
        .collect();
    geometry.tangents = vertices::split(geometry, &corners);
}

/// Normalizes a tangent, and makes its sign ±1. One that is zero or not finite is replaced with any perpendicular to
/// the normal.
pub fn normalize(tangent: Vec4, normal: Vec3) -> Vec4 {
    let direction = normals::direction(tangent.truncate()).unwrap_or_else(|| normal.any_orthonormal_vector());
    direction.extend(if tangent.w < 0.0 { -1.0 } else { 1.0 })
}
