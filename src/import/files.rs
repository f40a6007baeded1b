//! File access. Every input file is read through here.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::archive::Archive;
use super::{limits, text};
use crate::{Error, Result};

/// Reads regular files of bounded size, and only inside one folder if so asked.
#[derive(Clone, Default)]
pub(crate) struct Files {
    /// The canonical path of the folder to which reading is confined.
    confine: Option<PathBuf>,
    /// The paths that have been opened, shared by clones.
    opened: Arc<Mutex<BTreeSet<PathBuf>>>,
    /// The archives that hold the model, the innermost first. If there is one, nothing else can be read.
    archives: Vec<Arc<Archive>>,
}

impl Files {
    pub fn new(confine: Option<&Path>) -> Result<Self> {
        let resolve = |folder: &Path| match folder.canonicalize() {
            Ok(real) if real.is_dir() => Ok(real),
            Ok(_) => Err(Error::content(folder, "reading can be confined only to a folder, and this is not one")),
            Err(cause) => Err(Error::io(folder, cause)),
        };
        Ok(Self { confine: confine.map(resolve).transpose()?, ..Self::default() })
    }

    /// Every file that has been opened, even if it could not be used.
    pub fn sources(&self) -> Vec<PathBuf> {
        self.opened.lock().iter().cloned().collect()
    }

    /// Reads the archive's members, as if it were a folder, in place of the files on disk.
    pub fn inside(&self, archive: Arc<Archive>) -> Self {
        Self { archives: [archive].into_iter().chain(self.archives.iter().cloned()).collect(), ..self.clone() }
    }

    pub fn is_file(&self, path: &Path) -> bool {
        match self.archives.is_empty() {
            true => self.resolve(path).is_ok_and(|real| real.is_file()),
            false => self.archives.iter().any(|archive| archive.member(path).is_some()),
        }
    }

    /// A path that is the same for all names of one file.
    pub fn identity(&self, path: &Path) -> PathBuf {
        let member = self.archives.iter().find_map(|archive| Some(archive.path.join(&archive.member(path)?.name)));
        member.or_else(|| path.canonicalize().ok()).unwrap_or_else(|| path.into())
    }

    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        if !self.archives.is_empty() {
            let unpacked = self.archives.iter().find_map(|archive| Some(archive.unpack(archive.member(path)?)));
            let unpacked = unpacked.unwrap_or_else(|| Err("the archive holds no such file".into()));
            return unpacked.map_err(|cause| Error::content(path, cause));
        }
        let io = |cause| Error::io(path, cause);
        let real = self.resolve(path)?;
        // Check the file's type before opening it, since opening a pipe would block for ever.
        let metadata = real.metadata().map_err(io)?;
        if !metadata.is_file() {
            return Err(Error::content(
                path,
                if metadata.is_dir() { "a folder, not a file" } else { "not a regular file" },
            ));
        }
        self.opened.lock().insert(path.into());
        limits::FILE_BYTES.check(metadata.len()).map_err(|cause| Error::content(path, cause))?;
        let mut bytes = Vec::new();
        (bytes.try_reserve_exact(metadata.len() as usize))
            .map_err(|_| Error::OutOfMemory(format!("reading {}", path.display())))?;
        std::fs::File::open(real).and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes)).map_err(io)?;
        Ok(bytes)
    }

    /// Finds the file that a model refers to by `name`, which may have been written on another machine: with
    /// backslashes, in another letter case, or under folders that do not exist here. If none is found, returns the path
    /// as written, so that reading it reports the error.
    pub fn locate(&self, folder: &Path, name: &str) -> PathBuf {
        const MAX_COMPONENTS: usize = 16;
        let slashed = name.replace('\\', "/");
        // Two leading slashes would name another host on Windows.
        let written = folder.join(if slashed.starts_with("//") { slashed.trim_start_matches('/') } else { &slashed });
        let parts: Vec<_> = slashed.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        let suffixes = (parts.len().saturating_sub(MAX_COMPONENTS)..parts.len()).map(|first| parts[first..].to_vec());
        // Model sites put the model in `source` and its images in `textures`.
        let in_textures =
            parts.last().into_iter().flat_map(|&file| [vec!["textures", file], vec!["..", "textures", file]]);
        let guesses = suffixes.chain(in_textures).filter_map(|suffix| match self.archives.is_empty() {
            true => suffix.into_iter().try_fold(folder.into(), find_ignoring_case),
            false => Some(folder.join(suffix.join("/"))),
        });
        let anywhere = self.archives.iter().filter_map(|archive| archive.find_by_file_name(parts.last()?));
        let mut candidates = std::iter::once(written.clone()).chain(guesses).chain(anywhere);
        candidates.find(|path| self.is_file(path)).unwrap_or(written)
    }

    /// Checks a path against the confinement, and returns the path to open. Outside the folder, missing and existing
    /// files give the same error, which therefore reveals nothing.
    pub fn resolve(&self, path: &Path) -> Result<PathBuf> {
        let Some(folder) = &self.confine else { return Ok(path.into()) };
        let absolute = std::path::absolute(path).map_err(|cause| Error::io(path, cause))?;
        let nearest_present = absolute.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
        if !nearest_present.is_some_and(|real| real.starts_with(folder)) {
            return Err(Error::content(path, format!("outside {}, to which reading is confined", folder.display())));
        }
        absolute.canonicalize().map_err(|cause| Error::io(path, cause))
    }
}

