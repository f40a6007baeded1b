//! Blended surfaces, glass and billboards.

use glam::{Vec3, vec3, vec4};

use crate::common::{DEFERRED, FORWARD, FROM_ABOVE, PIPELINES, TestRenderer, assert_close, nodes, scene};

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
    let mut renderer = TestRenderer::new();
    for changes in [&[][..], &["antialiasing.technique=msaa"], &[]] {
        assert_eq!(renderer.linear(&stack(&sheets), 4, changes).at(1, 1), vec4(0.125, 0.25, 0.5, 0.875));
        sheets.rotate_left(1);
    }
}

#[test]
fn glass_absorbs_by_beer_and_lambert_and_shows_the_glass_behind_it() {
    let glass = "transmission = 1, roughness = 0, thickness = 0.5, attenuation_color = [0.25, 0.5, 1], attenuation_distance = 0.25";
    let mut sheets = vec![sheet(0.0, "unlit = true")];
    let mut renderer = TestRenderer::new();
    for layers in 1..=2 {
        sheets.push(sheet(layers as f32, glass));
        let expected = (vec3(0.0625, 0.25, 1.0) * 0.96).powf(layers as f32);
        assert_close(
            renderer.linear(&stack(&sheets), 4, &["antialiasing.technique=msaa"]).centre(),
            expected,
            0.01,
            layers,
        );
    }
}

#[test]
fn a_slab_shifts_what_lies_behind_by_snells_law() {
    let mark =
        "{ shape = 'plane', scale = [0.02, 1, 1], translation = [0, -2, 0], material = { unlit = true } }".into();
    let slab = "{ shape = 'plane', scale = 2, rotation = [0, 0, -45], material = { transmission = 1, roughness = 0, thickness = 0.5 } }".into();
    let frame = TestRenderer::new().linear(&stack(&[mark, slab]), 128, &[]);
    let (x, ..) = frame.ndc_pixels().max_by(|a, b| a.2.x.total_cmp(&b.2.x)).unwrap();
    // The ray bends toward the normal, and runs for the thickness, 0.5 × 2.
    let bend = 45f32.to_radians() - (45f32.to_radians().sin() / 1.5).asin();
    assert!((x - bend.sin()).abs() < 0.03, "{x}");
}

#[test]
fn rough_glass_blurs_without_losing_light() {
    let half =
        "{ shape = 'plane', scale = [0.5, 1, 1], translation = [0.5, 0, 0], material = { unlit = true } }".to_owned();
    let frame = TestRenderer::new().linear(
        &stack(&[half, sheet(1.0, "transmission = 1, roughness = 0.9, specular = [0, 0, 0]")]),
        64,
        &[],
    );
    let (dark, bright) = (frame.at_ndc(-0.05, 0.0).truncate(), frame.at_ndc(0.05, 0.0).truncate());
    assert!(dark.x > 0.1 && dark.x < bright.x, "{dark} {bright}");
    assert_close(dark + bright, Vec3::ONE, 0.02, "both sides");
}

/// Builds three sheets that cross each other, and a floor that hides a part of each. `first` rotates their order.
fn crossing(first: usize) -> glanz::Scene {
    let mut list = [("[1, 0, 0]", "[0, 0, 30]", 0.7), ("[0, 1, 0]", "[0, 0, -30]", 0.5), ("[0, 0, 1]", "[25, 0, 0]", 0.6)]
        .map(|(color, rotation, opacity)| format!("shape = 'plane', scale = 2, rotation = {rotation}, material = {{ unlit = true, color = {color}, opacity = {opacity} }}"))
        .to_vec();
    list.rotate_left(first);
    list.push(
        "shape = 'plane', translation = [0, -0.4, 0], material = { color = [0, 0, 0], emissive = [0.5, 0.5, 0.5] }"
            .into(),
    );
    scene(&[FROM_ABOVE, &nodes(&list)])
}

