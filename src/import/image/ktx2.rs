//! KTX2 containers, with Basis Universal data or with the texels of a Vulkan format.

use std::borrow::Cow;
use std::io::Read;

use dds::{Format as Dds, PixelInfo, Size};
use image::DynamicImage;
use ktx2::{Format, Header, KeyValueDataIterator, LevelIndex, SupercompressionScheme};

use super::{basis, damaged};
use crate::scene::image::Pixels;

const CUT_SHORT: &str = "the KTX2 image is cut short";

/// Decodes a 4 × 4 block of ETC2 into BGRA texels.
type DecodeBlock = fn(&[u8], &mut [u32]);

enum Texels {
    Dds(Dds),
    /// The bytes of a block, and its decoder.
    Etc(usize, DecodeBlock),
}

pub fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(&ktx2::MAGIC)
}

fn header(bytes: &[u8]) -> Result<Header, String> {
    Header::from_bytes(bytes.first_chunk().ok_or(CUT_SHORT)?).map_err(damaged)
}

pub fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    let header = header(bytes)?;
    header.format.map(texels).transpose()?;
    Ok((header.pixel_width, header.pixel_height.max(1)))
}

/// Decodes mip level 0 of the first layer and face, with row 0 on top and the channels that its metadata ask for.
pub fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    let (header, mut image) = (header(bytes)?, decode_stored(bytes)?);
    let metadata = bytes.get(header.index.kvd_byte_offset as usize..).unwrap_or_default();
    let metadata = metadata.get(..header.index.kvd_byte_length as usize).unwrap_or_default();
    let value = |wanted| KeyValueDataIterator::new(metadata).find(|(key, _)| *key == wanted).map(|(_, value)| value);
    if value("KTXorientation").is_some_and(|value| value.starts_with(b"ru")) {
        image = image.flipv();
    }
    // The decoder gives BC1 an alpha, which these formats do not have.
    let is_opaque = matches!(header.format, Some(Format::BC1_RGB_UNORM_BLOCK | Format::BC1_RGB_SRGB_BLOCK));
    let swizzle = value("KTXswizzle").and_then(<[u8]>::first_chunk).or(is_opaque.then_some(b"rgb1"));
    if let (Some(swizzle), Some(pixels)) = (swizzle, image.as_mut_rgba8()) {
        let sources = swizzle.map(|letter| b"rgba0".iter().position(|&known| known == letter).unwrap_or(5));
        for pixel in pixels.pixels_mut() {
            let [red, green, blue, alpha] = pixel.0;
            pixel.0 = sources.map(|source| [red, green, blue, alpha, 0, u8::MAX][source]);
        }
    }
    Ok(image)
}

fn decode_stored(bytes: &[u8]) -> Result<DynamicImage, String> {
    let (header, (width, height)) = (header(bytes)?, size(bytes)?);
    let Some(format) = header.format else { return basis::decode(bytes).map(Into::into) };
    let level = |length: u64| level_0(bytes, header.supercompression_scheme, length);
    match texels(format)? {
        Texels::Dds(format) => {
            let size = Size::new(width, height);
            super::dds::decode_texels(&level(PixelInfo::from(format).surface_bytes(size).unwrap_or(0))?, size, format)
        }
        Texels::Etc(block_bytes, decode_block) => {
            let (columns, rows) = (width.div_ceil(4), height.div_ceil(4));
            let length = columns as usize * rows as usize * block_bytes;
            let blocks = level(length as u64)?;
            let blocks = blocks.get(..length).ok_or(CUT_SHORT)?;
            let mut pixels = Pixels::new(width, height);
            for (index, block) in (0..).zip(blocks.chunks(block_bytes)) {
                let mut texels = [0; 16];
                decode_block(block, &mut texels);
                for (at, [blue, green, red, alpha]) in (0..).zip(texels.map(u32::to_le_bytes)) {
                    let pixel =
                        pixels.get_pixel_mut_checked(index % columns * 4 + at % 4, index / columns * 4 + at / 4);
                    pixel.into_iter().for_each(|pixel| pixel.0 = [red, green, blue, alpha]);
                }
            }
            Ok(pixels.into())
        }
    }
}

/// The data of the largest level, of which no more than `length` bytes are unpacked.
fn level_0(bytes: &[u8], scheme: Option<SupercompressionScheme>, length: u64) -> Result<Cow<'_, [u8]>, String> {
    let index = LevelIndex::from_bytes(bytes[Header::LENGTH..].first_chunk().ok_or(CUT_SHORT)?);
    let stored = bytes.get(index.byte_offset as usize..).ok_or(CUT_SHORT)?;
    let decoder: Box<dyn Read> = match scheme {
        None => return Ok(stored.into()),
        Some(SupercompressionScheme::Zstandard) => Box::new(ruzstd::StreamingDecoder::new(stored).map_err(damaged)?),
        Some(SupercompressionScheme::ZLIB) => Box::new(flate2::bufread::ZlibDecoder::new(stored)),
        Some(other) => return Err(format!("KTX2's supercompression {other:?} is not supported")),
    };
    let mut unpacked = Vec::new();
    decoder.take(length).read_to_end(&mut unpacked).map(|_| unpacked.into()).map_err(damaged)
}

