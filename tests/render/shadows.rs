//! Compares every shadow technique with shadows worked out from the geometry.

use std::f32::consts::PI;

use glam::{Vec3, vec3};
use glanz::{Aov, Camera, Scene, Shot};

use crate::common::{PIPELINES, TestRenderer, linear_shot, scene};

const BALL: Vec3 = vec3(-0.3, 0.6, 0.1);
const RADIUS: f32 = 0.25;
const LAMP: Vec3 = vec3(-0.9, 1.3, 0.3);
const SUN: Vec3 = vec3(-1.0, 1.0, 0.3);
const SIDE: u32 = 96;

struct Case {
    technique: &'static str,
    filter: &'static str,
    /// How far from the true edge the shadow may be wrong, in scene units.
    tolerance: f32,
}

/// The ball's facets and the rounding to pixels account for 0.003. A shadow ray starts a quarter of a pixel, 0.005,
/// above the floor. The widest texel on this floor is 0.004. A hard map is off by its bias of two texels and by one
/// more, PCF spreads over another two, and the variance blur over four.
const CASES: [Case; 11] = [
    Case { technique: "planar", filter: "hard", tolerance: 0.003 },
    Case { technique: "volume", filter: "hard", tolerance: 0.003 },
    Case { technique: "raytraced", filter: "hard", tolerance: 0.008 },
    Case { technique: "projected", filter: "pcf", tolerance: 0.015 },
    Case { technique: "map", filter: "hard", tolerance: 0.012 },
    Case { technique: "map", filter: "pcf", tolerance: 0.02 },
    Case { technique: "map", filter: "pcss", tolerance: 0.02 },
    Case { technique: "map", filter: "variance", tolerance: 0.03 },
    Case { technique: "cascaded", filter: "hard", tolerance: 0.012 },
    Case { technique: "cascaded", filter: "pcf", tolerance: 0.02 },
    Case { technique: "cascaded", filter: "variance", tolerance: 0.03 },
];

fn light(kind: &str, scale: f32) -> String {
    let position = LAMP * scale;
    let intensity = scale * scale;
    match kind {
        "directional" => format!("{{ type = 'directional', direction = {} }}", -SUN),
        "point" => format!("{{ type = 'point', position = {position}, intensity = {intensity} }}"),
        _ => format!(
            "{{ type = 'spot', position = {position}, intensity = {intensity}, direction = [0.8, -1, -0.2], cutoff = 50 }}"
        ),
    }
}

/// Builds a floor under a caster. The camera is below the caster, so that only the floor shows.
fn floor_under(caster: &str, lights: &str, scale: f32) -> Scene {
    let camera =
        format!("camera = {{ eye = [0, {}, 0], up = [0, 0, -1], orthographic = {} }}", 0.2 * scale, 2.0 * scale);
    let floor = "{ shape = 'plane', material = { specular = [0, 0, 0] } }";
    scene(&[
        &camera,
        &format!("light = [{lights}]"),
        &format!("node = [{{ scale = {scale}, children = [{floor}, {caster}] }}]"),
    ])
}

fn ball(material: &str) -> String {
    format!("{{ shape = 'sphere', translation = {BALL}, scale = {RADIUS}, material = {{ {material} }} }}")
}

fn shadow_shot(technique: &str, filter: &str, more: &[&str]) -> Shot {
    let own = [
        format!("shadows.technique={technique}"),
        format!("shadows.filter={filter}"),
        "shadows.resolution=1024".into(),
    ];
    let mut shot = linear_shot([SIDE; 2], &[&own.each_ref().map(String::as_str), more].concat());
    shot.aovs = vec![Aov::Shadow];
    shot
}

/// Returns each pixel's point on the floor, and its value in the shadow AOV.
fn visibility(renderer: &mut TestRenderer, scene: &Scene, shot: &Shot) -> Vec<(Vec3, f32)> {
    let picture = renderer.inner().render(scene, shot).unwrap_or_else(|error| panic!("{error}"));
    let ndc = |index: u32| (2 * index + 1) as f32 / SIDE as f32 - 1.0;
    (0..)
        .zip(picture.aov(Aov::Shadow).unwrap())
        .map(|(i, &visible)| (vec3(ndc(i % SIDE), 0.0, ndc(i / SIDE)), visible))
        .collect()
}

/// Returns how far the ray towards the light passes outside the ball.
fn clearance(kind: &str, point: Vec3) -> f32 {
    (BALL - point).reject_from(if kind == "directional" { SUN } else { LAMP - point }).length() - RADIUS
}

