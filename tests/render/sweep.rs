//! Draws every built-in scene with every preset, and saves the pictures for inspection.
//!
//! ```sh
//! GLANZ_SWEEP=sheets GLANZ_SHARD=1/4 cargo test --test render sweep -- --ignored --nocapture
//! ```
//!
//! It writes `SCENE/PRESET.png`, or `SCENE/PRESET.txt` with the reason for a refusal. A preset that changes nothing
//! is drawn only once for a scene.

use std::path::Path;

use glanz::{Error, Preset, Renderer, Result, Scene, Settings, Shot};

use crate::common::TestRenderer;

const SIZE: [u32; 2] = [192, 108];
const MAX_RAYS: u32 = 8;
const MAX_ACCUMULATED_FRAMES: u32 = 4;
const MAX_DIRECTIONS: u32 = 32;

#[test]
#[ignore = "takes an hour, and needs GLANZ_SWEEP to name a folder"]
fn every_preset_draws_every_scene_or_is_refused() {
    let folder = std::env::var_os("GLANZ_SWEEP").expect("GLANZ_SWEEP names the folder for the pictures");
    let shard = std::env::var("GLANZ_SHARD").unwrap_or("1/1".into());
    let numbers = shard.split_once('/').and_then(|(shard, of)| Some((shard.parse().ok()?, of.parse().ok()?)));
    let (shard, shards): (usize, usize) =
        numbers.filter(|&(shard, of)| (1..=of).contains(&shard)).expect("GLANZ_SHARD is like 1/4");
    let presets = Preset::built_in();
    let pairs = Vec::from_iter(
        Scene::built_in().into_iter().flat_map(|(name, _)| presets.iter().map(move |preset| (name, preset))),
    );
    // Consecutive pairs share a scene, and so most of their pipelines.
    let own_pairs = &pairs[(shard - 1) * pairs.len() / shards..shard * pairs.len() / shards];
    let mut errors = Vec::new();
    for pairs in own_pairs.chunk_by(|a, b| a.0 == b.0) {
        let mut renderer = TestRenderer::new();
        let scene = Scene::open(pairs[0].0).unwrap();
        let folder = Path::new(&folder).join(pairs[0].0);
        std::fs::create_dir_all(&folder).unwrap();
        let mut drawn = Vec::new();
        for (name, preset) in pairs {
            let settings = cheap_settings(&scene, preset);
            if drawn.contains(&settings) {
                continue;
            }
            drawn.push(settings.clone());
            let file = folder.join(preset.name());
            let start = std::time::Instant::now();
            let earlier_errors = errors.len();
            match draw(renderer.inner(), &scene, settings, &file.with_extension("png")) {
                Ok(true) => {}
                Ok(false) => errors.push(format!("{name}, {}: NaN or infinity", preset.name())),
                Err(Error::Argument(refusal)) => std::fs::write(file.with_extension("txt"), refusal).unwrap(),
                Err(error) => errors.push(format!("{name}, {}: {error}", preset.name())),
            }
            println!("{name}, {}: {:.1?} {}", preset.name(), start.elapsed(), errors[earlier_errors..].concat());
        }
    }
    assert!(errors.is_empty(), "{}", errors.join("\n"));
}

/// Returns a preset's settings, with fewer samples but every pass.
pub fn cheap_settings(scene: &Scene, preset: &Preset) -> Settings {
    let mut settings = scene.settings().clone();
    settings.apply(preset);
    // The software pipeline refuses even to tune the techniques that it lacks.
    if settings.pipeline == glanz::settings::Pipeline::Software {
        return settings;
    }
    settings.raytrace.samples = settings.raytrace.samples.min(MAX_RAYS);
    settings.accumulation.samples = settings.accumulation.samples.min(MAX_ACCUMULATED_FRAMES);
    settings.occlusion.directions = settings.occlusion.directions.min(MAX_DIRECTIONS);
    settings.shadows.resolution = settings.shadows.resolution.min(512);
    settings
}

/// Saves the picture, and returns whether its radiance is finite.
fn draw(renderer: &mut Renderer, scene: &Scene, settings: Settings, file: &Path) -> Result<bool> {
    let mut shot = Shot::new(SIZE);
    shot.settings = Some(settings);
    renderer.render(scene, &shot)?.save(file)?;
    shot.size = SIZE.map(|side| side / 4);
    shot.linear = true;
    match renderer.render(scene, &shot) {
        // FXAA and logic operations have no linear picture.
        Err(Error::Argument(_)) => Ok(true),
        picture => Ok(picture?.linear().unwrap().iter().all(|value| value.is_finite())),
    }
}
