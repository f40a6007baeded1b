//! Compares denoised pictures with light that can be worked out on paper.

use std::f32::consts::PI;

use glam::Vec3;

use super::{DENOISED, concat};
use crate::common::{Frame, TestRenderer, nodes, quoted, scene};
use crate::messages;

const SIDE: u32 = 96;
const FROM_ABOVE: &str = "camera = { eye = [0, 5, 0], up = [0, 0, -1], orthographic = 4 }";
const NOISY: [&str; 2] = ["raytrace.denoise=false", "raytrace.regularize=false"];
/// The floor is a checkerboard.
const MATERIALS: &str = "material.black = { color = 'black', specular = 'black' }
    material.floor = { specular = 'black', textures.color = { checker = ['white', [0.25, 0.25, 0.25]], scale = 2 } }";
const BALL: &str = "shape = 'sphere', translation = [0, 1, 0], material = 'black'";
const FLOOR: &str = "shape = 'plane', scale = 2, material = 'floor'";

/// The form factor of the unit ball from the point of the floor at these NDC, on which the ball rests.
fn hidden_sky(x: f32, y: f32) -> f32 {
    (1.0 + 4.0 * (x * x + y * y)).powf(-1.5)
}

/// The root mean square and the largest of `error`, over the pixels that show the floor around the ball.
fn errors(frame: &Frame, error: impl Fn(f32, f32, glam::Vec4) -> f32) -> [f32; 2] {
    let around_ball = frame.ndc_pixels().filter(|(x, y, _)| (0.53..0.95).contains(&x.hypot(*y)));
    let all = Vec::from_iter(around_ball.map(|(x, y, pixel)| error(x, y, pixel).abs()));
    [
        (all.iter().map(|error| error * error).sum::<f32>() / all.len() as f32).sqrt(),
        all.into_iter().fold(0.0, f32::max),
    ]
}

#[test]
fn soft_shadows_lose_their_noise_and_textures_stay_sharp_also_in_a_mirror_and_through_glass() {
    let mut renderer = TestRenderer::new();
    // Each case has all the materials, so that they share a shader. This camera looks down by way of a mirror.
    let sideways = "camera = { eye = [-50, 60, 0], target = [0, 60, 0], up = [0, 0, -1], orthographic = 4 }";
    let mirror = "shape = 'plane', scale = 3, translation = [0, 60, 0], rotation = [0, 0, 135], material.mirror = 1";
    let pane = "shape = 'plane', scale = 3, translation = [0, 55, 0], material = { transmission = 1, roughness = 0, specular = 'black' }";
    let mut render = |camera: &str, objects: &[&str], changes: &[&str]| {
        let scene = scene(&[camera, "ambient = 'white'", MATERIALS, &nodes(&concat(objects, &[FLOOR, mirror, pane]))]);
        renderer.linear(&scene, SIDE, &concat(&DENOISED, changes))
    };
    for camera in [FROM_ABOVE, sideways] {
        // Without the ball, every sample sees the whole sky, so the picture is the texture.
        let texture = render(camera, &[], &NOISY);
        let error = |x, y, pixel: glam::Vec4| pixel.x / texture.at_ndc(x, y).x - (1.0 - hidden_sky(x, y));
        let [noisy, _] = errors(&render(camera, &[BALL], &NOISY), error);
        let [denoised, worst] = errors(&render(camera, &[BALL], &[]), error);
        assert!(
            texture.fraction_differing(&texture.map(|_| texture.mean()), 0.3) > 0.8,
            "{camera}: {}",
            texture.mean()
        );
        assert!(denoised < 0.25 * noisy && worst < 0.1, "{camera}: {noisy} became {denoised}, and at worst {worst}");
    }
}

