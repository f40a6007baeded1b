//! Basis Universal textures in a KTX2 container.

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use crate::scene::image::Pixels;

pub fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xabKTX 20\xbb\r\n\x1a\n")
}

pub fn size(bytes: &[u8]) -> Result<(u32, u32), String> {
    Ok(Transcoder::new(bytes).map_err(describe)?.base_dimensions())
}

/// The full-size level of the first layer and face.
pub fn decode(bytes: &[u8]) -> Result<Pixels, String> {
    let texture = Transcoder::new(bytes).map_err(describe)?;
    let (width, height) = texture.base_dimensions();
    let rgba = texture.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(describe)?;
    Pixels::from_raw(width, height, rgba).ok_or_else(|| describe(basisu::Error::Truncated))
}

fn describe(error: basisu::Error) -> String {
    match error {
        basisu::Error::Truncated => "the KTX2 image is cut short".into(),
        basisu::Error::InvalidData => "the KTX2 image is damaged, or does not hold Basis Universal data".into(),
        other => format!("this kind of KTX2 image is not supported: {other:?}"),
    }
}
