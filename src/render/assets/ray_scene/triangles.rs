//! A mesh's vertices and triangles as records, posed and transformed on the host.

use std::ops::Range;

use glam::{DVec3, Vec2, Vec4};

use super::records::{Record, RecordTable, encode_uint};
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::prepare::VertexTransform;

/// Appends a mesh's vertices and triangles, and returns the triangles' records. Each names `object` as its object
/// record. Degenerate triangles are left out.
pub fn add(table: &mut RecordTable, mesh: &VertexTransform, object: u32) -> Result<Range<u32>> {
    let geometry = mesh.geometry;
    table.check_room(geometry.positions.len() + geometry.primitive_count())?;
    let vertices = 0..geometry.positions.len();
    let first_vertex = table.end();
    let positions: Vec<_> = vertices.clone().map(|vertex| mesh.position(vertex).as_vec3()).collect();
    table.records.extend(vertices.map(|vertex| vertex_record(mesh, vertex)));

    let first_triangle = table.end();
    let order = if mesh.handedness() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
    for indices in geometry.indices.chunks_exact(3).map(|indices| order.map(|corner| indices[corner])) {
        let [a, b, c] = indices.map(|index| positions[index as usize].extend(encode_uint(first_vertex + index)));
        if let Some(normal) = area_vector(&[a, b, c]).try_normalize() {
            table.push([a, b, c, normal.as_vec3().extend(encode_uint(object))]);
        }
    }
    Ok(first_triangle..table.end())
}

/// The triangle's normal times its area.
pub fn area_vector(triangle: &[Vec4]) -> DVec3 {
    let [a, b, c] = corners(triangle);
    0.5 * (b - a).cross(c - a)
}

pub fn bounds(triangle: &Record) -> Aabb {
    Aabb::around(corners(triangle))
}

fn corners(triangle: &[Vec4]) -> [DVec3; 3] {
    [0, 1, 2].map(|corner| triangle[corner].truncate().into())
}

/// A missing normal or tangent is zero.
fn vertex_record(mesh: &VertexTransform, vertex: usize) -> Record {
    let [first, second] = [0, 1].map(|set| mesh.geometry.uvs[set].get(vertex).copied());
    let uvs: [Vec2; 2] = [first.or(second), second.or(first)].map(Option::unwrap_or_default);
    [
        mesh.normal(vertex).unwrap_or_default().extend(0.0),
        mesh.tangent(vertex).unwrap_or_default(),
        Vec4::from((uvs[0], uvs[1])),
        mesh.geometry.colors.get(vertex).copied().unwrap_or(Vec4::ONE),
    ]
}

#[cfg(test)]
mod tests {
    use glam::{DAffine3, Vec3};

    use super::*;
    use crate::scene::mesh::{Geometry, Influence, MorphTarget};
    use crate::scene::pose::Deformation;

    #[test]
    fn a_triangle_is_morphed_then_skinned_then_transformed_and_keeps_its_front_when_mirrored() {
        let geometry = Geometry {
            indices: vec![0, 1, 2, 0, 1, 1],
            positions: vec![Vec3::ZERO, Vec3::X, Vec3::Y],
            normals: vec![Vec3::Z; 3],
            influences: vec![vec![Influence { joints: [0; 4], weights: [1.0, 0.0, 0.0, 0.0] }; 3]],
            morph_targets: vec![MorphTarget { positions: vec![Vec3::Z; 3], ..Default::default() }],
            ..Geometry::default()
        };
        let turn = DAffine3::from_rotation_y(std::f64::consts::FRAC_PI_2);
        let pose = Deformation { morph_weights: vec![0.5], object_from_rest: vec![turn] };
        let mut table = RecordTable::default();
        let world_from_object = DAffine3::from_scale(DVec3::new(-2.0, 1.0, 1.0));
        let mesh = VertexTransform { geometry: &geometry, deformation: Some(&pose), world_from_object };
        let triangles = add(&mut table, &mesh, 0);
        assert_eq!(triangles.unwrap(), 3..4, "the triangle without area is left out");
        let expected = [[-1.0, 0.0, 0.0], [-1.0, 1.0, 0.0], [-1.0, 0.0, -1.0], [-1.0, 0.0, 0.0]].map(Vec3::from);
        assert!(
            table.records[3].iter().zip(expected).all(|(found, expected)| found.truncate().abs_diff_eq(expected, 1e-6))
        );
        assert!(table.records[0][0].abs_diff_eq(Vec4::NEG_X, 1e-6));
    }
}
