//! Adaptive sampling and the time budget decide how many samples a pixel gets.

use std::time::{Duration, Instant};

use glanz::Scene;

use crate::common::{Frame, TestRenderer, nodes, scene};
use crate::messages;

/// One minus the ball's form factor, which is its squared radius over its squared distance, times the cosine.
const VISIBLE_SKY: f32 = 1.0 - 0.245 * std::f32::consts::FRAC_1_SQRT_2;

/// A small floor in the middle of the picture, under a distant black ball.
fn shaded_floor() -> Scene {
    let floor = "shape = 'plane', scale = 0.25, material.specular = 'black'";
    let ball = "shape = 'sphere', scale = 700, translation = [1000, 1000, 0], material = { color = 'black', specular = 'black' }";
    scene(&[
        "camera = { eye = [0, 5, 0], up = [0, 0, -1], orthographic = 2 }\nambient = 'white'",
        &nodes(&[floor, ball]),
    ])
}

/// The mean and the mean absolute value of the floor's error.
fn bias_and_noise(frame: &Frame) -> [f32; 2] {
    let floor = frame.ndc_pixels().filter(|(x, y, _)| x.abs().max(y.abs()) < 0.25);
    let errors = Vec::from_iter(floor.map(|(_, _, pixel)| pixel.x - VISIBLE_SKY));
    [errors.iter().sum::<f32>(), errors.iter().map(|error| error.abs()).sum()].map(|sum| sum / errors.len() as f32)
}

#[test]
fn adaptive_sampling_moves_samples_from_the_background_to_the_noise() {
    let mut renderer = TestRenderer::new();
    let [[_, uniform], [bias, adaptive]] = ["raytrace.adaptive=false", "raytrace.adaptive=true"].map(|adaptive| {
        bias_and_noise(&renderer.linear(&shaded_floor(), 128, &["pipeline=pathtrace", "raytrace.samples=16", adaptive]))
    });
    assert!(adaptive < 0.55 * uniform && bias.abs() < 0.005, "{uniform} became {adaptive}, with a bias of {bias}");
}

#[test]
fn a_time_budget_ends_a_picture_early_with_the_right_brightness_and_reports_progress() {
    let (mut renderer, scene) = (TestRenderer::new(), shaded_floor());
    // Even no time at all gives one sample. This also compiles the shader.
    let one_sample =
        renderer.linear(&scene, 64, &["pipeline=pathtrace", "raytrace.samples=1000000", "raytrace.seconds=1e-9"]);
    assert!(one_sample.pixels.iter().all(|pixel| pixel.x.min(1.0 - pixel.x).abs() < 0.01));
    messages::take();
    let start = Instant::now();
    let frame = renderer.linear(&scene, 64, &["pipeline=pathtrace", "raytrace.samples=1000000", "raytrace.seconds=1"]);
    assert!((Duration::from_millis(500)..Duration::from_secs(10)).contains(&start.elapsed()), "{:?}", start.elapsed());
    let [bias, noise] = bias_and_noise(&frame);
    assert!(bias.abs() < 0.02 && noise < 0.15, "{bias}, {noise}");
    assert!(messages::take().iter().any(|line| line.ends_with(" of 1000000 samples, about 1 s left")));
}
