//! Weaker devices: whatever one lacks, the picture is drawn another way or refused by name.

use glanz::{DeviceOptions, Error, Renderer};

use crate::medley::{CHEAP, MIRROR, medley};
use crate::rig::{FROM_ABOVE, Rig, nodes, scene, shot};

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
fn the_barest_device_draws_the_same_picture() {
    let scene = medley("none", &[MIRROR]);
    let changes =
        ["shadows.technique=map", "clipping.method=distances", "antialiasing.technique=msaa", "points.size=1"];
    let changes = [&CHEAP[..], &changes].concat();
    let expected = Rig::new().linear(&scene, 48, &changes);
    // AMD has no 24-bit depth, and MoltenVK has 16 samplers.
    let others = ["D24_UNORM_S8_UINT", "X8_D24_UNORM_PACK32", "R16_UNORM", "manySamplers"];
    let mut bare = Rig::without(&[&FEATURES[..], &others].concat());
    let error = bare.linear(&scene, 48, &changes).mean_difference(&expected);
    assert!(error < 1e-3, "{error}");
    let passes = &bare.report().passes;
    assert!(passes.len() > 10 && passes.iter().all(|pass| pass.gpu_ms.is_none()));
}

#[test]
fn a_missing_format_gives_way_to_the_next() {
    let scene = scene(&[
        "camera = { eye = [0, 3, 4] }",
        "light = [{ type = 'directional', direction = [1, -2, 0], intensity = 3 }]",
        &nodes(&[
            "shape = 'box', scale = [2, 0.01, 2]",
            "shape = 'box', scale = 0.4, translation = [-0.5, 1, 0]",
            "shape = 'box', scale = 0.5, translation = [1, 0.6, 1], material = { opacity = 0.5, double_sided = true }",
        ]),
    ]);
    let mut full = Rig::new();
    let plain = full.linear(&scene, 48, &[]);
    for (missing, changes) in [
        (&["D32_SFLOAT"][..], ["shadows.technique=map", "transparency.technique=peeling"]),
        (&["D32_SFLOAT", "X8_D24_UNORM_PACK32"], ["shadows.technique=map", "transparency.technique=peeling"]),
        (&["D32_SFLOAT_S8_UINT"], ["shadows.technique=volume", ""]),
        (&["R32G32_SFLOAT"], ["shadows.technique=map", "shadows.filter=variance"]),
    ] {
        let changes = [&CHEAP[..], &changes].concat();
        let expected = full.linear(&scene, 48, &changes);
        let error = Rig::without(missing).linear(&scene, 48, &changes).mean_difference(&expected);
        let shadows = plain.mean_difference(&expected);
        assert!(error < 0.05 * shadows, "without {missing:?}: {error}, where the shadows make {shadows}");
    }
}

#[test]
fn what_has_no_other_way_is_refused_by_name() {
    let formats = ["D24_UNORM_S8_UINT", "D32_SFLOAT_S8_UINT", "R32G32_SFLOAT", "R16G16_UNORM", "R16G16B16A16_UNORM"];
    let mut bare = Rig::without(&[&FEATURES[..], &formats].concat());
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
    let mut check = |scene, shot, names: [&str; 2]| match bare.renderer().render(&scene, &shot) {
        Err(Error::Unsupported(text)) => assert!(names.iter().all(|name| text.contains(name)), "{names:?}: {text}"),
        other => panic!("{names:?}: {:?}", other.err()),
    };
    for (changes, material, names) in cases {
        check(
            plane(material),
            shot([4; 2], false, &[CHEAP.into(), Vec::from_iter(changes.split(' '))].concat()),
            names,
        );
    }
    let mut deep = shot([4; 2], false, &[]);
    deep.deep = true;
    check(plane(""), deep, ["picture", "R16G16B16A16_UNORM"]);
    assert_eq!(bare.linear(&plane("unlit = true"), 4, &[]).centre().x, 1.0, "a refusal does no harm");

    let volumes = shot([4; 2], false, &["shadows.technique=volume"]);
    assert!(Rig::without(&["depthClamp"]).refusal(&plane(""), &volumes).contains("depthClamp"));
    let refusal = Rig::without(&["manySamplers", "updateAfterBind"]).refusal(&plane(""), &shot([4; 2], false, &[]));
    assert!(refusal.contains("samplers") && refusal.contains("has 16"), "{refusal}");
}

#[test]
fn a_device_with_no_depth_buffer_is_refused_at_the_start() {
    let mut options = DeviceOptions::default();
    options.without = ["D32_SFLOAT", "X8_D24_UNORM_PACK32", "D16_UNORM"].map(String::from).into();
    assert!(matches!(Renderer::with_options(&options), Err(Error::Unsupported(text)) if text.contains("depth buffer")));
}
