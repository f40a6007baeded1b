//! Compares the path tracer's estimates with light that can be integrated on paper.

use std::f32::consts::PI;

use glam::Vec3;

use super::{concat, toml_array};
use crate::common::{TestRenderer, assert_close, linear_shot, quoted, scene};

const PATHS: [&str; 3] = ["pipeline=pathtrace", "raytrace.samples=256", "raytrace.depth=256"];
/// The camera looks at one point of a white Lambertian floor.
const FLOOR_VIEW: &str = "camera = { eye = [3, 1, 0], orthographic = 0.001 }\nmaterial.matte.specular = 'black'";
const FLOOR: &str = "{ shape = 'plane', material = 'matte' }";

#[test]
fn every_lobe_vanishes_in_a_white_furnace() {
    const LOBES: [&str; 8] = [
        "specular = 'black'",
        "ior = 2.5",
        "metallic = 1",
        "clearcoat = 1, clearcoat_roughness = 0.3",
        "sheen = [1, 1, 1], sheen_roughness = 0.5",
        "transmission = 1, opacity = 0.7",
        "transmission = 1, thickness = 1",
        "metallic = 1, anisotropy = 0.6",
    ];
    const ROUGHNESS: [f32; 3] = [0.0, 0.4, 1.0];
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("white.exr");
    image::Rgb32FImage::from_pixel(16, 8, [0.75; 3].into()).save(&file).unwrap();
    // Each pixel shows one ball. They are so far apart that none sees another.
    let count = LOBES.len() * ROUGHNESS.len();
    let mut renderer = TestRenderer::new();
    let ball = |index: usize| {
        let material = format!("{{ roughness = {}, {} }}", ROUGHNESS[index % 3], LOBES[index / 3]);
        let position = [index as f32 - (count - 1) as f32 / 2.0, 0.0, -20.0 * index as f32];
        format!("{{ shape = 'sphere', scale = 0.5, translation = {position:?}, material = {material} }}")
    };
    let lines = format!(
        "environment = {}\nbackground = 'environment'\ncamera = {{ eye = [0, 0, 5], orthographic = 1 }}\nnode = {}",
        quoted(&file),
        toml_array((0..count).map(ball))
    );
    let shots = ["raytrace.denoise=false", "raytrace.denoise=true"]
        .map(|denoise| linear_shot([count as u32, 1], &concat(&PATHS, &["raytrace.samples=4096", denoise])));
    let frames = shots.map(|shot| renderer.render(&scene(&[&lines]), &shot));
    for (index, pixel) in frames.iter().flat_map(|frame| frame.pixels.iter().enumerate()) {
        // The directional albedo table is isotropic, so it only approximates what an anisotropic lobe loses.
        let tolerance = if LOBES[index / 3].contains("anisotropy") { 0.03 } else { 0.01 };
        assert_close(
            pixel.truncate(),
            Vec3::splat(0.75),
            tolerance,
            format!("{}, {}", LOBES[index / 3], ROUGHNESS[index % 3]),
        );
    }
}

