//! Image-based lighting and the skybox.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec3};
use tempfile::TempDir;

use crate::common::{FROM_THE_FRONT, Frame, TestRenderer, assert_close, quoted, scene};

const LAMBERT: &str = "node = [{ shape = 'sphere', material = { specular = [0, 0, 0] } }]";
const MIRROR: &str = "node = [{ shape = 'sphere', material = { metallic = 1, roughness = 0 } }]";

/// Writes an equirectangular file by the documented mapping, and returns the line of a scene file that names it.
fn panorama(folder: &TempDir, radiance: impl Fn(Vec3) -> Vec3) -> String {
    let file = folder.path().join("around.exr");
    let texel = |x: u32, y: u32| {
        let (longitude, polar) = (((x as f32 + 0.5) / 512.0 - 0.5) * TAU, (y as f32 + 0.5) / 256.0 * PI);
        radiance(vec3(polar.sin() * longitude.cos(), polar.cos(), polar.sin() * longitude.sin())).to_array().into()
    };
    image::Rgb32FImage::from_fn(512, 256, texel).save(&file).unwrap();
    format!("environment = {}", quoted(&file))
}

fn gradient(direction: Vec3) -> Vec3 {
    direction + 1.5
}

/// Checks the sphere's pixels, away from its rim, against a function of the normal.
fn assert_sphere(frame: &Frame, tolerance: f32, expected: impl Fn(Vec3) -> Vec3) {
    for (x, y, pixel) in frame.ndc_pixels().filter(|(x, y, _)| x.hypot(*y) < 0.9) {
        let normal = vec3(x, -y, (1.0 - x * x - y * y).sqrt());
        assert_close(pixel.truncate(), expected(normal), tolerance, format!("normal {normal}"));
    }
}

fn reflected(normal: Vec3) -> Vec3 {
    Vec3::NEG_Z.reflect(normal)
}

#[test]
fn diffuse_light_is_the_cosine_convolution() {
    let folder = tempfile::tempdir().unwrap();
    let frame = TestRenderer::new().linear(&scene(&[&panorama(&folder, gradient), FROM_THE_FRONT, LAMBERT]), 24, &[]);
    assert_sphere(&frame, 0.02, |normal| normal * 2.0 / 3.0 + 1.5);
}

#[test]
fn a_mirror_shows_the_environment_turned_and_scaled() {
    let folder = tempfile::tempdir().unwrap();
    let scene = scene(&[&panorama(&folder, gradient), FROM_THE_FRONT, MIRROR]);
    let frame = TestRenderer::new().linear(&scene, 24, &["environment.rotation=90", "environment.intensity=2"]);
    assert_sphere(&frame, 0.02, |normal| 2.0 * gradient(glam::Quat::from_rotation_y(-PI / 2.0) * reflected(normal)));
}

#[test]
fn six_faces_make_a_cube_map() {
    let folder = tempfile::tempdir().unwrap();
    // These are each face's major axis and its right and down vectors, as the Vulkan specification tabulates them.
    let faces = [
        ("px", Vec3::X, Vec3::NEG_Z, Vec3::NEG_Y),
        ("nx", Vec3::NEG_X, Vec3::Z, Vec3::NEG_Y),
        ("py", Vec3::Y, Vec3::X, Vec3::Z),
        ("ny", Vec3::NEG_Y, Vec3::X, Vec3::NEG_Z),
        ("pz", Vec3::Z, Vec3::X, Vec3::NEG_Y),
        ("nz", Vec3::NEG_Z, Vec3::NEG_X, Vec3::NEG_Y),
    ];
    for (name, axis, right, down) in faces {
        let coordinate = |texel: u32| (texel as f32 + 0.5) / 32.0 - 1.0;
        let texel =
            |x, y| gradient((axis + right * coordinate(x) + down * coordinate(y)).normalize()).to_array().into();
        image::Rgb32FImage::from_fn(64, 64, texel).save(folder.path().join(format!("{name}.exr"))).unwrap();
    }
    let scene = scene(&[&format!("environment = {}", quoted(folder.path())), FROM_THE_FRONT, MIRROR]);
    assert_sphere(&TestRenderer::new().linear(&scene, 24, &[]), 0.02, |normal| gradient(reflected(normal)));
}

#[test]
fn the_skybox_shows_what_each_ray_meets() {
    let folder = tempfile::tempdir().unwrap();
    let camera = "camera = { eye = [0, 0, 0], target = [1, 0, 0], fov = 90 }";
    let frame = TestRenderer::new().linear(
        &scene(&[&panorama(&folder, gradient), "background = 'environment'", camera]),
        16,
        &[],
    );
    for (x, y, pixel) in frame.ndc_pixels() {
        assert_close(pixel.truncate(), gradient(vec3(1.0, -y, x).normalize()), 0.005, format!("at {x}, {y}"));
    }
}

#[test]
fn a_tiny_sun_lights_evenly_and_leaves_no_fireflies() {
    let folder = tempfile::tempdir().unwrap();
    // The sun is one texel, a little above the horizon near +Z, and far brighter than a half float can hold.
    let (longitude, polar) = ((400.5 / 512.0 - 0.5) * TAU, 100.5 / 256.0 * PI);
    let sun = vec3(polar.sin() * longitude.cos(), polar.cos(), polar.sin() * longitude.sin());
    let irradiance = 2e5 * polar.sin() * (TAU / 512.0) * (PI / 256.0);
    let environment =
        panorama(&folder, |direction| Vec3::splat(if direction.distance(sun) < 1e-3 { 2e5 } else { 1.0 }));
    let frame = TestRenderer::new().linear(&scene(&[&environment, FROM_THE_FRONT, LAMBERT]), 48, &[]);
    assert_sphere(&frame, 0.02, |normal| Vec3::splat(1.0 + irradiance * normal.dot(sun).max(0.0) / PI));
}
