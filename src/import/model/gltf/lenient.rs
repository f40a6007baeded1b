//! The fallback for a document that is not quite JSON, or not quite glTF. Whatever does not fit is left out with a
//! warning, and then has its default.

use gltf::json;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use serde_path_to_error::Segment;

use super::document::{self, Document, Entry};
use crate::import::model::source::{ParseError, ParseResult, Source};

pub const GLTF_1: &str = "this is glTF 1.0, and glanz reads only glTF 2.0";
/// An entry with more faults than this is left out as a whole.
const MAX_FAULTS_PER_ENTRY: usize = 16;

type Warn<'a> = &'a dyn Fn(ParseError);

pub fn parse(text: &str, source: &Source) -> ParseResult<Document> {
    let mut root: Value =
        serde_json::from_str(&to_strict_json(text, source)).map_err(|error| match error.is_eof() {
            true => format!("the JSON is cut short at line {}, column {}", error.line(), error.column()),
            false => format!("not valid JSON: {error}"),
        })?;
    // glTF 1.0 keeps its entries in objects, where 2.0 has arrays.
    if root["meshes"].is_object() || root["asset"]["version"].to_string().trim_matches('"').starts_with('1') {
        return Err(GLTF_1.into());
    }
    if !root["asset"]["version"].is_string() {
        root.get("meshes").ok_or("not glTF: it has neither `asset.version` nor `meshes`")?;
        source.warn("`asset.version` is missing or not a string; the file is read as glTF 2.0");
        root["asset"] = json!({"version": "2.0"});
    }
    normalize(&mut root);
    for (index, node) in entries(&mut root, "/nodes").enumerate() {
        let warn = |error: ParseError| source.warn_at(Entry("nodes", index), error);
        mend_numbers(node, "translation", [0.0; 3], &warn);
        mend_numbers(node, "rotation", [0.0, 0.0, 0.0, 1.0], &warn);
        mend_numbers(node, "scale", [1.0; 3], &warn);
        mend_numbers(node, "matrix", glam::DMat4::IDENTITY.to_cols_array(), &warn);
    }
    for buffer in entries(&mut root, "/buffers").filter_map(Value::as_object_mut) {
        buffer.entry("byteLength").or_insert(0.into());
    }
    // Other entries refer to these by index, so one that cannot be mended gives way to one that fails if it is used.
    let root = &mut root;
    mend_entries::<json::Accessor>(root, "/accessors", json!({"count": 0, "componentType": 0, "type": ""}), source);
    mend_entries::<document::Animation>(root, "/animations", json!({}), source);
    mend_entries::<json::Buffer>(root, "/buffers", json!({"byteLength": 0}), source);
    mend_entries::<json::buffer::View>(root, "/bufferViews", json!({"buffer": u32::MAX, "byteLength": 0}), source);
    mend_entries::<json::Camera>(root, "/cameras", json!({"type": ""}), source);
    mend_entries::<document::Light>(root, "/extensions/KHR_lights_punctual/lights", json!({"type": ""}), source);
    mend_entries::<json::Image>(root, "/images", json!({}), source);
    mend_entries::<document::Mesh>(root, "/meshes", json!({}), source);
    mend_entries::<document::Node>(root, "/nodes", json!({}), source);
    mend_entries::<json::texture::Sampler>(root, "/samplers", json!({}), source);
    mend_entries::<document::Scene>(root, "/scenes", json!({}), source);
    mend_entries::<json::Skin>(root, "/skins", json!({"joints": []}), source);
    mend_entries::<document::Texture>(root, "/textures", json!({}), source);
    mend(root, &|error| source.warn(error)).ok_or_else(|| "not valid glTF".into())
}

