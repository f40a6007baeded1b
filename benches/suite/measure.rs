//! Timing frames.

use std::time::Instant;

use glanz::{Preset, Renderer, Scene, Shot};

use crate::{Result, Sheet};

pub const SIZE: [u32; 2] = [640, 360];
const MOST_FRAMES: usize = 15;
const FEWEST_FRAMES: usize = 3;
const ENOUGH_SECONDS: f64 = 1.0;

/// By the setting that a preset names first.
const SCENES: [(&str, &str); 19] = [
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

/// A built-in scene that shows the preset well.
pub fn scene_for(preset: &Preset) -> &'static str {
    let first = preset.toml().lines().find(|line| !line.starts_with('#')).unwrap_or_default();
    let known = SCENES.iter().find(|(start, _)| first.starts_with(start) && preset.name() != "quality");
    known.map_or("showcase", |(_, scene)| scene)
}

/// Medians, in milliseconds.
pub struct Timing {
    pub frame: f64,
    pub recording: f64,
    /// Passes of one name count as one.
    pub passes: Vec<(String, f64)>,
}

pub fn frames(renderer: &mut Renderer, scene: &Scene, shot: &Shot) -> Result<Timing> {
    renderer.render(scene, shot)?;
    let (mut reports, started) = (Vec::new(), Instant::now());
    while reports.len() < FEWEST_FRAMES
        || reports.len() < MOST_FRAMES && started.elapsed().as_secs_f64() < ENOUGH_SECONDS
    {
        let start = Instant::now();
        renderer.render(scene, shot)?;
        reports.push((start.elapsed().as_secs_f64() * 1e3, renderer.last_frame().clone()));
    }
    let mut passes = Vec::<(String, f64)>::new();
    for name in reports[0].1.passes.iter().map(|pass| &pass.name) {
        let total = |passes: &[glanz::PassReport]| {
            passes.iter().filter(|pass| pass.name == *name).filter_map(|pass| pass.gpu_ms).sum()
        };
        if passes.iter().all(|(known, _)| known != name) {
            passes.push((name.clone(), median(reports.iter().map(|(_, report)| total(&report.passes)))));
        }
    }
    let recording = median(reports.iter().map(|(_, report)| report.host.recording_ms));
    Ok(Timing { frame: median(reports.iter().map(|(ms, _)| *ms)), recording, passes })
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn preset(sheet: &mut Sheet, name: &str, scene: &str, preset: Option<&Preset>) -> Result {
    if !sheet.wants(name) {
        return Ok(());
    }
    let (scene, mut shot) = (Scene::open(scene)?, Shot::new(SIZE));
    let mut settings = scene.settings().clone();
    preset.into_iter().for_each(|preset| settings.apply(preset));
    (shot.camera, shot.settings) = (Some(scene.camera(SIZE)), Some(settings));
    match frames(&mut Renderer::new()?, &scene, &shot) {
        Ok(timing) => {
            sheet.add(name, "frame", timing.frame);
            sheet.add(name, "recording, on the host", timing.recording);
            sheet.add(name, "all passes", timing.passes.iter().map(|(_, ms)| ms).sum());
            timing.passes.iter().for_each(|(pass, ms)| sheet.add(name, &format!("  {pass}"), *ms));
        }
        Err(refusal) => println!("{name}: {refusal}"),
    }
    Ok(())
}
