//! Blended surfaces and glass.

use glam::{Vec3, vec3, vec4};

use crate::rig::{FROM_ABOVE, Rig, assert_close, scene};

fn sheet(height: f32, material: &str) -> String {
    format!("{{ shape = 'plane', translation = [0, {height}, 0], material = {{ {material} }} }}")
}

fn stack(sheets: &[String]) -> glanz::Scene {
    scene(&[FROM_ABOVE, &format!("node = [{}]", sheets.join(", "))])
}

#[test]
fn blended_sheets_compose_back_to_front_in_any_listed_order() {
    let mut sheets = [(0.0, "[1, 0, 0]"), (1.0, "[0, 1, 0]"), (2.0, "[0, 0, 1]")]
        .map(|(height, color)| sheet(height, &format!("color = {color}, unlit = true, opacity = 0.5")));
    let mut rig = Rig::new();
    for changes in [&[][..], &["antialiasing.technique=msaa"], &[]] {
        assert_eq!(rig.linear(&stack(&sheets), 4, changes).at(1, 1), vec4(0.125, 0.25, 0.5, 0.875));
        sheets.rotate_left(1);
    }
}

#[test]
fn glass_absorbs_by_beer_and_lambert_and_shows_the_glass_behind_it() {
    let glass = "transmission = 1, roughness = 0, thickness = 0.5, attenuation_color = [0.25, 0.5, 1], attenuation_distance = 0.25";
    let mut sheets = vec![sheet(0.0, "unlit = true")];
    let mut rig = Rig::new();
    for layers in 1..=2 {
        sheets.push(sheet(layers as f32, glass));
        let expected = (vec3(0.0625, 0.25, 1.0) * 0.96).powf(layers as f32);
        assert_close(rig.linear(&stack(&sheets), 4, &["antialiasing.technique=msaa"]).centre(), expected, 0.01, layers);
    }
}

#[test]
fn a_slab_shifts_what_lies_behind_by_snells_law() {
    let mark =
        "{ shape = 'plane', scale = [0.02, 1, 1], translation = [0, -2, 0], material = { unlit = true } }".into();
    let slab = "{ shape = 'plane', scale = 2, rotation = [0, 0, -45], material = { transmission = 1, roughness = 0, thickness = 0.5 } }".into();
    let frame = Rig::new().linear(&stack(&[mark, slab]), 128, &[]);
    let (x, ..) = frame.placed().max_by(|a, b| a.2.x.total_cmp(&b.2.x)).unwrap();
    // The ray bends toward the normal, and runs for the thickness, 0.5 × 2.
    let bend = 45f32.to_radians() - (45f32.to_radians().sin() / 1.5).asin();
    assert!((x - bend.sin()).abs() < 0.03, "{x}");
}

#[test]
fn rough_glass_blurs_without_losing_light() {
    let half =
        "{ shape = 'plane', scale = [0.5, 1, 1], translation = [0.5, 0, 0], material = { unlit = true } }".to_owned();
    let frame = Rig::new().linear(
        &stack(&[half, sheet(1.0, "transmission = 1, roughness = 0.9, specular = [0, 0, 0]")]),
        64,
        &[],
    );
    let (dark, bright) = (frame.near(-0.05, 0.0).truncate(), frame.near(0.05, 0.0).truncate());
    assert!(dark.x > 0.1 && dark.x < bright.x, "{dark} {bright}");
    assert_close(dark + bright, Vec3::ONE, 0.02, "both sides");
}
