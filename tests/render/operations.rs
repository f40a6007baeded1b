//! Fragment operations: blending, logic operations, and the alpha, depth, stencil and scissor tests.

use glam::{Vec3, Vec4, vec3};
use glanz::Scene;

use crate::common::{DEFERRED, FORWARD, FROM_ABOVE, PIPELINES, TestRenderer, assert_close, linear_shot, nodes, scene};

const SOURCE: Vec3 = vec3(0.8, 0.3, 0.1);
const ALPHA: f32 = 0.25;
const DESTINATION: Vec3 = vec3(0.2, 0.6, 0.5);

/// Builds a row of strips, each with its own material keys, above `other_nodes`. `header` holds further scene keys.
fn strips(materials: &[String], other_nodes: &[&str], header: &str) -> Scene {
    let width = 1.0 / materials.len() as f32;
    let strip = |(index, keys): (usize, &String)| {
        let x = (2 * index + 1) as f32 * width - 1.0;
        format!(
            "shape = 'plane', scale = [{width}, 1, 1], translation = [{x}, 1, 0], material = {{ unlit = true, {keys} }}"
        )
    };
    let list: Vec<_> =
        other_nodes.iter().map(|&node| node.into()).chain(materials.iter().enumerate().map(strip)).collect();
    scene(&[FROM_ABOVE, header, &nodes(&list)])
}

#[test]
fn every_blend_mode_matches_its_formula_over_a_surface_and_over_the_background() {
    let (s, a, d, constant) = (SOURCE, ALPHA, DESTINATION, vec3(0.5, 0.25, 1.0));
    let modes = [
        ("'alpha'", a * s + (1.0 - a) * d),
        ("'additive'", s + d),
        ("'weighted-additive'", a * s + d),
        ("'premultiplied'", s + (1.0 - a) * d),
        ("'multiply'", s * d),
        ("'subtract'", s - d),
        ("'reverse-subtract'", d - s),
        ("'min'", s.min(d)),
        ("'max'", s.max(d)),
        ("{ source = 'one-minus-destination-color', destination = 'one' }", s * (1.0 - d) + d),
        (
            "{ source = 'constant-color', destination = 'source-alpha', equation = 'subtract', constant = [0.5, 0.25, 1, 0] }",
            s * constant - a * d,
        ),
    ];
    let materials = modes.map(|(mode, _)| format!("color = {s}, opacity = {a}, blend = {mode}"));
    let floor = format!("shape = 'plane', material = {{ color = [0, 0, 0], emissive = {d} }}");
    let mut renderer = TestRenderer::new();
    for scene in [strips(&materials, &[&floor], ""), strips(&materials, &[], &format!("background = {d}"))] {
        for changes in [FORWARD, DEFERRED, "transparency.technique=peeling"] {
            let frame = renderer.linear(&scene, modes.len() as u32, &[changes]);
            (0..)
                .zip(modes)
                .for_each(|(x, (mode, expected))| assert_close(frame.at(x, 5).truncate(), expected, 0.004, mode));
        }
    }
    // The ray tracer supports the first four modes, which share one blend state.
    let frame = renderer.linear(&strips(&materials[..4], &[], &format!("background = {d}")), 4, &["pipeline=raytrace"]);
    (0..4).zip(modes).for_each(|(x, (mode, expected))| assert_close(frame.at(x, 1).truncate(), expected, 0.004, mode));
    assert!(
        renderer
            .refusal(&strips(&materials, &[], ""), &linear_shot([4; 2], &["pipeline=raytrace"]))
            .contains("`blend`")
    );
}

#[test]
fn alpha_has_a_formula_of_its_own() {
    let blend =
        "opacity = 0.25, blend = { alpha = { source = 'one', destination = 'one', equation = 'reverse-subtract' } }";
    let scene = strips(&[blend.into()], &["shape = 'plane', material = { unlit = true }"], "");
    assert_eq!(TestRenderer::new().linear(&scene, 1, &[]).at(0, 0), Vec4::new(1.0, 1.0, 1.0, 0.75));
}

