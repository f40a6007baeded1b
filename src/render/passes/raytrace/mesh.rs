//! A mesh's vertices and triangles as records, posed and transformed on the host.

use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3, Vec4};

use super::table::{Record, Table, whole};
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::scene::mesh::{Geometry, MorphTarget};
use crate::scene::pose::Deformation;

/// Returns the triangles' records, in which `object` is written. Those without area are left out.
pub fn add(
    table: &mut Table,
    geometry: &Geometry,
    pose: Option<&Deformation>,
    transform: DAffine3,
    object: u32,
) -> Result<Range<u32>> {
    table.check_room(geometry.positions.len() + geometry.primitive_count())?;
    let (vertices, first_vertex) = (0..geometry.positions.len(), table.end());
    let position =
        |vertex: usize| pose.map_or(geometry.positions[vertex].into(), |pose| pose.position(geometry, vertex));
    let positions: Vec<_> = vertices.clone().map(|i| transform.transform_point3(position(i)).as_vec3()).collect();
    table.records.extend(vertices.map(|vertex| vertex_record(geometry, pose, transform.matrix3, vertex)));

    let first_triangle = table.end();
    let order = if transform.matrix3.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
    for indices in geometry.indices.chunks_exact(3).map(|indices| order.map(|corner| indices[corner])) {
        let [a, b, c] = indices.map(|index| positions[index as usize].extend(whole(first_vertex + index)));
        if let Some(normal) = area_vector(&[a, b, c]).try_normalize() {
            table.push([a, b, c, normal.as_vec3().extend(whole(object))]);
        }
    }
    Ok(first_triangle..table.end())
}

/// Along the normal, and as long as the triangle is large.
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

/// As `deform.comp` and the vertex stage would leave it. A missing normal is zero.
fn vertex_record(geometry: &Geometry, pose: Option<&Deformation>, linear: DMat3, vertex: usize) -> Record {
    let morphed = |rest: Vec3, offsets: fn(&MorphTarget) -> &[Vec3]| {
        let targets = pose.iter().flat_map(|pose| geometry.morph_targets.iter().zip(&pose.morph_weights));
        targets.filter_map(|(target, &weight)| Some(*offsets(target).get(vertex)? * weight)).sum::<Vec3>() + rest
    };
    let handedness = linear.determinant().signum();
    let linear = pose.and_then(|pose| skin(geometry, pose, vertex)).map_or(linear, |skin| linear * skin);
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = linear;
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness;
    let turned = |matrix: DMat3, vector: Vec3| (matrix * vector.as_dvec3()).normalize_or_zero().as_vec3();

    let normal = geometry.normals.get(vertex).map(|&rest| turned(cofactors, morphed(rest, |target| &target.normals)));
    let tangent = geometry.tangents.get(vertex).map(|rest| {
        turned(linear, morphed(rest.truncate(), |target| &target.tangents)).extend(rest.w * handedness as f32)
    });
    let [first, second] = [0, 1].map(|set| geometry.uvs[set].get(vertex).copied());
    let uvs: [Vec2; 2] = [first.or(second), second.or(first)].map(Option::unwrap_or_default);
    let color = geometry.colors.get(vertex).copied().unwrap_or(Vec4::ONE);
    [normal.unwrap_or_default().extend(0.0), tangent.unwrap_or_default(), Vec4::from((uvs[0], uvs[1])), color]
}

/// The weighted mean of a vertex's joints, if it has any.
fn skin(geometry: &Geometry, pose: &Deformation, vertex: usize) -> Option<DMat3> {
    (geometry.influences.iter())
        .flat_map(|set| set[vertex].joints.into_iter().zip(set[vertex].weights))
        .filter_map(|(joint, weight)| Some(pose.object_from_rest.get(usize::from(joint))?.matrix3 * f64::from(weight)))
        .reduce(|sum, joint| sum + joint)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::mesh::Influence;

    #[test]
    fn a_triangle_is_morphed_then_skinned_then_placed_and_keeps_its_front_in_a_mirror() {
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
        let mut table = Table::default();
        let triangles = add(&mut table, &geometry, Some(&pose), DAffine3::from_scale(DVec3::new(-2.0, 1.0, 1.0)), 0);
        assert_eq!(triangles.unwrap(), 3..4, "the triangle without area is left out");
        let expected = [[-1.0, 0.0, 0.0], [-1.0, 1.0, 0.0], [-1.0, 0.0, -1.0], [-1.0, 0.0, 0.0]].map(Vec3::from);
        assert!(
            table.records[3].iter().zip(expected).all(|(found, expected)| found.truncate().abs_diff_eq(expected, 1e-6))
        );
        assert!(table.records[0][0].abs_diff_eq(Vec4::NEG_X, 1e-6));
    }
}
