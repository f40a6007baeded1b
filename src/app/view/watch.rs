//! Reading files on another thread, and again whenever they are saved.
//!
//! Files are polled. That costs a few system calls a second, and unlike change notices it works on network and
//! container mounts, and with editors that save by replacing the file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use glanz::{Error, Preset, Scene, Summary};

use super::post::{Message, Post};
use super::tree::Tree;
use crate::app::options::PictureOptions;
use crate::app::{Result, presets};

const INTERVAL: Duration = Duration::from_millis(250);

type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

pub struct Loaded {
    /// Those that it was read with.
    pub options: PictureOptions,
    pub scene: Arc<Scene>,
    pub summary: Summary,
    pub tree: Tree,
}

#[derive(Default)]
pub struct Shelf {
    /// By `--preset`. They lie under every look.
    pub given: Vec<Preset>,
    /// The user's own and then the built-in ones, to choose from.
    pub offered: Vec<Preset>,
    /// Those of the user's own that cannot be read, by name.
    pub broken: Vec<(String, Error)>,
}

/// The preset files to read, beside those in the user's folder.
#[derive(Clone)]
pub struct PresetFiles {
    pub given: Vec<PathBuf>,
    pub offered: Vec<PathBuf>,
}

/// Starts a thread that calls `read` for each request, and for the last good one when a file that it noted changes.
pub fn watch<Request: Send + 'static, T: 'static>(
    post: &Post,
    read: fn(&Request, &mut Vec<PathBuf>) -> Result<T>,
    message: fn(Result<T>) -> Message,
) -> Sender<Request> {
    let (sender, requests) = mpsc::channel();
    post.spawn(move |post| {
        let mut current = None;
        let mut as_read = Stamps::new();
        let mut as_last_seen = Stamps::new();
        loop {
            let new = match requests.recv_timeout(INTERVAL) {
                Ok(request) => Some(requests.try_iter().last().unwrap_or(request)),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
            let before: Stamps = as_read.keys().map(|path| (path.clone(), stamp(path))).collect();
            // A file that is still growing is left until it has been at rest for an interval.
            let is_saved = std::mem::replace(&mut as_last_seen, before.clone()) == before && before != as_read;
            let Some(request) = new.as_ref().or(current.as_ref().filter(|_| is_saved)) else { continue };
            let mut files = Vec::new();
            let outcome = read(request, &mut files);
            if outcome.is_ok() || new.is_none() {
                // A read that failed has not come to all the files. Stamps from before it catch a save during it.
                files.extend(before.keys().filter(|_| outcome.is_err()).cloned());
                let stamped = |path: PathBuf| (before.get(&path).copied().unwrap_or_else(|| stamp(&path)), path);
                as_read = files.into_iter().map(stamped).map(|(stamp, path)| (path, stamp)).collect();
                current = new.or(current);
            }
            post.send(message(outcome));
        }
    });
    sender
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub fn read_scene(options: &PictureOptions, files: &mut Vec<PathBuf>) -> Result<Box<Loaded>> {
    files.extend(options.env.clone());
    let scene = options.scene(options.source(), options.environment()?).inspect_err(|error| {
        if let Some(Error::Io { path, .. } | Error::Content { path, .. }) = error.downcast_ref() {
            files.push(path.clone());
        }
    })?;
    files.extend(scene.sources().into_iter().map(PathBuf::from));
    let (summary, tree) = (scene.summary(), Tree::of(&scene));
    Ok(Box::new(Loaded { options: options.clone(), scene: scene.into(), summary, tree }))
}

/// Fails for a broken file that was asked for. One that merely lies in the user's folder is set aside.
pub fn read_presets(request: &PresetFiles, files: &mut Vec<PathBuf>) -> Result<Shelf> {
    let own = presets::own_files();
    files.extend(request.given.iter().chain(&request.offered).map(|name| presets::locate(name)));
    files.extend(own.iter().cloned().chain(presets::folder()));
    let open = |names: &[PathBuf]| names.iter().map(|name| presets::open(name)).collect::<glanz::Result<Vec<_>>>();
    let mut shelf = Shelf { given: open(&request.given)?, offered: open(&request.offered)?, broken: Vec::new() };
    for file in own {
        match Preset::open(&file) {
            Ok(preset) => shelf.offered.push(preset),
            Err(error) => shelf.broken.push((file.file_stem().unwrap_or_default().display().to_string(), error)),
        }
    }
    shelf.offered.extend(Preset::built_in());
    let mut names = std::collections::HashSet::new();
    shelf.offered.retain(|preset| names.insert(preset.name().to_owned()));
    Ok(shelf)
}

#[cfg(feature = "shader-reload")]
pub fn read_shaders((): &(), files: &mut Vec<PathBuf>) -> Result<glanz::unstable::Shaders> {
    files.extend(glanz::unstable::Shaders::files());
    Ok(glanz::unstable::Shaders::compile()?)
}
