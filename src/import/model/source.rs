//! What every model reader needs beside its bytes: access to the files near the model, errors and warnings.

use std::fmt::Display;
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::udim;
use crate::Error;
use crate::import::files::Files;
use crate::import::image;
use crate::scene::image::Image;
use crate::scene::material::Texture;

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

    /// The cause of an error in a member of the archive that is being read, without the archive's path.
    pub fn from_member(error: Error) -> Self {
        match error {
            Error::Content { place, cause, .. } => Self { place, cause },
            other => other.into(),
        }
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
    /// The UDIM atlases, by the path with the tile's placeholder in it.
    atlases: Mutex<FxHashMap<PathBuf, Texture>>,
}

#[derive(Default)]
struct Warnings {
    shown: Vec<String>,
    /// The first fault that cost geometry. It becomes the error if nothing is left.
    first_loss: Option<ParseError>,
    /// The number of warnings of each kind. A kind is identified by the location in the code that raises it.
    count_by_kind: FxHashMap<&'static Location<'static>, usize>,
}

const MAX_WARNINGS_PER_KIND: usize = 5;
const MAX_QUOTED_CHARS: usize = 60;

impl<'a> Source<'a> {
    pub fn new(path: &'a Path, files: &'a Files) -> Self {
        Self { path, files, warnings: Mutex::default(), images: Mutex::default(), atlases: Mutex::default() }
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The file's name without its extension.
    pub fn stem(&self) -> String {
        without_gzip_extension(self.path).file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// Opens an image file once, however often and by whatever path it is named.
    pub fn image(&self, path: &Path) -> crate::Result<Arc<Image>> {
        let key = self.files.identity(path);
        if let Some(image) = self.images.lock().get(&key) {
            return Ok(image.clone());
        }
        let image = image::open(path, self.files)?;
        Ok(self.images.lock().entry(key).or_insert(image).clone())
    }

    /// Opens the texture that the model refers to by `name`, which may stand for a set of UDIM tiles.
    pub fn texture(&self, folder: &Path, name: &str) -> crate::Result<Texture> {
        if let Some(atlas) = self.atlases.lock().get(&folder.join(name)) {
            return Ok(atlas.clone());
        }
        let tile = |tile: &str| Some(self.files.locate(folder, tile)).filter(|path| self.files.is_file(path));
        let warn = |error: Error| self.warn(ParseError::from(error).with_consequence("the tile is left out"));
        match udim::atlas(name, |name| self.image(&tile(name)?).map_err(warn).ok()) {
            Some(atlas) => Ok(self.atlases.lock().entry(folder.join(name)).or_insert(atlas).clone()),
            None => self.image(&self.files.locate(folder, name)).map(Texture::new),
        }
    }

    /// Warns of a fault that costs some geometry, and says what became of it.
    #[track_caller]
    pub fn lose(&self, error: impl Into<ParseError>, consequence: &str) {
        let error = error.into();
        self.warnings.lock().first_loss.get_or_insert_with(|| error.clone());
        self.warn(error.with_consequence(consequence));
    }

    /// The first fault that [`Self::lose`] was told of.
    pub fn first_loss(&self) -> Option<ParseError> {
        self.warnings.lock().first_loss.clone()
    }

    /// The error for a file in which nothing is left to draw.
    pub fn nothing_to_draw(&self) -> ParseError {
        self.first_loss().unwrap_or_else(|| "the file holds no faces, lines or points that can be drawn".into())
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
        let Warnings { shown, count_by_kind, .. } = &mut *self.warnings.lock();
        if !shown.contains(&message) {
            let count = count_by_kind.entry(Location::caller()).or_default();
            *count += 1;
            shown.extend((*count <= MAX_WARNINGS_PER_KIND).then_some(message));
        }
    }

    pub fn into_warnings(self) -> Vec<String> {
        let Warnings { mut shown, count_by_kind, .. } = self.warnings.into_inner();
        let hidden: usize = count_by_kind.values().map(|count| count.saturating_sub(MAX_WARNINGS_PER_KIND)).sum();
        shown.extend((hidden > 0).then(|| format!("{}: {hidden} more warning(s) like these", self.path.display())));
        shown
    }
}

/// The name that a file has once it is unpacked.
fn without_gzip_extension(path: &Path) -> PathBuf {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    if is_packed { path.with_extension("") } else { path.into() }
}

/// A file's extension in lower case, or the one before `.gz`.
pub fn extension(path: &Path) -> String {
    without_gzip_extension(path).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Quotes a piece of a file, which may be long or binary, for a message.
pub fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|character| if character.is_control() { '\u{fffd}' } else { character });
    let start: String = characters.by_ref().take(MAX_QUOTED_CHARS).collect();
    format!("`{start}{}`", if characters.next().is_some() { "…" } else { "" })
}
