//! Every preset on every built-in scene, as pictures to look at.
//!
//! ```sh
//! GLANZ_SWEEP=sheets GLANZ_SHARD=1/4 cargo test --test render sweep -- --ignored --nocapture
//! ```
//!
//! It writes `SCENE/PRESET.png`, or `SCENE/PRESET.txt` with the reason for a refusal.

use std::path::Path;

use glanz::{Error, Preset, Renderer, Result, Scene, Shot};

use crate::rig::Rig;

const SIZE: [u32; 2] = [256, 144];
const MOST_RAYS: u32 = 16;

#[test]
#[ignore = "takes hours, and needs GLANZ_SWEEP to name a folder"]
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
        for (name, preset) in pairs {
            let (file, start) = (folder.join(preset.name()), std::time::Instant::now());
            match draw(rig.renderer(), &scene, preset, &file.with_extension("png")) {
                Ok(true) => {}
                Ok(false) => faults.push(format!("{name}, {}: NaN or infinity", preset.name())),
                Err(Error::Argument(refusal)) => std::fs::write(file.with_extension("txt"), refusal).unwrap(),
                Err(error) => faults.push(format!("{name}, {}: {error}", preset.name())),
            }
            println!("{name}, {}: {:.1?}", preset.name(), start.elapsed());
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Returns whether the radiance is finite.
fn draw(renderer: &mut Renderer, scene: &Scene, preset: &Preset, file: &Path) -> Result<bool> {
    let (mut shot, mut settings) = (Shot::new(SIZE), scene.settings().clone());
    settings.apply(preset);
    settings.raytrace.samples = settings.raytrace.samples.min(MOST_RAYS);
    shot.settings = Some(settings);
    renderer.render(scene, &shot)?.save(file)?;
    (shot.size, shot.linear) = (SIZE.map(|side| side / 4), true);
    match renderer.render(scene, &shot) {
        // FXAA and logic operations have no linear picture.
        Err(Error::Argument(_)) => Ok(true),
        picture => Ok(picture?.linear().unwrap().iter().all(|value| value.is_finite())),
    }
}
