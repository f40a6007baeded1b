//! Tessellation, geometry shaders, particles and bloom.

use glam::{Vec2, Vec3, vec3};
use glanz::{Aov, Camera, Scene};

use crate::common::{
    DEFERRED, FROM_ABOVE, FROM_THE_FRONT, Frame, PIPELINES, TestRenderer, linear_shot, nodes, quoted, scene,
};

/// Returns the number of primitives that the pass of this name was given, and the number that it generated.
fn primitive_counts(renderer: &mut TestRenderer, scene: &Scene, name: &str, changes: &[&str]) -> [u64; 2] {
    renderer.linear(scene, 64, &[changes, &["debug.statistics=true"]].concat());
    renderer.report().passes.iter().find(|pass| pass.name == name).unwrap().primitives.unwrap()
}

#[test]
fn a_patch_displaced_by_a_known_function_has_its_depth_its_normal_and_its_shadow() {
    let folder = tempfile::tempdir().unwrap();
    let height = |x: f32, z: f32| 0.5 + 0.25 * (3.0 * x).sin() + 0.125 * z;
    let path = folder.path().join("heights.png");
    let coordinate = |index: u32| (index as f32 + 0.5) / 128.0 - 1.0;
    image::ImageBuffer::from_fn(256, 256, |x, y| {
        image::Luma([(65535.0 * height(coordinate(x), coordinate(y))) as u16])
    })
    .save(&path)
    .unwrap();
    let material = format!(
        "displacement = 2, specular = [0, 0, 0], textures.height = {{ file = {}, wrap = 'clamp' }}",
        quoted(&path)
    );
    let light = "light = [{ type = 'directional', direction = [1, -0.6, 0], intensity = 3 }]";
    let scene =
        scene(&[FROM_ABOVE, light, &nodes(&[format!("shape = 'plane', segments = 2, material = {{ {material} }}")])]);
    let mut renderer = TestRenderer::new();
    let fine = "tessellation.edge_pixels=1";
    let [depth, normal] = [Aov::Depth, Aov::Normal].map(|kind| renderer.aov(&scene, 64, kind, &[fine]));
    // The outermost pixels read across the texture's clamped edge.
    for (x, z, found) in depth.ndc_pixels().filter(|(x, z, _)| x.abs().max(z.abs()) < 0.97) {
        // An 8-bit height map would be off by 0.004. The chord between two tessellated vertices is off by 0.001.
        assert!((found.x - (5.0 - 2.0 * height(x, z))).abs() < 0.0015, "at {x}, {z}: {found}");
        let error = normal.at_ndc(x, z).truncate().distance(vec3(-1.5 * (3.0 * x).cos(), 1.0, -0.25).normalize());
        assert!(error < 0.01, "at {x}, {z}: {error}");
    }
    let reference = renderer.linear(&scene, 64, &["pipeline=raytrace", "raytrace.samples=1"]);
    assert!(renderer.linear(&scene, 64, &[fine]).mean_difference(&reference) > 0.05, "nothing is in shadow");
    for pipeline in PIPELINES {
        let error = renderer
            .linear(&scene, 64, &[fine, pipeline, "shadows.technique=map", "shadows.resolution=512"])
            .mean_difference(&reference);
        assert!(error < 0.01, "{pipeline}: {error}");
    }
    let refusal = renderer.refusal(&scene, &linear_shot([4; 2], &["shadows.technique=volume"]));
    assert!(refusal.contains("`displacement`") && refusal.contains("volume"), "{refusal}");
}

#[test]
fn no_background_shows_through_a_terrain_or_through_the_seams_of_a_mesh() {
    let material = "material = { unlit = true, double_sided = true, displacement = 0.3, textures.height = { pattern = 'checker', scale = 2.3 } }";
    let mut renderer = TestRenderer::new();
    // Every ray from inside a closed mesh must hit it, and so must every steep ray from above a terrain.
    for (node, eye_height, changes) in [
        ("shape = 'plane', segments = 24, scale = 12", 1.0, "tessellation.technique=displacement"),
        ("shape = 'box', segments = 2", 0.3, "tessellation.technique=displacement"),
        ("shape = 'cylinder', segments = 7", 0.3, "tessellation.technique=pn"),
        ("shape = 'cone', segments = 9, scale = 2", -0.3, "tessellation.technique=phong"),
    ] {
        let scene = scene(&[&nodes(&[format!("{node}, {material}")])]);
        let mut shot = linear_shot([96; 2], &[changes, "tessellation.edge_pixels=13", "antialiasing.technique=msaa"]);
        for view in 0..24 {
            let [around, eye] = [2.4, 1.1].map(|step| Vec2::from_angle(step * view as f32).as_dvec2());
            let drop = if eye_height == 1.0 { 1.5 } else { 2.0 * eye.x };
            let eye = [0.3 * eye.x, eye_height, 0.3 * eye.y];
            shot.camera =
                Some(Camera::looking(eye, [eye[0] + around.x, eye[1] - drop, eye[2] + around.y]).with_fov(70.0));
            assert!(renderer.render(&scene, &shot).pixels.iter().all(|pixel| pixel.w == 1.0), "{node}, view {view}");
        }
    }
}

