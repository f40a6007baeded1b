//! Presets, built in or from a file.

use std::path::Path;

use super::built_in::{reject_unknown_name, with_document};
use super::files::Files;
use crate::base::assets;
use crate::{Preset, Result};

impl Preset {
    /// Opens a built-in preset by its name, or a TOML file.
    pub fn open(name: impl AsRef<Path>) -> Result<Self> {
        let names = assets::PRESETS.iter().map(|preset| preset.0);
        reject_unknown_name("preset", name.as_ref(), Path::new(""), names)?;
        with_document(name.as_ref(), assets::PRESETS, &Files::default(), Self::parse)
    }
}
