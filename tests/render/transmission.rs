//! Dispersion and diffuse transmission, against values worked out on paper.

use std::f32::consts::PI;

use glam::Vec3;

use crate::common::{FROM_ABOVE, PIPELINES, TestRenderer, assert_close, nodes, scene};

const PATH_TRACED: [&str; 2] = ["pipeline=pathtrace", "raytrace.samples=256"];

#[test]
fn a_leaf_diffuses_the_light_from_behind() {
    let mut renderer = TestRenderer::new();
    let leaf = nodes(&["shape = 'plane', material = { color = [1, 0, 0], specular = [0, 0, 0], \
                        diffuse_transmission = 0.25, diffuse_transmission_color = [0, 1, 0.5] }"]);
    let lit = |direction| format!("light = [{{ type = 'directional', direction = {direction}, intensity = 2 }}]");
    // The light falls in at 60°, whose cosine is one half.
    let cases = [
        (lit("[0.866025, 0.5, 0]"), Vec3::new(0.0, 0.25, 0.125) / PI),
        (lit("[0.866025, -0.5, 0]"), Vec3::X * 0.75 / PI),
        ("ambient = [1, 1, 1]".into(), Vec3::new(0.75, 0.25, 0.125)),
    ];
    for (light, expected) in cases {
        let scene = scene(&[FROM_ABOVE, &light, &leaf]);
        let rasterised = PIPELINES.map(|pipeline| vec![pipeline, "shadows.technique=map"]);
        for changes in rasterised.into_iter().chain([vec!["pipeline=raytrace"], PATH_TRACED.into()]) {
            assert_close(
                renderer.linear(&scene, 8, &changes).mean().truncate(),
                expected,
                0.01,
                format!("{light} {changes:?}"),
            );
        }
    }
}

/// A ray enters the top of a volume at 45°, and meets the edge of a white half plane one unit down inside it.
#[test]
fn dispersion_bends_blue_more_than_red() {
    const SIDE: u32 = 64;
    let scene = scene(&[
        "camera = { eye = [-3, 3, 0], orthographic = 0.5 }",
        &nodes(&[
            "shape = 'plane', scale = 9, material = { specular = [0, 0, 0], roughness = 0, transmission = 1, \
             thickness = 0.126, dispersion = 8 }",
            "shape = 'plane', scale = 4, translation = [4.5345, -1, 0], material.unlit = true",
        ]),
    ]);
    // An Abbe number of 20 / 8 spreads an index of 1.5 by 0.2 from red to blue.
    let reach = |ior: f32| (0.5_f32.sqrt() / ior).asin().tan();
    // Each unit by which the ray reaches further uncovers this fraction of the picture.
    let expected = Vec3::new(1.4, 1.5, 1.6).map(|ior| 0.5 + (reach(ior) - 0.5345) * 0.5_f32.sqrt() / 0.5);
    let traced = TestRenderer::new().linear(&scene, SIDE, &PATH_TRACED).mean().truncate();
    assert_close(traced, expected, 0.01, "path traced");
}

/// The rasteriser takes the ray through the volume's thickness, and shows what the camera sees at its end.
#[test]
fn rasterised_dispersion_is_three_refractions() {
    let mut renderer = TestRenderer::new();
    let mut seen = |material: &str| {
        let glass = format!(
            "shape = 'sphere', material = {{ specular = [0, 0, 0], roughness = 0, transmission = 1, thickness = 1, {material} }}"
        );
        let wall = "shape = 'card', scale = 4, translation = [0, 0, -2], material = { unlit = true, textures.color.pattern = 'checker' }";
        renderer.linear(&scene(&["camera.eye = [0, 0, 4]", &nodes(&[&glass, wall])]), 48, &[])
    };
    let dispersed = seen("dispersion = 8");
    for (channel, ior) in [1.4, 1.5, 1.6].into_iter().enumerate() {
        let only = |pixel: glam::Vec4| glam::Vec4::splat(pixel[channel]);
        let errors =
            [ior, ior + 0.1].map(|ior| seen(&format!("ior = {ior}")).map(only).mean_difference(&dispersed.map(only)));
        assert!(errors[0] < 0.05 * errors[1], "{channel}: {errors:?}");
    }
}
