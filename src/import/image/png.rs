//! PNG files with wrong checksums or no last chunk, which some exporters write around sound pixels.

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
const END_CHUNK: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";

/// Corrects the checksum of every chunk, with a warning, and adds the last chunk if it is missing. Data that is really
/// damaged still fails to decode.
pub fn mend(bytes: &mut Vec<u8>, name: &str) {
    let mut at = if bytes.starts_with(SIGNATURE) { SIGNATURE.len() } else { return };
    let mut has_warned = false;
    // A chunk is its length, then its type and data, and then their checksum.
    while let Some((length, rest)) = bytes[at..].split_first_chunk_mut()
        && let Some((checked, rest)) = rest.split_at_mut_checked(4 + u32::from_be_bytes(*length) as usize)
        && let Some(stored) = rest.first_chunk_mut()
    {
        let checksum = crc32fast::hash(checked).to_be_bytes();
        if std::mem::replace(stored, checksum) != checksum && !std::mem::replace(&mut has_warned, true) {
            log::warn!("{name}: the checksum of the chunk at byte {at} is wrong; the image is read all the same");
        }
        at = if checked.starts_with(b"IEND") { return } else { at + checked.len() + 8 };
    }
    if END_CHUNK.starts_with(&bytes[at..]) {
        bytes.splice(at.., END_CHUNK.iter().copied());
    }
}
