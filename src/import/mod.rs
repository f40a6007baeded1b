//! Files in, [`Scene`] out.

pub(crate) mod files;
pub(crate) mod image;
pub(crate) mod limits;
pub(crate) mod model;
pub(crate) mod text;

use std::path::{Path, PathBuf};

use crate::Result;
use crate::scene::{Environment, Scene};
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
    /// Opens a model file, a scene file or a built-in scene.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &OpenOptions::default())
    }

    /// Like [`Scene::open`], with choices.
    pub fn open_with(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        let files = files::Files::new(options.confine.as_deref())?;
        let mut warnings = Vec::new();
        let graph = model::read(path.as_ref(), &files, &options.model, &mut warnings)?;
        Ok(Self { graph, warnings, environment: options.environment.clone().unwrap_or_default(), ..Self::default() })
    }
}
