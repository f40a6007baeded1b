//! One item of `--presets`: a preset, or several joined by `+`.

use std::path::{Path, PathBuf};

use glanz::Settings;

use crate::app::presets;

#[derive(Clone)]
pub struct Entry {
    /// The entry as it was written on the command line.
    pub name: String,
    pub presets: Vec<PathBuf>,
}

impl Entry {
    pub fn parse(text: &str) -> Result<Self, String> {
        let name = text.trim();
        // A file name may itself contain a plus sign.
        let parts = if Path::new(name).is_file() { vec![name] } else { name.split('+').map(str::trim).collect() };
        if parts.contains(&"") {
            return Err("a preset's name is missing; the form is plain,pcf,pcf+fxaa".into());
        }
        Ok(Self { name: name.into(), presets: parts.into_iter().map(PathBuf::from).collect() })
    }

    pub fn apply_to(&self, base: &Settings) -> glanz::Result<Settings> {
        let mut settings = base.clone();
        for name in &self.presets {
            settings.apply(&presets::open(name)?);
        }
        Ok(settings)
    }
}
