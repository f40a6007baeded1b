//! Procedural shapes. Each fits between −1 and 1 on every axis, with Y up.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use glam::{DVec2, DVec3};

use super::mesh::{AnalyticShape, Geometry};
use super::parametric::{add_patch, linspace};

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Plane,
    /// An upright plane that faces +Z.
    Card,
    Box,
    RoundedBox {
        radius: f64,
    },
    Sphere,
    Cylinder,
    Cone,
    Torus {
        tube_radius: f64,
    },
    Knot {
        tube_radius: f64,
    },
    /// A surface of revolution about Y. Its smooth profile has two or more control points (radius, height), from the
    /// top down.
    Lathe(Vec<DVec2>),
}

/// The vase's profile, which runs up the inside from the bottom, over the lip, and down the outside.
#[rustfmt::skip]
const VASE: [[f64; 2]; 20] = [
    [0.0, -0.9], [0.2, -0.9], [0.36, -0.65], [0.56, -0.1], [0.42, 0.32], [0.14, 0.52], [0.13, 0.8], [0.24, 0.99],
    [0.3, 1.01], [0.31, 0.96], [0.18, 0.8], [0.19, 0.55], [0.47, 0.36], [0.62, -0.1], [0.42, -0.68], [0.29, -0.9],
    [0.31, -0.97], [0.3, -1.0], [0.22, -1.0], [0.0, -1.0],
];

/// A face of a box.
struct Face {
    normal: DVec3,
    /// The direction that points right when the face is seen from outside.
    right: DVec3,
}

const FACES: [Face; 6] = [
    Face { normal: DVec3::X, right: DVec3::NEG_Z },
    Face { normal: DVec3::NEG_X, right: DVec3::Z },
    Face { normal: DVec3::Y, right: DVec3::X },
    Face { normal: DVec3::NEG_Y, right: DVec3::X },
    Face { normal: DVec3::Z, right: DVec3::X },
    Face { normal: DVec3::NEG_Z, right: DVec3::NEG_X },
];

impl Shape {
    pub fn vase() -> Self {
        Self::Lathe(VASE.map(DVec2::from).into())
    }

    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Plane | Self::Card | Self::Box)
    }

    /// Tessellates the shape. `segments` is the number of cells along a flat shape's edge, or round a curved shape's
    /// circumference.
    pub fn geometry(&self, segments: u32) -> Geometry {
        let mut geometry = Geometry::default();
        let (full, half) = (linspace(segments), linspace(segments.div_ceil(2)));
        let mut add_revolution = |vs: &[f64], profile: &dyn Fn(f64) -> DVec2| {
            add_patch(&mut geometry, &full, vs, |u, v| revolve(profile(v), TAU * (u - 0.5)));
        };
        match self {
            Self::Plane => add_patch(&mut geometry, &full, &full, |u, v| DVec3::new(2.0 * u - 1.0, 0.0, 2.0 * v - 1.0)),
            Self::Card => add_patch(&mut geometry, &full, &full, |u, v| DVec3::new(2.0 * u - 1.0, 1.0 - 2.0 * v, 0.0)),
            Self::Box => add_box(&mut geometry, &full, |point| point),
            &Self::RoundedBox { radius } => add_rounded_box(&mut geometry, radius, segments.div_ceil(8)),
            Self::Sphere => add_revolution(&half, &|v| DVec2::new((PI * v).sin(), (PI * v).cos())),
            Self::Cylinder => {
                add_revolution(&linspace(1), &|v| DVec2::new(v, 1.0));
                add_revolution(&linspace(1), &|v| DVec2::new(1.0, 1.0 - 2.0 * v));
                add_revolution(&linspace(1), &|v| DVec2::new(1.0 - v, -1.0));
            }
            Self::Cone => {
                // One row of long triangles would show as facets, since each has its own normal at the tip.
                add_revolution(&linspace(segments.div_ceil(8)), &|v| DVec2::new(v, 1.0 - 2.0 * v));
                add_revolution(&linspace(1), &|v| DVec2::new(1.0 - v, -1.0));
            }
            Self::Torus { tube_radius } => {
                add_revolution(&half, &|v| DVec2::X * (1.0 - tube_radius) - DVec2::from_angle(-TAU * v) * tube_radius);
            }
            &Self::Knot { tube_radius } => {
                add_patch(&mut geometry, &linspace(segments * 2), &linspace(segments.div_ceil(4).max(3)), |u, v| {
                    trefoil(TAU * u, TAU * v, tube_radius)
                });
            }
            Self::Lathe(points) => {
                let rows = (points.len() as u32 - 1) * segments.div_ceil(24);
                add_revolution(&linspace(rows), &|v| spline(points, v));
            }
        }
        geometry.analytic_shape = match self {
            Self::Plane => Some(AnalyticShape::Plane),
            Self::Sphere => Some(AnalyticShape::Sphere),
            _ => None,
        };
        geometry
    }
}

/// Rotates a profile point (radius, height) about Y, from +Z towards +X.
fn revolve(profile: DVec2, radians: f64) -> DVec3 {
    DVec3::new(profile.x * radians.sin(), profile.y, profile.x * radians.cos())
}

fn add_box(geometry: &mut Geometry, grid: &[f64], deform: impl Fn(DVec3) -> DVec3) {
    for Face { normal, right } in FACES {
        let down = right.cross(normal);
        add_patch(geometry, grid, grid, |u, v| deform(normal + right * (2.0 * u - 1.0) + down * (2.0 * v - 1.0)));
    }
}

