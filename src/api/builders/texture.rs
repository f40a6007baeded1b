//! Images for materials.

use std::path::Path;

use super::require;
use crate::import::files::Files;
use crate::import::{self, limits};
use crate::scene::image::{Image, Pixels};
use crate::scene::material::{self, Filter, Wrap};
use crate::{Error, Result};

/// An image that repeats, and is filtered smoothly. Clones share their pixels, and a renderer uploads those once.
#[derive(Clone, Debug)]
pub struct Texture(pub(super) material::Texture);

impl Texture {
    /// From RGBA bytes with straight alpha, row 0 on top. A material reads colours as sRGB, and all else as it is.
    pub fn from_rgba8([width, height]: [u32; 2], bytes: &[u8]) -> Result<Self> {
        let count = u64::from(width) * u64::from(height);
        limits::IMAGE_PIXELS.check(count).map_err(Error::Argument)?;
        require(count > 0, || format!("a texture of {width}x{height} has no pixels"))?;
        let pixels = Pixels::from_raw(width, height, bytes.into()).filter(|_| bytes.len() as u64 == 4 * count);
        let pixels = pixels.ok_or_else(|| {
            Error::Argument(format!("a texture of {width}x{height} needs {} bytes, not {}", 4 * count, bytes.len()))
        })?;
        Ok(Self(material::Texture::new(Image::new("texture from memory", move || Ok(pixels.clone())))))
    }

    /// Reads an image file of any format that a model may use. It is decoded when it is first drawn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        import::image::open(path.as_ref(), &Files::default()).map(|image| Self(material::Texture::new(image)))
    }

    /// Makes its edge pixels continue outside 0 to 1, where it would repeat.
    pub fn clamped(mut self) -> Self {
        self.0.sampling.wrap = [Wrap::Clamp; 2];
        self
    }

    /// Makes its pixels show as squares when it is magnified.
    pub fn pixelated(mut self) -> Self {
        self.0.sampling.magnify = Filter::Nearest;
        self
    }

    /// Makes it fit this many times into the coordinates from 0 to 1, across and down.
    pub fn tiled(mut self, times: [f32; 2]) -> Self {
        self.0.image_from_uv = glam::Affine2::from_scale(times.into());
        self
    }
}