#[test]
fn curving_brings_a_coarse_sphere_nearer_to_the_true_one() {
    let scene = scene(&[FROM_THE_FRONT, "node = [{ shape = 'sphere', segments = 8 }]"]);
    let mut renderer = TestRenderer::new();
    let mut error = |changes: &str| {
        let points = renderer.aov(&scene, 48, Aov::Position, &[changes, "tessellation.edge_pixels=2"]).pixels;
        let radii: Vec<_> = points.iter().map(|point| point.length()).filter(|&radius| radius > 0.0).collect();
        radii.iter().map(|radius| (radius - 1.0).abs()).sum::<f32>() / radii.len() as f32
    };
    let flat = error("");
    for (changes, max_ratio) in
        [("tessellation.technique=pn", 0.2), ("tessellation.technique=phong", 0.2), ("geometry.subdivide=true", 0.4)]
    {
        assert!(error(changes) < max_ratio * flat, "{changes}: {} against {flat}", error(changes));
    }
}

#[test]
fn each_shader_stage_generates_as_many_primitives_as_predicted() {
    // One triangle has sides of 32 pixels. The other is out of view, and in the same mesh.
    let mesh = "mesh = { positions = [[0, 0, 0], [1, 0, 0], [0.5, 0.866, 0], [5, 0, 0], [6, 0, 0], [5.5, 0.866, 0]], \
                normals = [[0, 0, 1], [0, 0, 1], [0, 0, 1], [0, 0, 1], [0, 0, 1], [0, 0, 1]]";
    let with = |rest: &str| scene(&[FROM_THE_FRONT, &nodes(&[format!("{mesh} {rest}")])]);
    let plain = with("}");
    let mut renderer = TestRenderer::new();
    assert_eq!(primitive_counts(&mut renderer, &plain, "forward", &[]), [2, 2]);
    for (edge, level) in [(40, 1), (12, 3), (5, 7)] {
        let counts = primitive_counts(
            &mut renderer,
            &plain,
            "forward",
            &["tessellation.technique=pn", &format!("tessellation.edge_pixels={edge}")],
        );
        assert_eq!(counts[1], 3 * level * level / 2, "level {level}");
    }
    assert_eq!(primitive_counts(&mut renderer, &plain, "forward", &["geometry.subdivide=true"]), [2, 8]);
    assert_eq!(primitive_counts(&mut renderer, &plain, "vectors", &["geometry.vectors=true"]), [2, 6]);
    assert_eq!(
        primitive_counts(&mut renderer, &with("}, material = { geometry_copies = { count = 5 } }"), "forward", &[]),
        [2, 10]
    );
    assert_eq!(
        primitive_counts(&mut renderer, &with(", mode = 'points' }"), "forward", &["points.sprites=true"]),
        [6, 60]
    );
}

#[test]
fn copies_by_invocation_match_copies_by_instance_with_their_shadows() {
    let light = "light = [{ type = 'point', position = [1, 4, 2], intensity = 30 }]";
    let [by_shader, by_node] = [
        "translation = [-0.6, 0.5, 0], material = { geometry_copies = { count = 4, step = [0.4, 0, 0] } }",
        "translation = [0, 0.5, 0], copies = { count = [4, 1, 1], step = [0.4, 0, 0] }",
    ]
    .map(|keys| {
        scene(&[
            FROM_ABOVE,
            light,
            &nodes(&["shape = 'plane'", &format!("shape = 'cone', segments = 8, scale = 0.15, {keys}")]),
        ])
    });
    let mut renderer = TestRenderer::new();
    let shadows = ["shadows.technique=map", "shadows.resolution=512"];
    let expected = renderer.linear(&by_node, 48, &shadows);
    assert!(renderer.linear(&by_shader, 48, &shadows).fraction_differing(&expected, 0.01) < 0.003);
    assert!(
        renderer
            .linear(&by_node, 48, &[shadows[0], shadows[1], "shadows.layered=true"])
            .fraction_differing(&expected, 0.002)
            < 0.001
    );
    assert_eq!(renderer.report().passes.iter().filter(|pass| pass.name.starts_with("shadow")).count(), 1);
}

#[test]
fn wires_are_as_wide_near_as_far() {
    // The edge that these two long triangles share runs away from the camera, straight up the picture.
    let mesh = "mesh = { positions = [[0, 0, 4], [0, 0, -60], [-50, 0, 0], [50, 0, 0]], indices = [0, 1, 2, 1, 0, 3] }, material = { unlit = true }";
    let scene = scene(&["camera = { eye = [0, 1, 5], target = [0, 0, 2] }", &nodes(&[mesh])]);
    let line_width = |frame: &Frame, y: u32| (22..42).map(|x| 1.0 - frame.at(x, y).x).sum::<f32>();
    for mut renderer in [TestRenderer::new(), TestRenderer::without(&["geometryShader"])] {
        let frame = renderer.linear(&scene, 64, &["geometry.wireframe=true", "geometry.line_width=3"]);
        assert!([14, 30, 55].iter().all(|&y| (line_width(&frame, y) - 3.0).abs() < 0.05), "{}", line_width(&frame, 30));
    }
}

