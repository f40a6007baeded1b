//! Every shadow technique against shadows worked out by geometry.

use std::f32::consts::PI;

use glam::{Vec3, vec3};
use glanz::{Aov, Camera, Scene, Shot};

use crate::rig::{Rig, scene, shot};

const BALL: Vec3 = vec3(-0.3, 0.6, 0.1);
const RADIUS: f32 = 0.25;
const LAMP: Vec3 = vec3(-0.9, 1.3, 0.3);
const SUN: Vec3 = vec3(-1.0, 1.0, 0.3);
const SIDE: u32 = 96;

/// Each technique, and how far from the true edge it may be wrong. The ball's facets and a pixel's rounding take
/// 0.003. A ray starts a quarter of a pixel, 0.005, off the floor.
/// The widest texel on this floor is 0.004; a hard map is off by its bias of two and by one more, PCF spreads
/// over two more, and the variance blur over four.
const TECHNIQUES: [(&str, &str, f32); 11] = [
    ("planar", "hard", 0.003),
    ("volume", "hard", 0.003),
    ("raytraced", "hard", 0.008),
    ("projected", "pcf", 0.015),
    ("map", "hard", 0.012),
    ("map", "pcf", 0.02),
    ("map", "pcss", 0.02),
    ("map", "variance", 0.03),
    ("cascaded", "hard", 0.012),
    ("cascaded", "pcf", 0.02),
    ("cascaded", "variance", 0.03),
];

fn light(kind: &str, scale: f32) -> String {
    let (position, intensity) = (LAMP * scale, scale * scale);
    match kind {
        "directional" => format!("{{ type = 'directional', direction = {} }}", -SUN),
        "point" => format!("{{ type = 'point', position = {position}, intensity = {intensity} }}"),
        _ => format!(
            "{{ type = 'spot', position = {position}, intensity = {intensity}, direction = [0.8, -1, -0.2], cutoff = 50 }}"
        ),
    }
}

/// A floor under a caster, seen from below the caster so that only the floor shows.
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
    let mut shot = shot([SIDE; 2], true, &[&own.each_ref().map(String::as_str), more].concat());
    shot.aovs = vec![Aov::Shadow];
    shot
}

/// Each pixel's point on the floor, and its shadow output.
fn visibility(rig: &mut Rig, scene: &Scene, shot: &Shot) -> Vec<(Vec3, f32)> {
    let picture = rig.renderer().render(scene, shot).unwrap_or_else(|error| panic!("{error}"));
    let place = |index: u32| (2 * index + 1) as f32 / SIDE as f32 - 1.0;
    (0..)
        .zip(picture.aov(Aov::Shadow).unwrap())
        .map(|(i, &seen)| (vec3(place(i % SIDE), 0.0, place(i / SIDE)), seen))
        .collect()
}

/// How far the ray toward the light passes outside the ball.
fn clearance(kind: &str, point: Vec3) -> f32 {
    (BALL - point).reject_from(if kind == "directional" { SUN } else { LAMP - point }).length() - RADIUS
}

#[track_caller]
fn assert_ball_shadow(seen: &[(Vec3, f32)], kind: &str, tolerance: f32, what: &str) {
    let sure: Vec<_> = seen.iter().filter(|(point, _)| clearance(kind, *point).abs() > tolerance).collect();
    assert!(sure.iter().filter(|(point, _)| clearance(kind, *point) < 0.0).count() > 300);
    for &(point, seen) in sure {
        assert!((seen - f32::from(clearance(kind, point) > 0.0)).abs() < 0.01, "{kind}, {what}: {seen} at {point}");
    }
}