#[test]
fn peeling_matches_the_ray_tracer_where_sorting_cannot() {
    let mut renderer = TestRenderer::new();
    let reference = renderer.linear(&crossing(0), 32, &["pipeline=raytrace", "raytrace.samples=1"]);
    assert!(renderer.linear(&crossing(0), 32, &[]).fraction_differing(&reference, 0.05) > 0.5);
    for (first, changes) in [(0, FORWARD), (1, DEFERRED), (2, "transparency.layers=2")] {
        assert_eq!(
            renderer
                .linear(&crossing(first), 32, &["transparency.technique=peeling", changes])
                .fraction_differing(&reference, 0.002),
            0.0,
            "{changes}"
        );
    }
    // The samples of a pixel differ only where the sheets cross.
    let multisampled =
        renderer.linear(&crossing(0), 32, &["transparency.technique=peeling", "antialiasing.technique=msaa"]);
    assert!(
        multisampled.fraction_differing(&reference, 0.002) < 0.12 && multisampled.mean_difference(&reference) < 0.01
    );
}

#[test]
fn weighted_blending_needs_no_order_and_keeps_the_true_opacity() {
    let mut renderer = TestRenderer::new();
    for changes in [FORWARD, DEFERRED, "antialiasing.technique=msaa"] {
        let [first, second] =
            [0, 1].map(|first| renderer.linear(&crossing(first), 16, &["transparency.technique=weighted", changes]));
        assert_eq!(first.fraction_differing(&second, 0.002), 0.0, "{changes}");
        // Each sheet's channels sum to 1, so those of their weighted mean do too.
        let transmittance = 0.3 * 0.5 * 0.4;
        assert!(
            (first.centre().element_sum() - (1.0 - transmittance + 1.5 * transmittance)).abs() < 0.005,
            "{}",
            first.centre()
        );
    }
    let [first, second] =
        [0, 1].map(|first| renderer.linear(&crossing(first), 16, &["transparency.technique=unsorted"]));
    assert!(first.mean_difference(&second) > 0.2);
}

#[test]
fn screen_doors_of_different_objects_do_not_line_up() {
    let sheets = [(1.0, "[1, 0, 0]"), (0.0, "[0, 1, 0]"), (2.0, "[0, 0, 1]")]
        .map(|(height, color)| sheet(height, &format!("color = {color}, unlit = true, opacity = 0.5")));
    let mut renderer = TestRenderer::new();
    for pipeline in PIPELINES {
        let frame = renderer.linear(&stack(&sheets), 64, &["transparency.technique=screen-door", pipeline]);
        assert!(frame.pixels.iter().all(|pixel| pixel.w == 0.0 || pixel.w == 1.0));
        assert!(frame.mean().abs_diff_eq(vec4(0.25, 0.125, 0.5, 0.875), 0.015), "{}", frame.mean());
    }
}

#[test]
fn billboards_show_the_area_that_their_rotation_gives() {
    let mut renderer = TestRenderer::new();
    // From an azimuth of 60° and an elevation of 45°, a fixed unit card shows an area of cos 60° · cos 45°.
    let camera = "camera = { eye = [0.866, 1, 0.5], orthographic = 2 }";
    for (keys, area) in [
        ("", 0.3536),
        ("billboard = 'camera',", 1.0),
        ("billboard = 'axis',", 0.5f32.sqrt()),
        ("billboard = 'crossed', rotation = [0, -30, 0],", 0.5f32.sqrt()),
    ] {
        let card = format!("{keys} shape = 'card', scale = 0.5, material = {{ unlit = true, double_sided = true }}");
        let frame = renderer.linear(&scene(&[camera, &nodes(&[card])]), 128, &["antialiasing.technique=msaa"]);
        assert!((4.0 * frame.mean().w - area).abs() < 0.01, "{keys} {}", 4.0 * frame.mean().w);
    }
}
