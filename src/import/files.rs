//! The one way by which input files are read.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::limits;
use crate::{Error, Result};

/// Reads regular files of bounded size, and only inside one folder if so asked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Files {
    /// With every symbolic link resolved.
    confine: Option<PathBuf>,
}

impl Files {
    pub fn new(confine: Option<&Path>) -> Result<Self> {
        let resolve = |folder: &Path| match folder.canonicalize() {
            Ok(real) if real.is_dir() => Ok(real),
            Ok(_) => Err(Error::content(folder, "reading can be confined only to a folder, and this is not one")),
            Err(cause) => Err(Error::io(folder, cause)),
        };
        Ok(Self { confine: confine.map(resolve).transpose()? })
    }

    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let io = |cause| Error::io(path, cause);
        let real = self.admit(path)?;
        // Before opening, which on a pipe would wait for ever.
        let metadata = real.metadata().map_err(io)?;
        if !metadata.is_file() {
            return Err(Error::content(
                path,
                if metadata.is_dir() { "a folder, not a file" } else { "not a regular file" },
            ));
        }
        limits::FILE_BYTES.check(metadata.len()).map_err(|cause| Error::content(path, cause))?;
        let mut bytes = Vec::new();
        (bytes.try_reserve_exact(metadata.len() as usize))
            .map_err(|_| Error::OutOfMemory(format!("reading {}", path.display())))?;
        std::fs::File::open(real).and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes)).map_err(io)?;
        Ok(bytes)
    }

    /// The path to open. Outside the folder, a missing file and a present one get the same answer.
    fn admit(&self, path: &Path) -> Result<PathBuf> {
        let Some(folder) = &self.confine else { return Ok(path.into()) };
        let absolute = std::path::absolute(path).map_err(|cause| Error::io(path, cause))?;
        let nearest_present = absolute.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
        if !nearest_present.is_some_and(|real| real.starts_with(folder)) {
            return Err(Error::content(path, format!("outside {}, to which reading is confined", folder.display())));
        }
        absolute.canonicalize().map_err(|cause| Error::io(path, cause))
    }
}
