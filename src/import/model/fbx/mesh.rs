//! Meshes, with their skin weights and blend shapes.

use std::sync::Arc;

use glam::{DVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::material::Materials;
use super::vector;
use crate::geometry::triangulate::triangulate;
use crate::import::limits::{self, Limit};
use crate::import::model::polygons::flip_v;
use crate::import::model::source::{ParseResult, Source};
use crate::import::model::surface;
use crate::scene::mesh::{Geometry, Influence, Mesh, MorphTarget};

/// A vertex keeps this many of its joints, the heaviest first.
const MAX_INFLUENCES: usize = 16;

pub fn skin(mesh: &ufbx::Mesh) -> Option<&ufbx::SkinDeformer> {
    let fits = |skin: &&ufbx::SkinDeformer| (1..u16::MAX.into()).contains(&skin.clusters.len());
    mesh.skin_deformers.first().map(|skin| &**skin).filter(fits)
}

/// The mesh's morph targets. Each in-between shape of a channel is a target of its own.
pub fn shapes(mesh: &ufbx::Mesh) -> impl Iterator<Item = (&ufbx::BlendChannel, &ufbx::BlendKeyframe)> {
    channels(mesh).flat_map(|channel| channel.keyframes.iter().map(move |keyframe| (channel, keyframe)))
}

pub fn channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    mesh.blend_deformers.iter().flat_map(|deformer| &deformer.channels)
}

pub struct Reader<'a> {
    pub source: &'a Source<'a>,
    /// Instances with materials of their own, and blend shapes, take more memory here than in the file.
    pub limit: Limit,
    pub used_bytes: u64,
}

impl Reader<'_> {
    /// Returns the mesh, and the point that was subtracted from its positions.
    pub fn mesh(
        &mut self,
        node: &ufbx::Node,
        mesh: &ufbx::Mesh,
        materials: &mut Materials,
    ) -> ParseResult<(Mesh, DVec3)> {
        limits::VERTICES.check(mesh.num_indices as u64)?;
        let all: Vec<_> = mesh.vertices.iter().map(|&vertex| vector(vertex)).collect();
        let (positions, origin) = match mesh.all_deformers.is_empty() {
            true => surface::localize(&all),
            false => (all.iter().map(|vertex| vertex.as_vec3()).collect(), DVec3::ZERO),
        };
        let colors = self.colors(mesh);
        let mut primitives = Vec::new();
        for part in mesh.material_parts.iter().filter(|part| part.num_triangles > 0) {
            let material = node.materials.get(part.index as usize).map(|material| materials.get(material, mesh));
            let faces: Vec<_> = part.face_indices.iter().map(|&face| mesh.faces[face as usize]).collect();
            let (mut geometry, vertex_numbers) = polygons(mesh, &faces, &positions, &colors)?;
            self.used_bytes +=
                (vertex_numbers.len() * size_of::<Vec3>()) as u64 * (8 + 2 * shapes(mesh).count() as u64);
            self.limit.check(self.used_bytes)?;
            geometry.influences = skin(mesh).map(|skin| influences(skin, &vertex_numbers)).unwrap_or_default();
            geometry.morph_targets = morph_targets(mesh, &vertex_numbers);
            let material = material.unwrap_or_else(|| Arc::new(surface::default_material(&geometry)));
            primitives.push(surface::finish(geometry, material, &node.element.name, self.source));
        }
        primitives.retain(|primitive| !primitive.geometry.indices.is_empty());
        if mesh.faces.is_empty() && !positions.is_empty() && mesh.all_deformers.is_empty() {
            let points = surface::point_cloud(Geometry { positions, ..Geometry::default() });
            let material = Arc::new(surface::default_material(&points));
            primitives.push(surface::finish(points, material, &node.element.name, self.source));
        }
        Ok((Mesh { primitives }, origin))
    }

    /// The linear colours that the mesh's corners index. Alpha is ignored, and so is a set that was never painted.
    fn colors(&self, mesh: &ufbx::Mesh) -> Vec<Vec4> {
        let values = mesh.vertex_color.values.iter();
        let mut colors: Vec<_> = values.map(|color| glam::dvec4(color.x, color.y, color.z, 1.0).as_vec4()).collect();
        surface::decode_colors(&mut colors, self.source);
        let is_blank = |blank: Vec4| colors.iter().all(|&color| color == blank);
        if is_blank(Vec4::W) || is_blank(Vec4::ONE) { Vec::new() } else { colors }
    }
}

