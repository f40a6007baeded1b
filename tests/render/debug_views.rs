//! Each debug view shows the values that it is named after.

use glam::{Vec3, vec3};

use crate::common::{FROM_ABOVE, TestRenderer, scene};

#[test]
fn each_view_shows_its_data() {
    let material = "{ color = '#c86432', roughness = 0.4, metallic = 0.8, emissive = [0, 0, 1], \
                    textures.color = { checker = ['white', 'white'], scale = 0.125 } }";
    let nodes = format!(
        "node = [{{ shape = 'plane', material = {material} }}, {{ shape = 'plane', translation = [0, -1, 0] }}]"
    );
    let lights = "light = [{ type = 'point', position = [0, 1, 0], shadows = false, copies = { count = [16, 1, 1], step = [0, 0, 0] } }]";
    let mut renderer = TestRenderer::new();
    let scene = scene(&[FROM_ABOVE, lights, &nodes]);
    let cases = [
        ("albedo", vec3(200.0, 100.0, 50.0)),
        ("normal", vec3(127.5, 255.0, 127.5)),
        ("roughness", Vec3::splat(102.0)),
        ("metallic", Vec3::splat(204.0)),
        ("occlusion", Vec3::splat(255.0)),
        ("emissive", vec3(0.0, 0.0, 255.0)),
        ("uv", vec3(2.5, 2.5, 0.0) / 4.0 * 255.0),
        // 64 texels over 4 pixels is mip 4 of 8, and 16 lights are half of 32. Both are the middle of the scale: green.
        ("mip", vec3(0.0, 255.0, 0.0)),
        ("lights", vec3(0.0, 255.0, 0.0)),
        // Two layers add up to 1/2, 1/8 and 1/32, which are then encoded as sRGB.
        ("overdraw", vec3(187.5, 99.1, 49.5)),
    ];
    for (view, expected) in cases {
        let found = renderer.display(&scene, 4, &[&format!("debug.view={view}"), "tonemap.operator=aces"]).centre();
        assert!(found.abs_diff_eq(expected, 1.0), "{view}: {found}");
    }
    assert!(renderer.display(&scene, 4, &["debug.view=depth"]).centre().x > 245.0);
}

#[test]
fn outlines_follow_the_culling_volume() {
    let mut renderer = TestRenderer::new();
    let scene = scene(&[FROM_ABOVE, "node = [{ shape = 'box', scale = 0.49 }]"]);
    for (volume, half_width) in [("culling.volume=aabb", 0.49), ("culling.volume=sphere", 0.49 * 3f32.sqrt())] {
        let frame = renderer.linear(&scene, 64, &["debug.view=bounds", volume]);
        let extent = frame.ndc_pixels().filter(|(.., pixel)| pixel.x == 1.0).map(|(x, ..)| x).fold(0.0, f32::max);
        assert!((extent - half_width).abs() < 0.035, "{volume}: {extent}");
    }
}
