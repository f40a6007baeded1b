//! Texture coordinates generated from two planes, as OpenGL's object-linear mode did.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::mesh::Geometry;

/// Returns a copy whose u and v are the two plane equations evaluated at each vertex, with tangents to match.
pub fn generate(geometry: &Geometry, [u_plane, v_plane]: [Vec4; 2]) -> Geometry {
    let uv = |position: &Vec3| Vec2::new(u_plane.dot(position.extend(1.0)), v_plane.dot(position.extend(1.0)));
    let tangent = |normal: &Vec3| {
        // The tangent is the direction in the surface along which v is constant and u increases.
        let constant_v = normal.cross(v_plane.xyz()).normalize_or(normal.any_orthonormal_vector());
        let sign = constant_v.dot(u_plane.xyz()).signum();
        (constant_v * sign).extend(sign)
    };
    let uvs = [geometry.positions.iter().map(uv).collect(), geometry.uvs[1].clone()];
    Geometry { uvs, tangents: geometry.normals.iter().map(tangent).collect(), analytic_shape: None, ..geometry.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tangents_follow_u_and_bitangents_go_against_v() {
        let floor =
            Geometry { positions: vec![Vec3::new(1.0, 0.0, 3.0)], normals: vec![Vec3::Y], ..Geometry::default() };
        for down in [1.0, -1.0] {
            let mapped = generate(&floor, [Vec4::new(2.0, 0.0, 0.0, 0.5), Vec4::Z * down]);
            let tangent = mapped.tangents[0];
            assert_eq!((mapped.uvs[0][0], tangent.xyz()), (Vec2::new(2.5, 3.0 * down), Vec3::X));
            assert_eq!(Vec3::Y.cross(tangent.xyz()) * tangent.w, Vec3::NEG_Z * down);
        }
    }
}
