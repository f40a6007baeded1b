//! Textures.

use std::path::Path;

use super::checks::require;
use crate::import::files::Files;
use crate::import::{self, limits};
use crate::scene::image::{Image, Pixels};
use crate::scene::material::{self, Filter, Wrap};
use crate::{Error, Result};

/// An image that by default repeats and is filtered linearly. Clones share their pixels, and a renderer uploads those
/// once.
#[derive(Clone, Debug)]
pub struct Texture(pub(super) material::Texture);

impl Texture {
    /// Makes a texture from RGBA bytes with straight alpha, row 0 on top. A material reads colour textures as sRGB, and
    /// all others as linear.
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

    /// Clamps texture coordinates to the edge instead of repeating the image.
    pub fn clamped(mut self) -> Self {
        self.0.sampling.wrap = [Wrap::Clamp; 2];
        self
    }

    /// Uses the nearest filter for magnification, so texels show as squares.
    pub fn pixelated(mut self) -> Self {
        self.0.sampling.mag_filter = Filter::Nearest;
        self
    }

    /// Scales the texture coordinates, so that the image repeats this many times from 0 to 1 in u and in v.
    pub fn tiled(mut self, times: [f32; 2]) -> Self {
        self.0.image_from_uv = glam::Affine2::from_scale(times.into());
        self
    }
}
