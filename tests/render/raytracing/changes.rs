//! A ray-traced scene that changes between frames gives the picture of a new one, at a fraction of the cost.

use std::sync::atomic::Ordering::Relaxed;

use glanz::{DeviceOptions, Error, Scene, Transform};

use super::{RAYS, concat};
use crate::common::{FROM_ABOVE, TestRenderer, linear_shot, nodes, quoted, scene};
use crate::messages;
use crate::mixed_scene::mixed_scene;

/// Animates a skin and moves a node. Each frame must be that of a new renderer, without a new BVH or Vulkan object.
pub fn check_moving_scene(changes: &[&str]) {
    let mut scene = mixed_scene("none", &["name = 'moved', shape = 'torus', scale = 0.4"]);
    let moved = scene.find("moved").unwrap();
    let options = DeviceOptions::default();
    let mut renderer = TestRenderer::with(&options);
    let mut draw = |scene: &mut Scene, frame: u32| {
        scene.set_time(Some(0.02 * f64::from(frame)));
        scene.set_transform(moved, Transform::at([0.04 * f64::from(frame) - 1.0, 1.5, 0.0]).scaled([0.4; 3])).unwrap();
        renderer.linear(scene, 24, changes)
    };
    let first = draw(&mut scene, 0);
    (1..4).for_each(|frame| drop(draw(&mut scene, frame)));
    assert!(options.objects_made.swap(0, Relaxed) > 0);
    messages::take();
    // There are enough frames for refitted acceleration structures to be rebuilt once.
    let last = (4..40).map(|frame| draw(&mut scene, frame)).last().unwrap();
    assert_eq!(options.objects_made.load(Relaxed), 0);
    assert!(!messages::take().iter().any(|line| line.contains("BVH")));
    let expected = TestRenderer::new().linear(&scene, 24, changes);
    assert!(messages::take().iter().any(|line| line.contains("BVH")));
    assert!(last == expected && last.fraction_differing(&first, 0.01) > 0.01);
}

#[test]
fn moving_nodes_rebuild_no_mesh_and_create_no_vulkan_object() {
    check_moving_scene(&[
        "pipeline=pathtrace",
        "raytrace.denoise=true",
        "raytrace.adaptive=true",
        "raytrace.samples=5",
    ]);
}

#[test]
fn an_undecodable_texture_is_left_out_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cut.png");
    image::RgbImage::from_fn(64, 64, |x, y| [(x * y) as u8, 0, 0].into()).save(&file).unwrap();
    let bytes = std::fs::read(&file).unwrap();
    std::fs::write(&file, &bytes[..bytes.len() / 2]).unwrap();
    let texture = format!("textures = {{ color = {0}, emissive = {0} }}", quoted(&file));
    let plane = |textures: &str| {
        let node = format!("shape = 'plane', material = {{ color = [0.2, 0.4, 0.6], {textures} }}");
        scene(&[FROM_ABOVE, "ambient = 'white'", &nodes(&[node])])
    };
    let mut renderer = TestRenderer::new();
    let expected = renderer.linear(&plane("emissive = 'black'"), 4, &RAYS);
    messages::take();
    assert!(renderer.linear(&plane(&format!("emissive = 'white', {texture}")), 4, &RAYS) == expected);
    assert!(messages::take().iter().any(|line| line.contains("cut.png") && line.ends_with("the texture is left out")));
}

#[test]
fn ray_queries_are_refused_by_name_on_a_device_without_them() {
    let mut renderer = TestRenderer::without(&["rayQuery"]);
    let shot = linear_shot([4; 2], &concat(&RAYS, &["raytrace.traversal=query"]));
    let Err(Error::Unsupported(text)) = renderer.try_render(&scene(&[]), &shot) else { panic!("it should be refused") };
    assert!(text.starts_with("raytrace.traversal = \"query\" needs the feature rayQuery"), "{text}");
}
