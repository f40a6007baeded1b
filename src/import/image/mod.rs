//! Image files, recognised by their content.

mod basis;
mod dds;
mod exr;
mod ktx2;
mod png;
#[cfg(test)]
mod tests;
mod tiff;

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use image::{ColorType, DynamicImage, ImageDecoder, ImageFormat, ImageReader, Rgb32FImage};

use super::files::Files;
use super::limits;
use crate::geometry::srgb;
use crate::scene::image::{Heights, Image, Pixels};
use crate::{Error, Result};

const FORMAT_NAMES: &str = "PNG, JPEG, TGA, BMP, GIF, TIFF, WebP, DDS, KTX2, HDR and EXR";

/// Checks an image file's header, and leaves its decoding for later.
pub(crate) fn open(path: &Path, files: &Files) -> Result<Arc<Image>> {
    lazy_image(path, None, files.read(path)?).map_err(|cause| Error::content(path, cause))
}

/// Like [`open`], for an image that is embedded at `place` in another file.
pub(crate) fn embedded(path: &Path, place: String, bytes: Vec<u8>) -> Result<Arc<Image>, String> {
    lazy_image(path, Some(place), bytes)
}

fn lazy_image(path: &Path, place: Option<String>, mut bytes: Vec<u8>) -> Result<Arc<Image>, String> {
    let name = place.iter().fold(path.display().to_string(), |file, place| format!("{file}: {place}"));
    png::mend(&mut bytes, &name);
    let Header { size, may_have_alpha } = check_header(&bytes)?;
    let path = path.to_owned();
    let decode_colors = Arc::new(move || {
        decode(&bytes).map_err(|cause| Error::Content { path: path.clone(), place: place.clone(), cause })
    });
    let decode_heights = decode_colors.clone();
    Ok(Image::with_heights(
        name,
        size.into(),
        may_have_alpha,
        move || decode_colors().map(into_pixels),
        move || decode_heights().map(into_heights),
    ))
}

/// Reads an image as radiance, which is linear, finite and never negative.
pub(crate) fn read_radiance(path: &Path, files: &Files) -> Result<Rgb32FImage> {
    let mut bytes = files.read(path)?;
    png::mend(&mut bytes, &path.display().to_string());
    let image = check_header(&bytes).and_then(|_| decode(&bytes)).map_err(|cause| Error::content(path, cause))?;
    let is_linear = is_linear(&image);
    let mut radiance = image.into_rgb32f();
    // An infinite value is typically a sun that overflowed a half float.
    let overflow = half::f16::MAX.to_f32();
    for value in radiance.iter_mut() {
        *value = match *value {
            encoded if !is_linear => srgb::decode(encoded),
            f32::INFINITY => overflow,
            linear => linear.max(0.0),
        };
    }
    Ok(radiance)
}

struct Header {
    size: (u32, u32),
    may_have_alpha: bool,
}

type Decode = fn(&[u8]) -> Result<DynamicImage, String>;

/// Reads the header, and returns it with the function that decodes the image.
fn identify(bytes: &[u8]) -> Result<(Header, Decode), String> {
    let other = |size, decode: Decode| (Header { size, may_have_alpha: true }, decode);
    if ktx2::is_ktx2(bytes) {
        return Ok(other(ktx2::size(bytes)?, ktx2::decode));
    } else if dds::is_dds(bytes) {
        return Ok(other(dds::size(bytes)?, dds::decode));
    }
    // The `image` crate refuses some layouts of TIFF and EXR that the libraries beneath it can read.
    match (decoder(bytes), format(bytes)) {
        (Ok(decoder), _) => {
            let header = Header { size: decoder.dimensions(), may_have_alpha: decoder.color_type().has_alpha() };
            Ok((header, |bytes| DynamicImage::from_decoder(self::decoder(bytes)?).map_err(damaged)))
        }
        (Err(cause), Some(ImageFormat::Tiff)) => Ok(other(tiff::size(bytes).ok_or(cause)?, tiff::decode)),
        (Err(cause), Some(ImageFormat::OpenExr)) => Ok(other(exr::size(bytes).ok_or(cause)?, exr::decode)),
        (Err(cause), _) => Err(cause),
    }
}

fn check_header(bytes: &[u8]) -> Result<Header, String> {
    let (header @ Header { size: (width, height), .. }, _) = identify(bytes)?;
    if width == 0 || height == 0 {
        return Err("the image has no pixels".into());
    }
    limits::IMAGE_PIXELS.check(u64::from(width) * u64::from(height)).map(|()| header)
}

fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    identify(bytes)?.1(bytes)
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the image is damaged: {cause}")
}

fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder + '_, String> {
    let format = match format(bytes) {
        Some(format) => format,
        None if bytes.starts_with(b"version https://git-lfs") => {
            return Err("a Git LFS pointer stands in for the image; `git lfs pull` fetches it".into());
        }
        None => return Err(format!("not an image format that glanz reads, which are {FORMAT_NAMES}")),
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut decoder_limits = image::Limits::no_limits();
    decoder_limits.max_alloc = Some(limits::IMAGE_PIXELS.max * u64::from(ColorType::Rgba32F.bytes_per_pixel()));
    reader.limits(decoder_limits);
    reader.into_decoder().map_err(|cause| format!("the image's header cannot be read: {cause}"))
}

fn format(bytes: &[u8]) -> Option<ImageFormat> {
    match (image::guess_format(bytes), bytes) {
        (Ok(format), _) if format.reading_enabled() => Some(format),
        // TGA has no signature, but few values are allowed for its palette flag and its image type.
        (_, [_, 0 | 1, 1..=3 | 9..=11, ..]) => Some(ImageFormat::Tga),
        (_, [b'#', b'?', ..]) => Some(ImageFormat::Hdr),
        _ => None,
    }
}

fn is_linear(image: &DynamicImage) -> bool {
    matches!(image.color(), ColorType::Rgb32F | ColorType::Rgba32F)
}

/// Converts to 8-bit RGBA. Floating-point images are linear, so they are sRGB-encoded to keep their precision.
fn into_pixels(image: DynamicImage) -> Pixels {
    // This is by far the most common case, and the crate's general conversion is several times slower.
    if let DynamicImage::ImageRgb8(rgb) = &image {
        let texels: Vec<_> = rgb.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]).collect();
        return Pixels::from_raw(rgb.width(), rgb.height(), texels.into_flattened()).unwrap_or_default();
    }
    if !is_linear(&image) {
        return image.into_rgba8();
    }
    let linear = image.into_rgba32f();
    Pixels::from_fn(linear.width(), linear.height(), |x, y| {
        let [r, g, b, a] = linear[(x, y)].0;
        [srgb::encode(r), srgb::encode(g), srgb::encode(b), a].map(|value| (value * 255.0).round() as u8).into()
    })
}

fn into_heights(image: DynamicImage) -> Heights {
    let wide = image.into_rgb16();
    Heights::from_fn(wide.width(), wide.height(), |x, y| [wide[(x, y)][0]].into())
}
