//! Basis Universal textures in a KTX2 container.

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use crate::import::limits;
use crate::scene::image::Pixels;

// Byte offsets in the file. Each is of a field, or a pair of fields, of 64 bits.
const LAYER_AND_FACE_COUNT_OFFSET: usize = 32;
const LEVEL_0_UNCOMPRESSED_LENGTH_OFFSET: usize = 96;

/// Decodes mip level 0 of the first layer and face.
pub fn decode(bytes: &[u8]) -> Result<Pixels, String> {
    let texture = Transcoder::new(bytes).map_err(describe)?;
    let (width, height) = texture.base_dimensions();
    check_uncompressed_length(bytes, width, height)?;
    let rgba = texture.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(describe)?;
    Pixels::from_raw(width, height, rgba).ok_or_else(|| describe(basisu::Error::Truncated))
}

/// Bounds the uncompressed length that level 0 declares, because the transcoder allocates that much unchecked. No codec
/// needs more than one byte per texel.
fn check_uncompressed_length(bytes: &[u8], width: u32, height: u32) -> Result<(), String> {
    let field = |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u64::from_le_bytes(word));
    let layers_and_faces = field(LAYER_AND_FACE_COUNT_OFFSET);
    let images = (layers_and_faces & 0xffff_ffff).max(1) * (layers_and_faces >> 32).max(1);
    let texels = (u64::from(width.next_multiple_of(4)) * u64::from(height.next_multiple_of(4))).saturating_mul(images);
    limits::IMAGE_PIXELS.check(texels)?;
    if field(LEVEL_0_UNCOMPRESSED_LENGTH_OFFSET) > texels { Err(describe(basisu::Error::InvalidData)) } else { Ok(()) }
}

fn describe(error: basisu::Error) -> String {
    match error {
        basisu::Error::Truncated => "the KTX2 image is cut short".into(),
        basisu::Error::InvalidData => "the KTX2 image is damaged, or does not hold Basis Universal data".into(),
        other => format!("this kind of KTX2 image is not supported: {other:?}"),
    }
}