fn texels(format: Format) -> Result<Texels, String> {
    use texture2ddecoder::{decode_etc2_rgb_block, decode_etc2_rgba1_block, decode_etc2_rgba8_block};
    #[rustfmt::skip]
    const ASTC: [Dds; 14] = [
        Dds::ASTC_4X4_UNORM, Dds::ASTC_5X4_UNORM, Dds::ASTC_5X5_UNORM, Dds::ASTC_6X5_UNORM, Dds::ASTC_6X6_UNORM,
        Dds::ASTC_8X5_UNORM, Dds::ASTC_8X6_UNORM, Dds::ASTC_8X8_UNORM, Dds::ASTC_10X5_UNORM, Dds::ASTC_10X6_UNORM,
        Dds::ASTC_10X8_UNORM, Dds::ASTC_10X10_UNORM, Dds::ASTC_12X10_UNORM, Dds::ASTC_12X12_UNORM,
    ];
    Ok(Texels::Dds(match format {
        Format::R8_UNORM | Format::R8_SRGB => Dds::R8_UNORM,
        Format::R8G8_UNORM | Format::R8G8_SRGB => Dds::R8G8_UNORM,
        Format::R8G8B8_UNORM | Format::R8G8B8_SRGB => Dds::R8G8B8_UNORM,
        Format::B8G8R8_UNORM | Format::B8G8R8_SRGB => Dds::B8G8R8_UNORM,
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => Dds::R8G8B8A8_UNORM,
        Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB => Dds::B8G8R8A8_UNORM,
        Format::R5G6B5_UNORM_PACK16 => Dds::B5G6R5_UNORM,
        Format::A2B10G10R10_UNORM_PACK32 => Dds::R10G10B10A2_UNORM,
        Format::B10G11R11_UFLOAT_PACK32 => Dds::R11G11B10_FLOAT,
        Format::E5B9G9R9_UFLOAT_PACK32 => Dds::R9G9B9E5_SHAREDEXP,
        Format::R16_UNORM => Dds::R16_UNORM,
        Format::R16G16_UNORM => Dds::R16G16_UNORM,
        Format::R16G16B16A16_UNORM => Dds::R16G16B16A16_UNORM,
        Format::R16_SFLOAT => Dds::R16_FLOAT,
        Format::R16G16B16A16_SFLOAT => Dds::R16G16B16A16_FLOAT,
        Format::R32_SFLOAT => Dds::R32_FLOAT,
        Format::R32G32B32_SFLOAT => Dds::R32G32B32_FLOAT,
        Format::R32G32B32A32_SFLOAT => Dds::R32G32B32A32_FLOAT,
        Format::BC1_RGB_UNORM_BLOCK | Format::BC1_RGB_SRGB_BLOCK => Dds::BC1_UNORM,
        Format::BC1_RGBA_UNORM_BLOCK | Format::BC1_RGBA_SRGB_BLOCK => Dds::BC1_UNORM,
        Format::BC2_UNORM_BLOCK | Format::BC2_SRGB_BLOCK => Dds::BC2_UNORM,
        Format::BC3_UNORM_BLOCK | Format::BC3_SRGB_BLOCK => Dds::BC3_UNORM,
        Format::BC4_UNORM_BLOCK => Dds::BC4_UNORM,
        Format::BC4_SNORM_BLOCK => Dds::BC4_SNORM,
        Format::BC5_UNORM_BLOCK => Dds::BC5_UNORM,
        Format::BC5_SNORM_BLOCK => Dds::BC5_SNORM,
        Format::BC6H_UFLOAT_BLOCK => Dds::BC6H_UF16,
        Format::BC6H_SFLOAT_BLOCK => Dds::BC6H_SF16,
        Format::BC7_UNORM_BLOCK | Format::BC7_SRGB_BLOCK => Dds::BC7_UNORM,
        Format::ETC2_R8G8B8_UNORM_BLOCK | Format::ETC2_R8G8B8_SRGB_BLOCK => {
            return Ok(Texels::Etc(8, decode_etc2_rgb_block));
        }
        Format::ETC2_R8G8B8A1_UNORM_BLOCK | Format::ETC2_R8G8B8A1_SRGB_BLOCK => {
            return Ok(Texels::Etc(8, decode_etc2_rgba1_block));
        }
        Format::ETC2_R8G8B8A8_UNORM_BLOCK | Format::ETC2_R8G8B8A8_SRGB_BLOCK => {
            return Ok(Texels::Etc(16, decode_etc2_rgba8_block));
        }
        // Vulkan numbers the ASTC formats in this order, each as UNORM and then as sRGB.
        _ => *(format.value().checked_sub(Format::ASTC_4x4_UNORM_BLOCK.value()))
            .and_then(|offset| ASTC.get(offset as usize / 2))
            .ok_or_else(|| format!("KTX2 images of the format {format:?} are not supported"))?,
    }))
}
