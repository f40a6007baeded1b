//! Mirrors and glass, under both tracers.

use glam::Vec3;

use crate::common::{TestRenderer, assert_close, scene};

/// The transmittance of one face of glass at normal incidence.
const TRANSMITTANCE: f32 = 0.96;
const MATERIALS: &str = "camera = { eye = [0, 0, 5], orthographic = 0.001 }
    [material]
    mirror = { color = [0.9, 0.6, 0.3], metallic = 1, roughness = 0 }
    glass = { transmission = 1, thickness = 1, roughness = 0 }
    thin = { transmission = 1, roughness = 0 }
    weak = { transmission = 1, thickness = 1, roughness = 0, ior = 1.3 }
    tinted = { transmission = 1, thickness = 1, roughness = 0, attenuation_color = [0.8, 0.5, 0.2], attenuation_distance = 0.5 }
    [mesh]
    ruler = { mode = 'triangle-strip', positions = [[-1, -1, 0], [1, -1, 0], [-1, 1, 0], [1, 1, 0]], colors = [[0, 1, 1], [1, 1, 1], [0, 1, 1], [1, 1, 1]] }
    prism = { mode = 'triangle-strip', positions = [[-1, 1, 1], [-1, -1, 1], [1, 1, 1], [1, -1, 1], [1, 1, -1], [1, -1, -1], [-1, 1, 1], [-1, -1, 1]] }";
/// The ruler's ratio of red to green is (x + 1) / 2, which tells where a ray hit it.
const RULER_BEHIND: &str = "{ mesh = 'ruler', translation = [0, 0, -4], material.unlit = true }";
const RULER_TO_THE_RIGHT: &str =
    "{ mesh = 'ruler', translation = [4, 0, 0], rotation = [0, -90, 0], material.unlit = true }";
/// A glass box out of view, which gives every case the same shader variant.
const UNSEEN_GLASS: &str = "{ shape = 'box', translation = [0, 50, 0], material = 'glass' }";
const RULER_CENTRE: Vec3 = Vec3::new(0.5, 1.0, 1.0);

fn fresnel(cosine: f32, eta: f32) -> f32 {
    let (incident, refracted) = (cosine.acos(), (eta * cosine.acos().sin()).asin());
    let (difference, sum) = (incident - refracted, incident + refracted);
    0.5 * ((difference.sin() / sum.sin()).powi(2) + (difference.tan() / sum.tan()).powi(2))
}

fn check_optics(pipeline: &str, samples: u32, setting: &str) {
    let mut renderer = TestRenderer::new();
    let mut radiance = |object: &str, screen: &str, depth: u32| {
        let scene = scene(&[&format!("node = [{{ {object} }}, {screen}, {UNSEEN_GLASS}]"), MATERIALS]);
        let changes = [
            format!("pipeline={pipeline}"),
            format!("raytrace.depth={depth}"),
            format!("raytrace.samples={samples}"),
            setting.into(),
        ];
        renderer.linear(&scene, 8, &changes.each_ref().map(String::as_str)).mean().truncate()
    };
    // A path's last ray, which looks for light, does not count toward its depth.
    let depth = |bounces: u32| bounces - u32::from(pipeline == "pathtrace");

    let mirror = "shape = 'plane', rotation = [90, 45, 0], material = 'mirror'";
    let reflectance = Vec3::new(0.9, 0.6, 0.3).lerp(Vec3::ONE, (1.0 - 0.5f32.sqrt()).powi(5));
    assert_close(radiance(mirror, RULER_TO_THE_RIGHT, depth(1)), reflectance * RULER_CENTRE, 0.01, "a mirror");

    let slab = |material: &str, degrees: u32| {
        format!("shape = 'box', scale = [2, 2, 0.5], rotation = [0, {degrees}, 0], material = '{material}'")
    };
    let ruler_x = |color: Vec3| 2.0 * color.x / color.y - 1.0;
    let (incident, refracted) = (45f32.to_radians(), (45f32.to_radians().sin() / 1.5).asin());
    let shift = ruler_x(radiance(&slab("glass", 45), RULER_BEHIND, depth(2)));
    assert!((shift + (incident - refracted).sin() / refracted.cos()).abs() < 0.003, "Snell's law: {shift}");
    assert!(ruler_x(radiance(&slab("thin", 45), RULER_BEHIND, depth(2))).abs() < 0.003, "a thin wall bends nothing");

    let absorbed = Vec3::new(0.8, 0.5, 0.2).powf(2.0) * TRANSMITTANCE * TRANSMITTANCE * RULER_CENTRE;
    assert_close(radiance(&slab("tinted", 0), RULER_BEHIND, depth(2)), absorbed, 0.01, "Beer and Lambert's law");
    assert_eq!(radiance(&slab("glass", 0), RULER_BEHIND, depth(1)), Vec3::ZERO, "one bounce ends inside the glass");

    let prism = |material: &str| format!("mesh = 'prism', material = '{material}'");
    assert_close(
        radiance(&prism("glass"), RULER_TO_THE_RIGHT, depth(3)),
        RULER_CENTRE * TRANSMITTANCE * TRANSMITTANCE,
        0.01,
        "total reflection",
    );
    let partial = (1.0 - (0.3f32 / 2.3).powi(2)).powi(2) * fresnel(0.5f32.sqrt(), 1.3);
    assert_close(
        radiance(&prism("weak"), RULER_TO_THE_RIGHT, depth(3)),
        RULER_CENTRE * partial,
        0.02,
        "below the critical angle",
    );

    if pipeline == "raytrace" {
        assert_eq!(radiance(mirror, RULER_TO_THE_RIGHT, 0), Vec3::ZERO, "ray casting follows no reflection");
    }
}

#[test]
fn rays_obey_the_laws_of_optics() {
    check_optics("raytrace", 1, "");
}

#[test]
fn paths_obey_the_laws_of_optics() {
    check_optics("pathtrace", 256, "");
}

/// The denoiser's paths are split at glass and mirrors, and so need no more than a sample or two.
#[test]
fn split_paths_obey_the_laws_of_optics() {
    check_optics("pathtrace", 2, "raytrace.denoise=true");
}

#[test]
fn glass_depth_adds_bounces_at_glass() {
    let mut renderer = TestRenderer::new();
    let mut radiance = |object: &str, glass_depth: &str| {
        let scene = scene(&[&format!("node = [{{ {object} }}, {RULER_TO_THE_RIGHT}, {UNSEEN_GLASS}]"), MATERIALS]);
        renderer
            .linear(&scene, 8, &["pipeline=raytrace", "raytrace.samples=1", "raytrace.depth=1", glass_depth])
            .centre()
    };
    let prism = "mesh = 'prism', material = 'glass'";
    assert_eq!(radiance(prism, "raytrace.glass_depth=1"), Vec3::ZERO, "a prism takes three bounces");
    let expected = RULER_CENTRE * TRANSMITTANCE * TRANSMITTANCE;
    assert_close(radiance(prism, "raytrace.glass_depth=2"), expected, 0.01, "two of them are free");
}
