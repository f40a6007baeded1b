//! Decoding text in the encodings that editors and exporters really use.

use std::borrow::Cow;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Decodes UTF-8 or UTF-16, with a byte-order mark or without, or else Shift-JIS or Latin-1. Plain UTF-8 is not copied.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, mark_length)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark_length..]).0;
    }
    // Every format read here starts with ASCII, which UTF-16 pads with zeros.
    let encoding = match bytes {
        [1..=127, 0, _, _, ..] => UTF_16LE,
        [0, 1..=127, _, _, ..] => UTF_16BE,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => return text.into(),
            Err(_) => return decode_legacy(bytes),
        },
    };
    encoding.decode_without_bom_handling(bytes).0
}

/// Decodes the start of a file, which is enough to recognise its format.
pub(crate) fn decode_head(bytes: &[u8]) -> Cow<'_, str> {
    const HEAD_BYTES: usize = 4096;
    decode(&bytes[..bytes.len().min(HEAD_BYTES)])
}

/// Turns the lone carriage returns of old Macs into line feeds, so that [`str::lines`] finds every line.
pub(crate) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.match_indices('\r').all(|(at, _)| text[at + 1..].starts_with('\n')) {
        return text.into();
    }
    text.replace("\r\n", "\n").replace('\r', "\n").into()
}

/// A file name in the form in which names are compared: in lower case, and with the accents composed that macOS stores
/// apart.
pub(crate) fn fold_name(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// Decodes each line separately, since one stray byte in a comment must not garble the UTF-8 names in the rest of the
/// file.
fn decode_legacy(bytes: &[u8]) -> Cow<'_, str> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
    let decoded = lines.map(|line| match std::str::from_utf8(line) {
        Ok(text) => text.into(),
        Err(_) => decode_japanese(line).unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(line).0),
    });
    Cow::Owned(decoded.collect())
}

/// Decodes Shift-JIS only if the line has the lead byte of kana or of a common kanji, because an accented Latin-1
/// letter and its neighbour often form a valid rare kanji.
fn decode_japanese(line: &[u8]) -> Option<Cow<'_, str>> {
    let has_common_lead_byte = line.iter().any(|byte| (0x81..=0x9f).contains(byte));
    has_common_lead_byte.then(|| SHIFT_JIS.decode_without_bom_handling_and_without_replacement(line))?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_decodes_alike() {
        let text = "o café 表\n";
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{text}");
            assert_eq!(decode(marked.as_bytes()), text);
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&marked.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()), text);
            }
        }
    }

    #[test]
    fn legacy_lines_are_told_apart() {
        assert_eq!(decode(b"o fa\xe7ade\no \x95\x5c\no caf\xc3\xa9"), "o façade\no 表\no café");
    }
}
