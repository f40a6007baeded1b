//! Images that are decoded only when they are needed.
//!
//! A model's textures are many times larger decoded than stored. Holding a decoder instead of the pixels lets a
//! renderer decode a few at a time, in parallel, and drop each as soon as it is uploaded.

use std::sync::Arc;

use super::camera::Camera;
use crate::{Error, Result};

/// RGBA with straight alpha, row 0 on top. Whether it is sRGB or linear depends on the slot that uses it.
pub type Pixels = image::RgbaImage;

/// A height map's red channel, with 16 bits of precision.
pub type Heights = image::ImageBuffer<image::Luma<u16>, Vec<u16>>;

type Decoder<T> = Box<dyn Fn() -> Result<T> + Send + Sync>;

/// The camera and the size in pixels of a render-to-texture image.
#[derive(Clone, Copy)]
pub struct CameraView {
    pub camera: Camera,
    pub size: [u32; 2],
}

pub struct Image {
    /// The name that messages and debuggers show.
    pub name: String,
    /// Set for a render-to-texture image, which a renderer draws from the scene instead of decoding.
    pub view: Option<CameraView>,
    decode: Decoder<Pixels>,
    /// A decoder for 16-bit heights. Without one, heights come from the 8-bit pixels.
    heights: Option<Decoder<Heights>>,
}

impl Image {
    pub fn new(name: impl Into<String>, decode: impl Fn() -> Result<Pixels> + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self { name: name.into(), view: None, decode: Box::new(decode), heights: None })
    }

    pub fn with_heights(
        name: String,
        decode: impl Fn() -> Result<Pixels> + Send + Sync + 'static,
        heights: impl Fn() -> Result<Heights> + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self { name, view: None, decode: Box::new(decode), heights: Some(Box::new(heights)) })
    }

    pub fn from_camera(camera: Camera, size: [u32; 2]) -> Arc<Self> {
        let decode =
            Box::new(|| Err(Error::Unsupported("only rasterisation can show a camera's view as a texture".into())));
        Arc::new(Self { name: "camera view".into(), view: Some(CameraView { camera, size }), decode, heights: None })
    }

    /// Decodes the image. The result is not cached.
    pub fn decode(&self) -> Result<Pixels> {
        (self.decode)()
    }

    pub fn decode_heights(&self) -> Result<Heights> {
        let widen = |pixels: Pixels| {
            Heights::from_fn(pixels.width(), pixels.height(), |x, y| [257 * u16::from(pixels[(x, y)][0])].into())
        };
        self.heights.as_ref().map_or_else(|| self.decode().map(widen), |heights| heights())
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Image({:?})", self.name)
    }
}
