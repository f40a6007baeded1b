//! Tessellates a parametric surface, with normals and tangents from its partial derivatives.

use glam::{DVec2, DVec3};

use super::mesh::Geometry;

/// The step of the central differences. In `f64` their error is far below the rounding of `f32`.
const STEP: f64 = 1e-6;
/// A derivative shorter than this marks a pole, where a whole row of the grid is one point.
const POLE_EPSILON: f64 = 1e-7;

/// Returns `cells + 1` evenly spaced parameters from 0 to 1.
pub fn linspace(cells: u32) -> Vec<f64> {
    (0..=cells).map(|i| f64::from(i) / f64::from(cells)).collect()
}

/// Adds a grid of the surface to `geometry`. Seen from the front, u runs right and v down, as in a texture. The
/// function must be smooth a little beyond 0 and 1.
pub fn add_patch(geometry: &mut Geometry, us: &[f64], vs: &[f64], surface: impl Fn(f64, f64) -> DVec3) {
    let first = geometry.positions.len();
    for uv in vs.iter().flat_map(|&v| us.iter().map(move |&u| DVec2::new(u, v))) {
        add_vertex(geometry, uv, |uv| surface(uv.x, uv.y));
    }
    for (row, column) in (1..vs.len()).flat_map(|row| (1..us.len()).map(move |column| (row, column))) {
        let lower_right = first + row * us.len() + column;
        let upper_right = lower_right - us.len();
        for triangle in [[upper_right - 1, lower_right - 1, lower_right], [upper_right - 1, lower_right, upper_right]] {
            let [a, b, c] = triangle.map(|index| geometry.positions[index]);
            if a != b && b != c && c != a {
                geometry.indices.extend(triangle.map(|index| index as u32));
            }
        }
    }
}

fn add_vertex(geometry: &mut Geometry, uv: DVec2, surface: impl Fn(DVec2) -> DVec3) {
    let derivative = |at: DVec2, along: DVec2| (surface(at + along * STEP) - surface(at - along * STEP)) / (2.0 * STEP);
    let mut dp_du = derivative(uv, DVec2::X);
    if dp_du.length() < POLE_EPSILON {
        // The tangent's direction still has a limit at the pole, so it is taken from just beside it.
        dp_du = derivative(uv.with_y(uv.y.clamp(1e-3, 1.0 - 1e-3)), DVec2::X);
    }
    let tangent = dp_du.normalize_or(DVec3::X);
    let normal = derivative(uv, DVec2::Y).cross(tangent).normalize_or(tangent.any_orthonormal_vector());
    // sin(π) is not quite 0, which would leave hairline cracks at seams and poles.
    let position = surface(uv).map(|x| if x.abs() < 1e-12 { 0.0 } else { x });
    geometry.positions.push(position.as_vec3());
    geometry.normals.push(normal.as_vec3());
    geometry.tangents.push(tangent.as_vec3().extend(1.0));
    geometry.uvs[0].push(uv.as_vec2());
}
