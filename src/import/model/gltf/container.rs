//! Splitting a GLB container, and parsing the JSON document.

use super::document::Document;
use super::lenient::{self, GLTF_1};
use crate::import::model::scalar::Scalar;
use crate::import::model::source::{ParseResult, Source, quoted};
use crate::import::text;

const GLB_HEADER_BYTES: usize = 12;
/// A chunk starts with its length and its type.
const CHUNK_HEADER_BYTES: usize = 8;
const MAX_PADDING_BYTES: usize = 3;

pub struct Chunks<'a> {
    pub json: &'a [u8],
    pub binary: Option<&'a [u8]>,
}

/// Finds the chunks of a GLB file. Any other file is all JSON.
pub fn split<'a>(bytes: &'a [u8], source: &Source) -> ParseResult<Chunks<'a>> {
    if !bytes.starts_with(b"glTF") {
        return Ok(Chunks { json: bytes, binary: None });
    }
    let word = |at: usize| bytes.get(at..at + 4).map(|word| Scalar::U32.read(word) as usize);
    let (version, length) = word(4).zip(word(8)).ok_or("cut short in the GLB header")?;
    match version {
        1 => return Err(GLTF_1.into()),
        2 => {}
        _ => return Err(format!("this is GLB version {version}, and glanz reads only version 2").into()),
    }
    let missing = length.saturating_sub(bytes.len());
    let (mut json, mut binary) = (None, None);
    let mut at = GLB_HEADER_BYTES;
    while let Some((size, kind)) = word(at).zip(bytes.get(at + 4..at + CHUNK_HEADER_BYTES)).filter(|_| binary.is_none())
    {
        // A chunk that runs past the end is an error only where its missing bytes are needed.
        let rest = &bytes[at + CHUNK_HEADER_BYTES..];
        let chunk = &rest[..size.min(rest.len())];
        match kind {
            b"JSON" if size > rest.len() + MAX_PADDING_BYTES => {
                return Err(format!(
                    "the file is cut short in its JSON: {} bytes are missing",
                    missing.max(size - rest.len())
                )
                .into());
            }
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = Some(chunk),
            _ => {}
        }
        at += CHUNK_HEADER_BYTES + chunk.len();
        // Some writers count the padding that they leave out, and others the other way round.
        let is_binary_at = |at: &usize| bytes.get(at + 4..at + CHUNK_HEADER_BYTES) == Some(b"BIN\0");
        at = (at - MAX_PADDING_BYTES..=at + MAX_PADDING_BYTES).find(is_binary_at).unwrap_or(at);
    }
    if missing > 0 && (missing > MAX_PADDING_BYTES || binary.is_none()) {
        source.lose(format!("the file is cut short: {missing} of its {length} bytes are missing"), "the rest is shown");
    }
    Ok(Chunks { json: json.ok_or("the GLB file has no JSON chunk")?, binary })
}

pub fn parse(json: &[u8], source: &Source) -> ParseResult<Document> {
    let text = text::decode(json);
    let text = text.trim_end_matches('\0');
    let document = serde_json::from_str(text).or_else(|_| lenient::parse(text, source))?;
    let Document { asset, .. } = &document;
    match (asset.version.split('.').next(), asset.min_version.as_deref()) {
        (Some("1"), _) => Err(GLTF_1.into()),
        (Some("2"), None | Some("2.0")) => Ok(document),
        (_, min_version) => Err(format!(
            "this is glTF {}, and glanz reads only glTF 2.0",
            quoted(min_version.unwrap_or(&asset.version))
        )
        .into()),
    }
}
