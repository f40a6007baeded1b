//! `cargo bench`: the time of each preset and pass, the set-up time, and how frame time scales.

mod measure;
#[path = "../../src/app/compare/plot.rs"]
#[allow(dead_code, unused_imports, reason = "the suite needs no logarithmic axis, and does not run the unit tests")]
mod plot;
mod results;
mod scaling;
mod setup;

use std::path::PathBuf;

use clap::Parser;
use glanz::{Preset, Scene};

use results::{Result, Results, Times};

#[derive(Parser)]
struct Options {
    /// Run only the benches whose name contains this, such as `presets/`, `scenes/lake`, `setup` or `scaling`
    #[arg(default_value = "")]
    filter: String,
    /// Save the results under this name
    #[arg(long, value_name = "NAME")]
    save: Option<String>,
    /// Compare the results with those saved under this name
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,
    /// Ignored; Cargo passes this flag
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result {
    let options = Options::parse();
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).with_file_name("bench");
    std::fs::create_dir_all(&folder)?;
    let file = |name: &str| folder.join(format!("{name}.json"));
    let read = |path: PathBuf| std::fs::read(&path).map_err(|cause| format!("{}: {cause}", path.display()));
    let baseline = options.baseline.map(|name| read(file(&name))).transpose()?;
    let baseline = baseline.map_or(Ok(Times::new()), |bytes| serde_json::from_slice(&bytes))?;
    let mut results = Results { filter: options.filter, baseline, times: Times::new(), folder: folder.clone() };

    for (scene, _) in Scene::built_in() {
        measure::preset(&mut results, &format!("scenes/{scene}"), scene, None)?;
    }
    for preset in Preset::built_in().iter().filter(|preset| preset.name() != "reference") {
        let scene = measure::scene_for(preset);
        measure::preset(&mut results, &format!("presets/{scene}+{}", preset.name()), scene, Some(preset))?;
    }
    setup::run(&mut results)?;
    scaling::run(&mut results)?;
    if let Some(name) = options.save {
        std::fs::write(file(&name), serde_json::to_string_pretty(&results.times)?)?;
    }
    Ok(())
}