/// The entry of a folder that has this name, in any letter case.
fn find_ignoring_case(folder: PathBuf, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let wanted = text::fold_name(name);
    let names = folder.join(".").read_dir().ok()?.flatten().map(|entry| entry.file_name());
    names.filter(|name| text::fold_name(&name.to_string_lossy()) == wanted).min().map(|name| folder.join(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A folder that holds `secret`, and `upload/Maps/Old Wood.PNG`.
    fn folders() -> (tempfile::TempDir, PathBuf) {
        let root = tempfile::tempdir().unwrap();
        let upload = root.path().join("upload");
        std::fs::create_dir_all(upload.join("Maps")).unwrap();
        std::fs::write(upload.join("Maps/Old Wood.PNG"), "wood").unwrap();
        std::fs::write(root.path().join("secret"), "secret").unwrap();
        (root, upload)
    }

    #[test]
    fn names_from_other_machines_are_found_beside_the_model() {
        let (_root, upload) = folders();
        let files = Files::new(Some(&upload)).unwrap();
        for name in [r".\Maps\Old Wood.PNG", "maps/old wood.png", r"C:\art\MAPS\Old Wood.png", "/art/Maps/Old Wood.PNG"]
        {
            assert_eq!(files.read(&files.locate(&upload, name)).unwrap(), b"wood", "{name}");
        }
    }

    #[test]
    fn a_scene_knows_every_file_that_went_into_it() {
        let (_root, upload) = folders();
        std::fs::write(upload.join("a.obj"), "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3").unwrap();
        std::fs::write(upload.join("a.mtl"), "newmtl m\nmap_d Maps/Old Wood.PNG").unwrap();
        let scene = crate::Scene::open(upload.join("a.obj")).unwrap();
        assert_eq!(scene.sources(), ["Maps/Old Wood.PNG", "a.mtl", "a.obj"].map(|name| upload.join(name)));
    }

    #[test]
    fn confinement_does_not_tell_what_exists_outside() {
        let (_root, upload) = folders();
        assert_eq!(Files::default().read(&upload.join("../secret")).unwrap(), b"secret");
        let files = Files::new(Some(&upload)).unwrap();
        for name in ["../secret", "../absent", "Maps/../../secret"] {
            let error = files.read(&files.locate(&upload, name)).unwrap_err();
            assert!(error.to_string().contains("confined"), "{error}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn links_do_not_escape_confinement_and_pipes_do_not_block() {
        let (root, upload) = folders();
        std::os::unix::fs::symlink(root.path().join("secret"), upload.join("link")).unwrap();
        assert!(std::process::Command::new("mkfifo").arg(upload.join("pipe")).status().unwrap().success());
        let error = |name| Files::new(Some(&upload)).unwrap().read(&upload.join(name)).unwrap_err().to_string();
        assert!(error("link").contains("confined"));
        assert!(error("pipe").contains("not a regular file"));
    }
}
