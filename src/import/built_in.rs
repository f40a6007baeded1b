//! Names that refer either to something built in or to a file.

use std::path::Path;

use super::files::Files;
use super::text;
use crate::base::document::Document;
use crate::base::{assets, spelling};
use crate::{Error, Result};

/// Whether a path names a built-in scene or a TOML file. Any other path is taken for a model.
pub fn is_scene_file(path: &Path) -> bool {
    let is_toml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    is_toml || assets::find(assets::SCENES, path).is_some()
}

/// Calls `read` with the built-in text of this name, or else with the file's text.
pub fn with_document<T>(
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

/// Fails for a plain word that is neither a built-in name nor a file. It is probably a misspelt built-in name, so the
/// error suggests those.
pub fn reject_unknown_name<'a>(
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
