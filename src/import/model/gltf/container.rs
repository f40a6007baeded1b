//! From a file's bytes to its JSON document.

use serde_json::Value;

use super::document::Document;
use crate::import::model::scalar::Scalar;
use crate::import::model::source::{Parsed, quoted};
use crate::import::text;

const GLTF_1: &str = "this is glTF 1.0, and glanz reads only glTF 2.0";

/// The JSON, and a GLB file's binary chunk.
pub fn split(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes, None));
    }
    let word = |at: usize| bytes.get(at..at + 4).map(|word| Scalar::U32.read(word) as usize);
    let (version, length) = word(4).zip(word(8)).ok_or("cut short in the GLB header")?;
    match version {
        1 => return Err(GLTF_1.into()),
        2 => {}
        _ => return Err(format!("this is GLB version {version}, and glanz reads only version 2").into()),
    }
    let (mut json, mut binary, mut at) = (None, None, 12);
    while at + 8 <= length.min(bytes.len()) {
        let chunk = word(at).and_then(|size| bytes[at + 8..].get(..size));
        let chunk = chunk.ok_or_else(|| format!("cut short: the chunk at byte {at} runs past the end of the file"))?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += 8 + chunk.len();
    }
    Ok((json.ok_or("the GLB file has no JSON chunk")?, binary))
}

pub fn parse(json: &[u8]) -> Parsed<Document> {
    let text = text::decode(json);
    let text = text.trim_end_matches('\0');
    let document = serde_json::from_str(text).or_else(|error| parse_loosely(text, error))?;
    let Document { asset, .. } = &document;
    match (asset.version.split('.').next(), asset.min_version.as_deref()) {
        (Some("1"), _) => Err(GLTF_1.into()),
        (Some("2"), None | Some("2.0")) => Ok(document),
        (_, least) => {
            Err(format!("this is glTF {}, and glanz reads only glTF 2.0", quoted(least.unwrap_or(&asset.version)))
                .into())
        }
    }
}

/// A second try, for JSON that is valid but does not fit the schema as it stands.
fn parse_loosely(text: &str, error: serde_json::Error) -> Parsed<Document> {
    let mut value: Value = serde_json::from_str(text).map_err(|error| format!("not valid JSON: {error}"))?;
    // glTF 1.0 keeps its entries in objects, where 2.0 has arrays.
    if value["meshes"].is_object() || value["asset"]["version"].to_string().trim_matches('"').starts_with('1') {
        return Err(GLTF_1.into());
    }
    tidy(&mut value);
    serde_json::from_str(&value.to_string()).map_err(|_| format!("not valid glTF: {error}").into())
}

/// Drops nulls, and makes `3.0` the integer that the specification says it is.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(tidy);
        }
        Value::Array(items) => items.iter_mut().for_each(tidy),
        _ => {
            if let Some(whole) = value.as_f64().filter(|&number| number == f64::from(number as u32)) {
                *value = (whole as u32).into();
            }
        }
    }
}
