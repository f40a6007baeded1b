//! On a device that lacks a feature or a format, a technique falls back, loses a detail with a warning, or is refused
//! by name.

use glanz::{Aov, DeviceOptions, Error, Renderer, Scene};

use crate::common::{FROM_ABOVE, TestRenderer, display_shot, nodes, scene};
use crate::messages;
use crate::mixed_scene::{CHEAP_SETTINGS, MIRROR, mixed_scene};

/// A Vulkan 1.2 device with only the features, formats and limits that the specification requires.
pub fn minimal_renderer() -> TestRenderer {
    TestRenderer::without(&["aboveMinimum", "vulkan13", "coherentCachedMemory"])
}

fn plane(material: &str) -> Scene {
    let light = "light = [{ type = 'directional', direction = [0, -1, 0] }]";
    scene(&[FROM_ABOVE, light, &nodes(&[format!("shape = 'plane', material = {{ {material} }}")])])
}

/// Asserts that the minimal device's picture is far closer to the full device's than the one without `changes` is.
fn assert_falls_back(renderers: &mut [TestRenderer; 2], scene: &Scene, changes: &str) {
    let plain = renderers[0].linear(scene, 48, &["points.size=1", "tessellation.technique=none"]);
    let changes = [CHEAP_SETTINGS.into(), Vec::from_iter(changes.split(' '))].concat();
    let [expected, found] = renderers.each_mut().map(|renderer| renderer.linear(scene, 48, &changes));
    let (error, effect) = (found.mean_difference(&expected), plain.mean_difference(&expected));
    assert!(error < 0.05 * effect, "{changes:?}: an error of {error}, where the settings make {effect}");
}

#[test]
fn a_minimal_device_draws_the_same_picture() {
    let scene = mixed_scene("none", &[MIRROR]);
    let changes = ["shadows.technique=map", "clipping.method=distances", "antialiasing.technique=msaa"];
    let changes = [&CHEAP_SETTINGS[..], &changes].concat();
    let expected = TestRenderer::new().linear(&scene, 48, &changes);
    let mut minimal = minimal_renderer();
    let error = minimal.linear(&scene, 48, &changes).mean_difference(&expected);
    assert!(error < 1e-3, "{error}");
    let passes = &minimal.report().passes;
    assert!(passes.len() > 10 && passes.iter().all(|pass| pass.gpu_ms.is_none()));
    assert!(minimal.inner().device().lacks.iter().any(|lack| lack.starts_with("geometryShader")));
}

#[test]
fn the_vertex_stage_stands_in_for_the_other_stages() {
    let renderers = &mut [TestRenderer::new(), minimal_renderer()];
    let lit = "camera = { eye = [0, 3, 4] }\nlight = [{ type = 'directional', direction = [1, -2, 0], intensity = 3 }]";
    let floor = "shape = 'plane', scale = 2";
    let hills = format!("{floor}, segments = 3, material = {{ displacement = 1, textures.height.pattern = 'hills' }}");
    assert_falls_back(renderers, &scene(&[lit, &nodes(&[hills])]), "shadows.technique=map");
    let cloud = "mesh = { mode = 'points', positions = [[0, 1, 0], [9, 9, 9], [1, 0.5, 0]], indices = [2, 0] }, \
                 copies = { count = [2, 1, 1], step = [-1.5, 0, 0] }";
    let boxes = "shape = 'box', scale = [-0.3, 0.3, 0.3], translation = [0, 1, 1], copies = { count = [2, 1, 1], step = [1, 0, 0] }";
    let scene = scene(&[lit, &nodes(&[floor, cloud, boxes])]);
    for changes in [
        "points.size=6",
        "points.sprites=true points.radius=0.3 culling.method=gpu",
        "points.size=1 geometry.wireframe=true",
        "points.size=1 shadows.technique=volume antialiasing.technique=msaa",
        "points.size=1 shadows.technique=volume shadows.volume_test=depth-pass",
    ] {
        assert_falls_back(renderers, &scene, changes);
    }
}

#[test]
fn water_and_a_depth_that_cannot_be_sampled_give_the_same_picture() {
    let scene = scene(&[
        "camera = { eye = [0, 3, 4] }\nambient = 'white'",
        &nodes(&[
            "shape = 'box', scale = [1, 0.5, 1], translation = [0, -0.3, 0], rotation = [0, 0, 20]",
            "shape = 'plane', scale = 2, material.water.color = [0, 0.1, 0.2]",
            "shape = 'card', scale = 0.5, translation = [1, 1, 0], material.stencil.pass = 'replace'",
            "shape = 'card', translation = [1, 0.6, -1], material = { color = [1, 0, 0], opacity = 0.3 }",
            "shape = 'plane', scale = 0.4, translation = [-1.2, -0.1, 1], material.opacity = 0.8",
        ]),
    ]);
    let [expected, found] = [TestRenderer::new(), minimal_renderer()]
        .map(|mut renderer| renderer.linear(&scene, 48, &["pipeline=deferred", "transparency.technique=peeling"]));
    let error = found.mean_difference(&expected);
    assert!(expected.mean().z > 0.01 && error < 1e-3, "{error}");
}

