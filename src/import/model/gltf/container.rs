//! Splitting a GLB container, and parsing the JSON document.

use serde_json::Value;

use super::document::Document;
use crate::import::model::scalar::Scalar;
use crate::import::model::source::{ParseResult, quoted};
use crate::import::text;

const GLTF_1: &str = "this is glTF 1.0, and glanz reads only glTF 2.0";
const GLB_HEADER_BYTES: usize = 12;
/// A chunk starts with its length and its type.
const CHUNK_HEADER_BYTES: usize = 8;

pub struct Chunks<'a> {
    pub json: &'a [u8],
    pub binary: Option<&'a [u8]>,
}

/// Finds the chunks of a GLB file. Any other file is all JSON.
pub fn split(bytes: &[u8]) -> ParseResult<Chunks<'_>> {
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
    let mut json = None;
    let mut binary = None;
    let mut at = GLB_HEADER_BYTES;
    while at + CHUNK_HEADER_BYTES <= length.min(bytes.len()) {
        let chunk = word(at).and_then(|size| bytes[at + CHUNK_HEADER_BYTES..].get(..size));
        let chunk = chunk.ok_or_else(|| format!("cut short: the chunk at byte {at} runs past the end of the file"))?;
        match &bytes[at + 4..at + CHUNK_HEADER_BYTES] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += CHUNK_HEADER_BYTES + chunk.len();
    }
    Ok(Chunks { json: json.ok_or("the GLB file has no JSON chunk")?, binary })
}

pub fn parse(json: &[u8]) -> ParseResult<Document> {
    let text = text::decode(json);
    let text = text.trim_end_matches('\0');
    let document = serde_json::from_str(text).or_else(|error| parse_leniently(text, error))?;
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

/// The fallback for JSON that is valid but only fits the schema once it is normalized.
fn parse_leniently(text: &str, error: serde_json::Error) -> ParseResult<Document> {
    let mut value: Value = serde_json::from_str(text).map_err(|error| format!("not valid JSON: {error}"))?;
    // glTF 1.0 keeps its entries in objects, where 2.0 has arrays.
    if value["meshes"].is_object() || value["asset"]["version"].to_string().trim_matches('"').starts_with('1') {
        return Err(GLTF_1.into());
    }
    normalize(&mut value);
    serde_json::from_str(&value.to_string()).map_err(|_| format!("not valid glTF: {error}").into())
}

/// Removes null members, and turns a number such as `3.0` into the integer that the specification says it is.
fn normalize(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(normalize);
        }
        Value::Array(items) => items.iter_mut().for_each(normalize),
        _ => {
            if let Some(integer) = value.as_f64().filter(|&number| number == f64::from(number as u32)) {
                *value = (integer as u32).into();
            }
        }
    }
}
