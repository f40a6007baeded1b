//! Compares ambient occlusion with analytic form factors.

use crate::common::{Frame, TestRenderer, scene};

/// Builds a dark floor, which bounces next to nothing, with a ball of radius 0.25 lying on it.
fn floor_and_ball(scale: f32, light: &str) -> glanz::Scene {
    let camera =
        format!("camera = {{ eye = [0, {}, 0], up = [0, 0, -1], orthographic = {} }}", 3.0 * scale, 2.0 * scale);
    let shapes = "[{ shape = 'plane' }, { shape = 'sphere', segments = 32, translation = [0, 0.25, 0], scale = 0.25 }]";
    let material = "{ color = [0.01, 0.01, 0.01], specular = [0, 0, 0] }";
    scene(&[&camera, light, &format!("node = [{{ scale = {scale}, material = {material}, children = {shapes} }}]")])
}

/// Returns the floor's largest deviation from the form factor of a sphere.
fn max_error(frame: &Frame) -> f32 {
    let floor = frame.ndc_pixels().filter(|(x, z, _)| x.hypot(*z) > 0.29);
    floor.map(|(x, z, pixel)| (1.0 - (0.25 / x.hypot(z).hypot(0.25)).powi(3) - pixel.x).abs()).fold(0.0, f32::max)
}

const AMBIENT: &str = "ambient = [100, 100, 100]";

#[test]
fn maps_find_the_form_factor_of_a_sphere() {
    let frame = TestRenderer::new().linear(
        &floor_and_ball(1.0, AMBIENT),
        64,
        &["occlusion.technique=maps", "occlusion.directions=250"],
    );
    // One direction of 250 carries up to 1.6% of the light.
    assert!(max_error(&frame) < 0.035, "{}", max_error(&frame));
}

#[test]
fn ssao_approximates_the_form_factor_at_any_scale() {
    let mut renderer = TestRenderer::new();
    for scale in [1e-4, 1.0, 1e5] {
        let frame = renderer.linear(&floor_and_ball(scale, AMBIENT), 192, &["occlusion.technique=ssao"]);
        // With no occlusion the error would be 0.28. The depth buffer cannot show the gap under the ball.
        assert!(max_error(&frame) < 0.12, "{} at scale {scale}", max_error(&frame));
    }
}

#[test]
fn ssao_shows_where_white_surfaces_meet() {
    let camera = "camera = { eye = [0, 3, 0], up = [0, 0, -1], orthographic = 2 }";
    let nodes = "node = [{ shape = 'plane' }, { shape = 'sphere', translation = [0, 0.25, 0], scale = 0.25 }]";
    let frame =
        TestRenderer::new().linear(&scene(&[camera, "ambient = [1, 1, 1]", nodes]), 96, &["occlusion.technique=ssao"]);
    // A hidden fraction h of the sky reflects (1 − h)² / (1 − h + h²) of its light back. Beside the ball h is 0.25,
    // which loses 8%.
    let (near, far) = (frame.at_ndc(0.3, 0.0).x, frame.at_ndc(0.9, 0.0).x);
    assert!((0.88..0.98).contains(&near) && far > 0.995, "{near} and {far}");
}

#[test]
fn direct_light_is_not_occluded() {
    let mut renderer = TestRenderer::new();
    let scene = floor_and_ball(
        1.0,
        "ambient = [1e-6, 0, 0]\nlight = [{ type = 'directional', direction = [0, -1, 0], intensity = 100 }]",
    );
    let unoccluded = renderer.linear(&scene, 64, &[]);
    assert_eq!(renderer.linear(&scene, 64, &["occlusion.technique=ssao"]).fraction_differing(&unoccluded, 1e-3), 0.0);
}

#[test]
fn the_ground_shows_only_where_it_is_shadowed() {
    let camera = "camera = { eye = [0, 5, 0], up = [0, 0, -1], orthographic = 8 }";
    let light = "ambient = [0.25, 0.25, 0.25]\nlight = [{ type = 'directional', direction = [1, -0.75, 0], intensity = 3.927 }]";
    let frame = TestRenderer::new().linear(
        &scene(&[camera, light, "node = [{ shape = 'sphere' }]"]),
        64,
        &["ground.enabled=true", "shadows.technique=map"],
    );
    // The sun gives the floor 3.927 × 0.6 / π = 0.75, and the ambient light 0.25.
    assert!(frame.at_ndc(0.35, 0.0).abs_diff_eq(glam::Vec4::W * 0.75, 0.01), "{}", frame.at_ndc(0.35, 0.0));
    assert_eq!(frame.at_ndc(-0.35, 0.0), glam::Vec4::ZERO);
}
