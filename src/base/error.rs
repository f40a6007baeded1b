//! The library's one error type.

use std::path::{Path, PathBuf};

/// The result of anything in glanz that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed. The message is complete, and fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The operating system's error.
        cause: std::io::Error,
    },
    /// A file is malformed, is over a limit, or needs something that glanz lacks.
    #[error("{}: {}{cause}", path.display(), place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Content {
        /// The file.
        path: PathBuf,
        /// The location in the file, such as `line 12` or `meshes[3].primitives[0]`.
        place: Option<String>,
        /// What is wrong there.
        cause: String,
    },
    /// An argument or a setting is wrong, or two of them conflict.
    #[error("{0}")]
    Argument(String),
    /// This machine lacks something: a driver, a layer, a display, or a feature of the device.
    #[error("{0}")]
    Unsupported(String),
    /// The host or the device ran out of memory.
    #[error("out of memory while {0}")]
    OutOfMemory(String),
    /// The driver failed, or the device was lost.
    #[error("Vulkan failed while {0}")]
    Device(String),
    /// The validation layers reported these messages.
    #[error("Vulkan validation reported {} message(s):\n{}", .0.len(), .0.join("\n"))]
    Validation(Vec<String>),
}

impl Error {
    pub(crate) fn io(path: &Path, cause: std::io::Error) -> Self {
        Self::Io { path: path.into(), cause }
    }

    /// An error in the file as a whole.
    pub(crate) fn content(path: &Path, cause: impl ToString) -> Self {
        Self::Content { path: path.into(), place: None, cause: cause.to_string() }
    }

    /// An error at one place in a file.
    pub(crate) fn content_at(path: &Path, place: impl ToString, cause: impl ToString) -> Self {
        Self::Content { path: path.into(), place: Some(place.to_string()), cause: cause.to_string() }
    }
}
