//! Mirrors and water.

use glam::{Vec3, vec3};
use glanz::Scene;

use crate::common::{DEFERRED, FORWARD, FROM_ABOVE, PIPELINES, TestRenderer, assert_close, nodes, scene};

const CLIPPING_METHODS: [&str; 3] = ["clipping.method=oblique", "clipping.method=distances", "clipping.method=discard"];

/// Builds two tilted mirrors that see each other, a bar that passes through one, a box that is hidden behind it, and a
/// wall behind the camera.
fn hall(projection: &str) -> Scene {
    let emissive =
        |color: &str| format!("material = {{ color = [0, 0, 0], specular = [0, 0, 0], emissive = {color} }}");
    let mirror = "material = { mirror = 0.75, color = [0, 0, 0], specular = [0, 0, 0], emissive = [0.2, 0.2, 0.4] }";
    let list = [
        format!("shape = 'card', scale = [1.6, 1.2, 1], translation = [-1, 0, -1], rotation = [-5, 50, 5], {mirror}"),
        format!("shape = 'card', scale = [-1.2, 1.2, 1], translation = [1.2, 0, -1], rotation = [5, -50, 0], {mirror}"),
        format!("shape = 'box', scale = [0.1, 0.15, 1.5], translation = [-1, 0.3, -1], {}", emissive("[1, 0, 0]")),
        format!(
            "shape = 'box', scale = 0.3, translation = [0.2, -0.4, 0.2], rotation = [20, 30, 0], {}",
            emissive("[0, 1, 0]")
        ),
        format!("shape = 'box', scale = [9, 1, 0.1], translation = [0, 0, 6], {}", emissive("[0, 0, 1]")),
        format!("shape = 'box', scale = 0.4, translation = [-1.6, -0.3, -1.9], {}", emissive("[1, 1, 0]")),
    ];
    scene(&["ambient = [0.05, 0.1, 0]", &format!("camera = {{ eye = [0.3, 0.5, 5], {projection} }}"), &nodes(&list)])
}

#[test]
fn mirrors_match_the_ray_tracer_however_they_are_clipped() {
    let mut renderer = TestRenderer::new();
    for projection in ["fov = 45, shift = [0.1, 0.05]", "oblique = { height = 4, depth_scale = 0.2 }"] {
        let scene = hall(projection);
        let reference = renderer.linear(&scene, 96, &["pipeline=raytrace", "raytrace.samples=1"]);
        assert!(
            renderer.linear(&scene, 96, &["reflections.depth=1"]).fraction_differing(&reference, 0.01) > 0.02,
            "{projection}: no mirror in a mirror"
        );
        for changes in CLIPPING_METHODS
            .iter()
            .flat_map(|method| PIPELINES.map(|pipeline| [*method, pipeline, "reflections.depth=4"]))
        {
            let differing = renderer.linear(&scene, 96, &changes).fraction_differing(&reference, 0.01);
            assert!(differing < 0.002, "{projection}, {changes:?}: {differing}");
        }
    }
}

#[test]
fn a_mirror_shows_shadows_and_clustered_lights_where_they_are() {
    let lights = "light = [{ type = 'directional', direction = [1, -2, -0.5] }, { type = 'point', position = [0, 0.2, 0.5], range = 0.6, \
                  intensity = 0.05, shadows = false, copies = { count = [4, 1, 3], step = [0.7, 0, 0.7] } }]";
    let matte = "material = { specular = [0, 0, 0] }";
    let list = [
        "shape = 'card', scale = [2, 1, 1], translation = [0, 1, -1], shadows = false, material = { mirror = 1 }"
            .into(),
        format!("shape = 'plane', scale = 2, {matte}"),
        format!("shape = 'box', scale = 0.3, translation = [-0.5, 0.7, 0], {matte}"),
    ];
    let scene = scene(&["camera = { eye = [1, 3, 4], target = [0, 0.5, -1] }", lights, &nodes(&list)]);
    let mut renderer = TestRenderer::new();
    let reference = renderer.linear(&scene, 96, &["pipeline=raytrace", "raytrace.samples=1"]);
    for shadows in ["shadows.technique=volume", "shadows.technique=raytraced", "shadows.technique=cascaded"] {
        let differing = renderer
            .linear(&scene, 96, &[shadows, DEFERRED, "shadows.filter=hard", "shadows.resolution=1024"])
            .fraction_differing(&reference, 0.02);
        assert!(differing < 0.004, "{shadows}: {differing}");
    }
}

/// Returns the Fresnel reflectance of water for unpolarised light.
fn fresnel(cosine: f32) -> f32 {
    let inside = (1.0 - (1.0 - cosine * cosine) / 1.333f32.powi(2)).sqrt();
    let amplitude = |a: f32, b: f32| (a - 1.333 * b) / (a + 1.333 * b);
    (amplitude(cosine, inside).powi(2) + amplitude(inside, cosine).powi(2)) / 2.0
}

