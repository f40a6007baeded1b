//! Reading model files, scene files, images and presets.

pub(crate) mod built_in;
mod environment;
pub(crate) mod files;
pub(crate) mod image;
pub(crate) mod lighting;
pub(crate) mod limits;
pub(crate) mod model;
#[cfg(test)]
mod mutation;
mod preset;
mod scene_file;
mod schema;
mod text;

use std::path::{Path, PathBuf};

use crate::base::assets;
use crate::base::document::Document;
use crate::scene::{Environment, Scene};
use crate::{Error, Result};
use built_in::{is_scene_file, reject_unknown_name, with_document};
use files::Files;
use model::ModelOptions;

/// Options for opening a scene.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Replaces the scene's environment. A bare model then gets no added lights.
    pub environment: Option<Environment>,
    /// Confines reading to this folder: it is an error if a model or a scene names a file outside it.
    pub confine: Option<PathBuf>,
    /// The options for a bare model, which is one that is opened without a scene file.
    pub model: ModelOptions,
}

impl Scene {
    /// Opens a model file, a scene file (`.toml`), or a built-in scene by its name.
    ///
    /// A model with no lights of its own is lit by the studio environment and one key light.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &OpenOptions::default())
    }

    /// Like [`Scene::open`], with options.
    pub fn open_with(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        let path = path.as_ref();
        let files = Files::new(options.confine.as_deref())?;
        reject_unknown_name("scene", path, Path::new(""), assets::SCENES.iter().map(|scene| scene.0))?;
        let mut scene = if !is_scene_file(path) {
            bare_model(path, &files, options)?
        } else if options.model == ModelOptions::default() {
            let read = |document: Document<'_>| scene_file::read(document, &files, options.environment.as_ref());
            with_document(path, assets::SCENES, &files, read)?
        } else {
            let advice = "in a scene file, each model's node chooses its up axis, scene, variant and animation";
            return Err(Error::Argument(format!("{} is not a bare model: {advice}", path.display())));
        };
        scene.sources = files.sources();
        if scene.pose().instances.is_empty() && scene.emitters.is_empty() {
            scene.warnings.push(format!("{}: there is nothing to draw", path.display()));
        }
        Ok(scene)
    }

    /// Reads the text of a scene file. Its paths are relative to the working directory.
    ///
    /// ```
    /// let scene = glanz::Scene::from_toml("node = [{ shape = 'box', scale = 2 }]")?;
    /// assert_eq!(scene.bounds(), Some([[-2.0; 3], [2.0; 3]]));
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        let files = Files::default();
        let scene = scene_file::read(Document { path: Path::new("scene text"), text }, &files, None)?;
        Ok(Self { sources: files.sources(), ..scene })
    }

    /// The name and the description of each scene that comes with glanz.
    pub fn built_in() -> Vec<(&'static str, String)> {
        assets::SCENES.iter().map(|&(name, text)| (name, assets::description(text))).collect()
    }
}

fn bare_model(path: &Path, files: &Files, options: &OpenOptions) -> Result<Scene> {
    let mut scene = Scene { environment: options.environment.clone().unwrap_or_default(), ..Scene::default() };
    scene.graph = model::read(path, files, &options.model, &mut scene.warnings)?;
    if options.environment.is_none() && scene.graph.nodes.iter().all(|node| node.light.is_none()) {
        scene.graph.push(lighting::key_light());
    }
    Ok(scene)
}
