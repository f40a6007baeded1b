//! On a device that lacks a feature or a format, a technique either falls back or is refused by name.

use glanz::{DeviceOptions, Error, Renderer};

use crate::common::{FROM_ABOVE, TestRenderer, display_shot, nodes, scene};
use crate::mixed_scene::{CHEAP_SETTINGS, MIRROR, mixed_scene};

/// Every optional feature that glanz can use.
const FEATURES: [&str; 13] = [
    "depthClamp",
    "dualSrcBlend",
    "fillModeNonSolid",
    "fullDrawIndexUint32",
    "geometryShader",
    "largePoints",
    "logicOp",
    "pipelineStatisticsQuery",
    "sampleRateShading",
    "samplerAnisotropy",
    "shaderClipDistance",
    "tessellationShader",
    "timestamps",
];

#[test]
fn a_minimal_device_draws_the_same_picture() {
    let scene = mixed_scene("none", &[MIRROR]);
    let changes =
        ["shadows.technique=map", "clipping.method=distances", "antialiasing.technique=msaa", "points.size=1"];
    let changes = [&CHEAP_SETTINGS[..], &changes].concat();
    let expected = TestRenderer::new().linear(&scene, 48, &changes);
    // AMD devices have no 24-bit depth, and MoltenVK has only 16 samplers.
    let others = ["D24_UNORM_S8_UINT", "X8_D24_UNORM_PACK32", "R16_UNORM", "manySamplers"];
    let mut minimal = TestRenderer::without(&[&FEATURES[..], &others].concat());
    let error = minimal.linear(&scene, 48, &changes).mean_difference(&expected);
    assert!(error < 1e-3, "{error}");
    let passes = &minimal.report().passes;
    assert!(passes.len() > 10 && passes.iter().all(|pass| pass.gpu_ms.is_none()));
}

#[test]
fn a_missing_format_falls_back_to_the_next() {
    let scene = scene(&[
        "camera = { eye = [0, 3, 4] }",
        "light = [{ type = 'directional', direction = [1, -2, 0], intensity = 3 }]",
        &nodes(&[
            "shape = 'box', scale = [2, 0.01, 2]",
            "shape = 'box', scale = 0.4, translation = [-0.5, 1, 0]",
            "shape = 'box', scale = 0.5, translation = [1, 0.6, 1], material = { opacity = 0.5, double_sided = true }",
        ]),
    ]);
    let mut full = TestRenderer::new();
    let plain = full.linear(&scene, 48, &[]);
    for (missing, changes) in [
        (&["D32_SFLOAT"][..], ["shadows.technique=map", "transparency.technique=peeling"]),
        (&["D32_SFLOAT", "X8_D24_UNORM_PACK32"], ["shadows.technique=map", "transparency.technique=peeling"]),
        (&["D32_SFLOAT_S8_UINT"], ["shadows.technique=volume", ""]),
        (&["R32G32_SFLOAT"], ["shadows.technique=map", "shadows.filter=variance"]),
    ] {
        let changes = [&CHEAP_SETTINGS[..], &changes].concat();
        let expected = full.linear(&scene, 48, &changes);
        let error = TestRenderer::without(missing).linear(&scene, 48, &changes).mean_difference(&expected);
        let shadows = plain.mean_difference(&expected);
        assert!(error < 0.05 * shadows, "without {missing:?}: {error}, where the shadows make {shadows}");
    }
}

#[test]
fn a_technique_without_a_fallback_is_refused_by_name() {
    let formats = ["D24_UNORM_S8_UINT", "D32_SFLOAT_S8_UINT", "R32G32_SFLOAT", "R16G16_UNORM", "R16G16B16A16_UNORM"];
    let mut minimal = TestRenderer::without(&[&FEATURES[..], &formats].concat());
    let plane = |material: &str| {
        let light = "light = [{ type = 'directional', direction = [0, -1, 0] }]";
        scene(&[FROM_ABOVE, light, &nodes(&[format!("shape = 'plane', material = {{ {material} }}")])])
    };
    #[rustfmt::skip]
    let cases = [
        ("geometry.vectors=true", "", ["geometry.vectors", "geometryShader"]),
        ("geometry.subdivide=true", "", ["geometry.subdivide", "geometryShader"]),
        ("geometry.wireframe=true", "", ["geometry.wireframe", "fillModeNonSolid"]),
        ("shadows.layered=true", "", ["shadows.layered", "geometryShader"]),
        ("shadows.technique=volume", "", ["\"volume\"", "geometryShader"]),
        ("shadows.technique=planar", "", ["stencil", "D24_UNORM_S8_UINT"]),
        ("shadows.technique=map shadows.filter=variance", "", ["\"variance\"", "R32G32_SFLOAT"]),
        ("tessellation.technique=pn", "", ["\"pn\"", "tessellationShader"]),
        ("transparency.technique=peeling antialiasing.technique=msaa", "", ["peeling", "sampleRateShading"]),
        ("debug.statistics=true", "", ["debug.statistics", "pipelineStatisticsQuery"]),
        ("textures.filter=anisotropic", "textures.color = { pattern = 'checker' }", ["anisotropic", "samplerAnisotropy"]),
        ("", "displacement = 1, textures.height = { pattern = 'checker' }", ["displacement", "tessellationShader"]),
        ("", "geometry_copies = { count = 2 }", ["geometry_copies", "geometryShader"]),
        ("", "water = {}", ["water", "dualSrcBlend"]),
        ("", "logic = 'xor'", ["logic", "logicOp"]),
    ];
    let mut check = |scene, shot, names: [&str; 2]| match minimal.inner().render(&scene, &shot) {
        Err(Error::Unsupported(text)) => assert!(names.iter().all(|name| text.contains(name)), "{names:?}: {text}"),
        other => panic!("{names:?}: {:?}", other.err()),
    };
    for (changes, material, names) in cases {
        check(
            plane(material),
            display_shot([4; 2], &[CHEAP_SETTINGS.into(), Vec::from_iter(changes.split(' '))].concat()),
            names,
        );
    }
    let mut sixteen_bit = display_shot([4; 2], &[]);
    sixteen_bit.deep = true;
    check(plane(""), sixteen_bit, ["picture", "R16G16B16A16_UNORM"]);
    assert_eq!(
        minimal.linear(&plane("unlit = true"), 4, &[]).centre().x,
        1.0,
        "the renderer should work after a refusal"
    );

    let volumes = display_shot([4; 2], &["shadows.technique=volume"]);
    assert!(TestRenderer::without(&["depthClamp"]).refusal(&plane(""), &volumes).contains("depthClamp"));
    let refusal =
        TestRenderer::without(&["manySamplers", "updateAfterBind"]).refusal(&plane(""), &display_shot([4; 2], &[]));
    assert!(refusal.contains("samplers") && refusal.contains("has 16"), "{refusal}");
}

#[test]
fn a_device_with_no_depth_buffer_is_refused_at_the_start() {
    let mut options = DeviceOptions::default();
    options.without = ["D32_SFLOAT", "X8_D24_UNORM_PACK32", "D16_UNORM"].map(String::from).into();
    assert!(matches!(Renderer::with_options(&options), Err(Error::Unsupported(text)) if text.contains("depth buffer")));
}