#[test]
fn water_mirrors_by_fresnel_and_dims_its_bottom_by_beer_and_lambert() {
    let absorption = vec3(1.0, 0.3, 0.1);
    let bottom = vec3(0.9, 0.8, 0.7);
    let water_color = vec3(0.0, 0.1, 0.2);
    let sky = 2.0;
    let water = format!(
        "shape = 'plane', scale = 30, material = {{ water = {{ absorption = {absorption}, color = {water_color} }} }}"
    );
    let mut renderer = TestRenderer::new();
    for depth in [0.25, 1.0, 4.0] {
        let floor = format!(
            "shape = 'plane', scale = 30, translation = [0, -{depth}, 0], material = {{ color = [0, 0, 0], specular = [0, 0, 0], emissive = {bottom} }}"
        );
        let scene = scene(&[
            &format!("ambient = {}", Vec3::splat(sky)),
            "camera = { eye = [0, 1, 1.732], orthographic = 0.5 }",
            &nodes(&[&water, &floor]),
        ]);
        // The view meets the surface at 60 degrees, so its path is twice the depth.
        let reflectance = fresnel(0.5);
        let transmittance = (-absorption * 2.0 * depth).exp();
        let expected = reflectance * sky
            + (1.0 - reflectance) * (transmittance * bottom + (1.0 - transmittance) * water_color * sky);
        for changes in [FORWARD, DEFERRED, "antialiasing.technique=msaa"] {
            assert_close(
                renderer.linear(&scene, 64, &[changes]).centre(),
                expected,
                0.01,
                format!("{depth} deep, {changes}"),
            );
        }
    }
}

#[test]
fn the_clipping_methods_agree_on_a_rippled_shore() {
    let list = [
        "shape = 'plane', scale = 4, material = { water = { ripples = 0.05, absorption = [1, 1, 1] } }",
        "shape = 'plane', scale = 4, rotation = [15, 0, 0], material = { unlit = true, color = [0.6, 0.5, 0.2] }",
        "shape = 'box', scale = [0.2, 2, 0.2], translation = [0, 0, 1.5], material = { unlit = true, color = [9, 0, 0] }",
    ];
    let scene =
        scene(&["ambient = [0.6, 0.6, 0.6]", "camera = { eye = [0.5, 1, 5], target = [0, 0, 0] }", &nodes(&list)]);
    let mut renderer = TestRenderer::new();
    let [oblique, distances, discard] = CLIPPING_METHODS.map(|method| renderer.linear(&scene, 96, &[method]));
    assert!(oblique.fraction_differing(&renderer.linear(&scene, 96, &["reflections.depth=0"]), 0.05) > 0.02);
    assert!(oblique.fraction_differing(&distances, 0.01) < 0.001 && oblique.fraction_differing(&discard, 0.01) < 0.001);
    // The colour changes smoothly from row to row, down the bank and into the water.
    let column: Vec<_> = (40..70).map(|y| oblique.at(15, y).x).collect();
    assert!(
        column[0] > column[29] + 0.1 && column.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.08),
        "{column:?}"
    );
}

#[test]
fn shadows_fall_on_water() {
    let list = [
        "shape = 'plane', scale = 2, material = { water = { color = [0.5, 0.5, 0.5], absorption = [9, 9, 9] } }",
        "shape = 'box', scale = [0.3, 0.05, 1], translation = [-1.5, 1, 0]",
    ];
    let light = "light = [{ type = 'directional', direction = [1, -1, 0], intensity = 4.443 }]";
    let scene = scene(&[FROM_ABOVE, light, &nodes(&list)]);
    let mut renderer = TestRenderer::new();
    for technique in ["map", "volume", "projected", "planar"] {
        let frame = renderer.linear(&scene, 16, &[&format!("shadows.technique={technique}"), "shadows.resolution=256"]);
        assert_close(frame.at_ndc(-0.5, 0.0).truncate(), Vec3::ZERO, 0.0, technique);
        assert_close(frame.at_ndc(0.5, 0.0).truncate(), Vec3::splat(0.5 * (1.0 - fresnel(1.0))), 0.01, technique);
    }
}

#[test]
fn a_mirror_shows_ambient_light_whether_or_not_there_is_an_environment() {
    let mut renderer = TestRenderer::new();
    let mirror = "node = [{ shape = 'plane', material = { mirror = 1 } }]";
    for environment in ["environment = 'none'", "environment = 'studio'"] {
        let scene = scene(&[environment, FROM_ABOVE, "ambient = [0.25, 0.5, 1]", mirror]);
        let found = renderer.linear(&scene, 4, &["environment.intensity=0"]).centre();
        assert_close(found, vec3(0.25, 0.5, 1.0), 0.002, environment);
    }
}
