//! Culling and batching must not change any pixel.

use std::cell::RefCell;

use glanz::Camera;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::common::{TestRenderer, linear_shot, scene};

const NODES: &str = "
light = [{ type = 'spot', position = [3, 9, 2], direction = [-1, -3, -1], cutoff = 35, intensity = 200 }]
ambient = [0.2, 0.2, 0.2]
node = [
    { shape = 'box', scale = [1.2, 0.1, 0.1], rotation = [10, 40, 35], copies = { count = [7, 2, 7], step = [2.5, 3, 2.5] } },
    { shape = 'cone', segments = 8, scale = [-0.4, 1, 0.3], shear = { xy = 0.8 }, copies = { count = [5, 1, 5], step = [3, 0, 3] } },
    { shape = 'sphere', segments = 8, scale = 0.5, material = { opacity = 0.5 }, copies = { count = [3, 3, 3], step = [4, 2, 4] } },
    { mesh = { mode = 'points', positions = [[1, 1, 1], [-2, 0.5, 3]] } },
]";

#[test]
fn no_culling_method_changes_a_pixel() {
    let renderer = RefCell::new(TestRenderer::new());
    let scene = scene(&[NODES]);
    let position = || prop::array::uniform3(-8.0..8.0);
    let mut runner = TestRunner::new(Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    });
    let outcome =
        runner.run(&(position(), position(), 15.0..100.0, any::<bool>()), |(eye, target, fov, is_oblique)| {
            let camera = Camera::looking(eye, target);
            let draw = |changes: &[&str]| {
                let mut shot =
                    linear_shot([48, 32], &[&["shadows.technique=map", "shadows.resolution=128"], changes].concat());
                shot.camera =
                    Some(if is_oblique { camera.with_oblique(fov / 10.0, 30.0, 0.5) } else { camera.with_fov(fov) });
                let frame = renderer.borrow_mut().render(&scene, &shot);
                (frame, renderer.borrow_mut().report().objects_drawn)
            };
            let (all, total) = draw(&["culling.volume=none", "culling.method=list", "culling.triangles=never"]);
            prop_assert_eq!(total, 98 + 25 + 27 + 1);
            for volume in ["culling.volume=aabb", "culling.volume=sphere", "culling.volume=obb"] {
                let [list, octree, gpu] = ["culling.method=list", "culling.method=octree", "culling.method=gpu"]
                    .map(|method| draw(&[volume, method]));
                prop_assert!(list.0 == all && octree.0 == all && gpu.0 == all, "{}", volume);
                prop_assert_eq!((octree.1, gpu.1), (list.1, list.1));
            }
            prop_assert!(draw(&["culling.depth_prepass=true"]).0 == all);
            prop_assert!(draw(&["culling.triangles=always"]).0 == all);
            Ok(())
        });
    outcome.unwrap();
}

#[test]
fn tighter_volumes_cull_more_of_a_slanting_rod() {
    // The rod passes outside a corner of the view, but its AABB and its bounding sphere reach into it.
    let rod = "node = [{ shape = 'box', scale = [3, 0.05, 0.05], rotation = [0, 0, -45], translation = [0, 0, 0] }]";
    let scene = scene(&["camera = { eye = [-2, -2, 5], target = [-2, -2, 0], up = [1, 1, 0], orthographic = 2 }", rod]);
    let mut renderer = TestRenderer::new();
    let drawn = ["none", "aabb", "sphere", "obb"].map(|volume| {
        renderer.linear(&scene, 8, &[&format!("culling.volume={volume}")]);
        (renderer.report().triangles_drawn, renderer.report().triangles_culled)
    });
    assert_eq!(drawn, [(12, 0), (12, 0), (12, 0), (0, 12)]);
}

#[test]
fn instancing_and_vertex_order_keep_the_picture() {
    let mut renderer = TestRenderer::new();
    let scene = scene(&[NODES]);
    let batched = renderer.linear(&scene, 96, &[]);
    assert_eq!(
        renderer
            .linear(&scene, 96, &["batching.instancing=false", "batching.vertex_cache=false"])
            .fraction_differing(&batched, 1e-3),
        0.0
    );
}

#[test]
fn the_device_culls_a_hundred_thousand_instances_as_the_host_does() {
    let mut renderer = TestRenderer::new();
    let scene = glanz::Scene::open("crowd").unwrap();
    let [host, device] = ["culling.method=octree", "culling.method=gpu"]
        .map(|method| (renderer.render(&scene, &linear_shot([64, 36], &[method])), renderer.report().objects_drawn));
    assert!(
        host.0 == device.0 && (500..2000).contains(&host.1) && host.1.abs_diff(device.1) <= 2,
        "{} {}",
        host.1,
        device.1
    );
}

#[test]
fn triangle_culling_drops_most_triangles_of_fine_meshes_and_changes_no_pixel() {
    let nodes = "node = [{ shape = 'knot', segments = 64, material = { double_sided = true } }, { shape = 'plane', segments = 40, scale = 30 }, \
                 { shape = 'sphere', segments = 48, scale = [-0.7, 0.7, 0.7], copies = { count = [2, 1, 2], step = [1, 0, 1] }, material = { color = [1, 0, 0] } }, \
                 { shape = 'plane', segments = 9, material = { color = [0, 1, 0] } }, \
                 { shape = 'box', scale = 1.3, material = { alpha_cutoff = 0.5, textures.color = { cutout = 'grass' } } }]";
    let lights = "ambient = [0.2, 0.2, 0.2]\nlight = [{ type = 'directional', direction = [1, -3, -1] }]";
    let scene = scene(&[lights, nodes]);
    let mut renderer = TestRenderer::new();
    let mut totals = [0; 2];
    for view in 0..24 {
        let angle = 2.4 * f64::from(view);
        let distance = 0.8 + 0.3 * f64::from(view);
        let camera =
            Camera::looking([distance * angle.cos(), 0.01 + f64::from(view % 4), distance * angle.sin()], [0.0; 3]);
        let samples = ["antialiasing.technique=none", "antialiasing.technique=msaa"][view as usize % 2];
        let [unculled, culled] = [0, 1].map(|index| {
            let culling = ["culling.triangles=never", "culling.triangles=always"][index];
            let mut shot = linear_shot(
                [75, 53],
                &[
                    culling,
                    samples,
                    "shadows.technique=map",
                    "shadows.resolution=128",
                    "occlusion.technique=ssao",
                    "debug.statistics=true",
                ],
            );
            shot.camera = Some(if view % 3 == 2 { camera.with_orthographic(4.0) } else { camera });
            let frame = renderer.render(&scene, &shot);
            totals[index] += renderer.report().passes.iter().filter_map(|pass| Some(pass.primitives?[0])).sum::<u64>();
            frame
        });
        assert!(unculled == culled, "view {view}");
    }
    assert!(totals[1] * 5 < totals[0], "{totals:?}");
}