#[test]
fn emissive_surfaces_light_by_their_form_factors_through_every_bounce() {
    let mut renderer = TestRenderer::new();
    let mut render = |nodes: &str, changes: &[&str]| {
        // The ball keeps the shaders the same, and is black so that it adds nothing.
        let spare =
            "{ shape = 'sphere', translation = [0, -50, 0], material = { color = 'black', specular = 'black' } }";
        let lamp = "material.lamp = { color = 'black', specular = 'black', emissive = [8, 4, 2] }";
        renderer.linear(&scene(&[FLOOR_VIEW, lamp, &format!("node = [{nodes}, {spare}]")]), 8, &concat(&PATHS, changes))
    };
    let ball = "{ shape = 'sphere', translation = [0, 2, 2], scale = 0.5, material = 'lamp' }";
    let square = |degrees: u32| {
        format!(
            "{{ shape = 'plane', translation = [0, 2, 0], rotation = [{degrees}, 0, 0], scale = 0.5, material = 'lamp' }}"
        )
    };
    let ball_factor = 0.25 / 8.0 * 0.5f32.sqrt();
    let side = 0.5 / 2f32.hypot(0.5);
    let square_factor = 4.0 / PI * side * side.atan();
    for (lamps, form_factor) in [
        (ball.into(), ball_factor),
        (square(180), square_factor),
        (format!("{ball}, {}", square(180)), ball_factor + square_factor),
        (square(0), 0.0),
    ] {
        let found = render(&format!("{FLOOR}, {lamps}"), &[]).mean().truncate();
        assert_close(found, Vec3::new(8.0, 4.0, 2.0) * form_factor, 0.01, lamps);
    }

    // Inside walls that emit and reflect uniformly, the bounces make a geometric series.
    let room = "{ shape = 'box', scale = 4, material = { color = [0.8, 0.5, 0], specular = 'black', emissive = [1, 1, 1], double_sided = true } }";
    assert_close(render(room, &[]).mean().truncate(), Vec3::new(5.0, 2.0, 1.0), 0.01, "every bounce");
    assert_close(render(room, &["raytrace.depth=0"]).mean().truncate(), Vec3::new(1.8, 1.5, 1.0), 0.01, "direct light");
    assert!(render(room, &["raytrace.clamp=0.05"]).mean().x < 3.0, "a clamp loses light");

    let [first, again, other] =
        ["1", "1", "2"].map(|seed| render(room, &["raytrace.samples=70", &format!("raytrace.seed={seed}")]));
    assert!(first == again && first != other, "the seed, and nothing else, chooses the noise");
}

#[test]
fn the_sky_its_sun_ambient_light_and_many_lamps_each_count_once() {
    let lamp = |index: u32| format!("{{ type = 'point', position = [{}, 3, 1], intensity = 0.5 }}", index as f32 * 0.3);
    let lines = format!(
        "environment = 'sky'\nambient = [0.2, 0.1, 0]\nlight = {}\nnode = [{}]",
        toml_array((0..11).map(lamp)),
        FLOOR.replace('}', ", rotation = [20, 0, 0] }")
    );
    let scene = scene(&[FLOOR_VIEW, &lines]);
    let mut renderer = TestRenderer::new();
    for rotation in ["environment.rotation=0", "environment.rotation=130"] {
        let [traced, rasterised] =
            [&PATHS[..], &[]].map(|changes| renderer.linear(&scene, 8, &concat(changes, &[rotation])).mean());
        assert_close(traced.truncate(), rasterised.truncate(), 0.015, rotation);
    }
}

#[test]
fn of_many_small_lights_the_few_that_reach_a_point_are_found() {
    for (side, tolerance) in [(30, 0.03), (40, 0.15)] {
        let copies = format!("copies = {{ count = [{side}, 1, {side}], step = [1, 0, 1] }}");
        let light = format!("light = [{{ type = 'point', position = [0.2, 0.5, 0.1], range = 1.5, {copies} }}]");
        let scene = scene(&[FLOOR_VIEW, &light, &format!("node = [{FLOOR}]")]);
        let mut renderer = TestRenderer::new();
        let rasterised = renderer.linear(&scene, 2, &[]).centre();
        // Uniform picking would find a light in range in one sample of fifteen. With over 1,024 lights, only half of
        // them are candidates for each sample.
        for pixel in renderer.linear(&scene, 2, &["pipeline=pathtrace", "raytrace.samples=32"]).pixels {
            assert_close(pixel.truncate() / rasterised, Vec3::ONE, tolerance, &light);
        }
    }
}

#[test]
fn a_phong_model_is_refused_by_name() {
    let scene = scene(&[FLOOR_VIEW, &format!("node = [{FLOOR}]")]);
    let refusal =
        TestRenderer::new().inner().render(&scene, &linear_shot([8, 8], &concat(&PATHS, &["shading.model=phong"])));
    let message = refusal.err().unwrap().to_string();
    assert!(message.contains("shading.model = \"phong\"") && message.contains("pipeline = \"pathtrace\""), "{message}");
}