/// Replaces numbers that are not finite, as Python and C print them, with null. Also removes trailing commas, and
/// escapes the backslashes of Windows paths.
fn to_strict_json(text: &str, source: &Source) -> String {
    let is_word = |character: char| character.is_alphanumeric() || "+-.#()".contains(character);
    let (mut strict, mut rest, mut line) = (String::with_capacity(text.len()), text, 1);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => string_length(rest),
            _ if is_word(first) => rest.find(|character| !is_word(character)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        line += usize::from(first == '\n');
        if is_word(first) && crate::import::model::scalar::parse(token).is_ok_and(|number| !number.is_finite()) {
            source.warn_at(format_args!("line {line}"), format!("JSON has no number `{token}`; it is left out"));
            strict.push_str("null");
        } else if first == '"' && token.contains('\\') && serde_json::from_str::<String>(token).is_err() {
            source.warn_at(format_args!("line {line}"), "a backslash in a string is not escaped; it is kept as it is");
            strict.push_str(&token.replace('\\', r"\\"));
        } else if first != ',' || !rest.trim_start().starts_with([']', '}']) {
            strict.push_str(token);
        }
    }
    strict
}

/// The length of the string at the start of the text, with its quotes.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let is_end = |byte: u8| {
        let ends = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    };
    text.bytes().skip(1).position(is_end).map_or(text.len(), |at| at + 2)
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

fn entries<'v>(root: &'v mut Value, list: &str) -> impl Iterator<Item = &'v mut Value> + use<'v> {
    root.pointer_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
}

fn mend_entries<T: DeserializeOwned>(root: &mut Value, list: &'static str, stand_in: Value, source: &Source) {
    let name = list.rsplit('/').next().unwrap_or(list);
    for (index, entry) in entries(root, list).enumerate() {
        if mend::<T>(entry, &|error| source.warn_at(Entry(name, index), error)).is_none() {
            *entry = stand_in.clone();
        }
    }
}

/// Reads a value after removing the parts of it that do not fit the type. Returns `None` if the whole does not.
pub fn mend<T: DeserializeOwned>(value: &mut Value, warn: Warn) -> Option<T> {
    for _ in 0..MAX_FAULTS_PER_ENTRY {
        let error = match serde_path_to_error::deserialize(&*value) {
            Ok(read) => return Some(read),
            Err(error) => error,
        };
        let path: Vec<_> = error.path().iter().filter(|segment| !matches!(segment, Segment::Unknown)).collect();
        let warning = ParseError::from(error.inner()).with_consequence("it is left out");
        warn(if path.is_empty() { warning } else { warning.at(error.path()) });
        remove(value, &path)?;
    }
    None
}

fn remove(value: &mut Value, path: &[&Segment]) -> Option<()> {
    match (value, path) {
        (Value::Object(members), [Segment::Map { key }]) => members.remove(key).map(drop),
        // The items of these lists are known by their places, and must keep them.
        (Value::Object(members), [Segment::Map { key }, Segment::Seq { index }])
            if key == "weights" || key == "samplers" || key == "joints" =>
        {
            let stand_in = match key.as_str() {
                "samplers" => json!({"input": u32::MAX, "output": u32::MAX}),
                "joints" => u32::MAX.into(),
                _ => 0.into(),
            };
            members.get_mut(key)?.get_mut(index).map(|item| *item = stand_in)
        }
        (Value::Object(members), [Segment::Map { key }, rest @ ..]) => remove(members.get_mut(key)?, rest),
        (Value::Array(items), [Segment::Seq { index }]) => (*index < items.len()).then(|| drop(items.remove(*index))),
        (Value::Array(items), [Segment::Seq { index }, rest @ ..]) => remove(items.get_mut(*index)?, rest),
        _ => None,
    }
}

/// Reads a list of numbers. One that is missing or malformed comes from `default`, and one too many is ignored.
pub fn numbers<const N: usize>(value: &Value, default: [f64; N], warn: Warn) -> [f64; N] {
    if !value.is_null() && Vec::<f64>::deserialize(value).ok().is_none_or(|given| given.len() != N) {
        warn(format!("it is not a list of {N} numbers; those that fit are used").into());
    }
    std::array::from_fn(|index| value[index].as_f64().unwrap_or(default[index]))
}

fn mend_numbers<const N: usize>(object: &mut Value, key: &str, default: [f64; N], warn: Warn) {
    if let Some(value) = object.get_mut(key) {
        *value = numbers(value, default, &|error| warn(error.at(key))).into();
    }
}
