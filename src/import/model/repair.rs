//! Repairs geometry from a file so that it meets the invariants of [`Geometry`], on which the GPU relies.

use bytemuck::cast_slice_mut;
use glam::{Vec3, Vec4};

use super::normals::{area_normal, direction};
use super::{tangents, vertices};
use crate::scene::mesh::{Geometry, Influence, MorphTarget, Topology};

/// Repairs a geometry, and returns a warning for each problem. Its attributes must have equal lengths, and its indices
/// must be in range.
pub fn repair(geometry: &mut Geometry) -> Vec<String> {
    let mut warnings = Vec::from_iter(drop_non_finite_primitives(geometry));
    vertices::drop_unused(geometry);
    let offsets = geometry.morph_targets.iter_mut().flat_map(|target| {
        let MorphTarget { positions, normals, tangents, uvs: [first, second], colors } = target;
        let vectors = [positions, normals, tangents].map(|values| cast_slice_mut(values));
        vectors.into_iter().chain([cast_slice_mut(first), cast_slice_mut(second), cast_slice_mut(colors)])
    });
    let zeroed = offsets.map(zero_non_finite).sum::<usize>()
        + geometry.uvs.iter_mut().map(|uvs| zero_non_finite(cast_slice_mut(uvs))).sum::<usize>()
        + zero_non_finite(cast_slice_mut(&mut geometry.colors));
    if zeroed > 0 {
        warnings.push(format!("{zeroed} number(s) in the vertices' attributes are not finite; 0 is used"));
    }
    geometry.colors.iter_mut().for_each(|color| *color = color.clamp(Vec4::ZERO, Vec4::ONE));
    warnings.extend(repair_normals(geometry));
    if geometry.normals.is_empty() {
        geometry.tangents.clear();
    }
    for (tangent, &normal) in geometry.tangents.iter_mut().zip(&geometry.normals) {
        *tangent = tangents::normalize(*tangent, normal);
    }
    for target in &mut geometry.morph_targets {
        target.normals.truncate(geometry.normals.len());
        target.tangents.truncate(geometry.tangents.len());
    }
    normalize_weights(&mut geometry.influences);
    warnings
}

/// Drops the primitives that have a position which is not finite, or whose square is not. Scanners write the largest
/// float where they have no data.
fn drop_non_finite_primitives(geometry: &mut Geometry) -> Option<String> {
    if geometry.positions.iter().all(|position| position.length_squared().is_finite()) {
        return None;
    }
    let before = geometry.primitive_count();
    let primitives = geometry.indices.chunks(geometry.topology.vertices_per_primitive());
    let is_finite = |primitive: &&[u32]| {
        primitive.iter().all(|&index| geometry.positions[index as usize].length_squared().is_finite())
    };
    geometry.indices = primitives.filter(is_finite).flatten().copied().collect();
    let dropped = before - geometry.primitive_count();
    (dropped > 0).then(|| format!("{dropped} primitive(s) have a position that is not finite, and are left out"))
}

fn zero_non_finite(numbers: &mut [f32]) -> usize {
    numbers.iter_mut().filter(|number| !number.is_finite()).map(|number| *number = 0.0).count()
}

/// Normalizes the normals, and replaces one that is zero or not finite with the mean of the faces around it.
fn repair_normals(geometry: &mut Geometry) -> Option<String> {
    geometry.normals.iter_mut().for_each(|normal| *normal = direction(*normal).unwrap_or(Vec3::ZERO));
    let invalid = geometry.normals.iter().filter(|&&normal| normal == Vec3::ZERO).count();
    if invalid == 0 {
        return None;
    }
    let mut sums = vec![glam::DVec3::ZERO; geometry.normals.len()];
    if geometry.topology == Topology::Triangles {
        for (indices, triangle) in geometry.indices.chunks(3).zip(vertices::triangles(geometry)) {
            indices.iter().for_each(|&index| sums[index as usize] += area_normal(triangle));
        }
    }
    for (normal, sum) in geometry.normals.iter_mut().zip(sums).filter(|(normal, _)| **normal == Vec3::ZERO) {
        *normal = sum.normalize_or(glam::DVec3::Y).as_vec3();
    }
    Some(format!("{invalid} normal(s) are zero or not finite, and are replaced"))
}

/// Makes each vertex's weights add up to 1. A joint with no weight becomes joint 0, which every skin has.
fn normalize_weights(sets: &mut [Vec<Influence>]) {
    for vertex in 0..sets.first().map_or(0, Vec::len) {
        let usable = |weight: f32| if weight.is_finite() { f64::from(weight.max(0.0)) } else { 0.0 };
        let total: f64 = sets.iter().flat_map(|set| set[vertex].weights).map(usable).sum();
        for Influence { joints, weights } in sets.iter_mut().map(|set| &mut set[vertex]) {
            *weights = weights.map(|weight| if total > 0.0 { (usable(weight) / total) as f32 } else { 0.0 });
            *joints = std::array::from_fn(|i| if weights[i] > 0.0 { joints[i] } else { 0 });
        }
        if total == 0.0 {
            sets[0][vertex].weights[0] = 1.0;
        }
    }
}
