//! What every model reader needs beside its bytes: access to the files near the model, errors and warnings.

use std::fmt::Display;
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::Error;
use crate::import::files::Files;
use crate::import::image;
use crate::scene::image::Image;

/// An error in a file, before the file's name is added.
#[derive(Clone, Debug)]
pub struct ParseError {
    place: Option<String>,
    cause: String,
}

pub type ParseResult<T> = Result<T, ParseError>;

impl<T: Display> From<T> for ParseError {
    fn from(cause: T) -> Self {
        Self { place: None, cause: cause.to_string() }
    }
}

impl ParseError {
    /// Prepends a location. Callers add them from the inside out, which gives a path such as `meshes[0], accessors[3]`.
    pub fn at(self, outer: impl Display) -> Self {
        let place = self.place.map_or_else(|| outer.to_string(), |inner| format!("{outer}, {inner}"));
        Self { place: Some(place), ..self }
    }

    pub fn in_file(self, path: &Path) -> Error {
        match self.place {
            Some(place) => Error::content_at(path, place, self.cause),
            None => Error::content(path, self.cause),
        }
    }

    /// Appends what was done about the error, to make a warning of it.
    pub fn with_consequence(self, consequence: &str) -> Self {
        Self { cause: format!("{}; {consequence}", self.cause), ..self }
    }
}

/// [`ParseError::at`] for results.
pub trait At<T> {
    fn at(self, place: impl Display) -> ParseResult<T>;
}

impl<T, E: Into<ParseError>> At<T> for Result<T, E> {
    fn at(self, place: impl Display) -> ParseResult<T> {
        self.map_err(|error| error.into().at(place))
    }
}

/// A line of a text file, by its index from 0. It is displayed counting from 1.
#[derive(Clone, Copy, Debug)]
pub struct Line(pub usize);

impl Display for Line {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "line {}", self.0 + 1)
    }
}

/// The model file that is being read.
pub struct Source<'a> {
    pub path: &'a Path,
    pub files: &'a Files,
    warnings: Mutex<Warnings>,
    images: Mutex<FxHashMap<PathBuf, Arc<Image>>>,
}

#[derive(Default)]
struct Warnings {
    shown: Vec<String>,
    /// The number of warnings of each kind. A kind is identified by the location in the code that raises it.
    count_by_kind: FxHashMap<&'static Location<'static>, usize>,
}

const MAX_WARNINGS_PER_KIND: usize = 5;
const MAX_QUOTED_CHARS: usize = 60;

impl<'a> Source<'a> {
    pub fn new(path: &'a Path, files: &'a Files) -> Self {
        Self { path, files, warnings: Mutex::default(), images: Mutex::default() }
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The file's name without its extension.
    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// Opens an image file once, however often and by whatever path it is named.
    pub fn image(&self, path: &Path) -> crate::Result<Arc<Image>> {
        let key = path.canonicalize().unwrap_or_else(|_| path.into());
        if let Some(image) = self.images.lock().get(&key) {
            return Ok(image.clone());
        }
        let image = image::open(path, self.files)?;
        Ok(self.images.lock().entry(key).or_insert(image).clone())
    }

    #[track_caller]
    pub fn warn(&self, error: impl Into<ParseError>) {
        self.warn_in(self.path, error);
    }

    #[track_caller]
    pub fn warn_at(&self, place: impl Display, error: impl Into<ParseError>) {
        self.warn(error.into().at(place));
    }

    /// Warns of a problem in another file, which the model names.
    #[track_caller]
    pub fn warn_in(&self, path: &Path, error: impl Into<ParseError>) {
        let message = error.into().in_file(path).to_string();
        let Warnings { shown, count_by_kind } = &mut *self.warnings.lock();
        if !shown.contains(&message) {
            let count = count_by_kind.entry(Location::caller()).or_default();
            *count += 1;
            shown.extend((*count <= MAX_WARNINGS_PER_KIND).then_some(message));
        }
    }

    pub fn into_warnings(self) -> Vec<String> {
        let Warnings { mut shown, count_by_kind } = self.warnings.into_inner();
        let hidden: usize = count_by_kind.values().map(|count| count.saturating_sub(MAX_WARNINGS_PER_KIND)).sum();
        shown.extend((hidden > 0).then(|| format!("{}: {hidden} more warning(s) like these", self.path.display())));
        shown
    }
}

/// Quotes a piece of a file, which may be long or binary, for a message.
pub fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|character| if character.is_control() { '\u{fffd}' } else { character });
    let start: String = characters.by_ref().take(MAX_QUOTED_CHARS).collect();
    format!("`{start}{}`", if characters.next().is_some() { "…" } else { "" })
}
