//! Compares the AOVs with values worked out from the geometry.

use glam::{Vec3, vec3};
use glanz::Aov;

use crate::common::{FROM_ABOVE, TestRenderer, assert_close, nodes, scene};

#[test]
fn a_sphere_gives_its_depth_normal_position_and_albedo_under_either_projection() {
    let centre = vec3(1000.0, 0.0, -2.0);
    let ball =
        format!("shape = 'sphere', translation = {centre}, material = {{ color = [0.2, 0.4, 0.6], unlit = true }}");
    let mut renderer = TestRenderer::new();
    for (lens, is_orthographic) in [("orthographic = 4", true), ("fov = 53.1301", false)] {
        let scene =
            scene(&[&format!("camera = {{ eye = [1000, 0, 2], target = {centre}, {lens} }}"), &nodes(&[&ball])]);
        let kinds = [Aov::Depth, Aov::Normal, Aov::Position, Aov::Albedo];
        let [depth, normal, position, albedo] = kinds
            .map(|kind| renderer.aov(&scene, 16, kind, &["antialiasing.technique=jitter", "accumulation.samples=2"]));
        for (x, y, found) in depth.ndc_pixels() {
            let across = vec3(x, -y, 0.0);
            let (start, ray) = if is_orthographic {
                (2.0 * across + 4.0 * Vec3::Z, Vec3::NEG_Z)
            } else {
                (4.0 * Vec3::Z, 0.5 * across - Vec3::Z)
            };
            // The coefficients of the quadratic that intersects the ray with the unit sphere.
            let (a, b) = (ray.length_squared(), start.dot(ray));
            let distance = (-b - (b * b - a * (start.length_squared() - 1.0)).sqrt()) / a;
            let point = start + distance * ray;
            let others = [&normal, &position, &albedo].map(|frame| frame.at_ndc(x, y).truncate());
            if distance.is_nan() {
                assert_eq!((found.x, others), (0.0, [Vec3::ZERO; 3]));
                continue;
            }
            assert!((found.x - distance).abs() < 0.005, "{lens}: {found} for {distance}");
            assert!(
                others[0].distance(point) < 0.01 && others[1].distance(centre + point) < 0.005,
                "{lens}: {others:?}"
            );
            assert_close(others[2], vec3(0.2, 0.4, 0.6), 1e-4, lens);
        }
    }
}

#[test]
fn ids_and_coordinates_are_exact_for_copies_and_under_every_culling() {
    let tiles =
        "shape = 'plane', scale = 0.5, copies = { count = [2, 1, 2], step = [1, 0, 1] }, material = { opacity = 0.5 }";
    let scene = scene(&[FROM_ABOVE, &nodes(&[tiles])]);
    let mut renderer = TestRenderer::new();
    for culling in ["culling.method=octree", "culling.method=gpu"] {
        let [ids, uvs] =
            [Aov::Id, Aov::Uv].map(|kind| renderer.aov(&scene, 8, kind, &[culling, "antialiasing.technique=msaa"]));
        for (x, z, id) in ids.ndc_pixels() {
            // Each copy takes two ids: one for a group node, and one for the tile inside it.
            assert_eq!(id.x, 2.0 + 2.0 * f32::from(x > 0.0) + 4.0 * f32::from(z > 0.0));
            assert_close(uvs.at_ndc(x, z).truncate(), vec3(x.rem_euclid(1.0), z.rem_euclid(1.0), 0.0), 1e-4, culling);
        }
    }
}
