//! `cargo bench`: what each preset and pass costs, what getting ready costs, and how the cost grows.

mod measure;
mod plot;
mod scaling;
mod setup;

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Parser;
use glanz::{Preset, Scene};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
struct Options {
    /// Run only the benches whose name holds this, such as `presets/`, `scenes/lake`, `setup` or `scaling`
    #[arg(default_value = "")]
    filter: String,
    /// Keep the figures under this name
    #[arg(long, value_name = "NAME")]
    save: Option<String>,
    /// Show how the figures differ from those kept under this name
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// Milliseconds by name.
type Figures = BTreeMap<String, f64>;

struct Sheet {
    filter: String,
    baseline: Figures,
    figures: Figures,
    /// For baselines and plots.
    folder: PathBuf,
}

impl Sheet {
    fn wants(&self, name: &str) -> bool {
        name.contains(&self.filter)
    }

    fn add(&mut self, bench: &str, figure: &str, ms: f64) {
        let key = format!("{bench}: {figure}");
        let change = self.baseline.get(&key).map(|before| format!("{:+8.1}%", 100.0 * (ms / before - 1.0)));
        println!("{key:64}{ms:10.2} ms{}", change.unwrap_or_default());
        self.figures.insert(key, ms);
    }
}

fn main() -> Result {
    let options = Options::parse();
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).with_file_name("bench");
    std::fs::create_dir_all(&folder)?;
    let file = |name: &str| folder.join(format!("{name}.json"));
    let read = |path: PathBuf| std::fs::read(&path).map_err(|cause| format!("{}: {cause}", path.display()));
    let baseline = options.baseline.map(|name| read(file(&name))).transpose()?;
    let baseline = baseline.map_or(Ok(Figures::new()), |bytes| serde_json::from_slice(&bytes))?;
    let mut sheet = Sheet { filter: options.filter, baseline, figures: Figures::new(), folder: folder.clone() };

    for (scene, _) in Scene::built_in() {
        measure::preset(&mut sheet, &format!("scenes/{scene}"), scene, None)?;
    }
    for preset in Preset::built_in().iter().filter(|preset| preset.name() != "reference") {
        let scene = measure::scene_for(preset);
        measure::preset(&mut sheet, &format!("presets/{scene}+{}", preset.name()), scene, Some(preset))?;
    }
    setup::run(&mut sheet)?;
    scaling::run(&mut sheet)?;
    if let Some(name) = options.save {
        std::fs::write(file(&name), serde_json::to_string_pretty(&sheet.figures)?)?;
    }
    Ok(())
}