/// Projects a box's points onto the surface at `radius` from a smaller box. Each face bends through 45° along its
/// edges.
fn add_rounded_box(geometry: &mut Geometry, radius: f64, cells_per_bend: u32) {
    let bend: Vec<_> =
        linspace(cells_per_bend).iter().map(|t| radius / 2.0 * (1.0 - (FRAC_PI_4 * (1.0 - t)).tan())).collect();
    let grid: Vec<_> = bend.iter().copied().chain(bend.iter().rev().map(|t| 1.0 - t)).collect();
    add_box(geometry, &grid, |point| {
        let core = point.clamp(DVec3::splat(radius - 1.0), DVec3::splat(1.0 - radius));
        core + (point - core).normalize() * radius
    });
}

/// Evaluates a tube round the (2, 3) torus knot. The curve is the sum of two circular motions, which bends it evenly.
/// It is never parallel to Y, so that axis gives the tube a frame that joins up without a twist.
fn trefoil(along: f64, around: f64, tube_radius: f64) -> DVec3 {
    let circle = |radius: f64, radians: f64| revolve(DVec2::X * radius, radians);
    let centre = circle(2.0, 2.0 * along) + circle(1.0, -along) + DVec3::Y * (3.0 * along).sin();
    let velocity =
        circle(4.0, 2.0 * along + FRAC_PI_2) - circle(1.0, FRAC_PI_2 - along) + DVec3::Y * 3.0 * (3.0 * along).cos();
    let side = velocity.cross(DVec3::Y).normalize();
    let below = velocity.normalize().cross(side);
    centre * (1.0 - tube_radius) / 3.0 + (side * around.cos() + below * around.sin()) * tube_radius
}

/// Evaluates the uniform cubic B-spline of some points. A mirrored neighbour beyond each end makes it pass through the
/// end points.
fn spline(points: &[DVec2], parameter: f64) -> DVec2 {
    let last = points.len() - 1;
    let span = ((parameter * last as f64) as usize).min(last - 1);
    let t = parameter * last as f64 - span as f64;
    let (b, c) = (points[span], points[span + 1]);
    let a = span.checked_sub(1).map_or(2.0 * b - c, |before| points[before]);
    let d = points.get(span + 2).copied().unwrap_or(2.0 * c - b);
    let basis = |t: f64| 3.0 * t.powi(3) - 6.0 * t * t + 4.0;
    (a * (1.0 - t).powi(3) + b * basis(t) + c * basis(1.0 - t) + d * t.powi(3)) / 6.0
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    fn solids() -> [Shape; 8] {
        let torus = Shape::Torus { tube_radius: 0.25 };
        let knot = Shape::Knot { tube_radius: 0.15 };
        let rounded = Shape::RoundedBox { radius: 0.5 };
        [Shape::Box, Shape::Sphere, Shape::Cylinder, Shape::Cone, torus, rounded, knot, Shape::vase()]
    }

    #[test]
    fn solids_enclose_their_textbook_volumes() {
        let rounded = 1.0 + 6.0 * 0.5 + 3.0 * PI * 0.25 + PI / 6.0;
        let volumes = [8.0, 4.0 * PI / 3.0, TAU, TAU / 3.0, 2.0 * PI * PI * 0.75 * 0.0625, rounded];
        for (shape, expected) in solids().iter().zip(volumes) {
            let geometry = shape.geometry(128);
            let corner = |index: u32| geometry.positions[index as usize].as_dvec3();
            let tetrahedra =
                geometry.indices.chunks(3).map(|t| corner(t[0]).dot(corner(t[1]).cross(corner(t[2]))) / 6.0);
            assert!((tetrahedra.sum::<f64>() / expected - 1.0).abs() < 3e-3, "{shape:?}");
        }
    }

    #[test]
    fn solids_are_watertight_and_their_frames_agree_with_their_triangles() {
        for shape in solids() {
            let geometry = shape.geometry(48);
            let mut edges = HashMap::new();
            for triangle in geometry.indices.chunks(3) {
                let [a, b, c] = [0, 1, 2].map(|corner| triangle[corner] as usize);
                let [p, q, r] = [a, b, c].map(|index| geometry.positions[index]);
                for vertex in [a, b, c] {
                    assert!(geometry.normals[vertex].dot((q - p).cross(r - p).normalize()) > 0.7, "{shape:?} at {p}");
                    assert!(geometry.normals[vertex].dot(geometry.tangents[vertex].truncate()).abs() < 1e-5);
                }
                for edge in [[p, q], [q, r], [r, p]].map(|edge| edge.map(|end| end.to_array().map(f32::to_bits))) {
                    *edges.entry(edge).or_insert(0) += 1;
                    *edges.entry([edge[1], edge[0]]).or_insert(0) -= 1;
                }
            }
            assert!(edges.values().all(|&balance| balance == 0), "{shape:?} has a crack");
            assert!(geometry.positions.iter().all(|position| position.abs().max_element() <= 1.0 + 1e-6), "{shape:?}");
        }
    }

    #[test]
    fn a_spheres_normals_are_its_positions_even_at_the_poles() {
        let sphere = Shape::Sphere.geometry(16);
        assert!(sphere.positions.iter().zip(&sphere.normals).all(|(p, &n)| p.abs_diff_eq(n, 1e-6)));
    }

    #[test]
    fn a_plane_faces_up_with_its_texture_upright_from_the_front() {
        let plane = Shape::Plane.geometry(1);
        assert_eq!((plane.positions[0].to_array(), plane.uvs[0][0].to_array()), ([-1.0, 0.0, -1.0], [0.0, 0.0]));
        assert_eq!(
            (plane.normals[0].to_array(), plane.tangents[0].to_array()),
            ([0.0, 1.0, 0.0], [1.0, 0.0, 0.0, 1.0])
        );
    }
}
