//! JSON Schemas of scene files and presets, for editors.

#[cfg(test)]
mod tests;

use serde_json::{Map, Value, json};

use crate::{Preset, Scene, settings};

/// The JSON Schema draft that TOML editors understand.
const DRAFT: &str = "http://json-schema.org/draft-07/schema#";

impl Preset {
    /// The JSON Schema of a preset file. It describes every setting: its meaning, its default and its range.
    pub fn json_schema() -> String {
        let mut schema = settings_schema();
        schema["properties"]["version"] = json!({ "description": "The version of the file's format.", "const": 1 });
        document("glanz preset", schema)
    }
}

impl Scene {
    /// The JSON Schema of a scene file. It describes every key and its type, but not which keys exclude each other.
    pub fn json_schema() -> String {
        let mut tables: Map<String, Value> = toml::from_str(include_str!("scene.toml")).expect("the list is tested");
        let aliases = tables.remove("aliases").unwrap_or_default();
        let aliases =
            entries(&aliases).map(|(name, kind)| (name.clone(), type_schema(kind.as_str().unwrap_or_default())));
        let mut definitions: Map<_, _> =
            tables.iter().map(|(name, keys)| (name.clone(), table_schema(keys))).chain(aliases).collect();
        definitions.insert("settings".into(), settings_schema());
        let mut schema = definitions.remove("scene").unwrap_or_default();
        schema["definitions"] = definitions.into();
        document("glanz scene", schema)
    }
}

fn document(title: &str, mut schema: Value) -> String {
    schema["$schema"] = DRAFT.into();
    schema["title"] = title.into();
    format!("{schema:#}")
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// The schema of the settings as a file gives them: every key is optional, and unknown keys are not allowed.
fn settings_schema() -> Value {
    fn make_optional_and_closed(schema: &mut Value) {
        let Some(group) = schema.as_object_mut().filter(|keys| keys.contains_key("properties")) else { return };
        group.retain(|key, _| !["required", "default", "$schema"].contains(&key.as_str()));
        group.insert("additionalProperties".into(), false.into());
        group["properties"]
            .as_object_mut()
            .into_iter()
            .flatten()
            .for_each(|(_, member)| make_optional_and_closed(member));
    }
    let mut schema = settings::schema();
    make_optional_and_closed(&mut schema);
    schema
}

fn table_schema(keys: &Value) -> Value {
    let mut properties = Map::new();
    let mut required = Vec::new();
    for (key, entry) in entries(keys) {
        let kind = entry[0].as_str().unwrap_or_default();
        required.extend(kind.ends_with('!').then_some(key));
        let mut schema = type_schema(kind.trim_end_matches('!'));
        // In this draft, keywords beside a `$ref` are ignored, so it is wrapped to keep the description.
        if schema.get("$ref").is_some() {
            schema = json!({ "anyOf": [schema] });
        }
        schema["description"] = entry[1].clone();
        properties.insert(key.clone(), schema);
    }
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

/// The schema of a type, in the notation that scene.toml explains.
fn type_schema(text: &str) -> Value {
    let is_balanced = |part: &str| part.matches('[').count() == part.matches(']').count();
    let outermost = |mark: &'static str, text: &str| {
        text.match_indices(mark).map(|found| found.0).find(|&at| is_balanced(&text[..at]))
    };
    let between = |open: char, close: char| text.strip_prefix(open)?.strip_suffix(close);
    if let Some(at) = outermost(" | ", text) {
        json!({ "anyOf": [type_schema(&text[..at]), type_schema(&text[at + 3..])] })
    } else if let Some(words) = between('\'', '\'') {
        json!({ "enum": Vec::from_iter(words.split(',').map(str::trim)) })
    } else if let Some(member) = between('{', '}') {
        json!({ "type": "object", "additionalProperties": type_schema(member) })
    } else if let Some(inner) = between('[', ']') {
        match outermost("; ", inner).and_then(|at| Some((&inner[..at], inner[at + 2..].parse::<u32>().ok()?))) {
            Some((item, count)) => {
                json!({ "type": "array", "items": type_schema(item), "minItems": count, "maxItems": count })
            }
            None => json!({ "type": "array", "items": type_schema(inner) }),
        }
    } else if let Some((min, max)) = text.trim_start_matches("integer ").split_once("..") {
        let mut schema = json!({ "type": if text.starts_with("integer") { "integer" } else { "number" } });
        for (limit, number) in [("minimum", min), ("maximum", max)].into_iter().filter(|limit| !limit.1.is_empty()) {
            schema[limit] = number.parse().unwrap_or_default();
        }
        schema
    } else {
        match text {
            "boolean" | "string" | "number" => json!({ "type": text }),
            name => json!({ "$ref": format!("#/definitions/{name}") }),
        }
    }
}
