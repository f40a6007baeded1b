//! What every other layer needs: the error type, warnings, TOML reading and the built-in files.

pub mod assets;
pub mod bits;
pub mod document;
pub mod error;
pub mod spelling;
pub mod warnings;
