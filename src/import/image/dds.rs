//! DirectDraw Surface files, and the texel formats that KTX2 shares with them.

use std::io::Cursor;

use dds::header::ParseOptions;
use dds::{Channels, ColorFormat, Decoder, Format, ImageViewMut, PixelInfo, Precision, Size};
use glam::Vec2;
use image::{DynamicImage, Rgba32FImage};

use super::damaged;
use crate::scene::image::Pixels;

pub fn is_dds(bytes: &[u8]) -> bool {
    bytes.starts_with(b"DDS ")
}

fn open(bytes: &[u8]) -> Result<Decoder<Cursor<&[u8]>>, String> {
    let options = ParseOptions::new_permissive(Some(bytes.len() as u64));
    Decoder::new_with_options(Cursor::new(bytes), &options)
        .map_err(|cause| format!("the DDS header cannot be read: {cause}"))
}

pub fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    open(bytes).map(|decoder| (decoder.main_size().width, decoder.main_size().height))
}

/// Decodes mip level 0 of the first layer or face.
pub fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    let decoder = open(bytes)?;
    let (size, format) = (decoder.main_size(), decoder.format());
    decode_texels(bytes.get(decoder.into_reader().position() as usize..).unwrap_or_default(), size, format)
}

pub fn decode_texels(mut texels: &[u8], size: Size, format: Format) -> Result<DynamicImage, String> {
    let needed = PixelInfo::from(format).surface_bytes(size).unwrap_or(u64::MAX);
    if needed > texels.len() as u64 {
        return Err(format!("the image is cut short: {} bytes are missing", needed - texels.len() as u64));
    }
    let mut decode_into = |bytes: &mut [u8], color| {
        let view = ImageViewMut::new(bytes, size, color).ok_or("the image is too large")?;
        dds::decode(&mut texels, view, format, &Default::default()).map_err(damaged)
    };
    if format.precision() == Precision::F32 {
        let mut linear = Rgba32FImage::new(size.width, size.height);
        return decode_into(bytemuck::cast_slice_mut(&mut linear), ColorFormat::RGBA_F32).map(|()| linear.into());
    }
    let mut pixels = Pixels::new(size.width, size.height);
    decode_into(&mut pixels, ColorFormat::RGBA_U8)?;
    // BC5 holds the x and y of a normal map.
    if matches!(format, Format::BC5_UNORM | Format::BC5_SNORM) && format.channels() == Channels::Rgb {
        for pixel in pixels.pixels_mut() {
            let xy = Vec2::new(pixel[0].into(), pixel[1].into()) / 127.5 - 1.0;
            pixel[2] = (127.5 + 127.5 * (1.0 - xy.length_squared()).max(0.0).sqrt()).round() as u8;
        }
    }
    Ok(pixels.into())
}
