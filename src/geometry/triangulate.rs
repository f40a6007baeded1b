//! Triangulation of polygons in 3D. A polygon is projected along its mean normal, so it need not be planar. A convex
//! one becomes a fan, and any other is split by ear clipping.

use glam::{DVec2, DVec3, Vec3};

/// Appends triangles that cover a polygon and keep its winding. `corners` are indices into `positions`.
pub fn triangulate(corners: &[u32], positions: &[Vec3], triangles: &mut Vec<u32>) {
    if corners.len() <= 3 {
        triangles.extend(corners.first_chunk::<3>().into_iter().flatten());
        return;
    }
    let count = corners.len();
    let point =
        |i: usize| positions[corners[i % count] as usize].as_dvec3() - positions[corners[0] as usize].as_dvec3();
    let area: DVec3 = (1..count - 1).map(|i| point(i).cross(point(i + 1))).sum();
    let turns_left = |i: usize| (point(i + 1) - point(i)).cross(point(i + 2) - point(i + 1)).dot(area) > 0.0;
    let Some(normal) = area.try_normalize().filter(|_| !(0..count).all(turns_left)) else {
        triangles.extend((1..count - 1).flat_map(|i| [corners[0], corners[i], corners[i + 1]]));
        return;
    };
    let (right, up) = normal.any_orthonormal_pair();
    let projected: Vec<_> = (0..count).map(|i| DVec2::new(point(i).dot(right), point(i).dot(up))).collect();
    let mut ears: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(projected.iter().map(|point| point.to_array()), &[], &mut ears);
    for &[a, b, c] in ears.as_chunks::<3>().0 {
        let keeps_winding = (point(b) - point(a)).cross(point(c) - point(a)).dot(normal) >= 0.0;
        triangles.extend(if keeps_winding { [a, b, c] } else { [a, c, b] }.map(|i| corners[i]));
    }
}

#[cfg(test)]
mod tests {
    use glam::{Quat, Vec2};
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_star_in_any_plane_is_covered_once_and_keeps_its_winding(
            radii in prop::collection::vec(0.2f32..2.0, 4..24),
            rotation in prop::array::uniform3(-3.0f32..3.0),
        ) {
            let rotation = Quat::from_scaled_axis(rotation.into());
            let step = std::f32::consts::TAU / radii.len() as f32;
            let spokes = radii.iter().enumerate().map(|(i, radius)| Vec2::from_angle(i as f32 * step) * radius);
            let positions: Vec<_> = spokes.map(|point| rotation * point.extend(0.0)).collect();
            let expected: f32 = radii.iter().zip(radii.iter().cycle().skip(1)).map(|(a, b)| a * b * step.sin()).sum();

            let mut triangles = Vec::new();
            triangulate(&(0..radii.len() as u32).collect::<Vec<_>>(), &positions, &mut triangles);
            let (mut signed, mut unsigned) = (0.0, 0.0);
            for triangle in triangles.as_chunks::<3>().0 {
                let [a, b, c] = triangle.map(|i| positions[i as usize]);
                signed += (b - a).cross(c - a).dot(rotation * Vec3::Z);
                unsigned += (b - a).cross(c - a).length();
            }
            prop_assert!((signed - expected).abs() < 1e-3 && (unsigned - expected).abs() < 1e-3);
        }
    }
}
