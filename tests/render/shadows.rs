//! Shadow maps against shadows worked out by geometry.

use glam::{Vec3, vec3};

use crate::rig::{Rig, scene};

const BALL: Vec3 = vec3(-0.3, 0.6, 0.1);
const RADIUS: f32 = 0.25;
const LAMP: Vec3 = vec3(-0.9, 1.3, 0.3);

/// The share of the light that reaches each pixel of a floor under a ball, with the whole scene scaled.
fn visibility(rig: &mut Rig, light: &str, scale: f32, filter: &str, ball: &str) -> Vec<(Vec3, f32)> {
    // The camera is under the ball, which it therefore does not see.
    let camera =
        format!("camera = {{ eye = [0, {}, 0], up = [0, 0, -1], orthographic = {} }}", 0.2 * scale, 2.0 * scale);
    let floor = "{ shape = 'plane', material = { specular = [0, 0, 0] } }";
    let ball = format!("{{ shape = 'sphere', translation = {BALL}, scale = {RADIUS}, material = {{ {ball} }} }}");
    let scene = scene(&[
        &camera,
        &format!("light = [{light}]"),
        &format!("node = [{{ scale = {scale}, children = [{floor}, {ball}] }}]"),
    ]);
    let open = rig.linear(&scene, 64, &[]);
    let shadowed = rig.linear(
        &scene,
        64,
        &["shadows.technique=map", &format!("shadows.filter={filter}"), "shadows.resolution=1024"],
    );
    let pixels = open.placed().zip(shadowed.pixels).filter(|((.., open), _)| open.x > 0.0);
    pixels.map(|((x, z, open), shadowed)| (vec3(x, 0.0, z), shadowed.x / open.x)).collect()
}

fn assert_shadow(light: impl Fn(f32) -> String, toward_light: impl Fn(Vec3) -> Vec3) {
    let mut rig = Rig::new();
    for (scale, filter) in [(1.0, "hard"), (1.0, "pcf"), (1e-4, "pcf"), (1e5, "pcf")] {
        let mut in_shadow = 0;
        for (point, seen) in visibility(&mut rig, &light(scale), scale, filter, "") {
            let clearance = (BALL - point).reject_from(toward_light(point)).length() - RADIUS;
            // Bias and filter reach four texels, which are up to 0.004 wide.
            if clearance.abs() > 0.015 {
                assert!((seen - f32::from(clearance > 0.0)).abs() < 0.01, "{seen} at {point}, scale {scale}, {filter}");
                in_shadow += usize::from(clearance < 0.0);
            }
        }
        assert!(in_shadow > 100);
    }
}

#[test]
fn a_directional_shadow_is_exact_at_any_scale() {
    assert_shadow(|_| "{ type = 'directional', direction = [1, -1, -0.3] }".into(), |_| vec3(-1.0, 1.0, 0.3));
}

#[test]
fn a_spot_shadow_is_exact_at_any_scale() {
    let spot = "type = 'spot', direction = [0.8, -1, -0.2], cutoff = 45";
    assert_shadow(
        |scale| format!("{{ {spot}, position = {}, intensity = {} }}", LAMP * scale, scale * scale),
        |point| LAMP - point,
    );
}

#[test]
fn a_point_shadow_is_exact_across_cube_faces_at_any_scale() {
    assert_shadow(
        |scale| format!("{{ type = 'point', position = {}, intensity = {} }}", LAMP * scale, scale * scale),
        |point| LAMP - point,
    );
}

#[test]
fn what_lets_light_through_casts_a_paler_shadow_or_none() {
    let mut rig = Rig::new();
    for (ball, expected) in
        [("opacity = 0.5", 0.5), ("opacity = 0.3, alpha_cutoff = 0.5", 1.0), ("transmission = 1", 0.75)]
    {
        let seen = visibility(&mut rig, "{ type = 'directional', direction = [0, -1, 0] }", 1.0, "pcf", ball);
        for (point, seen) in seen.into_iter().filter(|(point, _)| point.distance(BALL.with_y(0.0)) < 0.2) {
            assert!((seen - expected).abs() < 0.01, "{ball}: {seen} at {point}");
        }
    }
}

#[test]
fn a_convex_body_does_not_shadow_itself() {
    let mut rig = Rig::new();
    let lights = "light = [{ type = 'directional', direction = [-1, -0.2, -0.1] }, { type = 'point', position = [-2, 2, 1], intensity = 6 }]";
    for shape in ["sphere", "box"] {
        let scene = scene(&[lights, &format!("node = [{{ shape = '{shape}' }}]")]);
        let shadowed = rig.linear(&scene, 128, &["shadows.technique=map"]);
        assert_eq!(shadowed.share_differing(&rig.linear(&scene, 128, &[]), 0.01), 0.0, "{shape}");
    }
}
