//! The image formats that pictures are saved in.

use std::io::{self, Seek, Write};
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::codecs::pnm::{PnmEncoder, PnmSubtype, SampleEncoding};
use image::{ExtendedColorType, ImageEncoder, ImageFormat};

use super::gif::Gif;
use crate::picture::PixelData;
use crate::{Error, Picture, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Jpeg,
    Exr,
    Gif,
    Ppm,
    Pam,
    Lossless(ImageFormat),
}

const EXTENSIONS: [(&str, Format); 13] = [
    ("png", Format::Png),
    ("jpg", Format::Jpeg),
    ("jpeg", Format::Jpeg),
    ("exr", Format::Exr),
    ("webp", Format::Lossless(ImageFormat::WebP)),
    ("tif", Format::Lossless(ImageFormat::Tiff)),
    ("tiff", Format::Lossless(ImageFormat::Tiff)),
    ("bmp", Format::Lossless(ImageFormat::Bmp)),
    ("tga", Format::Lossless(ImageFormat::Tga)),
    ("ppm", Format::Ppm),
    ("pnm", Format::Ppm),
    ("pam", Format::Pam),
    ("gif", Format::Gif),
];

const JPEG_QUALITY: u8 = 92;

impl Format {
    pub fn from_path(path: &Path) -> Result<Self> {
        format_by_extension(path, EXTENSIONS)
    }

    pub fn encode(self, picture: &Picture, writer: &mut (impl Write + Seek)) -> io::Result<()> {
        let [width, height] = picture.size;
        let (flattened, opaque);
        let has_alpha = !matches!(self, Self::Jpeg | Self::Ppm);
        let (bytes, layout) = match &picture.pixels {
            PixelData::Linear(values) => (bytemuck::cast_slice(values), ExtendedColorType::Rgba32F),
            PixelData::Srgb16(rgba) if rgba.chunks_exact(4).any(|pixel| pixel[3] < u16::MAX) => {
                (bytemuck::cast_slice(rgba), ExtendedColorType::Rgba16)
            }
            PixelData::Srgb16(rgba) => {
                opaque = Vec::from_iter(rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]));
                (bytemuck::cast_slice(&opaque), ExtendedColorType::Rgb16)
            }
            PixelData::Srgb8(rgba) if has_alpha && rgba.chunks_exact(4).any(|pixel| pixel[3] < 255) => {
                (&rgba[..], ExtendedColorType::Rgba8)
            }
            PixelData::Srgb8(rgba) => {
                flattened = over_white(rgba);
                (flattened.as_flattened(), ExtendedColorType::Rgb8)
            }
        };
        let written = match self {
            Self::Gif => return writer.write_all(&still_gif(picture).map_err(io::Error::other)?),
            Self::Ppm => (PnmEncoder::new(writer).with_subtype(PnmSubtype::Pixmap(SampleEncoding::Binary)))
                .write_image(bytes, width, height, layout),
            Self::Pam => {
                PnmEncoder::new(writer).with_subtype(PnmSubtype::ArbitraryMap).write_image(bytes, width, height, layout)
            }
            Self::Png => PngEncoder::new_with_quality(writer, CompressionType::Fast, FilterType::Adaptive)
                .write_image(bytes, width, height, layout),
            Self::Jpeg => JpegEncoder::new_with_quality(writer, JPEG_QUALITY).write_image(bytes, width, height, layout),
            Self::Exr => image::write_buffer_with_format(writer, bytes, width, height, layout, ImageFormat::OpenExr),
            Self::Lossless(format) => image::write_buffer_with_format(writer, bytes, width, height, layout, format),
        };
        written.map_err(io::Error::other)
    }
}

impl Picture {
    /// The bytes that [`Picture::save`] would write to a file of this name. The file is not touched.
    pub fn encode(&self, name: impl AsRef<Path>) -> Result<Vec<u8>> {
        let name = name.as_ref();
        let format = Format::from_path(name)?;
        if (format == Format::Exr) != self.linear().is_some() {
            let name = name.display();
            return Err(Error::Argument(format!("{name}: EXR files, and only they, take a picture rendered linear")));
        }
        if self.rgba16().is_some() && !matches!(format, Format::Png | Format::Lossless(ImageFormat::Tiff)) {
            return Err(Error::Argument(format!("{}: only PNG and TIFF files take 16 bits", name.display())));
        }
        encode_in_memory(name, |file| format.encode(self, file))
    }
}

pub fn encode_in_memory(
    name: &Path,
    encode: impl FnOnce(&mut io::Cursor<Vec<u8>>) -> io::Result<()>,
) -> Result<Vec<u8>> {
    let mut file = io::Cursor::default();
    encode(&mut file).map(|()| file.into_inner()).map_err(|cause| Error::io(name, cause))
}

fn still_gif(picture: &Picture) -> Result<Vec<u8>> {
    let mut gif = Gif::new(1.0)?;
    gif.push(picture)?;
    gif.finish()
}

pub fn format_by_extension<F: Copy, const N: usize>(path: &Path, formats: [(&str, F); N]) -> Result<F> {
    let extension = path.extension().unwrap_or_default();
    let known = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    known.map(|&(_, format)| format).ok_or_else(|| {
        let names = formats.map(|(name, _)| name).join(", .");
        Error::Argument(format!("{}: the extension picks the format, and must be one of .{names}", path.display()))
    })
}

/// Composites over white in sRGB space, as a browser does on a white page. Opaque pixels keep their bytes.
fn over_white(rgba: &[u8]) -> Vec<[u8; 3]> {
    let blend = |value: u8, alpha: u8| 255 - ((u16::from(255 - value) * u16::from(alpha) + 127) / 255) as u8;
    rgba.as_chunks().0.iter().map(|&[r, g, b, alpha]| [blend(r, alpha), blend(g, alpha), blend(b, alpha)]).collect()
}
