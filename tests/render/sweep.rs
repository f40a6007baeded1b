//! Every preset on every built-in scene, as pictures to look at.
//!
//! ```sh
//! GLANZ_SWEEP=sheets GLANZ_SHARD=1/4 cargo test --test render sweep -- --ignored --nocapture
//! ```
//!
//! It writes `SCENE/PRESET.png`, or `SCENE/PRESET.txt` with the reason for a refusal. A preset that changes nothing
//! is drawn only once for a scene.

use std::path::Path;

use glanz::{Error, Preset, Renderer, Result, Scene, Settings, Shot};

use crate::rig::Rig;

const SIZE: [u32; 2] = [192, 108];
const MOST_RAYS: u32 = 8;
const MOST_PICTURES: u32 = 4;
const MOST_DIRECTIONS: u32 = 32;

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
    // Neighbours share a scene, and so most of their pipelines.
    let own = &pairs[(shard - 1) * pairs.len() / shards..shard * pairs.len() / shards];
    let mut faults = Vec::new();
    for pairs in own.chunk_by(|a, b| a.0 == b.0) {
        let (mut rig, scene) = (Rig::new(), Scene::open(pairs[0].0).unwrap());
        let folder = Path::new(&folder).join(pairs[0].0);
        std::fs::create_dir_all(&folder).unwrap();
        let mut drawn = Vec::new();
        for (name, preset) in pairs {
            let settings = cheap_settings(&scene, preset);
            if drawn.contains(&settings) {
                continue;
            }
            drawn.push(settings.clone());
            let (file, start) = (folder.join(preset.name()), std::time::Instant::now());
            let known = faults.len();
            match draw(rig.renderer(), &scene, settings, &file.with_extension("png")) {
                Ok(true) => {}
                Ok(false) => faults.push(format!("{name}, {}: NaN or infinity", preset.name())),
                Err(Error::Argument(refusal)) => std::fs::write(file.with_extension("txt"), refusal).unwrap(),
                Err(error) => faults.push(format!("{name}, {}: {error}", preset.name())),
            }
            println!("{name}, {}: {:.1?} {}", preset.name(), start.elapsed(), faults[known..].concat());
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// With fewer samples, but every pass.
fn cheap_settings(scene: &Scene, preset: &Preset) -> Settings {
    let mut settings = scene.settings().clone();
    settings.apply(preset);
    // It refuses even to tune what it lacks.
    if settings.pipeline == glanz::settings::Pipeline::Software {
        return settings;
    }
    settings.raytrace.samples = settings.raytrace.samples.min(MOST_RAYS);
    settings.accumulation.samples = settings.accumulation.samples.min(MOST_PICTURES);
    settings.occlusion.directions = settings.occlusion.directions.min(MOST_DIRECTIONS);
    settings.shadows.resolution = settings.shadows.resolution.min(512);
    settings
}

/// Returns whether the radiance is finite.
fn draw(renderer: &mut Renderer, scene: &Scene, settings: Settings, file: &Path) -> Result<bool> {
    let mut shot = Shot::new(SIZE);
    shot.settings = Some(settings);
    renderer.render(scene, &shot)?.save(file)?;
    (shot.size, shot.linear) = (SIZE.map(|side| side / 4), true);
    match renderer.render(scene, &shot) {
        // FXAA and logic operations have no linear picture.
        Err(Error::Argument(_)) => Ok(true),
        picture => Ok(picture?.linear().unwrap().iter().all(|value| value.is_finite())),
    }
}
