//! Antialiasing, accumulation and stereo.

use glam::{Vec2, vec4};

use crate::common::{DEFERRED, FORWARD, FROM_ABOVE, Frame, PIPELINES, TestRenderer, linear_shot, nodes, scene};

const WHITE: &str = "material = { color = [0, 0, 0], emissive = [1, 1, 1] }";

fn mean_error(frame: &Frame, expected: impl Fn(f32, f32) -> f32) -> f32 {
    frame.ndc_pixels().map(|(x, y, pixel)| (pixel.x - expected(x, y)).abs()).sum::<f32>() / frame.pixels.len() as f32
}

/// Returns the fraction of a unit disc that lies on one side of a line `offset` from its centre.
fn disc_coverage(offset: f32) -> f32 {
    let offset = offset.clamp(-1.0, 1.0);
    0.5 + (offset * (1.0 - offset * offset).sqrt() + offset.asin()) / std::f32::consts::PI
}

#[test]
fn edges_match_their_analytic_coverage() {
    const SIDE: u32 = 64;
    let half_plane = format!(
        "rotation = [0, 1.79, 0], children = [{{ shape = 'plane', scale = 2, translation = [0, 0, 2], {WHITE} }}]"
    );
    let scene = scene(&[FROM_ABOVE, &nodes(&[half_plane])]);
    let normal = Vec2::from_angle(88.21f32.to_radians());
    let mut renderer = TestRenderer::new();
    let coverage = |x: f32, y: f32| {
        let heights =
            (0..64).map(|step| Vec2::new(x + (step as f32 - 31.5) / 32.0 / SIDE as f32, y).dot(normal) / normal.y);
        heights.map(|height| (0.5 + height * SIDE as f32 / 2.0).clamp(0.0, 1.0)).sum::<f32>() / 64.0
    };
    // Along a shallow edge, samples on n evenly spaced rows miss the coverage by 1 / 4n on average.
    for (technique, rows) in
        [("none", 1), ("ssaa", 2), ("quincunx", 2), ("msaa", 4), ("rotated-grid", 4), ("jitter", 16)]
    {
        for pipeline in PIPELINES {
            let frame = renderer.linear(&scene, SIDE, &[&format!("antialiasing.technique={technique}"), pipeline]);
            let error = mean_error(&frame, coverage) * SIDE as f32;
            assert!(error < 1.3 / (4 * rows) as f32, "{technique}: {error}");
        }
    }
    let fine = renderer.linear(&scene, SIDE, &["antialiasing.technique=ssaa", "antialiasing.grid=6"]);
    assert!(mean_error(&fine, coverage) * (SIDE as f32) < 1.3 / 24.0);
}

#[test]
fn a_moving_edge_becomes_a_ramp_as_long_as_its_path() {
    let mover = format!(
        "shape = 'plane', translation = [-1.5, 0, 0], motion = {{ translation = [4, 0, 0], seconds = 2 }}, {WHITE}"
    );
    let scene = scene(&[FROM_ABOVE, &nodes(&[mover])]);
    let mut renderer = TestRenderer::new();
    for pipeline in [FORWARD, DEFERRED, "pipeline=raytrace"] {
        let frame = renderer.linear(&scene, 16, &["lens.shutter=0.5", "accumulation.samples=32", pipeline]);
        assert!(mean_error(&frame, |x, _| (0.5 - x).clamp(0.0, 1.0)) < 0.005, "{pipeline}");
    }
}

#[test]
fn a_lens_blurs_an_edge_by_its_circle_of_confusion() {
    let card = format!("shape = 'card', scale = 9, translation = [9, 0, 0], {WHITE}");
    let scene = scene(&["camera = { eye = [0, 0, 4], fov = 90 }", &nodes(&[card])]);
    let mut renderer = TestRenderer::new();
    // An aperture of radius r spreads a point at distance d over r · |1 / focus − 1 / d|.
    for (focus, radius, pipeline) in [(4, 1e-6, FORWARD), (1, 0.75, FORWARD), (2, 0.25, DEFERRED)] {
        let frame = renderer.linear(
            &scene,
            32,
            &["lens.aperture=2", &format!("lens.focus={focus}"), "accumulation.samples=64", pipeline],
        );
        assert!(mean_error(&frame, |x, _| disc_coverage(x / radius)) < 0.012, "focus {focus}");
    }
}

#[test]
fn any_hard_shadow_accumulates_to_a_penumbra() {
    let list = [
        "shape = 'plane', scale = 3, shadows = false, material = { specular = [0, 0, 0] }",
        "shape = 'box', scale = [4, 0.001, 4], translation = [-4, 2, 0]",
    ];
    let light = "light = [{ type = 'directional', direction = [0, -1, 0], intensity = 3.14159, radius = 0.3 }]";
    let camera = "camera = { eye = [0, 1, 0], up = [0, 0, -1], orthographic = 2 }";
    let scene = scene(&[camera, light, &nodes(&list)]);
    let mut renderer = TestRenderer::new();
    for (technique, pipeline) in [("map", FORWARD), ("volume", DEFERRED), ("planar", FORWARD), ("projected", DEFERRED)]
    {
        let changes = [
            &format!("shadows.technique={technique}"),
            "shadows.filter=hard",
            "shadows.resolution=256",
            "shadows.area=true",
            "accumulation.samples=48",
            pipeline,
        ];
        let error = mean_error(&renderer.linear(&scene, 16, &changes), |x, _| disc_coverage(x / 0.6));
        assert!(error < 0.02, "{technique}: {error}");
    }
}

#[test]
fn stereo_eyes_agree_at_the_focus_and_diverge_behind_it() {
    let post = |x: f32, y: f32, z: f32| {
        format!(
            "shape = 'card', scale = [{0}, {1}, 1], translation = [{x}, {y}, {z}], {WHITE}",
            (4.0 - z) / 16.0,
            (4.0 - z) / 4.0
        )
    };
    let scene = scene(&[
        "background = [0, 0, 0.5]",
        "camera = { eye = [0, 0, 4], fov = 90 }",
        &nodes(&[post(0.0, 2.0, 0.0), post(0.0, -4.0, -4.0)]),
    ]);
    let mut renderer = TestRenderer::new();
    for pipeline in PIPELINES {
        // The second post is at twice the focal distance, so on the focal plane each eye sees it shifted towards that
        // eye's side by a quarter of the eye separation.
        let frame = renderer
            .render(&scene, &linear_shot([64, 32], &["stereo.mode=side-by-side", "stereo.separation=4", pipeline]));
        let lit = |y: u32| (0..64).filter(|&x| frame.at(x, y).x > 0.5).collect::<Vec<_>>();
        assert_eq!((lit(8), lit(24)), (vec![15, 16, 47, 48], vec![11, 12, 51, 52]));
        let frame = renderer.linear(&scene, 32, &["stereo.mode=anaglyph", "stereo.separation=4", pipeline]);
        assert_eq!(
            [frame.at(16, 8), frame.at(12, 24), frame.at(20, 24)],
            [vec4(1.0, 1.0, 1.0, 1.0), vec4(1.0, 0.0, 0.5, 1.0), vec4(0.0, 1.0, 1.0, 1.0)]
        );
    }
}
