//! The guard against losing a file to an output.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use glanz::{Destination, Error};

/// The files that a run reads, and those that it has set out to write.
#[derive(Default)]
pub struct Ledger {
    /// With links followed. A folder stands for the files directly inside it, as a cube map's does.
    inputs: HashSet<PathBuf>,
    outputs: HashSet<Destination>,
}

impl Ledger {
    pub fn protect(&mut self, inputs: impl IntoIterator<Item: AsRef<Path>>) {
        self.inputs.extend(inputs.into_iter().filter_map(|input| input.as_ref().canonicalize().ok()));
    }

    pub fn refuse_input(&self, output: &Path) -> glanz::Result<()> {
        match output.canonicalize().is_ok_and(|real| real.ancestors().take(2).any(|path| self.inputs.contains(path))) {
            true => Err(Error::Argument(format!("{} is an input; choose another output", output.display()))),
            false => Ok(()),
        }
    }

    /// Refuses an output that would replace an input, or another output.
    pub fn claim(&mut self, output: &Destination) -> glanz::Result<()> {
        self.refuse_input(output.path())?;
        match self.outputs.insert(output.clone()) {
            true => Ok(()),
            false => Err(named_twice(output.path(), "give each its own file")),
        }
    }
}

pub fn named_twice(output: &Path, advice: &str) -> Error {
    Error::Argument(format!("{} is named for two outputs; {advice}", output.display()))
}

/// With any folders above it that are missing.
pub fn make_folder(folder: &Path) -> Result<(), String> {
    std::fs::create_dir_all(folder).map_err(|cause| format!("{}: the folder cannot be made: {cause}", folder.display()))
}