#[test]
fn a_hard_shadow_stays_sharp_in_noisy_light() {
    let sun = "light = [{ type = 'directional', direction = [1, -1, 0], intensity = 4 }]";
    let floor = "shape = 'plane', scale = 2, material.specular = 'black'";
    // The wall hides part of the sky, and its shadow ends at x = 0.
    let wall = "shape = 'box', scale = [0.01, 0.5, 9], translation = [-1.01, 0.5, 0], material = 'black'";
    let scene = scene(&[FROM_ABOVE, sun, "ambient = 'white'", MATERIALS, &nodes(&[floor, wall])]);
    let frame = TestRenderer::new().linear(&scene, SIDE, &DENOISED);
    for (x, y, pixel) in frame.ndc_pixels().filter(|(x, _, _)| x.abs() < 0.2) {
        let distance = 2.0 * x + 1.0;
        let sky = 0.5 + 0.5 * distance / distance.hypot(1.0);
        let expected = sky + if x > 0.0 { 4.0 * 0.5f32.sqrt() / PI } else { 0.0 };
        assert!((pixel.x - expected).abs() < 0.05, "at {x}, {y}: {} for {expected}", pixel.x);
    }
}

#[test]
fn the_grounds_shadow_on_a_transparent_background_is_denoised() {
    let scene = scene(&[FROM_ABOVE, "ambient = 'white'", &nodes(&["shape = 'sphere'"])]);
    let mut renderer = TestRenderer::new();
    let [[noisy, _], [denoised, worst]] = [&NOISY[..], &[]].map(|changes| {
        // The ground is blurred over more pixels than other surfaces, so its shadow is drawn larger.
        let frame = renderer.linear(&scene, 2 * SIDE, &[&DENOISED, changes, &["ground.enabled=true"]].concat());
        assert!(frame.centre().x > 0.5 && frame.at_ndc(0.0, 0.0).w == 1.0 && frame.at(5, 5).x == 0.0);
        errors(&frame, |x, y, pixel| if x.hypot(y) < 0.85 { pixel.w - hidden_sky(x, y) } else { 0.0 })
    });
    assert!(denoised < 0.25 * noisy && worst < 0.08, "{noisy} became {denoised}, and at worst {worst}");
}

/// Only a path that happens to point at the sun finds it through a pane, unless it is regularised. The sun is brighter
/// against its sky than a half float reaches.
#[test]
fn regularisation_keeps_the_light_of_a_small_sun_through_glass_and_loses_its_fireflies() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sun.exr");
    let sun = |x, y| [if (x, y) == (100, 32) { 5000.0 } else { 1e-3 }; 3].into();
    image::Rgb32FImage::from_fn(256, 128, sun).save(&file).unwrap();
    let scene = scene(&[
        &format!(
            "environment = {}\ncamera = {{ eye = [0, 0.5, 0], up = [0, 0, -1], orthographic = 0.1 }}",
            quoted(&file)
        ),
        &nodes(&[
            "shape = 'plane', material.specular = 'black'",
            "shape = 'plane', scale = 99, translation = [0, 1, 0], material = { transmission = 1, roughness = 0, specular = 'black' }",
        ]),
    ]);
    let polar_angle = 32.5 / 128.0 * PI;
    let expected = 5000.0 * (PI / 128.0).powi(2) * polar_angle.sin() * polar_angle.cos() / PI;
    let mut renderer = TestRenderer::new();
    let [plain, regularized] = ["false", "true"].map(|value| {
        let frame = renderer.linear(
            &scene,
            32,
            &["pipeline=pathtrace", "raytrace.samples=512", &format!("raytrace.regularize={value}")],
        );
        assert!((frame.mean().x / expected - 1.0).abs() < 0.2, "{value}: {} for {expected}", frame.mean().x);
        frame.mean_difference(&frame.map(|_| Vec3::splat(expected).extend(1.0)))
    });
    assert!(regularized < 0.15 * plain, "{plain} became {regularized}");
}

#[test]
fn a_pipeline_that_cannot_denoise_says_so() {
    messages::take();
    TestRenderer::new().linear(&scene(&[]), 4, &["raytrace.denoise=true"]);
    assert!(messages::take().contains(&"raytrace.denoise = true has no effect with pipeline = \"forward\"".into()));
}