#[test]
fn an_aov_does_not_change_a_traced_picture_of_a_displaced_mesh() {
    let scene = plane("displacement = 1, textures.height.pattern = 'hills'");
    let mut renderer = minimal_renderer();
    let mut shot = display_shot([16; 2], &["pipeline=raytrace", "raytrace.samples=1"]);
    let without = renderer.render(&scene, &shot);
    shot.aovs.push(Aov::Depth);
    assert!(renderer.render(&scene, &shot) == without);
}

#[test]
fn sixteen_bit_pictures_do_not_need_their_format() {
    let mut shot = display_shot([4; 2], &[]);
    shot.deep = true;
    let picture = minimal_renderer().inner().render(&plane("unlit = true, color = [0.5, 0, 1]"), &shot).unwrap();
    // sRGB encodes 0.5 as 0.735357.
    assert!(
        matches!(picture.rgba16().unwrap()[..4], [48191..=48193, 0, 65534..=65535, 65535]),
        "{:?}",
        picture.rgba16()
    );
}

#[test]
fn the_least_visible_maps_are_dropped_with_one_warning() {
    let slots = "metallic_roughness occlusion specular specular_color clearcoat clearcoat_roughness sheen sheen_roughness \
                 transmission thickness iridescence iridescence_thickness";
    // A white map changes nothing, so the picture shows whether the other two are still there.
    let white = Vec::from_iter(slots.split(' ').map(|slot| format!("textures.{slot}.checker = ['white', 'white']")));
    let visible =
        "textures.color.checker = ['#f00', '#00f'], textures.emissive = { checker = ['#0f0', '#000'], wrap = 'clamp' }";
    let scene = plane(&format!("{}, {visible}, metallic = 0, transmission = 0.1", white.join(", ")));
    let changes = ["shadows.technique=map", "shadows.filter=pcss", "shadows.resolution=64"];
    let expected = TestRenderer::new().linear(&scene, 8, &changes);
    let mut minimal = minimal_renderer();
    messages::take();
    for _ in 0..2 {
        assert!(minimal.linear(&scene, 8, &changes).mean_difference(&expected) < 1e-3);
    }
    assert_eq!(messages::take().iter().filter(|line| line.contains("more maps than")).count(), 1);
}

#[test]
fn a_detail_without_a_fallback_is_left_out_with_one_warning() {
    let mut minimal = minimal_renderer();
    for (material, change, words) in [
        ("geometry_copies = { count = 2 }", "", ["geometry_copies", "geometryShader"]),
        ("logic = 'xor'", "", ["logic", "logicOp"]),
        ("", "shadows.layered=true", ["shadows.layered", "geometryShader"]),
        ("", "shadows.resolution=8192", ["shadows.resolution", "4096"]),
    ] {
        messages::take();
        (0..2).for_each(|_| drop(minimal.display(&plane(material), 4, &[change])));
        let lines = messages::take();
        assert_eq!(lines.iter().filter(|line| words.iter().all(|word| line.contains(word))).count(), 1, "{lines:?}");
    }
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
        (&["aboveMinimum"], ["shadows.technique=map", "shadows.filter=variance"]),
    ] {
        let changes = [&CHEAP_SETTINGS[..], &changes].concat();
        let expected = full.linear(&scene, 48, &changes);
        let error = TestRenderer::without(missing).linear(&scene, 48, &changes).mean_difference(&expected);
        let shadows = plain.mean_difference(&expected);
        assert!(error < 0.05 * shadows, "without {missing:?}: {error}, where the shadows make {shadows}");
    }
}

#[test]
fn a_setting_without_a_fallback_is_refused_by_name() {
    let mut minimal = minimal_renderer();
    let scene = plane("textures.color = { pattern = 'checker' }");
    for (change, names) in [
        ("geometry.vectors=true", ["geometry.vectors", "geometryShader"]),
        ("geometry.subdivide=true", ["geometry.subdivide", "geometryShader"]),
        ("tessellation.technique=pn", ["\"pn\"", "tessellationShader"]),
        ("debug.statistics=true", ["debug.statistics", "pipelineStatisticsQuery"]),
        ("textures.filter=anisotropic", ["anisotropic", "samplerAnisotropy"]),
    ] {
        match minimal.inner().render(&scene, &display_shot([4; 2], &[change])) {
            Err(Error::Unsupported(text)) => assert!(names.iter().all(|name| text.contains(name)), "{names:?}: {text}"),
            other => panic!("{names:?}: {:?}", other.err()),
        }
    }
    assert_eq!(minimal.linear(&plane("unlit = true"), 4, &[]).centre().x, 1.0, "a refusal should do no harm");
}

#[test]
fn a_device_with_no_depth_buffer_is_refused_at_the_start() {
    let mut options = DeviceOptions::default();
    options.without = ["D32_SFLOAT", "X8_D24_UNORM_PACK32", "D16_UNORM"].map(String::from).into();
    assert!(matches!(Renderer::with_options(&options), Err(Error::Unsupported(text)) if text.contains("depth buffer")));
}
