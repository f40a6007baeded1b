//! Images that are decoded only when they are needed.
//!
//! A model's textures are many times larger decoded than stored. Holding a decoder instead of the pixels lets a
//! renderer decode a few at a time, in parallel, and drop each as soon as it is uploaded.

use std::sync::{Arc, OnceLock};

use glam::UVec2;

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
    /// The width and the height, if a file's header has told them.
    pub size: Option<UVec2>,
    decode: Decoder<Pixels>,
    /// A decoder for 16-bit heights. Without one, heights come from the 8-bit pixels.
    heights: Option<Decoder<Heights>>,
    /// This is false if the file's header shows that every texel is opaque.
    may_have_alpha: bool,
    alpha: OnceLock<AlphaCounts>,
}

/// How many of an image's texels are clear, translucent and opaque.
#[derive(Clone, Copy, Debug, Default)]
pub struct AlphaCounts {
    pub clear: usize,
    pub translucent: usize,
    pub opaque: usize,
    /// The lowest alpha, and the number of different ones.
    pub min: u8,
    pub levels: usize,
}

impl AlphaCounts {
    const MAX_CLEAR: usize = 15;
    const MIN_OPAQUE: usize = 240;

    pub fn of(alphas: impl Iterator<Item = u8>) -> Self {
        let mut histogram = [0; 256];
        alphas.for_each(|alpha| histogram[usize::from(alpha)] += 1);
        Self {
            clear: histogram[..=Self::MAX_CLEAR].iter().sum(),
            translucent: histogram[Self::MAX_CLEAR + 1..Self::MIN_OPAQUE].iter().sum(),
            opaque: histogram[Self::MIN_OPAQUE..].iter().sum(),
            min: histogram.iter().position(|&count| count > 0).unwrap_or(0) as u8,
            levels: histogram.iter().filter(|&&count| count > 0).count(),
        }
    }

    /// Whether every alpha is 0.
    pub fn is_invisible(self) -> bool {
        (self.min, self.levels) == (0, 1)
    }
}

impl Image {
    pub fn new(name: impl Into<String>, decode: impl Fn() -> Result<Pixels> + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self::with_decoder(name.into(), Box::new(decode)))
    }

    fn with_decoder(name: String, decode: Decoder<Pixels>) -> Self {
        Self { name, view: None, size: None, decode, heights: None, may_have_alpha: true, alpha: OnceLock::new() }
    }

    pub fn with_heights(
        name: String,
        size: UVec2,
        may_have_alpha: bool,
        decode: impl Fn() -> Result<Pixels> + Send + Sync + 'static,
        heights: impl Fn() -> Result<Heights> + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            size: Some(size),
            heights: Some(Box::new(heights)),
            may_have_alpha,
            ..Self::with_decoder(name, Box::new(decode))
        })
    }

    pub fn from_camera(camera: Camera, size: [u32; 2]) -> Arc<Self> {
        let decode =
            Box::new(|| Err(Error::Unsupported("only rasterisation can show a camera's view as a texture".into())));
        Arc::new(Self { view: Some(CameraView { camera, size }), ..Self::with_decoder("camera view".into(), decode) })
    }

    /// The first call decodes the image, if it may have alpha. One that cannot be decoded counts as opaque.
    pub fn alpha(&self) -> AlphaCounts {
        if let Some(&known) = self.alpha.get() {
            return known;
        }
        // Decoding happens outside the cell's lock, because a decoder may run other tasks of the thread pool.
        let counts = match self.may_have_alpha.then(|| self.decode()) {
            Some(Ok(pixels)) => AlphaCounts::of(pixels.pixels().map(|pixel| pixel[3])),
            _ => AlphaCounts::of([u8::MAX].into_iter()),
        };
        *self.alpha.get_or_init(|| counts)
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
