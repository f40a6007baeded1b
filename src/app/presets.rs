//! `glanz presets`, which lists the presets or prints one as TOML, and the look-up of the user's own presets.

use std::path::{Path, PathBuf};

use clap::Args;
use glanz::Preset;

use super::console;
use super::error::Result;

#[derive(Args)]
pub struct Presets {
    /// The preset to print. A file is validated first
    #[arg(value_name = "NAME|FILE")]
    name: Option<PathBuf>,
}

impl Presets {
    pub fn run(self) -> Result<()> {
        if let Some(name) = self.name {
            return console::print(open(&name)?.toml());
        }
        let user =
            user_files().into_iter().filter_map(|path| Preset::open(path).inspect_err(|e| log::warn!("{e}")).ok());
        let presets: Vec<_> = Preset::built_in().into_iter().chain(user).collect();
        let rows: Vec<_> = presets.iter().map(|preset| (preset.name(), preset.description().into())).collect();
        console::print(&console::columns(&rows))
    }
}

/// The folder of the user's presets, which can be selected by name.
pub fn folder() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("glanz").join("presets"))
}

/// The user's preset files, sorted by name.
pub fn user_files() -> Vec<PathBuf> {
    let entries = folder().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "toml"));
    files.sort();
    files
}

pub fn is_built_in(name: &Path) -> bool {
    Preset::built_in().iter().any(|preset| name.as_os_str() == preset.name())
}

/// Resolves a name to the user's preset file of that name. Built-in presets and existing paths take precedence.
pub fn locate(name: &Path) -> PathBuf {
    let user = user_files().into_iter().find(|file| file.file_stem() == Some(name.as_os_str()));
    user.filter(|_| !name.is_file() && !is_built_in(name)).unwrap_or_else(|| name.into())
}

pub fn open(name: &Path) -> glanz::Result<Preset> {
    Preset::open(locate(name))
}