#[test]
fn the_background_stays_exact_beside_what_adds_to_it() {
    let scene = strips(
        &["color = [0, 0, 0], blend = 'additive'".into(), "color = [0.1, 0.1, 0.1], blend = 'additive'".into()],
        &[],
        "background = '#c86432'",
    );
    let frame = TestRenderer::new().display(
        &scene,
        2,
        &["tonemap.operator=aces", "tonemap.exposure=1.5", "tonemap.dither=true"],
    );
    assert_eq!(frame.at(0, 0), Vec4::new(200.0, 100.0, 50.0, 255.0));
    assert!(frame.at(1, 0).cmpgt(frame.at(0, 0).with_w(0.0)).all(), "{}", frame.at(1, 0));
}

#[test]
fn every_logic_operation_matches_its_truth_table() {
    type Operation = fn(u8, u8) -> u8;
    #[rustfmt::skip]
    let operations: [(&str, Operation); 16] = [
        ("clear", |_, _| 0), ("and", |s, d| s & d), ("and-reverse", |s, d| s & !d), ("copy", |s, _| s),
        ("and-inverted", |s, d| !s & d), ("no-op", |_, d| d), ("xor", |s, d| s ^ d), ("or", |s, d| s | d),
        ("nor", |s, d| !(s | d)), ("equivalent", |s, d| !(s ^ d)), ("invert", |_, d| !d), ("or-reverse", |s, d| s | !d),
        ("copy-inverted", |s, _| !s), ("or-inverted", |s, d| !s | d), ("nand", |s, d| !(s & d)), ("set", |_, _| 255),
    ];
    let materials = operations.map(|(name, _)| format!("color = '#cc5a0f', logic = '{name}'"));
    let cover = "shape = 'plane', scale = [1, 1, 0.5], translation = [0, 2, 0.5], material = { unlit = true }";
    let scene = strips(&materials, &[cover], "background = '#aa3c96'");
    let mut renderer = TestRenderer::new();
    for pipeline in PIPELINES {
        let frame = renderer.display(&scene, 16, &[pipeline]);
        for (x, (name, operation)) in (0..).zip(operations) {
            let expected = [operation(0xcc, 0xaa), operation(0x5a, 0x3c), operation(0x0f, 0x96), 255];
            assert_eq!(frame.at(x, 2).to_array(), expected.map(f32::from), "{name}");
            assert_eq!(frame.at(x, 12), Vec4::splat(255.0), "{name} shows through what hides it");
        }
    }
    assert!(renderer.refusal(&scene, &linear_shot([4; 2], &[])).contains("`logic`"));
}

#[test]
fn alpha_and_depth_tests_compare_as_they_are_named() {
    let names = ["never", "less", "equal", "less-equal", "greater", "not-equal", "greater-equal", "always"];
    // Each row says which comparisons pass, for a value that is less than the reference, equal to it, or greater.
    let passes = [[0, 1, 0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 0, 1, 1, 1, 1]];
    let mut renderer = TestRenderer::new();
    for (expected, opacity, wall_height) in [(passes[0], 0.25, 0), (passes[1], 0.5, 1), (passes[2], 0.75, 2)] {
        let by_alpha =
            names.map(|name| format!("opacity = {opacity}, alpha_test = {{ compare = '{name}', reference = 0.5 }}"));
        let wall = format!("shape = 'plane', translation = [0, {wall_height}, 0], material = {{ color = [0, 0, 0] }}");
        for scene in
            [strips(&by_alpha, &[], ""), strips(&names.map(|name| format!("depth_test = '{name}'")), &[&wall], "")]
        {
            for pipeline in PIPELINES {
                let frame = renderer.linear(&scene, 8, &[pipeline]);
                assert_eq!([0, 1, 2, 3, 4, 5, 6, 7].map(|x| frame.at(x, 3).x as i32), expected);
            }
        }
    }
}

