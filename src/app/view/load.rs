//! Loads the scene, the presets and the shaders. Each loader appends the files that it depends on to `files`, so that
//! they can be watched.

use std::path::PathBuf;
use std::sync::Arc;

use glanz::{Error, Preset, Scene, Summary};

use super::tree::Tree;
use crate::app::error::Result;
use crate::app::options::PictureOptions;
use crate::app::presets;

pub struct LoadedScene {
    /// The options that the scene was loaded with.
    pub options: PictureOptions,
    pub scene: Arc<Scene>,
    pub summary: Summary,
    pub tree: Tree,
}

pub struct PresetLibrary {
    /// The presets of `--preset`, which are applied before each side's overrides.
    pub base: Vec<Preset>,
    /// The presets to choose from: first the user's, then the built-in ones.
    pub available: Vec<Preset>,
    /// The user's presets that could not be loaded.
    pub invalid: Vec<InvalidPreset>,
}

pub struct InvalidPreset {
    pub name: String,
    pub error: Error,
}

/// The presets to load in addition to those in the user's folder. The fields match those of [`PresetLibrary`].
#[derive(Clone)]
pub struct PresetFiles {
    pub base: Vec<PathBuf>,
    pub available: Vec<PathBuf>,
}

pub fn read_scene(options: &PictureOptions, files: &mut Vec<PathBuf>) -> Result<Box<LoadedScene>> {
    files.extend(options.env.clone());
    let scene = options.scene(options.source(), options.environment()?).inspect_err(|error| {
        if let Some(Error::Io { path, .. } | Error::Content { path, .. }) = error.downcast_ref() {
            files.push(path.clone());
        }
    })?;
    files.extend(scene.sources().into_iter().map(PathBuf::from));
    let summary = scene.summary();
    let tree = Tree::of(&scene);
    Ok(Box::new(LoadedScene { options: options.clone(), scene: scene.into(), summary, tree }))
}

/// Fails if a requested preset is invalid. An invalid file that is merely in the user's folder is listed in the result
/// instead.
pub fn read_presets(request: &PresetFiles, files: &mut Vec<PathBuf>) -> Result<PresetLibrary> {
    let user_files = presets::user_files();
    files.extend(request.base.iter().chain(&request.available).map(|name| presets::locate(name)));
    files.extend(user_files.iter().cloned().chain(presets::folder()));
    let open = |names: &[PathBuf]| names.iter().map(|name| presets::open(name)).collect::<glanz::Result<Vec<_>>>();
    let mut library =
        PresetLibrary { base: open(&request.base)?, available: open(&request.available)?, invalid: Vec::new() };
    for file in user_files {
        match Preset::open(&file) {
            Ok(preset) => library.available.push(preset),
            Err(error) => {
                let name = file.file_stem().unwrap_or_default().display().to_string();
                library.invalid.push(InvalidPreset { name, error });
            }
        }
    }
    library.available.extend(Preset::built_in());
    let mut names = std::collections::HashSet::new();
    library.available.retain(|preset| names.insert(preset.name().to_owned()));
    Ok(library)
}

#[cfg(feature = "shader-reload")]
pub fn read_shaders((): &(), files: &mut Vec<PathBuf>) -> Result<glanz::unstable::Shaders> {
    files.extend(glanz::unstable::Shaders::files());
    Ok(glanz::unstable::Shaders::compile()?)
}