#[track_caller]
fn assert_ball_shadow(visible: &[(Vec3, f32)], kind: &str, tolerance: f32, what: &str) {
    let certain: Vec<_> = visible.iter().filter(|(point, _)| clearance(kind, *point).abs() > tolerance).collect();
    assert!(certain.iter().filter(|(point, _)| clearance(kind, *point) < 0.0).count() > 300);
    for &(point, visible) in certain {
        assert!(
            (visible - f32::from(clearance(kind, point) > 0.0)).abs() < 0.01,
            "{kind}, {what}: {visible} at {point}"
        );
    }
}

fn assert_every_technique(kind: &str) {
    let mut renderer = TestRenderer::new();
    for scale in [1.0, 1e-4, 1e5] {
        let scene = floor_under(&ball(""), &light(kind, scale), scale);
        for Case { technique, filter, tolerance } in CASES {
            let visible = visibility(&mut renderer, &scene, &shadow_shot(technique, filter, &[]));
            assert_ball_shadow(&visible, kind, tolerance, &format!("{technique} {filter} at scale {scale}"));
        }
    }
}

#[test]
fn directional_shadows_are_exact_at_any_scale() {
    assert_every_technique("directional");
}

#[test]
fn spot_shadows_are_exact_at_any_scale() {
    assert_every_technique("spot");
}

#[test]
fn point_shadows_are_exact_across_cube_faces_at_any_scale() {
    assert_every_technique("point");
}

#[test]
fn several_lights_each_have_their_own_shadow_on_forward_and_deferred() {
    // With five lights, the shadow mask needs a second layer. Each colour channel is lit by one light.
    let dark = "{ type = 'directional', direction = [0, -1, 0], intensity = 0 }";
    let colored = |kind, color: Vec3| light(kind, 1.0).replace(" }", &format!(", color = {color} }}"));
    let lights = [
        colored("point", Vec3::X),
        dark.into(),
        colored("spot", Vec3::Y),
        dark.into(),
        colored("directional", Vec3::Z),
    ];
    let mut renderer = TestRenderer::new();
    let scene = floor_under(&ball(""), &lights.join(", "), 1.0);
    let unshadowed = renderer.linear(&scene, SIDE, &[]);
    for Case { technique, filter, tolerance } in
        CASES.into_iter().filter(|case| case.filter != "variance" && (case.technique, case.filter) != ("map", "hard"))
    {
        for pipeline in PIPELINES {
            let shadowed = renderer.render(&scene, &shadow_shot(technique, filter, &[pipeline]));
            for (channel, kind) in ["point", "spot", "directional"].into_iter().enumerate() {
                let lit = unshadowed
                    .ndc_pixels()
                    .zip(&shadowed.pixels)
                    .filter(|((.., unshadowed), _)| unshadowed[channel] > 0.01);
                let visible: Vec<_> = lit
                    .map(|((x, z, unshadowed), shadowed)| (vec3(x, 0.0, z), shadowed[channel] / unshadowed[channel]))
                    .collect();
                assert_ball_shadow(&visible, kind, tolerance, &format!("{technique} {filter} {pipeline}"));
            }
        }
    }
}

#[test]
fn what_lets_light_through_casts_a_paler_shadow_or_none() {
    let mut renderer = TestRenderer::new();
    let sheet = |material| {
        format!("{{ shape = 'plane', translation = [0, 0.5, 0], scale = 0.3, material = {{ {material} }} }}")
    };
    for (material, expected) in
        [("opacity = 0.5", 0.5), ("opacity = 0.3, alpha_cutoff = 0.5", 1.0), ("transmission = 1", 0.75)]
    {
        let scene = floor_under(&sheet(material), "{ type = 'directional', direction = [0, -1, 0] }", 1.0);
        for technique in ["map", "planar", "projected", "raytraced"] {
            for (point, visible) in visibility(&mut renderer, &scene, &shadow_shot(technique, "pcf", &[]))
                .into_iter()
                .filter(|(point, _)| point.length() < 0.2)
            {
                assert!((visible - expected).abs() < 0.01, "{technique}, {material}: {visible} at {point}");
            }
        }
    }
}

#[test]
fn default_bias_cures_the_acne_that_no_bias_shows() {
    let mut renderer = TestRenderer::new();
    let lights = "light = [{ type = 'directional', direction = [-1, -0.2, -0.1] }, { type = 'point', position = [-2, 2, 1], intensity = 6 }]";
    for shape in ["sphere", "box"] {
        let scene = scene(&[lights, &format!("node = [{{ shape = '{shape}' }}]")]);
        let unshadowed = renderer.linear(&scene, 128, &[]);
        for filter in ["shadows.filter=hard", "shadows.filter=pcf", "shadows.filter=pcss"] {
            assert_eq!(
                renderer.linear(&scene, 128, &["shadows.technique=map", filter]).fraction_differing(&unshadowed, 0.01),
                0.0,
                "{shape}, {filter}"
            );
        }
        let mut unbiased = linear_shot([128; 2], &[]);
        unbiased.settings.as_mut().unwrap().apply(&glanz::Preset::open("acne").unwrap());
        assert!(renderer.render(&scene, &unbiased).fraction_differing(&unshadowed, 0.01) > 0.03, "{shape}");
    }
}

