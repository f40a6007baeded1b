//! White furnace tests: under uniform light, a material that absorbs nothing must vanish.

use std::f32::consts::PI;

use glam::Vec3;

use crate::common::{TestRenderer, assert_close, linear_shot, quoted, scene};

const LOBES: [&str; 11] = [
    "ior = 1.5",
    "ior = 2.5, specular = [0.6, 0.6, 0.6]",
    "clearcoat = 1, clearcoat_roughness = 0.3",
    "sheen = [1, 1, 1], sheen_roughness = 0.15",
    "sheen = [1, 1, 1], sheen_roughness = 0.8, clearcoat = 0.5",
    "anisotropy = 0.8",
    "transmission = 1",
    "transmission = 1, thickness = 1",
    "transmission = 1, thickness = 1, dispersion = 5",
    "diffuse_transmission = 0.6",
    "iridescence = 1, iridescence_thickness = 0",
];

/// Returns the scene lines for a grid of spheres of five roughnesses and three metalnesses.
fn sphere_grid(lobe: &str) -> String {
    let sphere = |index: usize| {
        let roughness = (index % 5) as f32 / 4.0;
        let metallic = (index / 5) as f32 / 2.0;
        let material = format!("{{ roughness = {roughness}, metallic = {metallic}, {lobe} }}");
        format!(
            "{{ shape = 'sphere', segments = 24, scale = 0.2, translation = [{}, {}, 0], material = {material} }}",
            2.0 * roughness - 1.0,
            metallic - 0.5
        )
    };
    format!(
        "camera = {{ eye = [0, 0, 5], orthographic = 2.5 }}\nnode = [{}]",
        (0..15).map(sphere).collect::<Vec<_>>().join(", ")
    )
}

#[test]
fn every_lobe_keeps_the_energy_of_a_uniform_environment() {
    let mut renderer = TestRenderer::new();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("white.exr");
    image::Rgb32FImage::from_pixel(16, 8, [0.75; 3].into()).save(&file).unwrap();
    let environment = format!("environment = {}", quoted(&file));
    for lobe in LOBES {
        // Occlusion maps move light between neighbouring surfaces, and must not lose any either.
        let occlusion = ["occlusion.technique=maps", "occlusion.directions=16"];
        let frame = renderer.linear(&scene(&[&environment, &sphere_grid(lobe)]), 100, &occlusion);
        let covered: Vec<_> = frame.ndc_pixels().filter(|(_, _, pixel)| pixel.w == 1.0).collect();
        assert!(covered.len() > 2500);
        covered.iter().for_each(|(x, y, pixel)| {
            assert_close(pixel.truncate(), Vec3::splat(0.75), 0.01, format!("{lobe} at {x}, {y}"))
        });
    }
}

/// The test above trusts the directional albedo table. This one integrates the lobes themselves, with punctual lights.
#[test]
fn every_lobe_keeps_the_energy_of_a_sphere_of_lights() {
    const LIGHTS: usize = 3000;
    let light = |index: usize| {
        let y = 1.0 - (2 * index + 1) as f32 / LIGHTS as f32;
        let around = glam::Vec2::from_angle(index as f32 * PI * (3.0 - 5f32.sqrt())) * (1.0 - y * y).sqrt();
        format!(
            "{{ type = 'directional', direction = [{}, {y}, {}], intensity = {} }}",
            around.x,
            around.y,
            4.0 * PI / LIGHTS as f32
        )
    };
    let lights = format!("light = [{}]", (0..LIGHTS).map(light).collect::<Vec<_>>().join(", "));
    let mut renderer = TestRenderer::new();
    let lobes = [
        "ior = 1.5",
        "clearcoat = 1, clearcoat_roughness = 0.5",
        "sheen = [1, 1, 1], sheen_roughness = 0.5",
        "anisotropy = 0.6",
        "iridescence = 1",
    ];
    for lobe in lobes {
        let tile = |index: usize| {
            let roughness = [0.45, 0.7, 1.0][index % 3];
            let metallic = index / 3 % 2;
            let degrees = [0, 40, 60][index / 6];
            let material = format!("{{ roughness = {roughness}, metallic = {metallic}, {lobe} }}");
            format!(
                "{{ shape = 'plane', scale = 0.4, rotation = [{}, 0, 0], translation = [{}, 0, 0], material = {material} }}",
                90 - degrees,
                index as f32 - 8.5
            )
        };
        let tiles = format!("node = [{}]", (0..18).map(tile).collect::<Vec<_>>().join(", "));
        let scene = scene(&["camera = { eye = [0, 0, 5], orthographic = 1 }", &lights, &tiles]);
        for (index, pixel) in renderer.render(&scene, &linear_shot([18, 1], &[])).pixels.iter().enumerate() {
            // The film reflects colours, and the base is dimmed by the strongest of them.
            let found = if lobe.starts_with("iridescence") {
                Vec3::splat(pixel.truncate().max_element())
            } else {
                pixel.truncate()
            };
            assert_close(found, Vec3::ONE, 0.03, format!("{lobe}, tile {index}"));
        }
    }
}
