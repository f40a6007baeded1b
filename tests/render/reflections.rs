//! Mirrors and water.

use glam::{Vec3, vec3};
use glanz::Scene;

use crate::rig::{FROM_ABOVE, PIPELINES, Rig, assert_close, nodes, scene};

const METHODS: [&str; 3] = ["clipping.method=oblique", "clipping.method=distances", "clipping.method=discard"];

/// Two tilted mirrors that see each other, a bar that passes through one, a box that is hidden behind it, and a wall
/// behind the camera.
fn hall(lens: &str) -> Scene {
    let glowing = |color: &str| format!("material = {{ color = [0, 0, 0], specular = [0, 0, 0], emissive = {color} }}");
    let mirror = "material = { mirror = 0.75, color = [0, 0, 0], specular = [0, 0, 0], emissive = [0.2, 0.2, 0.4] }";
    let list = [
        format!("shape = 'card', scale = [1.6, 1.2, 1], translation = [-1, 0, -1], rotation = [-5, 50, 5], {mirror}"),
        format!("shape = 'card', scale = [-1.2, 1.2, 1], translation = [1.2, 0, -1], rotation = [5, -50, 0], {mirror}"),
        format!("shape = 'box', scale = [0.1, 0.15, 1.5], translation = [-1, 0.3, -1], {}", glowing("[1, 0, 0]")),
        format!(
            "shape = 'box', scale = 0.3, translation = [0.2, -0.4, 0.2], rotation = [20, 30, 0], {}",
            glowing("[0, 1, 0]")
        ),
        format!("shape = 'box', scale = [9, 1, 0.1], translation = [0, 0, 6], {}", glowing("[0, 0, 1]")),
        format!("shape = 'box', scale = 0.4, translation = [-1.6, -0.3, -1.9], {}", glowing("[1, 1, 0]")),
    ];
    scene(&["ambient = [0.05, 0.1, 0]", &format!("camera = {{ eye = [0.3, 0.5, 5], {lens} }}"), &nodes(&list)])
}

#[test]
fn mirrors_match_the_ray_tracer_however_they_are_clipped() {
    let mut rig = Rig::new();
    for lens in ["fov = 45, shift = [0.1, 0.05]", "oblique = { height = 4, depth_scale = 0.2 }"] {
        let scene = hall(lens);
        let truth = rig.linear(&scene, 96, &["pipeline=raytrace", "raytrace.samples=1"]);
        assert!(
            rig.linear(&scene, 96, &["reflections.depth=1"]).share_differing(&truth, 0.01) > 0.02,
            "{lens}: no mirror in a mirror"
        );
        for changes in
            METHODS.iter().flat_map(|method| PIPELINES.map(|pipeline| [*method, pipeline, "reflections.depth=4"]))
        {
            let share = rig.linear(&scene, 96, &changes).share_differing(&truth, 0.01);
            assert!(share < 0.002, "{lens}, {changes:?}: {share}");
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
    let (scene, mut rig) =
        (scene(&["camera = { eye = [1, 3, 4], target = [0, 0.5, -1] }", lights, &nodes(&list)]), Rig::new());
    let truth = rig.linear(&scene, 96, &["pipeline=raytrace", "raytrace.samples=1"]);
    for shadows in ["shadows.technique=volume", "shadows.technique=raytraced", "shadows.technique=cascaded"] {
        let share = rig
            .linear(&scene, 96, &[shadows, PIPELINES[1], "shadows.filter=hard", "shadows.resolution=1024"])
            .share_differing(&truth, 0.02);
        assert!(share < 0.004, "{shadows}: {share}");
    }
}

/// Of unpolarised light that enters water.
fn fresnel(cosine: f32) -> f32 {
    let inside = (1.0 - (1.0 - cosine * cosine) / 1.333f32.powi(2)).sqrt();
    let amplitude = |a: f32, b: f32| (a - 1.333 * b) / (a + 1.333 * b);
    (amplitude(cosine, inside).powi(2) + amplitude(inside, cosine).powi(2)) / 2.0
}

#[test]
fn water_mirrors_by_fresnel_and_dims_its_bottom_by_beer_and_lambert() {
    let (absorption, bottom, murk, sky) = (vec3(1.0, 0.3, 0.1), vec3(0.9, 0.8, 0.7), vec3(0.0, 0.1, 0.2), 2.0);
    let water = format!(
        "shape = 'plane', scale = 30, material = {{ water = {{ absorption = {absorption}, color = {murk} }} }}"
    );
    let mut rig = Rig::new();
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
        let (reflectance, transmittance) = (fresnel(0.5), (-absorption * 2.0 * depth).exp());
        let expected =
            reflectance * sky + (1.0 - reflectance) * (transmittance * bottom + (1.0 - transmittance) * murk * sky);
        for changes in [PIPELINES[0], PIPELINES[1], "antialiasing.technique=msaa"] {
            assert_close(
                rig.linear(&scene, 64, &[changes]).centre(),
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
    let (scene, mut rig) = (
        scene(&["ambient = [0.6, 0.6, 0.6]", "camera = { eye = [0.5, 1, 5], target = [0, 0, 0] }", &nodes(&list)]),
        Rig::new(),
    );
    let [oblique, distances, discard] = METHODS.map(|method| rig.linear(&scene, 96, &[method]));
    assert!(oblique.share_differing(&rig.linear(&scene, 96, &["reflections.depth=0"]), 0.05) > 0.02);
    assert!(oblique.share_differing(&distances, 0.01) < 0.001 && oblique.share_differing(&discard, 0.01) < 0.001);
    // Down the bank and into the water, no row jumps from the one before.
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
    let (scene, mut rig) = (scene(&[FROM_ABOVE, light, &nodes(&list)]), Rig::new());
    for technique in ["map", "volume", "projected", "planar"] {
        let frame = rig.linear(&scene, 16, &[&format!("shadows.technique={technique}"), "shadows.resolution=256"]);
        assert_close(frame.near(-0.5, 0.0).truncate(), Vec3::ZERO, 0.0, technique);
        assert_close(frame.near(0.5, 0.0).truncate(), Vec3::splat(0.5 * (1.0 - fresnel(1.0))), 0.01, technique);
    }
}

#[test]
fn a_mirror_shows_ambient_light_whether_or_not_there_is_an_environment() {
    let (mut rig, mirror) = (Rig::new(), "node = [{ shape = 'plane', material = { mirror = 1 } }]");
    for environment in ["environment = 'none'", "environment = 'studio'"] {
        let scene = scene(&[environment, FROM_ABOVE, "ambient = [0.25, 0.5, 1]", mirror]);
        let found = rig.linear(&scene, 4, &["environment.intensity=0"]).centre();
        assert_close(found, vec3(0.25, 0.5, 1.0), 0.002, environment);
    }
}
