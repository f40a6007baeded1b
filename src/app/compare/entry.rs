//! One item of `--presets`: a preset, or several joined by `+`.

use std::path::{Path, PathBuf};

use glanz::Settings;

use crate::app::presets;

#[derive(Clone)]
pub struct Entry {
    /// As it was written.
    pub name: String,
    pub presets: Vec<PathBuf>,
}

impl Entry {
    pub fn parse(text: &str) -> Result<Self, String> {
        let name = text.trim();
        // A file's own name may hold a plus.
        let parts = if Path::new(name).is_file() { vec![name] } else { name.split('+').map(str::trim).collect() };
        if parts.contains(&"") {
            return Err("a preset's name is missing; the form is plain,pcf,pcf+fxaa".into());
        }
        Ok(Self { name: name.into(), presets: parts.into_iter().map(PathBuf::from).collect() })
    }

    pub fn over(&self, base: &Settings) -> glanz::Result<Settings> {
        let mut settings = base.clone();
        for name in &self.presets {
            settings.apply(&presets::open(name)?);
        }
        Ok(settings)
    }
}