#[test]
fn a_wide_source_that_grazes_a_floor_leaves_it_lit() {
    // The wall's shadow falls out of view, but the wall widens the blocker search.
    let wall = "{ shape = 'box', scale = [0.02, 0.5, 2], translation = [1.3, 0.5, 0] }";
    let scene = floor_under(wall, "{ type = 'point', position = [-3, 0.45, 0], radius = 0.2 }", 1.0);
    let visible = visibility(&mut TestRenderer::new(), &scene, &shadow_shot("map", "pcss", &[]));
    let darkest = visible.iter().map(|(_, visible)| *visible).fold(1.0, f32::min);
    assert!(darkest > 0.99, "{darkest}");
}

#[test]
fn a_penumbra_is_as_wide_as_the_source_makes_it() {
    let mut renderer = TestRenderer::new();
    // The roof is a half plane with its edge at x = 0, under a light with an angular radius of 0.2 radians.
    for height in [0.5, 1.5] {
        let roof = format!("{{ shape = 'plane', translation = [-2, {height}, 0], scale = 2 }}");
        let scene = floor_under(&roof, "{ type = 'directional', direction = [0, -1, 0], radius = 0.2 }", 1.0);
        for (technique, filter) in [("map", "pcss"), ("cascaded", "pcss"), ("raytraced", "hard")] {
            let visible = visibility(&mut renderer, &scene, &shadow_shot(technique, filter, &[]));
            for column in 0..SIDE as usize {
                let mean = visible.iter().skip(column).step_by(SIDE as usize).map(|(_, visible)| visible).sum::<f32>()
                    / SIDE as f32;
                // This is the fraction of a disc that lies beyond a chord.
                let chord = (visible[column].0.x / (0.2 * height)).clamp(-1.0, 1.0);
                let expected = 0.5 + (chord.asin() + chord * (1.0 - chord * chord).sqrt()) / PI;
                assert!(
                    (mean - expected).abs() < 0.06,
                    "{technique}: {mean}, not {expected}, in column {column} under {height}"
                );
            }
        }
    }
}

#[test]
fn a_wider_roof_is_not_taken_for_the_floor() {
    let roof = "{ shape = 'box', scale = [1.5, 0.05, 1.5], translation = [1.5, 1, 0] }";
    let scene = floor_under(roof, "{ type = 'directional', direction = [0, -1, 0] }", 1.0);
    let mut renderer = TestRenderer::new();
    for technique in ["planar", "projected"] {
        let visible = visibility(&mut renderer, &scene, &shadow_shot(technique, "hard", &[]));
        let wrong =
            visible.iter().find(|(point, visible)| point.x.abs() > 0.02 && *visible != f32::from(point.x < 0.0));
        assert_eq!(wrong, None, "{technique}");
    }
}

#[test]
fn a_planar_shadow_stays_on_its_plane() {
    let nodes = "node = [{ shape = 'plane', scale = [0.5, 1, 1] }, { shape = 'plane', translation = [0, -0.3, 0], scale = [1, 1, 0.4] }, \
                 { shape = 'plane', translation = [0, 1, 0], scale = [0.8, 1, 0.2] }]";
    let camera = "camera = { eye = [0, 0.5, 0], up = [0, 0, -1], orthographic = 2 }";
    let scene = scene(&[camera, "light = [{ type = 'directional', direction = [0, -1, 0] }]", nodes]);
    for (point, visible) in visibility(&mut TestRenderer::new(), &scene, &shadow_shot("planar", "hard", &[]))
        .into_iter()
        .filter(|(point, _)| point.z.abs() < 0.15)
    {
        assert_eq!(visible, f32::from(point.x.abs() > 0.5), "at {point}");
    }
}

