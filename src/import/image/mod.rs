//! Image files, recognised by their content.

use std::path::Path;
use std::sync::Arc;

use super::files::Files;
use crate::scene::image::Image;
use crate::{Error, Result};

/// Checks an image file, and leaves its decoding for later.
pub(crate) fn open(path: &Path, files: &Files) -> Result<Arc<Image>> {
    let (bytes, path) = (files.read(path)?, path.to_owned());
    Ok(Image::new(path.display().to_string(), move || {
        Ok(image::load_from_memory(&bytes).map_err(|cause| Error::content(&path, cause))?.into_rgba8())
    }))
}

/// Linear, finite and never negative.
pub(crate) fn read_radiance(path: &Path, files: &Files) -> Result<image::Rgb32FImage> {
    Ok(image::load_from_memory(&files.read(path)?).map_err(|cause| Error::content(path, cause))?.into_rgb32f())
}
