//! The path tracer's estimates, against light that can be integrated on paper.

use std::f32::consts::PI;

use glam::Vec3;

use super::{list, mean, with};
use crate::rig::{Rig, assert_close, quoted, scene, shot};

const PATHS: [&str; 3] = ["pipeline=pathtrace", "raytrace.samples=256", "raytrace.depth=256"];
/// Looks at one point of a white Lambertian floor.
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
    // A ball to a pixel, so far apart that none sees another.
    let (count, mut rig) = (LOBES.len() * ROUGHNESS.len(), Rig::new());
    let ball = |index: usize| {
        let material = format!("{{ roughness = {}, {} }}", ROUGHNESS[index % 3], LOBES[index / 3]);
        let place = [index as f32 - (count - 1) as f32 / 2.0, 0.0, -20.0 * index as f32];
        format!("{{ shape = 'sphere', scale = 0.5, translation = {place:?}, material = {material} }}")
    };
    let lines = format!(
        "environment = {}\nbackground = 'environment'\ncamera = {{ eye = [0, 0, 5], orthographic = 1 }}\nnode = {}",
        quoted(&file),
        list((0..count).map(ball))
    );
    let frame = rig.shoot(&scene(&[&lines]), &shot([count as u32, 1], true, &with(&PATHS, &["raytrace.samples=4096"])));
    for (index, pixel) in frame.pixels.iter().enumerate() {
        // The table of albedos is isotropic, so it only approximates what a stretched lobe loses.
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
fn glowing_surfaces_light_by_their_form_factors_through_every_bounce() {
    let mut rig = Rig::new();
    let mut look = |nodes: &str, changes: &[&str]| {
        // The ball keeps the shaders the same, and is black so that it adds nothing.
        let spare =
            "{ shape = 'sphere', translation = [0, -50, 0], material = { color = 'black', specular = 'black' } }";
        let lamp = "material.lamp = { color = 'black', specular = 'black', emissive = [8, 4, 2] }";
        rig.linear(&scene(&[FLOOR_VIEW, lamp, &format!("node = [{nodes}, {spare}]")]), 8, &with(&PATHS, changes))
    };
    let ball = "{ shape = 'sphere', translation = [0, 2, 2], scale = 0.5, material = 'lamp' }";
    let square = |degrees: u32| {
        format!(
            "{{ shape = 'plane', translation = [0, 2, 0], rotation = [{degrees}, 0, 0], scale = 0.5, material = 'lamp' }}"
        )
    };
    let (of_ball, side) = (0.25 / 8.0 * 0.5f32.sqrt(), 0.5 / 2f32.hypot(0.5));
    let of_square = 4.0 / PI * side * side.atan();
    for (lamps, share) in [
        (ball.into(), of_ball),
        (square(180), of_square),
        (format!("{ball}, {}", square(180)), of_ball + of_square),
        (square(0), 0.0),
    ] {
        let found = mean(&look(&format!("{FLOOR}, {lamps}"), &[])).truncate();
        assert_close(found, Vec3::new(8.0, 4.0, 2.0) * share, 0.01, lamps);
    }

    // Inside walls that glow and reflect alike, the bounces make a geometric series.
    let room = "{ shape = 'box', scale = 4, material = { color = [0.8, 0.5, 0], specular = 'black', emissive = [1, 1, 1], double_sided = true } }";
    assert_close(mean(&look(room, &[])).truncate(), Vec3::new(5.0, 2.0, 1.0), 0.01, "every bounce");
    assert_close(mean(&look(room, &["raytrace.depth=0"])).truncate(), Vec3::new(1.8, 1.5, 1.0), 0.01, "direct light");
    assert!(mean(&look(room, &["raytrace.clamp=0.05"])).x < 3.0, "a clamp loses light");

    let [first, again, other] =
        ["1", "1", "2"].map(|seed| look(room, &["raytrace.samples=70", &format!("raytrace.seed={seed}")]));
    assert!(first == again && first != other, "the seed, and nothing else, chooses the noise");
}

#[test]
fn the_sky_its_sun_ambient_light_and_many_lamps_each_count_once() {
    let lamp = |index: u32| format!("{{ type = 'point', position = [{}, 3, 1], intensity = 0.5 }}", index as f32 * 0.3);
    let lines = format!(
        "environment = 'sky'\nambient = [0.2, 0.1, 0]\nlight = {}\nnode = [{}]",
        list((0..11).map(lamp)),
        FLOOR.replace('}', ", rotation = [20, 0, 0] }")
    );
    let (scene, mut rig) = (scene(&[FLOOR_VIEW, &lines]), Rig::new());
    for rotation in ["environment.rotation=0", "environment.rotation=130"] {
        let [traced, drawn] = [&PATHS[..], &[]].map(|how| mean(&rig.linear(&scene, 8, &with(how, &[rotation]))));
        assert_close(traced.truncate(), drawn.truncate(), 0.015, rotation);
    }
}

#[test]
fn of_many_small_lights_the_few_that_reach_a_point_are_found() {
    for (side, tolerance) in [(30, 0.03), (40, 0.15)] {
        let copies = format!("copies = {{ count = [{side}, 1, {side}], step = [1, 0, 1] }}");
        let light = format!("light = [{{ type = 'point', position = [0.2, 0.5, 0.1], range = 1.5, {copies} }}]");
        let (scene, mut rig) = (scene(&[FLOOR_VIEW, &light, &format!("node = [{FLOOR}]")]), Rig::new());
        let drawn = rig.linear(&scene, 2, &[]).centre();
        // Picking blindly would find a light that matters in one sample of fifteen. Beyond 1,024, half are candidates.
        for pixel in rig.linear(&scene, 2, &["pipeline=pathtrace", "raytrace.samples=32"]).pixels {
            assert_close(pixel.truncate() / drawn, Vec3::ONE, tolerance, &light);
        }
    }
}

#[test]
fn a_phong_model_is_refused_by_name() {
    let scene = scene(&[FLOOR_VIEW, &format!("node = [{FLOOR}]")]);
    let refusal = Rig::new().renderer().render(&scene, &shot([8, 8], true, &with(&PATHS, &["shading.model=phong"])));
    let message = refusal.err().unwrap().to_string();
    assert!(message.contains("shading.model = \"phong\"") && message.contains("pipeline = \"pathtrace\""), "{message}");
}
