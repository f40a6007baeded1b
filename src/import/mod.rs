//! Reading model files, scene files, images and presets.

mod archive;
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
use crate::scene::graph::Graph;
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
    /// A model with no lights of its own is lit by the studio environment and one key light. It may be in an archive,
    /// and `models.zip/chair.obj` chooses one of several.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &OpenOptions::default())
    }

    /// Like [`Scene::open`], with options.
    pub fn open_with(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        let path = path.as_ref();
        let files = Files::new(options.confine.as_deref())?;
        reject_unknown_name("scene", path, Path::new(""), assets::SCENES.iter().map(|scene| scene.0))?;
        let scene = if !is_scene_file(path) {
            bare_model(options, |warnings| model::read(path, &files, &options.model, warnings))?
        } else if options.model == ModelOptions::default() {
            let read = |document: Document<'_>| scene_file::read(document, &files, options.environment.as_ref());
            with_document(path, assets::SCENES, &files, read)?
        } else {
            let advice = "in a scene file, each model's node chooses its up axis, scene, variant and animation";
            return Err(Error::Argument(format!("{} is not a bare model: {advice}", path.display())));
        };
        Ok(scene.opened_from(path, &files))
    }

    /// Reads a model, or an archive that holds one, from memory. Messages call it `name`, its extension is a hint at
    /// the format, and the files that the model refers to are looked for beside it.
    ///
    /// ```
    /// let scene = glanz::Scene::from_bytes("points.xyz", b"0 0 0\n1 2 3".into(), &Default::default())?;
    /// assert_eq!(scene.bounds(), Some([[0.0; 3], [1.0, 2.0, 3.0]]));
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn from_bytes(name: impl AsRef<Path>, bytes: Vec<u8>, options: &OpenOptions) -> Result<Self> {
        let (path, files) = (name.as_ref(), Files::new(options.confine.as_deref())?);
        let scene = bare_model(options, |warnings| model::read_bytes(path, bytes, &files, &options.model, warnings))?;
        Ok(scene.opened_from(path, &files))
    }

    fn opened_from(mut self, path: &Path, files: &Files) -> Self {
        if self.pose().instances.is_empty() && self.emitters.is_empty() {
            self.warnings.push(format!("{}: there is nothing to draw", path.display()));
        }
        Self { name: Some(path.display().to_string()), sources: files.sources(), ..self }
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

fn bare_model(options: &OpenOptions, read: impl FnOnce(&mut Vec<String>) -> Result<Graph>) -> Result<Scene> {
    let environment = options.environment.clone().unwrap_or_default();
    let mut scene = Scene { environment, is_bare_model: true, ..Scene::default() };
    scene.graph = read(&mut scene.warnings)?;
    if options.environment.is_none() && scene.graph.nodes.iter().all(|node| node.light.is_none()) {
        scene.graph.push(lighting::key_light());
    }
    Ok(scene)
}
