//! Checks what camera rays hit, by way of unlit colours.

use std::cell::RefCell;

use glam::{DVec3, Vec3, Vec4};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use super::{RAYS, concat, toml_array};
use crate::common::{FROM_ABOVE, FROM_THE_FRONT, TestRenderer, quoted, scene};

const UNLIT: [&str; 3] = [RAYS[0], RAYS[1], "shading.model=unlit"];

/// Where a ray meets the plane of a triangle.
struct Intersection {
    distance: f64,
    /// The smallest barycentric coordinate, which is negative outside the triangle.
    min_barycentric: f64,
}

/// Intersects a ray with a triangle, after Möller and Trumbore.
fn intersect(origin: DVec3, direction: DVec3, [a, b, c]: [DVec3; 3]) -> Intersection {
    let solution = glam::DMat3::from_cols(b - a, c - a, -direction).inverse() * (origin - a);
    Intersection {
        distance: solution.z,
        min_barycentric: solution.x.min(solution.y).min(1.0 - solution.x - solution.y),
    }
}

#[test]
fn the_bvh_finds_the_triangle_that_brute_force_finds() {
    const EYE: DVec3 = DVec3::new(0.0, 0.0, 0.9);
    let point = |extent: f32| prop::array::uniform3(-extent..extent).prop_map(Vec3::from);
    let triangle = (point(1.0), [point(0.4), point(0.4), point(0.4)]).prop_map(|(at, corners)| corners.map(|p| at + p));
    let config = ProptestConfig { cases: 12, max_shrink_iters: 50, failure_persistence: None, ..Default::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let renderer = RefCell::new(TestRenderer::new());
    let outcome = runner.run(&prop::collection::vec(triangle, 1..300), |triangles| {
        let node = |(index, corners): (usize, &[Vec3; 3])| {
            let material = format!("{{ color = [{}, 0, 0], double_sided = true }}", (index + 1) as f32 / 512.0);
            format!("{{ mesh.positions = {}, material = {material} }}", toml_array(corners.map(|p| p.to_string())))
        };
        let nodes = format!("node = {}", toml_array(triangles.iter().enumerate().map(node)));
        let scene = scene(&[&format!("camera = {{ eye = {EYE}, fov = 90 }}"), &nodes]);
        for (x, y, pixel) in renderer.borrow_mut().linear(&scene, 16, &UNLIT).ndc_pixels() {
            let direction = Vec3::new(x, -y, -1.0).as_dvec3();
            let intersections = triangles.iter().map(|corners| intersect(EYE, direction, corners.map(DVec3::from)));
            let hits: Vec<_> =
                (1..).zip(intersections).filter(|(_, hit)| hit.distance > 0.0 && hit.min_barycentric > -1e-5).collect();
            let nearest = hits.iter().min_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
            if nearest.is_none_or(|(_, hit)| hit.min_barycentric > 1e-5) {
                prop_assert_eq!((pixel.x * 512.0).round() as u32, nearest.map_or(0, |hit| hit.0), "at {}, {}", x, y);
            }
        }
        Ok(())
    });
    outcome.unwrap();
}

/// Through a half-transparent surface a crack shows as 0, and an edge that two triangles both claim as 0.75.
#[test]
fn every_ray_hits_a_mesh_exactly_once() {
    let mut renderer = TestRenderer::new();
    let translucent = "material.translucent = { opacity = 0.5, double_sided = true }";
    // Every pixel's centre lies on a vertex, an edge or a diagonal of the box's top.
    let on_edges = "camera = { eye = [0, 0, 0], target = [0, 1, 0], up = [0, 0, 1], orthographic = 1.9375 }
        node = [{ shape = 'box', segments = 16, material = 'translucent' }]";
    let from_inside = "camera = { eye = [0.1, 0.2, 0.3], target = [1, 1, 1], fov = 150 }
        node = [{ shape = 'rounded-box', rotation = [10, 20, 30], scale = [1, 2, 3], material = 'translucent' }]";
    for (lines, side) in [(on_edges, 31), (from_inside, 256)] {
        let frame = renderer.linear(&scene(&[lines, translucent]), side, &UNLIT);
        assert_eq!(frame.pixels.iter().filter(|pixel| pixel.w != 0.5).count(), 0, "{lines}");
    }
    // A ray hits both of two coincident sheets.
    let sheets =
        "node = [{ shape = 'plane', material = 'translucent' }, { shape = 'plane', material = 'translucent' }]";
    assert_eq!(renderer.linear(&scene(&[FROM_ABOVE, translucent, sheets]), 8, &UNLIT).mean().w, 0.75);
}

#[test]
fn instances_textures_masks_and_cameras_agree_with_rasterisation() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("pattern.png");
    let texel = |x: u32, y: u32| [x * 60, y * 100, 255 - x * y * 30, (x + y) % 3 * 127].map(|value| value as u8).into();
    image::RgbaImage::from_fn(4, 3, texel).save(&file).unwrap();
    let textured = |(index, keys): (usize, &str)| {
        let texture =
            format!("{{ file = {}, scale = 2.3, rotation = 20, offset = [-0.6, 0.1], {keys} }}", quoted(&file));
        let material = format!("{{ textures.color = {texture}, alpha_cutoff = {} }}", 0.3 * (index % 2) as f32);
        let transform = format!("translation = [{}, 1, 0], rotation = [90, 0, 0], scale = 0.45", index as f32 - 1.5);
        format!("{{ shape = 'plane', segments = 3, {transform}, material = {material} }}")
    };
    let planes = ["wrap = 'repeat'", "wrap = 'mirror'", "wrap = 'clamp'", "wrap = 'border', border = 'white'"];
    let others = [
        "shape = 'torus', translation = [-1.2, -0.6, 0], rotation = [50, 0, 0], scale = 0.6, material.color = '#f00'",
        "shape = 'torus', translation = [-0.6, -0.6, 0], rotation = [80, 40, 0], scale = [-0.5, 0.9, 0.7]",
        "shape = 'sphere', translation = [1.2, -0.5, 0], scale = [0.6, 0.4, 0.5], material.textures.color = { checker = ['#00f', '#ff0'] }",
        // This plane faces away, so it hides nothing.
        "shape = 'plane', translation = [0, 0, 1], rotation = [-90, 0, 0]",
    ];
    let nodes =
        toml_array(planes.into_iter().enumerate().map(textured).chain(others.map(|keys| format!("{{ {keys} }}"))));
    let mut renderer = TestRenderer::new();
    // Rays read no mips, so neither may the rasteriser.
    for (camera, filter) in [
        ("fov = 40, shift = [0.05, 0]", "textures.filter=bilinear"),
        ("oblique = { height = 4.5 }", "textures.filter=nearest"),
        ("fov = 40, near = 5.9, far = 6.3", "textures.filter=bilinear"),
    ] {
        let scene = scene(&[&format!("camera = {{ eye = [1, 1, 6], {camera} }}\nnode = {nodes}")]);
        let [traced, rasterised] =
            [&UNLIT[..], &UNLIT[2..]].map(|changes| renderer.linear(&scene, 128, &concat(changes, &[filter])));
        assert!(rasterised.mean().w > 0.08);
        let differing = traced.fraction_differing(&rasterised, 0.03);
        assert!(differing < 0.003, "{camera}: {differing}");
    }
}

