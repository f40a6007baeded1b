//! Tangents in the frame of MikkTSpace (Mikkelsen 2008), in which normal maps are baked.

use bytemuck::cast_slice;
use glam::{Mat2, Vec2, Vec3, Vec4};
use meshopt::TangentOptions;

use super::normals::{self, Smoothing};
use super::vertices;
use crate::scene::material::{Material, Slot};
use crate::scene::mesh::{Geometry, Topology};

/// The image whose axes tangents follow. A map that is turned or flipped takes its directions with it.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    uv_set: usize,
    image_from_uv: Mat2,
}

impl Mapping {
    /// `None` if the material needs no tangents.
    pub fn of(material: &Material) -> Option<Self> {
        let map = |slot| material.textures.get(&slot);
        let unturned = |uv_set| Self { uv_set, image_from_uv: Mat2::IDENTITY };
        match ([Slot::Normal, Slot::ClearcoatNormal, Slot::Anisotropy].into_iter().find_map(map), map(Slot::Height)) {
            (Some(map), _) => Some(Self { uv_set: map.uv_set, image_from_uv: map.image_from_uv.matrix2 }),
            // Heights hold no directions: their slope is measured along the mesh's own u and v.
            (None, Some(heights)) => Some(unturned(heights.uv_set)),
            (None, None) => (material.anisotropy != 0.0).then_some(unturned(0)),
        }
    }

    /// Whether the image's axes point otherwise than the mesh's u and v.
    pub fn is_turned(self) -> bool {
        let [x_axis, y_axis] = [0, 1].map(|column| self.image_from_uv.col(column));
        x_axis.x < 0.0 || y_axis.y < 0.0 || x_axis.y != 0.0 || y_axis.x != 0.0
    }
}

/// Adds tangents to triangles that lack them and have the mapping's texture coordinates.
pub fn generate(geometry: &mut Geometry, Mapping { uv_set, image_from_uv }: Mapping) {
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
        .map(|(tangent, &index)| unit(tangent.into(), normals[index as usize]))
        .collect();
    geometry.tangents = vertices::split(geometry, &corners);
}

/// A unit tangent with a sign of ±1. Where the given one has no direction, any across the normal will do.
pub fn unit(tangent: Vec4, normal: Vec3) -> Vec4 {
    let direction = normals::direction(tangent.truncate()).unwrap_or_else(|| normal.any_orthonormal_vector());
    direction.extend(if tangent.w < 0.0 { -1.0 } else { 1.0 })
}