/// Triangulates faces, with one vertex for each distinct corner. Also returns each vertex's number in the mesh.
fn polygons(
    mesh: &ufbx::Mesh,
    faces: &[ufbx::Face],
    positions: &[Vec3],
    colors: &[Vec4],
) -> ParseResult<(Geometry, Vec<u32>)> {
    let mut geometry = Geometry::default();
    let mut vertex_numbers = Vec::new();
    let mut vertex_by_corner = FxHashMap::default();
    let mut polygon = Vec::new();
    for face in faces.iter().filter(|face| face.num_indices >= 3) {
        limits::POLYGON_CORNERS.check(face.num_indices.into())?;
        polygon.clear();
        for corner in (face.index_begin..face.index_begin + face.num_indices).map(|corner| corner as usize) {
            let number = mesh.vertex_indices[corner];
            let normal = mesh
                .vertex_normal
                .exists
                .then(|| value(&mesh.vertex_normal.values, &mesh.vertex_normal.indices, corner));
            let normal = normal.map(|normal| vector(normal).as_vec3());
            let uvs = [0, 1].map(|set| {
                mesh.uv_sets.get(set).map(|set| value(&set.vertex_uv.values, &set.vertex_uv.indices, corner))
            });
            let uvs = uvs.map(|uv| uv.map(|uv| flip_v(uv.x, uv.y)));
            let color = (!colors.is_empty()).then(|| value(colors, &mesh.vertex_color.indices, corner));
            let uv_bits = uvs.map(|uv| uv.unwrap_or_default().to_array().map(f32::to_bits));
            let normal_bits = normal.unwrap_or_default().to_array().map(f32::to_bits);
            let key = (number, normal_bits, uv_bits, color.unwrap_or_default().to_array().map(f32::to_bits));
            polygon.push(*vertex_by_corner.entry(key).or_insert_with(|| {
                geometry.positions.push(positions.get(number as usize).copied().unwrap_or(Vec3::NAN));
                geometry.normals.extend(normal);
                geometry.uvs.iter_mut().zip(uvs).for_each(|(set, uv)| set.extend(uv));
                geometry.colors.extend(color);
                vertex_numbers.push(number);
                vertex_numbers.len() as u32 - 1
            }));
        }
        triangulate(&polygon, &geometry.positions, &mut geometry.indices);
    }
    Ok((geometry, vertex_numbers))
}

/// A corner's value of an indexed attribute.
fn value<T: Copy + Default>(values: &[T], indices: &[u32], corner: usize) -> T {
    indices.get(corner).and_then(|&index| values.get(index as usize)).copied().unwrap_or_default()
}

fn influences(skin: &ufbx::SkinDeformer, vertex_numbers: &[u32]) -> Vec<Vec<Influence>> {
    let set_count = skin.max_weights_per_vertex.clamp(1, MAX_INFLUENCES).div_ceil(4);
    let mut sets = vec![vec![Influence::default(); vertex_numbers.len()]; set_count];
    for (vertex, &number) in vertex_numbers.iter().enumerate() {
        let range =
            |entry: &ufbx::SkinVertex| entry.weight_begin as usize..(entry.weight_begin + entry.num_weights) as usize;
        let weights =
            skin.vertices.get(number as usize).and_then(|entry| skin.weights.get(range(entry))).unwrap_or_default();
        // A vertex without weights follows the joint after the skin's own.
        (sets[0][vertex].joints[0], sets[0][vertex].weights[0]) = (skin.clusters.len() as u16, 1.0);
        for (slot, weight) in weights.iter().take(4 * set_count).enumerate() {
            let influence = &mut sets[slot / 4][vertex];
            (influence.joints[slot % 4], influence.weights[slot % 4]) =
                (weight.cluster_index as u16, weight.weight as f32);
        }
    }
    sets
}

fn morph_targets(mesh: &ufbx::Mesh, vertex_numbers: &[u32]) -> Vec<MorphTarget> {
    let target = |(_, keyframe): (_, &ufbx::BlendKeyframe)| {
        let shape = &keyframe.shape;
        let offset_by_vertex: FxHashMap<_, _> = shape.offset_vertices.iter().copied().zip(0..).collect();
        let expand = |offsets: &[ufbx::Vec3]| {
            let offset = |number| {
                let index: usize = *offset_by_vertex.get(number)?;
                Some((vector(*offsets.get(index)?) * shape.offset_weights.get(index).copied().unwrap_or(1.0)).as_vec3())
            };
            vertex_numbers
                .iter()
                .filter(|_| !offsets.is_empty())
                .map(|number| offset(number).unwrap_or_default())
                .collect()
        };
        MorphTarget {
            positions: expand(&shape.position_offsets),
            normals: expand(&shape.normal_offsets),
            ..MorphTarget::default()
        }
    };
    shapes(mesh).map(target).collect()
}
