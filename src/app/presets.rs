//! `glanz presets`: the list, or one of them as TOML. Also where the user's own presets are found.

use std::path::{Path, PathBuf};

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
            return console::print(open(&name)?.toml());
        }
        let own = own_files().into_iter().filter_map(|path| Preset::open(path).inspect_err(|e| log::warn!("{e}")).ok());
        let presets: Vec<_> = Preset::built_in().into_iter().chain(own).collect();
        let rows: Vec<_> = presets.iter().map(|preset| (preset.name(), preset.description().into())).collect();
        console::print(&console::columns(&rows))
    }
}

/// Where presets go that are to be found by name.
pub fn folder() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("glanz").join("presets"))
}

/// The user's presets, in the order of their names.
pub fn own_files() -> Vec<PathBuf> {
    let entries = folder().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "toml"));
    files.sort();
    files
}

pub fn is_built_in(name: &Path) -> bool {
    Preset::built_in().iter().any(|preset| name.as_os_str() == preset.name())
}

/// The user's file of this name, unless the name is a built-in preset's or a path.
pub fn locate(name: &Path) -> PathBuf {
    let own = own_files().into_iter().find(|file| file.file_stem() == Some(name.as_os_str()));
    own.filter(|_| !name.is_file() && !is_built_in(name)).unwrap_or_else(|| name.into())
}

pub fn open(name: &Path) -> glanz::Result<Preset> {
    Preset::open(locate(name))
}
