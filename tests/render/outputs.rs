//! The numeric outputs against geometry.

use glam::{Vec3, vec3};
use glanz::Aov;

use crate::rig::{FROM_ABOVE, Rig, assert_close, nodes, scene};

#[test]
fn a_sphere_gives_its_depth_normal_position_and_albedo_under_either_projection() {
    let centre = vec3(1000.0, 0.0, -2.0);
    let ball =
        format!("shape = 'sphere', translation = {centre}, material = {{ color = [0.2, 0.4, 0.6], unlit = true }}");
    let mut rig = Rig::new();
    for (lens, is_parallel) in [("orthographic = 4", true), ("fov = 53.1301", false)] {
        let scene =
            scene(&[&format!("camera = {{ eye = [1000, 0, 2], target = {centre}, {lens} }}"), &nodes(&[&ball])]);
        let kinds = [Aov::Depth, Aov::Normal, Aov::Position, Aov::Albedo];
        let [depth, normal, position, albedo] =
            kinds.map(|kind| rig.aov(&scene, 16, kind, &["antialiasing.technique=jitter", "accumulation.samples=2"]));
        for (x, y, found) in depth.placed() {
            let across = vec3(x, -y, 0.0);
            let (start, ray) = if is_parallel {
                (2.0 * across + 4.0 * Vec3::Z, Vec3::NEG_Z)
            } else {
                (4.0 * Vec3::Z, 0.5 * across - Vec3::Z)
            };
            let (a, b) = (ray.length_squared(), start.dot(ray));
            let distance = (-b - (b * b - a * (start.length_squared() - 1.0)).sqrt()) / a;
            let (point, others) =
                (start + distance * ray, [&normal, &position, &albedo].map(|frame| frame.near(x, y).truncate()));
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
    let (scene, mut rig) = (scene(&[FROM_ABOVE, &nodes(&[tiles])]), Rig::new());
    for culling in ["culling.method=octree", "culling.method=gpu"] {
        let [ids, uvs] =
            [Aov::Id, Aov::Uv].map(|kind| rig.aov(&scene, 8, kind, &[culling, "antialiasing.technique=msaa"]));
        for (x, z, id) in ids.placed() {
            // Each copy is a node that holds the tile's own.
            assert_eq!(id.x, 2.0 + 2.0 * f32::from(x > 0.0) + 4.0 * f32::from(z > 0.0));
            assert_close(uvs.near(x, z).truncate(), vec3(x.rem_euclid(1.0), z.rem_euclid(1.0), 0.0), 1e-4, culling);
        }
    }
}
