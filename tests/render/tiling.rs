//! A picture that exceeds the device's limits or its memory is drawn in tiles, and shows no seams.

use glanz::{Aov, DeviceOptions, Scene};

use crate::common::{Frame, TestRenderer, display_shot, nodes, scene};
use crate::mixed_scene::{CHEAP_SETTINGS, MIRROR, mixed_scene};

/// This takes three columns and two rows of tiles, and neither side is a multiple of four.
const SIZE: [u32; 2] = [333, 259];

fn whole_and_tiled() -> [TestRenderer; 2] {
    [TestRenderer::new(), TestRenderer::without(&["largeFramebuffers"])]
}

fn draw(renderers: &mut [TestRenderer; 2], scene: &Scene, changes: &str) -> [Frame; 2] {
    let shot = display_shot(SIZE, &[CHEAP_SETTINGS.into(), Vec::from_iter(changes.split(' '))].concat());
    renderers.each_mut().map(|renderer| renderer.render(scene, &shot))
}

#[test]
fn tiles_give_the_pixels_of_the_whole_picture() {
    let renderers = &mut whole_and_tiled();
    let scissored = "shape = 'card', scale = 0.4, translation = [0, 0.6, 2], material.scissor = [0.48, 0.3, 0.3, 0.4]";
    let scene = mixed_scene("none", &[MIRROR, scissored]);
    for changes in [
        "shadows.technique=cascaded shadows.filter=pcss tonemap.dither=true points.size=20 transparency.technique=screen-door",
        "shadows.technique=planar antialiasing.technique=fxaa stereo.mode=side-by-side",
    ] {
        // The clipped triangles snap to slightly different positions, which moves a few edge pixels.
        let [whole, tiled] = draw(renderers, &scene, changes);
        assert!(tiled.fraction_differing(&whole, 2.0) < 0.002, "{changes}: {}", tiled.fraction_differing(&whole, 2.0));
    }
    let [whole, tiled] =
        renderers.each_mut().map(|renderer| renderer.aovs(&scene, display_shot(SIZE, &[]), [Aov::Id, Aov::Normal]));
    assert!(whole.iter().zip(&tiled).all(|(whole, tiled)| tiled.fraction_differing(whole, 0.01) < 0.002));
    let [whole, tiled] = renderers.each_mut().map(|renderer| renderer.report().objects_drawn);
    assert_eq!(whole, tiled);
}

#[test]
fn traced_tiles_take_the_samples_of_the_whole_picture() {
    let scene = scene(&["ambient = 'white'", &nodes(&["shape = 'box'", "shape = 'plane', scale = 2"])]);
    for denoise in ["false", "true"] {
        let changes = format!("pipeline=pathtrace raytrace.samples=2 raytrace.denoise={denoise}");
        let [whole, tiled] = draw(&mut whole_and_tiled(), &scene, &changes);
        assert!(whole == tiled, "{changes}");
    }
}

#[test]
fn what_looks_across_the_screen_leaves_no_seam() {
    let renderers = &mut whole_and_tiled();
    let scene = scene(&[
        "camera = { eye = [0, 2, 5] }\nambient = 'white'\nbackground = 'black'",
        &nodes(&[
            "shape = 'plane', scale = 3, material.color = [0.5, 0.3, 0.1]",
            "shape = 'plane', translation = [0, 0.1, 2], material.water.ripples = 0.05",
            "shape = 'sphere', segments = 24, translation = [0, 1, 0], material = { transmission = 1, thickness = 2, roughness = 0.2 }",
            "shape = 'box', scale = 0.4, translation = [-1.7, 0.4, -1], material.emissive = [9, 9, 9]",
        ]),
    ]);
    let [whole, tiled] = draw(renderers, &scene, "occlusion.technique=ssao");
    assert!(tiled.mean_difference(&whole) < 1.5, "{}", tiled.mean_difference(&whole));
    // Bloom has a pyramid level for each halving of the size, so the overview's is a little different everywhere.
    let [whole, tiled] = draw(renderers, &scene, "occlusion.technique=ssao bloom.enabled=true");
    // A seam would be a step in the error between two adjacent columns, all the way down.
    let error = |x: u32, y: u32| tiled.at(x, y) - whole.at(x, y);
    let step = |x: u32| {
        ((0..SIZE[1]).map(|y| error(x, y) - error(x - 1, y)).sum::<glam::Vec4>() / SIZE[1] as f32).abs().max_element()
    };
    let largest = (1..SIZE[0]).map(step).fold(0.0, f32::max);
    assert!(largest < 1.0, "{largest}");
}

#[test]
fn bloom_stays_around_its_source_under_a_pinhole_camera() {
    let scene = scene(&[
        "camera = { eye = [0, 0, 5], intrinsics = [300, 300, 166, 130] }\nbackground = '#888'",
        &nodes(&[
            "shape = 'card', scale = 0.2, translation = [1.5, -1, 0], material.emissive = [9, 9, 9]",
            "shape = 'card', scale = 0.2, translation = [-1, 1, 0], material.logic = 'xor'",
        ]),
    ]);
    let renderers = &mut whole_and_tiled();
    let [without, _] = draw(renderers, &scene, "");
    let [whole, tiled] = draw(renderers, &scene, "bloom.enabled=true bloom.threshold=0.1");
    assert!(tiled.mean_difference(&whole) < 0.2 * without.mean_difference(&whole), "{}", tiled.mean_difference(&whole));
}

#[test]
fn a_device_that_runs_out_of_memory_draws_smaller_tiles() {
    let scene = scene(&["node = [{ shape = 'box', material.unlit = true }]"]);
    let shot = display_shot([900, 700], &[]);
    let mut roomy = TestRenderer::new();
    let whole = roomy.render(&scene, &shot);
    let mut options = DeviceOptions::default();
    options.memory_limit = Some(roomy.report().memory_bytes / 2);
    assert!(TestRenderer::with(&options).render(&scene, &shot).fraction_differing(&whole, 0.0) < 1e-4);
}
