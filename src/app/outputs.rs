//! Prevents an output from overwriting an input or another output.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use glanz::{Destination, Error};

/// The files that a run reads, and those that it is going to write.
#[derive(Default)]
pub struct OutputGuard {
    /// Canonical paths. A folder, such as a cube map's, protects the files directly inside it.
    inputs: HashSet<PathBuf>,
    outputs: HashSet<Destination>,
}

impl OutputGuard {
    pub fn protect(&mut self, inputs: impl IntoIterator<Item: AsRef<Path>>) {
        self.inputs.extend(inputs.into_iter().filter_map(|input| input.as_ref().canonicalize().ok()));
    }

    pub fn check_not_input(&self, output: &Path) -> glanz::Result<()> {
        match output.canonicalize().is_ok_and(|real| real.ancestors().take(2).any(|path| self.inputs.contains(path))) {
            true => Err(Error::Argument(format!("{} is an input; choose another output", output.display()))),
            false => Ok(()),
        }
    }

    /// Registers an output. Fails if it would overwrite an input or another output.
    pub fn claim(&mut self, output: &Destination) -> glanz::Result<()> {
        self.check_not_input(output.path())?;
        match self.outputs.insert(output.clone()) {
            true => Ok(()),
            false => Err(duplicate_output(output.path(), "give each its own file")),
        }
    }
}

pub fn duplicate_output(output: &Path, advice: &str) -> Error {
    Error::Argument(format!("{} is named for two outputs; {advice}", output.display()))
}

/// Creates a folder and any missing parents.
pub fn create_folder(folder: &Path) -> Result<(), String> {
    std::fs::create_dir_all(folder).map_err(|cause| format!("{}: the folder cannot be made: {cause}", folder.display()))
}
