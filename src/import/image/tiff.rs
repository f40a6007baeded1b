//! TIFF images with one colour channel: a palette index, or grey with or without alpha.

use std::io::Cursor;

use image::{DynamicImage, Rgba32FImage};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::damaged;

const PALETTE: u16 = 3;
const BLACK_IS_ZERO: u16 = 1;

type TiffDecoder = Decoder<Cursor<Vec<u8>>>;

/// The decoder, the bits of a sample, and the samples of a pixel.
fn open(bytes: &[u8]) -> Option<(TiffDecoder, usize, usize)> {
    let mut bytes = bytes.to_vec();
    relabel_palette_as_grey(&mut bytes);
    let mut limits = Limits::default();
    limits.decoding_buffer_size = crate::import::limits::IMAGE_PIXELS.max as usize * size_of::<[f32; 2]>();
    let mut decoder = Decoder::new(Cursor::new(bytes)).ok()?.with_limits(limits);
    match decoder.colortype().ok()? {
        ColorType::Gray(bits @ (1 | 2 | 4 | 8 | 16 | 32)) => Some((decoder, bits.into(), 1)),
        ColorType::Multiband { bit_depth: bits @ (8 | 16 | 32), num_samples: 2 } => Some((decoder, bits.into(), 2)),
        _ => None,
    }
}

/// The `tiff` crate refuses palette images, but reads the same samples as grey.
fn relabel_palette_as_grey(bytes: &mut [u8]) -> Option<()> {
    const ENTRY_BYTES: usize = 12;
    let is_big_endian = bytes.starts_with(b"MM");
    let to_bytes = if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
    let directory =
        if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes }(*bytes.get(4..)?.first_chunk()?);
    let (count, entries) = bytes.get_mut(directory as usize..)?.split_first_chunk_mut()?;
    let count = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes }(*count);
    let tag = to_bytes(Tag::PhotometricInterpretation.to_u16());
    let entry = entries.chunks_exact_mut(ENTRY_BYTES).take(count.into()).find(|entry| entry.starts_with(&tag))?;
    (entry[8..10] == to_bytes(PALETTE)).then(|| entry[8..10].copy_from_slice(&to_bytes(BLACK_IS_ZERO)))
}

pub fn size(bytes: &[u8]) -> Option<(u32, u32)> {
    open(bytes)?.0.dimensions().ok()
}

pub fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    let (mut decoder, bits, channels) = open(bytes).ok_or_else(|| damaged("its header cannot be read"))?;
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let palette: Option<Vec<u16>> = decoder.find_tag_unsigned_vec(Tag::ColorMap).map_err(damaged)?;
    let row_length = width as usize * channels;
    let (samples, white): (Vec<f32>, Option<f32>) = match decoder.read_image().map_err(damaged)? {
        // Small samples are packed from the high bits down, and each row starts on a new byte.
        DecodingResult::U8(packed) if bits <= 8 => {
            let mask = u8::MAX >> (8 - bits);
            let sample = |row: &[u8], i: usize| f32::from(row[i * bits / 8] >> (8 - bits - i * bits % 8) & mask);
            let rows = packed.chunks_exact((row_length * bits).div_ceil(8));
            (rows.flat_map(|row| (0..row_length).map(move |i| sample(row, i))).collect(), Some(mask.into()))
        }
        DecodingResult::U16(wide) => (wide.into_iter().map(f32::from).collect(), Some(u16::MAX.into())),
        DecodingResult::F16(floats) => (floats.into_iter().map(f32::from).collect(), None),
        DecodingResult::F32(floats) => (floats, None),
        _ => return Err("TIFF images with samples of this type are not supported".into()),
    };
    let unit = white.unwrap_or(1.0);
    let rgba = samples.chunks_exact(channels).flat_map(|pixel| {
        // A palette has all its reds, then its greens, then its blues.
        let look_up =
            |palette: &Vec<u16>, channel| palette.get(channel * palette.len() / 3 + pixel[0] as usize).copied();
        let color = |channel| {
            palette
                .as_ref()
                .and_then(|palette| look_up(palette, channel))
                .map_or(pixel[0] / unit, |wide| f32::from(wide) / 65535.0)
        };
        [color(0), color(1), color(2), pixel.get(1).map_or(1.0, |alpha| alpha / unit)]
    });
    let image = DynamicImage::from(
        Rgba32FImage::from_raw(width, height, rgba.collect()).ok_or_else(|| damaged("samples are missing"))?,
    );
    // Only floats are linear.
    Ok(if white.is_some() { image.into_rgba16().into() } else { image })
}
