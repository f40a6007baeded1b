//! The image formats that pictures are saved in.

use std::io::{Seek, Write};
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder, ImageFormat, ImageResult};

use crate::picture::Samples;
use crate::{Error, Picture, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Jpeg,
    Exr,
    Lossless(ImageFormat),
}

const EXTENSIONS: [(&str, Format); 9] = [
    ("png", Format::Png),
    ("jpg", Format::Jpeg),
    ("jpeg", Format::Jpeg),
    ("exr", Format::Exr),
    ("webp", Format::Lossless(ImageFormat::WebP)),
    ("tif", Format::Lossless(ImageFormat::Tiff)),
    ("tiff", Format::Lossless(ImageFormat::Tiff)),
    ("bmp", Format::Lossless(ImageFormat::Bmp)),
    ("tga", Format::Lossless(ImageFormat::Tga)),
];

const JPEG_QUALITY: u8 = 92;

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        by_extension(path, EXTENSIONS)
    }

    pub fn encode(self, picture: &Picture, writer: &mut (impl Write + Seek)) -> ImageResult<()> {
        let [width, height] = picture.size;
        let flattened;
        let (bytes, layout) = match &picture.samples {
            Samples::Linear(values) => (bytemuck::cast_slice(values), ExtendedColorType::Rgba32F),
            Samples::Display(rgba) if self != Self::Jpeg && rgba.chunks_exact(4).any(|pixel| pixel[3] < 255) => {
                (&rgba[..], ExtendedColorType::Rgba8)
            }
            Samples::Display(rgba) => {
                flattened = over_white(rgba);
                (flattened.as_flattened(), ExtendedColorType::Rgb8)
            }
        };
        match self {
            Self::Png => PngEncoder::new_with_quality(writer, CompressionType::Fast, FilterType::Adaptive)
                .write_image(bytes, width, height, layout),
            Self::Jpeg => JpegEncoder::new_with_quality(writer, JPEG_QUALITY).write_image(bytes, width, height, layout),
            Self::Exr => image::write_buffer_with_format(writer, bytes, width, height, layout, ImageFormat::OpenExr),
            Self::Lossless(format) => image::write_buffer_with_format(writer, bytes, width, height, layout, format),
        }
    }
}

pub fn by_extension<F: Copy, const N: usize>(path: &Path, formats: [(&str, F); N]) -> Result<F> {
    let extension = path.extension().unwrap_or_default();
    let known = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    known.map(|&(_, format)| format).ok_or_else(|| {
        let names = formats.map(|(name, _)| name).join(", .");
        Error::Argument(format!("{}: the extension picks the format, and must be one of .{names}", path.display()))
    })
}

/// Blends encoded values, as a browser does on a white page. Opaque pixels keep their bytes.
fn over_white(rgba: &[u8]) -> Vec<[u8; 3]> {
    let blend = |value: u8, alpha: u8| 255 - ((u16::from(255 - value) * u16::from(alpha) + 127) / 255) as u8;
    rgba.as_chunks().0.iter().map(|&[r, g, b, alpha]| [blend(r, alpha), blend(g, alpha), blend(b, alpha)]).collect()
}
