//! The conversion of radiance to bytes: tone curves, backgrounds, dither and antialiasing.

use glam::{Vec3, vec3, vec4};

use crate::common::{FROM_ABOVE, FROM_THE_FRONT, Frame, TestRenderer, linear_shot, scene};
use crate::tone_curves::srgb_byte;

fn unlit_plane(color: Vec3) -> glanz::Scene {
    scene(&[FROM_ABOVE, &format!("node = [{{ shape = 'plane', material = {{ unlit = true, color = {color} }} }}]")])
}

#[test]
fn each_curve_gives_its_published_values() {
    let cases = [
        ("none", vec3(0.002, 0.5, 3.0), vec3(0.002, 0.5, 1.0)),
        // Below the knee, Neutral only takes 0.04 away. A grey of 2.04 peaks at 1 − 0.24² / (2 + 0.24 − 0.76).
        ("neutral", vec3(0.14, 0.34, 0.74), vec3(0.1, 0.3, 0.7)),
        ("neutral", Vec3::splat(2.04), Vec3::splat(0.9611)),
        // At this exposure the fit is evaluated at 0.18 / 0.6: (0.3 × 0.32458 − 0.00009) / (0.3 × 0.72807 + 0.23808).
        ("aces", Vec3::splat(0.18), Vec3::splat(0.2131)),
        // AgX pivots on middle grey, which it sends to a display value of one half.
        ("agx", Vec3::splat(0.18), Vec3::splat(0.5f32.powf(2.2))),
    ];
    let mut renderer = TestRenderer::new();
    for (operator, radiance, expected) in cases {
        let found = renderer
            .display(&unlit_plane(radiance / 4.0), 2, &[&format!("tonemap.operator={operator}"), "tonemap.exposure=2"])
            .centre();
        assert!(
            found.abs_diff_eq(expected.map(srgb_byte), 1.1),
            "{operator}: {found}, not {}",
            expected.map(srgb_byte)
        );
    }
}

#[test]
fn a_background_colour_comes_out_exactly() {
    let scene = scene(&["background = '#1f80e3'"]);
    let frame = TestRenderer::new().display(
        &scene,
        16,
        &["tonemap.operator=aces", "tonemap.exposure=3", "tonemap.dither=true", "antialiasing.technique=fxaa"],
    );
    assert!(frame.pixels.iter().all(|&pixel| pixel == vec4(31.0, 128.0, 227.0, 255.0)));
}

#[test]
fn dither_keeps_the_mean_between_two_steps() {
    let mean = |frame: Frame| frame.pixels.iter().map(|pixel| pixel.x).sum::<f32>() / frame.pixels.len() as f32;
    let mut renderer = TestRenderer::new();
    let scene = unlit_plane(Vec3::splat(0.0625));
    assert_eq!(mean(renderer.display(&scene, 32, &[])), srgb_byte(0.0625).round());
    assert!((mean(renderer.display(&scene, 32, &["tonemap.dither=true"])) - srgb_byte(0.0625)).abs() < 0.06);
}

#[test]
fn antialiased_edges_match_their_coverage_and_have_no_fringe() {
    // The triangle covers everything under the line y = x / 8.
    let mesh = "{ positions = [[-4, -0.5, 0], [0, -9, 0], [4, 0.5, 0]] }";
    let node = format!("node = [{{ mesh = {mesh}, material = {{ unlit = true, color = [4, 0.2, 0.05] }} }}]");
    let mut renderer = TestRenderer::new();
    let scene = scene(&[FROM_THE_FRONT, &node]);
    let mut error = |technique: &str| {
        let frame =
            renderer.display(&scene, 64, &["tonemap.operator=aces", &format!("antialiasing.technique={technique}")]);
        let inside = frame.at(32, 60).truncate();
        assert!(
            frame.pixels.iter().all(|pixel| pixel.w == 0.0 || pixel.truncate().abs_diff_eq(inside, 1.0)),
            "{technique} leaves a fringe"
        );
        frame
            .ndc_pixels()
            .map(|(x, y, pixel)| ((0.5 + 32.0 * (y + x / 8.0)).clamp(0.0, 1.0) - pixel.w / 255.0).abs())
            .sum::<f32>()
            / 64.0
    };
    // The error per column is a quarter of a pixel with one sample, and a sixteenth with four.
    let errors = ["none", "msaa", "fxaa"].map(&mut error);
    assert!((errors[0] - 0.25).abs() < 0.01 && errors[1] < 0.08 && errors[2] < 0.08, "{errors:?}");
}

#[test]
fn fxaa_is_refused_for_linear_output() {
    let error = TestRenderer::new()
        .inner()
        .render(&unlit_plane(Vec3::ONE), &linear_shot([4, 4], &["antialiasing.technique=fxaa"]))
        .unwrap_err();
    assert!(error.to_string().contains("fxaa") && error.to_string().contains("EXR"));
}