fn assert_every_technique(kind: &str) {
    let mut rig = Rig::new();
    for scale in [1.0, 1e-4, 1e5] {
        let scene = floor_under(&ball(""), &light(kind, scale), scale);
        for (technique, filter, tolerance) in TECHNIQUES {
            let seen = visibility(&mut rig, &scene, &shadow_shot(technique, filter, &[]));
            assert_ball_shadow(&seen, kind, tolerance, &format!("{technique} {filter} at scale {scale}"));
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
    // Five lights, so that a mask needs a second layer. Each colour has one light that shines.
    let dark = "{ type = 'directional', direction = [0, -1, 0], intensity = 0 }";
    let colored = |kind, color: Vec3| light(kind, 1.0).replace(" }", &format!(", color = {color} }}"));
    let lights = [
        colored("point", Vec3::X),
        dark.into(),
        colored("spot", Vec3::Y),
        dark.into(),
        colored("directional", Vec3::Z),
    ];
    let (mut rig, scene) = (Rig::new(), floor_under(&ball(""), &lights.join(", "), 1.0));
    let open = rig.linear(&scene, SIDE, &[]);
    for (technique, filter, tolerance) in
        TECHNIQUES.into_iter().filter(|case| case.1 != "variance" && (case.0, case.1) != ("map", "hard"))
    {
        for pipeline in ["pipeline=forward", "pipeline=deferred"] {
            let shadowed = rig.shoot(&scene, &shadow_shot(technique, filter, &[pipeline]));
            for (channel, kind) in ["point", "spot", "directional"].into_iter().enumerate() {
                let lit = open.placed().zip(&shadowed.pixels).filter(|((.., open), _)| open[channel] > 0.01);
                let seen: Vec<_> =
                    lit.map(|((x, z, open), shadowed)| (vec3(x, 0.0, z), shadowed[channel] / open[channel])).collect();
                assert_ball_shadow(&seen, kind, tolerance, &format!("{technique} {filter} {pipeline}"));
            }
        }
    }
}

#[test]
fn what_lets_light_through_casts_a_paler_shadow_or_none() {
    let mut rig = Rig::new();
    let sheet = |material| {
        format!("{{ shape = 'plane', translation = [0, 0.5, 0], scale = 0.3, material = {{ {material} }} }}")
    };
    for (material, expected) in
        [("opacity = 0.5", 0.5), ("opacity = 0.3, alpha_cutoff = 0.5", 1.0), ("transmission = 1", 0.75)]
    {
        let scene = floor_under(&sheet(material), "{ type = 'directional', direction = [0, -1, 0] }", 1.0);
        for technique in ["map", "planar", "projected", "raytraced"] {
            for (point, seen) in visibility(&mut rig, &scene, &shadow_shot(technique, "pcf", &[]))
                .into_iter()
                .filter(|(point, _)| point.length() < 0.2)
            {
                assert!((seen - expected).abs() < 0.01, "{technique}, {material}: {seen} at {point}");
            }
        }
    }
}

#[test]
fn default_bias_cures_the_acne_that_no_bias_shows() {
    let mut rig = Rig::new();
    let lights = "light = [{ type = 'directional', direction = [-1, -0.2, -0.1] }, { type = 'point', position = [-2, 2, 1], intensity = 6 }]";
    for shape in ["sphere", "box"] {
        let scene = scene(&[lights, &format!("node = [{{ shape = '{shape}' }}]")]);
        let open = rig.linear(&scene, 128, &[]);
        for filter in ["shadows.filter=hard", "shadows.filter=pcf", "shadows.filter=pcss"] {
            assert_eq!(
                rig.linear(&scene, 128, &["shadows.technique=map", filter]).share_differing(&open, 0.01),
                0.0,
                "{shape}, {filter}"
            );
        }
        let mut unbiased = shot([128; 2], true, &[]);
        unbiased.settings.as_mut().unwrap().apply(&glanz::Preset::open("acne").unwrap());
        assert!(rig.shoot(&scene, &unbiased).share_differing(&open, 0.01) > 0.03, "{shape}");
    }
}

#[test]
fn a_wide_source_that_grazes_a_floor_leaves_it_lit() {
    // Its shadow falls out of sight, but it stretches the search for casters.
    let wall = "{ shape = 'box', scale = [0.02, 0.5, 2], translation = [1.3, 0.5, 0] }";
    let scene = floor_under(wall, "{ type = 'point', position = [-3, 0.45, 0], radius = 0.2 }", 1.0);
    let seen = visibility(&mut Rig::new(), &scene, &shadow_shot("map", "pcss", &[]));
    let darkest = seen.iter().map(|(_, share)| *share).fold(1.0, f32::min);
    assert!(darkest > 0.99, "{darkest}");
}

#[test]
fn a_penumbra_is_as_wide_as_the_source_makes_it() {
    let mut rig = Rig::new();
    // A half plane with its edge at x = 0, under a source that spans 0.2 of a radian each way.
    for height in [0.5, 1.5] {
        let roof = format!("{{ shape = 'plane', translation = [-2, {height}, 0], scale = 2 }}");
        let scene = floor_under(&roof, "{ type = 'directional', direction = [0, -1, 0], radius = 0.2 }", 1.0);
        for (technique, filter) in [("map", "pcss"), ("cascaded", "pcss"), ("raytraced", "hard")] {
            let seen = visibility(&mut rig, &scene, &shadow_shot(technique, filter, &[]));
            for column in 0..SIDE as usize {
                let mean =
                    seen.iter().skip(column).step_by(SIDE as usize).map(|(_, seen)| seen).sum::<f32>() / SIDE as f32;
                // The share of a disc that lies beyond a chord.
                let chord = (seen[column].0.x / (0.2 * height)).clamp(-1.0, 1.0);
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
    let (scene, mut rig) = (floor_under(roof, "{ type = 'directional', direction = [0, -1, 0] }", 1.0), Rig::new());
    for technique in ["planar", "projected"] {
        let seen = visibility(&mut rig, &scene, &shadow_shot(technique, "hard", &[]));
        let wrong = seen.iter().find(|(point, share)| point.x.abs() > 0.02 && *share != f32::from(point.x < 0.0));
        assert_eq!(wrong, None, "{technique}");
    }
}

#[test]
fn a_planar_shadow_stays_on_its_plane() {
    let nodes = "node = [{ shape = 'plane', scale = [0.5, 1, 1] }, { shape = 'plane', translation = [0, -0.3, 0], scale = [1, 1, 0.4] }, \
                 { shape = 'plane', translation = [0, 1, 0], scale = [0.8, 1, 0.2] }]";
    let camera = "camera = { eye = [0, 0.5, 0], up = [0, 0, -1], orthographic = 2 }";
    let scene = scene(&[camera, "light = [{ type = 'directional', direction = [0, -1, 0] }]", nodes]);
    for (point, seen) in visibility(&mut Rig::new(), &scene, &shadow_shot("planar", "hard", &[]))
        .into_iter()
        .filter(|(point, _)| point.z.abs() < 0.15)
    {
        assert_eq!(seen, f32::from(point.x.abs() > 0.5), "at {point}");
    }
}

#[test]
fn volumes_match_rays_on_open_and_tangled_meshes_with_the_camera_in_shadow() {
    // A fin of three sheets on one edge, a doubled triangle, one wound backward, and one with no area.
    let tangle = "{ mesh = { positions = [[0, 0.4, -0.5], [0, 0.4, 0.5], [0.5, 0.6, 0], [-0.5, 0.5, 0], [0.1, 0.9, 0.1], [-0.5, 0.6, 0.6]], \
                  indices = [0, 1, 2, 1, 0, 3, 0, 1, 4, 0, 1, 2, 1, 5, 3, 0, 0, 1] }, material = { double_sided = true } }";
    let others = "{ shape = 'torus', segments = 16, scale = [-0.4, 0.4, 0.4], translation = [0.2, 0.7, 0.3], rotation = [40, 0, 0] }, \
                  { shape = 'plane', scale = 0.3, translation = [-0.9, 2.2, 2.1] }";
    let mut rig = Rig::new();
    for light in
        ["{ type = 'point', position = [-1.8, 3.4, 2.2] }", "{ type = 'directional', direction = [0.9, -1.2, -0.1] }"]
    {
        let scene = floor_under(&format!("{tangle}, {others}"), light, 1.0);
        let [rays, fail, pass] = [("raytraced", "depth-fail"), ("volume", "depth-fail"), ("volume", "depth-pass")].map(
            |(technique, test)| {
                let mut shot = shadow_shot(technique, "hard", &[&format!("shadows.volume_test={test}")]);
                shot.camera = Some(Camera::looking([0.0, 1.0, 2.0], [0.0, 0.2, 0.0]));
                visibility(&mut rig, &scene, &shot).into_iter().map(|(_, seen)| seen).collect::<Vec<_>>()
            },
        );
        let row = SIDE as usize;
        // Where light grazes a surface, the rays' start just off it moves an edge by two pixels.
        let is_edge = |i: usize| (0..25).any(|k| rays[i + k / 5 * row + k % 5 - 2 * row - 2] != rays[i]);
        let wrong = |seen: &[f32]| {
            (2 * row + 2..rays.len() - 2 * row - 2).filter(|&i| !is_edge(i) && seen[i] != rays[i]).count()
        };
        assert!(wrong(&fail) == 0 && wrong(&pass) > 500, "{light}: {} and {}", wrong(&fail), wrong(&pass));
    }
}

#[test]
fn depth_pass_is_right_from_outside_the_shadow() {
    let scene = floor_under(&ball(""), &light("point", 1.0), 1.0);
    let mut rig = Rig::new();
    let [fail, pass] = ["depth-fail", "depth-pass"].map(|test| {
        let mut shot = shadow_shot("volume", "hard", &[&format!("shadows.volume_test={test}")]);
        shot.camera = Some(Camera::looking([0.0, 2.0, 2.0], [0.0; 3]));
        rig.shoot(&scene, &shot)
    });
    assert!(fail.share_differing(&pass, 0.0) < 0.001);
}

#[test]
fn cascades_do_not_shimmer_and_beat_one_map_nearby() {
    let scene = Scene::open("shadows").unwrap();
    let mut rig = Rig::new();
    // The same floor points, seen by a camera that has slid by a whole number of pixels.
    let mut slid = |technique: &str, pixels: usize| {
        let mut shot = shadow_shot(technique, "hard", &["shadows.resolution=256"]);
        let x = pixels as f64 * 4.0 / f64::from(SIDE);
        shot.camera = Some(Camera::looking([x, 0.9, 2.0], [x, 0.0, 2.0 - 1e-9]).with_orthographic(4.0));
        let seen = visibility(&mut rig, &scene, &shot);
        seen.chunks(SIDE as usize)
            .flat_map(|row| row[8 - pixels..][..80].iter().map(|(_, seen)| *seen))
            .collect::<Vec<_>>()
    };
    let mut changed = |technique| slid(technique, 0).iter().zip(slid(technique, 5)).filter(|(a, b)| **a != *b).count();
    assert!(changed("cascaded") <= 2 && changed("map") > 20);

    let mut error = |technique| {
        let [found, truth] = [technique, "volume"].map(|technique| {
            visibility(&mut rig, &scene, &shadow_shot(technique, "hard", &["shadows.resolution=512"]))
        });
        found.iter().zip(&truth).skip(found.len() / 2).map(|(a, b)| (a.1 - b.1).abs()).sum::<f32>()
    };
    assert!(error("cascaded") < 0.7 * error("map"));
}

#[test]
fn a_filter_that_needs_depths_is_refused_without_them() {
    let error = Rig::new().renderer().render(&scene(&[]), &shadow_shot("volume", "pcss", &[])).unwrap_err().to_string();
    assert!(error.contains("shadows.filter = \"pcss\"") && error.contains("shadows.technique = \"volume\""), "{error}");
}
