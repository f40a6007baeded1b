//! Measures frame times.

use std::time::Instant;

use glanz::{Preset, Renderer, Scene, Shot};

use crate::results::{Result, Results};

pub const SIZE: [u32; 2] = [640, 360];
const MAX_FRAMES: usize = 15;
const MIN_FRAMES: usize = 3;
/// Timing stops after this long, once there are [`MIN_FRAMES`].
const TIME_BUDGET_SECONDS: f64 = 1.0;

/// Maps the start of a preset's first setting to a scene. The first match wins.
const SCENE_BY_SETTING: [(&str, &str); 19] = [
    ("pipeline = \"software", "scanlines"),
    ("pipeline = \"raytrace", "spheres"),
    ("pipeline = \"pathtrace", "cornell"),
    ("pipeline = \"deferred", "many-lights"),
    ("shading.", "classic"),
    ("textures.filter", "textures"),
    ("textures.relief", "relief"),
    ("shadows.layered", "coarse"),
    ("shadows.", "shadows"),
    ("transparency.", "transparency"),
    ("clipping.", "gallery"),
    ("antialiasing.", "motion"),
    ("stereo.", "motion"),
    ("tessellation.", "coarse"),
    ("geometry.", "coarse"),
    ("points.", "coarse"),
    ("bloom.", "campfire"),
    ("culling.", "crowd"),
    ("batching.", "crowd"),
];

/// A built-in scene that exercises the preset's technique.
pub fn scene_for(preset: &Preset) -> &'static str {
    let first = preset.toml().lines().find(|line| !line.starts_with('#')).unwrap_or_default();
    let known = SCENE_BY_SETTING.iter().find(|(start, _)| first.starts_with(start) && preset.name() != "quality");
    known.map_or("showcase", |(_, scene)| scene)
}

/// Median times over several frames.
pub struct Timing {
    pub frame_ms: f64,
    pub recording_ms: f64,
    /// Passes that share a name are summed.
    pub passes: Vec<PassTiming>,
}

pub struct PassTiming {
    pub name: String,
    pub gpu_ms: f64,
}

pub fn frames(renderer: &mut Renderer, scene: &Scene, shot: &Shot) -> Result<Timing> {
    renderer.render(scene, shot)?;
    let mut frame_ms = Vec::new();
    let mut reports = Vec::new();
    let started = Instant::now();
    while reports.len() < MIN_FRAMES
        || reports.len() < MAX_FRAMES && started.elapsed().as_secs_f64() < TIME_BUDGET_SECONDS
    {
        let start = Instant::now();
        renderer.render(scene, shot)?;
        frame_ms.push(start.elapsed().as_secs_f64() * 1e3);
        reports.push(renderer.last_frame().clone());
    }
    let mut passes = Vec::<PassTiming>::new();
    for name in reports[0].passes.iter().map(|pass| &pass.name) {
        let total = |report: &glanz::FrameReport| {
            report.passes.iter().filter(|pass| pass.name == *name).filter_map(|pass| pass.gpu_ms).sum()
        };
        if passes.iter().all(|pass| pass.name != *name) {
            passes.push(PassTiming { name: name.clone(), gpu_ms: median(reports.iter().map(total)) });
        }
    }
    let recording_ms = median(reports.iter().map(|report| report.host.recording_ms));
    Ok(Timing { frame_ms: median(frame_ms.into_iter()), recording_ms, passes })
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn preset(results: &mut Results, name: &str, scene: &str, preset: Option<&Preset>) -> Result {
    if !results.is_selected(name) {
        return Ok(());
    }
    let scene = Scene::open(scene)?;
    let mut settings = scene.settings().clone();
    preset.into_iter().for_each(|preset| settings.apply(preset));
    let mut shot = Shot::new(SIZE);
    shot.camera = Some(scene.camera(SIZE));
    shot.settings = Some(settings);
    match frames(&mut Renderer::new()?, &scene, &shot) {
        Ok(timing) => {
            results.add(name, "frame", timing.frame_ms);
            results.add(name, "recording, on the host", timing.recording_ms);
            results.add(name, "all passes", timing.passes.iter().map(|pass| pass.gpu_ms).sum());
            timing.passes.iter().for_each(|pass| results.add(name, &format!("  {}", pass.name), pass.gpu_ms));
        }
        Err(refusal) => println!("{name}: {refusal}"),
    }
    Ok(())
}
