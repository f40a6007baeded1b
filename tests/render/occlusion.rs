//! Occlusion against form factors.

use crate::rig::{Frame, Rig, scene};

/// A dark floor, which bounces next to nothing, with a ball of radius 0.25 lying on it.
fn floor_and_ball(scale: f32, light: &str) -> glanz::Scene {
    let camera =
        format!("camera = {{ eye = [0, {}, 0], up = [0, 0, -1], orthographic = {} }}", 3.0 * scale, 2.0 * scale);
    let shapes = "[{ shape = 'plane' }, { shape = 'sphere', segments = 32, translation = [0, 0.25, 0], scale = 0.25 }]";
    let material = "{ color = [0.01, 0.01, 0.01], specular = [0, 0, 0] }";
    scene(&[&camera, light, &format!("node = [{{ scale = {scale}, material = {material}, children = {shapes} }}]")])
}

/// The largest error on the floor, against the form factor of a sphere.
fn worst_error(frame: &Frame) -> f32 {
    let floor = frame.placed().filter(|(x, z, _)| x.hypot(*z) > 0.29);
    floor.map(|(x, z, pixel)| (1.0 - (0.25 / x.hypot(z).hypot(0.25)).powi(3) - pixel.x).abs()).fold(0.0, f32::max)
}

const AMBIENT: &str = "ambient = [100, 100, 100]";

#[test]
fn maps_find_the_form_factor_of_a_sphere() {
    let frame =
        Rig::new().linear(&floor_and_ball(1.0, AMBIENT), 64, &["occlusion.technique=maps", "occlusion.directions=250"]);
    // One direction of 250 carries up to 1.6% of the light.
    assert!(worst_error(&frame) < 0.035, "{}", worst_error(&frame));
}

#[test]
fn ssao_comes_near_it_at_any_scale() {
    let mut rig = Rig::new();
    for scale in [1e-4, 1.0, 1e5] {
        let frame = rig.linear(&floor_and_ball(scale, AMBIENT), 192, &["occlusion.technique=ssao"]);
        // With no occlusion the error would be 0.28. The depth buffer cannot show the gap under the ball.
        assert!(worst_error(&frame) < 0.12, "{} at scale {scale}", worst_error(&frame));
    }
}

#[test]
fn ssao_shows_where_white_surfaces_meet() {
    let camera = "camera = { eye = [0, 3, 0], up = [0, 0, -1], orthographic = 2 }";
    let nodes = "node = [{ shape = 'plane' }, { shape = 'sphere', translation = [0, 0.25, 0], scale = 0.25 }]";
    let frame = Rig::new().linear(&scene(&[camera, "ambient = [1, 1, 1]", nodes]), 96, &["occlusion.technique=ssao"]);
    // A share h that is hidden gives back (1 − h)² / (1 − h + h²) of itself: beside the ball, h = 0.25 loses 8%.
    let (near, far) = (frame.near(0.3, 0.0).x, frame.near(0.9, 0.0).x);
    assert!((0.88..0.98).contains(&near) && far > 0.995, "{near} and {far}");
}

#[test]
fn direct_light_is_not_occluded() {
    let mut rig = Rig::new();
    let scene = floor_and_ball(
        1.0,
        "ambient = [1e-6, 0, 0]\nlight = [{ type = 'directional', direction = [0, -1, 0], intensity = 100 }]",
    );
    let open = rig.linear(&scene, 64, &[]);
    assert_eq!(rig.linear(&scene, 64, &["occlusion.technique=ssao"]).share_differing(&open, 1e-3), 0.0);
}

#[test]
fn the_ground_shows_only_where_it_is_shadowed() {
    let camera = "camera = { eye = [0, 5, 0], up = [0, 0, -1], orthographic = 8 }";
    let light = "ambient = [0.25, 0.25, 0.25]\nlight = [{ type = 'directional', direction = [1, -0.75, 0], intensity = 3.927 }]";
    let frame = Rig::new().linear(
        &scene(&[camera, light, "node = [{ shape = 'sphere' }]"]),
        64,
        &["ground.enabled=true", "shadows.technique=map"],
    );
    // The sun gives the floor 3.927 × 0.6 / π = 0.75, and the ambient light 0.25.
    assert!(frame.near(0.35, 0.0).abs_diff_eq(glam::Vec4::W * 0.75, 0.01), "{}", frame.near(0.35, 0.0));
    assert_eq!(frame.near(-0.35, 0.0), glam::Vec4::ZERO);
}