#[test]
fn a_sphere_is_round_however_few_its_segments() {
    let scene = scene(&[FROM_THE_FRONT, "node = [{ shape = 'sphere', segments = 4, scale = 0.9 }]"]);
    for (x, y, pixel) in TestRenderer::new().linear(&scene, 64, &UNLIT).ndc_pixels() {
        assert_eq!(pixel, Vec4::splat(f32::from(x.hypot(y) < 0.9)), "at {x}, {y}");
    }
}

#[test]
fn a_thin_lens_blurs_an_edge_by_its_circle_of_confusion() {
    // The plane fills the right half of the picture. It is two units away, where the view is four units wide.
    let scene = scene(&[
        "camera = { eye = [0, 0, 2], target = [0, 0, -2], fov = 90 }",
        "node = [{ shape = 'plane', rotation = [90, 0, 0], translation = [9, 0, 0], scale = 9 }]",
    ]);
    let mut renderer = TestRenderer::new();
    for (focus, radius) in [("lens.focus=2", 0.0), ("lens.focus=0", 0.25), ("lens.focus=1", 0.5)] {
        let frame = renderer.linear(&scene, 32, &concat(&UNLIT, &["raytrace.samples=256", "lens.aperture=2", focus]));
        for (x, _, pixel) in frame.ndc_pixels() {
            // This is the fraction of a disc that lies beyond a chord.
            let chord = (x / radius).clamp(-1.0, 1.0);
            let expected = 0.5 + (chord * (1.0 - chord * chord).sqrt() + chord.asin()) / std::f32::consts::PI;
            assert!((pixel.w - expected).abs() < 0.04, "{focus} at {x}: {} for {expected}", pixel.w);
        }
    }
}
