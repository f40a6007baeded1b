//! Compares deferred shading with forward shading, and clustered lights with the sum over all lights.

use glanz::{Scene, Shot};

use crate::common::{PIPELINES, TestRenderer, scene};

#[test]
fn deferred_agrees_with_forward_on_every_built_in_scene() {
    let mut renderer = TestRenderer::new();
    let mut scenes = Scene::built_in();
    // A renderer caches one environment, and preparing another takes longer than drawing most of these scenes.
    scenes.sort_by_cached_key(|(name, _)| {
        let text =
            std::fs::read_to_string(format!("{}/assets/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap();
        ["none", "sky"].map(|environment| text.contains(&format!("environment = \"{environment}\"")))
    });
    for (name, _) in scenes {
        let scene = Scene::open(name).unwrap();
        let [forward, deferred] = ["forward", "deferred"].map(|pipeline| {
            let mut shot = Shot::new([128, 72]);
            let mut settings = scene.settings().clone();
            for (key, value) in [
                ("pipeline", pipeline),
                ("antialiasing.technique", "none"),
                ("shadows.resolution", "512"),
                ("occlusion.technique", "ssao"),
                ("occlusion.bounce", "false"),
            ] {
                settings.set(key, value).unwrap();
            }
            shot.settings = Some(settings);
            renderer.render(&scene, &shot)
        });
        assert!(renderer.report().passes.iter().any(|pass| pass.name == "deferred lighting"));
        // The G-buffer rounds each channel by a quarter of an 8-bit step on average, and the tone curve's toe amplifies
        // that. It rounds roughness too, which shows only in the sharpest highlights.
        let errors = forward.pixels.iter().zip(&deferred.pixels).map(|(a, b)| (*a - *b).abs().element_sum() / 3.0);
        let mean = errors.sum::<f32>() / forward.pixels.len() as f32;
        let differing = forward.fraction_differing(&deferred, 3.0);
        assert!(mean < 0.33 && differing < 0.003, "{name}: mean {mean}, {differing} of the pixels differ");
    }
}

#[test]
fn multisampled_edges_agree_too() {
    let nodes = "node = [{ shape = 'box', rotation = [20, 30, 0], material = { color = [0.8, 0.1, 0.1], emissive = [0, 0.1, 0] } }, \
                 { shape = 'box', scale = [1.5, 0.2, 1.5], material = { clearcoat = 1 } }, { shape = 'box', scale = [0.3, 2, 0.3] }]";
    let scene = scene(&[
        "ambient = [0.2, 0.2, 0.2]",
        "light = [{ type = 'directional', direction = [-1, -2, -3], intensity = 2 }]",
        nodes,
    ]);
    let mut renderer = TestRenderer::new();
    let [forward, deferred] =
        PIPELINES.map(|pipeline| renderer.linear(&scene, 64, &["antialiasing.technique=msaa", pipeline]));
    assert!(forward.pixels.iter().filter(|pixel| pixel.w > 0.0 && pixel.w < 1.0).count() > 50);
    assert_eq!(forward.fraction_differing(&deferred, 0.01), 0.0);
}

#[test]
fn clusters_lose_no_light_from_any_view() {
    let lights = "light = [{ type = 'point', position = [0, 0.2, 0], range = 0.5, intensity = 0.1, shadows = false, \
                  copies = { count = [50, 1, 50], step = [0.3, 0, 0.3] } }]";
    let floor = "node = [{ shape = 'plane', scale = 7, material = { specular = [0, 0, 0] } }]";
    let mut renderer = TestRenderer::new();
    for projection in ["fov = 70", "orthographic = 6", "oblique = { height = 6 }"] {
        let camera = format!("camera = {{ eye = [1, 2, 5], target = [0, 0, 0], {projection} }}");
        let frame = renderer.linear(&scene(&[&camera, lights, floor]), 150, &["pipeline=deferred"]);
        assert!(renderer.report().passes.iter().any(|pass| pass.name == "light clusters"));
        // Over a cell of the grid, the sum of the lights in range stays within these bounds.
        let irradiance = |x: f32, z: f32| {
            let distances =
                (0..25).map(|i| glam::vec3(x + 0.3 * (i % 5 - 2) as f32, 0.2, z + 0.3 * (i / 5 - 2) as f32).length());
            distances.map(|d| 0.1 * 0.2 / d.powi(3) * (1.0 - (d / 0.5).powi(4)).max(0.0)).sum::<f32>()
                / std::f32::consts::PI
        };
        let range = 0.995 * irradiance(0.15, 0.15)..1.005 * irradiance(0.0, 0.0);
        let floor: Vec<_> = frame.pixels.iter().filter(|pixel| pixel.w > 0.0).collect();
        assert!(
            floor.len() > 5000 && floor.iter().all(|pixel| range.contains(&pixel.x)),
            "{projection}: outside {range:?}"
        );
    }
}
