//! Files in, [`Scene`] out.

mod environment;
pub(crate) mod files;
pub(crate) mod image;
pub(crate) mod lighting;
pub(crate) mod limits;
pub(crate) mod model;
mod preset;
mod scene_file;
mod schema;
pub(crate) mod text;

use std::path::{Path, PathBuf};

use crate::base::document::Document;
use crate::base::{assets, spelling};
use crate::scene::{Environment, Scene};
use crate::{Error, Result};
use files::Files;
use model::ModelOptions;

/// Choices made while a scene is opened.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Replaces the scene's environment. A bare model then gets no added lights.
    pub environment: Option<Environment>,
    /// Refuses any file that a model or a scene names outside this folder.
    pub confine: Option<PathBuf>,
    /// How a bare model is read.
    pub model: ModelOptions,
}

impl Scene {
    /// Opens a model file, a scene file (`.toml`), or a built-in scene by its name.
    ///
    /// A model with no lights of its own is lit by the studio environment and one key light.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &OpenOptions::default())
    }

    /// Like [`Scene::open`], with choices.
    pub fn open_with(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        let (path, files) = (path.as_ref(), Files::new(options.confine.as_deref())?);
        refuse_unknown_name("scene", path, Path::new(""), assets::SCENES.iter().map(|scene| scene.0))?;
        let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        let mut scene = if !is_toml && assets::find(assets::SCENES, path).is_none() {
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

/// Hands `read` the built-in text of this name, or else the file's.
fn with_document<T>(
    path: &Path,
    built_in: &[(&str, &'static str)],
    files: &Files,
    read: impl FnOnce(Document<'_>) -> Result<T>,
) -> Result<T> {
    match assets::find(built_in, path) {
        Some(text) => read(Document { path, text }),
        None => read(Document { path, text: &text::decode(&files.read(path)?) }),
    }
}

/// A plain word that is neither built in nor a file was more likely meant as a built-in name, so offer those.
fn refuse_unknown_name<'a>(
    noun: &str,
    name: &Path,
    folder: &Path,
    built_in: impl IntoIterator<Item = &'a str> + Clone,
) -> Result<()> {
    let word = name.to_str().filter(|word| !word.contains(['.', '/', '\\']));
    match word.filter(|&word| built_in.clone().into_iter().all(|known| known != word) && !folder.join(word).exists()) {
        Some(word) => Err(Error::Argument(spelling::unknown(noun, word, built_in))),
        None => Ok(()),
    }
}