#[test]
fn write_masks_offsets_scissors_and_coverage_do_what_they_say() {
    let sheet = |height: f32, keys: &str| {
        format!("shape = 'plane', translation = [0, {height}, 0], material = {{ unlit = true, {keys} }}")
    };
    let (red, green) = ("color = [1, 0, 0]", "color = [0, 1, 0]");
    let cases = [
        // A surface that writes no depth does not hide those drawn after it.
        (
            [sheet(1.0, &format!("{red}, depth_write = false")), sheet(0.0, &format!("{green}, depth_write = true"))],
            Vec3::Y,
        ),
        ([sheet(0.0, red), sheet(1.0, "color = [0, 1, 1], color_write = 'g'")], vec3(1.0, 1.0, 0.0)),
        ([sheet(0.0, &format!("{red}, polygon_offset = 8")), sheet(0.0, green)], Vec3::X),
        ([sheet(0.0, red), sheet(0.0, &format!("{green}, polygon_offset = -8"))], Vec3::X),
        ([sheet(0.0, red), sheet(1.0, &format!("{green}, scissor = [0.25, 0, 0.5, 0.5]"))], vec3(0.75, 0.25, 0.0)),
        (
            [sheet(0.0, red), sheet(1.0, &format!("{green}, opacity = 0.5, alpha_to_coverage = true"))],
            vec3(0.5, 0.5, 0.0),
        ),
    ];
    let mut renderer = TestRenderer::new();
    for (sheets, expected) in cases {
        for pipeline in PIPELINES {
            // Under multisampling, lavapipe 22.3 lets half a pixel through on two sides of a scissor.
            let samples = if sheets[1].contains("scissor") { "" } else { "antialiasing.technique=msaa" };
            let frame = renderer.linear(&scene(&[FROM_ABOVE, &nodes(&sheets)]), 8, &[pipeline, samples]);
            assert_eq!(frame.mean(), expected.extend(1.0), "{sheets:?}");
        }
    }
}

#[test]
fn stencil_counts_layers_and_masks_by_them() {
    let count = |scale: f32| {
        let keys = "color_write = '', depth_write = false, stencil = { pass = 'increment' }";
        format!("shape = 'plane', scale = [{scale}, 1, 1], material = {{ unlit = true, {keys} }}")
    };
    let show = |color: &str, test: &str| {
        format!("shape = 'plane', material = {{ unlit = true, color = {color}, stencil = {{ {test} }} }}")
    };
    let list = [
        count(0.75),
        count(0.5),
        count(0.25),
        show("[1, 0, 0]", "compare = 'equal', reference = 1, read_mask = 1"),
        show("[0, 1, 0]", "compare = 'equal', reference = 2"),
    ];
    let mut renderer = TestRenderer::new();
    for pipeline in PIPELINES {
        let frame = renderer.linear(&scene(&[FROM_ABOVE, &nodes(&list)]), 8, &[pipeline]);
        assert_eq!([0, 1, 2, 3].map(|x| frame.at(x, 3).truncate()), [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::X]);
    }
}

#[test]
fn clip_planes_cut_surfaces_and_their_shadows() {
    let roof = "shape = 'plane', translation = [0, 1, 0], material = { color = [0, 0, 0], clip_planes = [[-1, 0, 0, 0], [0, 0, 2, 1]] }";
    let floor = "shape = 'plane', material = { specular = [0, 0, 0] }";
    let light = "light = [{ type = 'directional', direction = [0, -1, 0], intensity = 3.14159 }]";
    let scene = scene(&[FROM_ABOVE, light, &nodes(&[roof, floor])]);
    let mut renderer = TestRenderer::new();
    for changes in ["clipping.method=distances", "clipping.method=discard", DEFERRED, "pipeline=raytrace"] {
        for (x, z, pixel) in
            renderer.linear(&scene, 8, &[changes, "shadows.technique=map", "shadows.resolution=256"]).ndc_pixels()
        {
            let is_roof = x < 0.0 && z > -0.5;
            assert!(
                if is_roof { pixel.x < 0.3 } else { (pixel.x - 1.0).abs() < 0.01 },
                "{changes} at {x}, {z}: {pixel}"
            );
        }
    }
}
