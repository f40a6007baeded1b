//! `glanz presets`: the list, or one of them as TOML.

use std::path::PathBuf;

use clap::Args;
use glanz::Preset;

use super::{Result, console};

#[derive(Args)]
pub struct Presets {
    /// The preset to print. A file is checked first
    #[arg(value_name = "NAME|FILE")]
    name: Option<PathBuf>,
}

impl Presets {
    pub fn run(self) -> Result<()> {
        if let Some(name) = self.name {
            return console::print(Preset::open(name)?.toml());
        }
        let presets = Preset::built_in();
        let rows: Vec<_> = presets.iter().map(|preset| (preset.name(), preset.description().into())).collect();
        console::print(&console::columns(&rows))
    }
}