#[test]
fn volumes_match_rays_on_open_and_non_manifold_meshes_with_the_camera_in_shadow() {
    // The mesh has three triangles on one edge, a duplicate triangle, one wound backwards, and one with no area.
    let non_manifold = "{ mesh = { positions = [[0, 0.4, -0.5], [0, 0.4, 0.5], [0.5, 0.6, 0], [-0.5, 0.5, 0], [0.1, 0.9, 0.1], [-0.5, 0.6, 0.6]], \
                  indices = [0, 1, 2, 1, 0, 3, 0, 1, 4, 0, 1, 2, 1, 5, 3, 0, 0, 1] }, material = { double_sided = true } }";
    let others = "{ shape = 'torus', segments = 16, scale = [-0.4, 0.4, 0.4], translation = [0.2, 0.7, 0.3], rotation = [40, 0, 0] }, \
                  { shape = 'plane', scale = 0.3, translation = [-0.9, 2.2, 2.1] }";
    let mut renderer = TestRenderer::new();
    for light in
        ["{ type = 'point', position = [-1.8, 3.4, 2.2] }", "{ type = 'directional', direction = [0.9, -1.2, -0.1] }"]
    {
        let scene = floor_under(&format!("{non_manifold}, {others}"), light, 1.0);
        let [rays, fail, pass] = [("raytraced", "depth-fail"), ("volume", "depth-fail"), ("volume", "depth-pass")].map(
            |(technique, test)| {
                let mut shot = shadow_shot(technique, "hard", &[&format!("shadows.volume_test={test}")]);
                shot.camera = Some(Camera::looking([0.0, 1.0, 2.0], [0.0, 0.2, 0.0]));
                visibility(&mut renderer, &scene, &shot).into_iter().map(|(_, visible)| visible).collect::<Vec<_>>()
            },
        );
        let row = SIDE as usize;
        // Where light grazes a surface, the rays' offset from it moves an edge by two pixels.
        let is_edge = |i: usize| (0..25).any(|k| rays[i + k / 5 * row + k % 5 - 2 * row - 2] != rays[i]);
        let wrong = |visible: &[f32]| {
            (2 * row + 2..rays.len() - 2 * row - 2).filter(|&i| !is_edge(i) && visible[i] != rays[i]).count()
        };
        assert!(wrong(&fail) == 0 && wrong(&pass) > 500, "{light}: {} and {}", wrong(&fail), wrong(&pass));
    }
}

#[test]
fn depth_pass_is_right_from_outside_the_shadow() {
    let scene = floor_under(&ball(""), &light("point", 1.0), 1.0);
    let mut renderer = TestRenderer::new();
    let [fail, pass] = ["depth-fail", "depth-pass"].map(|test| {
        let mut shot = shadow_shot("volume", "hard", &[&format!("shadows.volume_test={test}")]);
        shot.camera = Some(Camera::looking([0.0, 2.0, 2.0], [0.0; 3]));
        renderer.render(&scene, &shot)
    });
    assert!(fail.fraction_differing(&pass, 0.0) < 0.001);
}

#[test]
fn cascades_do_not_shimmer_and_beat_one_map_nearby() {
    let scene = Scene::open("shadows").unwrap();
    let mut renderer = TestRenderer::new();
    // This returns the same points of the floor, seen by a camera that has moved by a whole number of pixels.
    let mut shifted = |technique: &str, pixels: usize| {
        let mut shot = shadow_shot(technique, "hard", &["shadows.resolution=256"]);
        let x = pixels as f64 * 4.0 / f64::from(SIDE);
        shot.camera = Some(Camera::looking([x, 0.9, 2.0], [x, 0.0, 2.0 - 1e-9]).with_orthographic(4.0));
        let visible = visibility(&mut renderer, &scene, &shot);
        visible
            .chunks(SIDE as usize)
            .flat_map(|row| row[8 - pixels..][..80].iter().map(|(_, visible)| *visible))
            .collect::<Vec<_>>()
    };
    let mut changed =
        |technique| shifted(technique, 0).iter().zip(shifted(technique, 5)).filter(|(a, b)| **a != *b).count();
    assert!(changed("cascaded") <= 2 && changed("map") > 20);

    let mut error = |technique| {
        let [found, reference] = [technique, "volume"].map(|technique| {
            visibility(&mut renderer, &scene, &shadow_shot(technique, "hard", &["shadows.resolution=512"]))
        });
        found.iter().zip(&reference).skip(found.len() / 2).map(|(a, b)| (a.1 - b.1).abs()).sum::<f32>()
    };
    assert!(error("cascaded") < 0.7 * error("map"));
}

#[test]
fn a_filter_that_needs_depths_is_refused_without_them() {
    let error =
        TestRenderer::new().inner().render(&scene(&[]), &shadow_shot("volume", "pcss", &[])).unwrap_err().to_string();
    assert!(error.contains("shadows.filter = \"pcss\"") && error.contains("shadows.technique = \"volume\""), "{error}");
}