#[test]
fn sprites_are_discs_of_their_radius() {
    let scene = scene(&[
        "camera = { eye = [0, 0, 4], fov = 90 }",
        "node = [{ mesh = { mode = 'points', positions = [[0, 0, 0]] } }]",
    ]);
    let sprites = ["points.sprites=true", "points.size=20", "antialiasing.technique=msaa"];
    for mut renderer in [TestRenderer::new(), TestRenderer::without(&["geometryShader"])] {
        // A regular polygon of twelve sides has the area 3r².
        for (radius, pixels) in [("points.radius=0", 300.0), ("points.radius=2", 768.0)] {
            let area = renderer.linear(&scene, 64, &[&sprites[..], &[radius]].concat()).mean().w * 4096.0;
            assert!((area - pixels).abs() < 0.01 * pixels, "{radius}: {area}");
        }
    }
}

#[test]
fn particles_fly_as_thrown_and_depend_only_on_seed_and_time() {
    let one = "particles = [{ position = [-0.5, -0.5, 0], count = 1, radius = 0, spread = 0, turbulence = 0, lifetime = 2, \
               velocity = [1, 2, 0], acceleration = [0, -2, 0], size = 0.15, burn = 0, opacity = 1 }]";
    let mut thrown = scene(&[FROM_THE_FRONT, one]);
    let mut renderer = TestRenderer::new();
    thrown.set_time(Some(2.8));
    let frame = renderer.linear(&thrown, 64, &[]);
    let centre = frame.ndc_pixels().map(|(x, y, pixel)| vec3(x, -y, 1.0) * pixel.w).sum::<Vec3>();
    assert!((centre / centre.z).distance(vec3(0.3, 0.46, 1.0)) < 0.01, "{}", centre / centre.z);

    let mut fire = scene(&[
        FROM_THE_FRONT,
        "ambient = [1, 1, 1]",
        "particles = [{ position = [0, -1, 0], count = 700, velocity = [0, 0.6, 0] }]",
    ]);
    let mut at = |seconds: f64, changes: &str| {
        fire.set_time(Some(seconds));
        renderer.linear(&fire, 32, &[changes])
    };
    let first = at(7.5, "");
    assert!(at(1.0, "").mean_difference(&first) > 0.005 && at(7.5, "particles.seed=1").mean_difference(&first) > 0.005);
    assert!(at(7.5, DEFERRED) == first);
    // Fire adds more light than it hides, and smoke adds less.
    assert!(
        first.at_ndc(0.0, 0.8).x > 2.0 * first.at_ndc(0.0, 0.8).w
            && first.at_ndc(0.0, -0.3).x < 0.5 * first.at_ndc(0.0, -0.3).w
    );
}

#[test]
fn smoke_is_blended_from_back_to_front() {
    let puff = |z: f32, color: &str| {
        format!(
            "{{ position = [0, 0, {z}], count = 3, radius = 0, spread = 0, turbulence = 0, velocity = [0, 0, 0], size = 1, burn = 0, opacity = 1, smoke = {color} }}"
        )
    };
    let near = puff(1.0, "[1, 0, 0]");
    let far = puff(-1.0, "[0, 1, 0]");
    let mut renderer = TestRenderer::new();
    let [listed, reversed] = [[&near, &far], [&far, &near]].map(|[a, b]| {
        renderer
            .linear(&scene(&[FROM_THE_FRONT, "ambient = [1, 1, 1]", &format!("particles = [{a}, {b}]")]), 65, &[])
            .centre()
    });
    // At the centre the particles of each emitter have the opacities (2/3)² and (1/3)².
    let opacity = 1.0 - (5.0 / 9.0) * (8.0 / 9.0);
    assert!(
        [listed, reversed].iter().all(|found| found.distance(vec3(opacity, opacity * (1.0 - opacity), 0.0)) < 0.005),
        "{listed} {reversed}"
    );
}

#[test]
fn bloom_spreads_its_fraction_of_the_light_above_the_threshold() {
    let lamp = |radiance: f32| {
        scene(&[
            FROM_ABOVE,
            &nodes(&[format!(
                "shape = 'plane', scale = 0.0625, material = {{ unlit = true, color = {} }}",
                Vec3::splat(radiance)
            )]),
        ])
    };
    let mut renderer = TestRenderer::new();
    let bloom = ["bloom.enabled=true", "bloom.intensity=0.5", "bloom.threshold=2"];
    assert!(renderer.linear(&lamp(1.5), 128, &bloom) == renderer.linear(&lamp(1.5), 128, &[]));
    let frame = renderer.linear(&lamp(10.0), 128, &bloom);
    assert!((frame.mean().x * 256.0 - (10.0 + 0.5 * 8.0)).abs() < 0.05, "{}", frame.mean().x * 256.0);
    let outward: Vec<_> = (68..90).map(|x| frame.at(x, 64).x).collect();
    assert!(outward.windows(2).all(|pair| pair[0] > pair[1] && pair[1] > 0.0), "{outward:?}");
}
