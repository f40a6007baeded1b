//! Checks the schemas against the readers, and against every file that comes with glanz.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::entries;
use crate::base::assets;
use crate::{Preset, Scene};

/// Scene templates, each with the placeholder `@` in one kind of table. Together they reach every key that the reader
/// asks for.
const PROBES: &[(&str, &str)] = &[
    ("scene", "@"),
    ("camera", "camera = { eye = [0, 0, 1], @ }"),
    ("oblique", "camera = { eye = [0, 0, 1], oblique = { height = 1, @ } }"),
    ("light", "light = [{ type = 'spot', position = [0, 0, 0], direction = [1, 0, 0], @ }]"),
    ("circle", "light = [{ type = 'point', position = [0, 0, 0], circle = { radius = 1, @ } }]"),
    ("particles", "particles = [{ position = [0, 0, 0], @ }]"),
    ("node", "node = [{ shape = 'torus', segments = 3, @ }]"),
    ("node", "node = [{ shape = 'lathe', profile = [[0, 1], [1, 0]], segments = 3, @ }]"),
    ("node", "node = [{ model = 'MODEL', @ }]"),
    ("copies", "node = [{ copies = { count = [1, 1, 1], step = [0, 0, 0], @ } }]"),
    ("shear", "node = [{ shear = { @ } }]"),
    ("motion", "node = [{ motion = { @ } }]"),
    ("mesh", "mesh.a = { positions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]], @ }"),
    ("material", "material.a = { @ }"),
    ("cube_map", "material.a.cube_map = { @ }"),
    ("water", "material.a.water = { @ }"),
    ("geometry_copies", "material.a.geometry_copies = { count = 1, @ }"),
    ("alpha_test", "material.a.alpha_test = { compare = 'less', @ }"),
    ("blend", "material.a.blend = { @ }"),
    ("formula", "material.a.blend.alpha = { @ }"),
    ("stencil", "material.a.stencil = { @ }"),
    ("textures", "material.a.textures = { @ }"),
    ("texture", "material.a.textures.color = { cutout = 'glow', @ }"),
    ("texture", "material.a.textures.normal = { pattern = 'checker', @ }"),
    ("texture", "material.a.textures.color = { camera.eye = [0, 0, 1], @ }"),
];

/// The valid names that the reader's error lists for the name `####`, which resembles none of them.
fn suggestions(text: &str) -> BTreeSet<String> {
    let message = Scene::from_toml(text).err().map(|error| error.to_string()).unwrap_or_default();
    let names = message.split_once("`####`; choose from `").map(|(_, names)| names.trim_end_matches('`'));
    names.into_iter().flat_map(|names| names.split("`, `")).map(String::from).collect()
}

fn resolved<'a>(schema: &'a Value, root: &'a Value) -> &'a Value {
    schema["$ref"]
        .as_str()
        .map_or(schema, |path| root.pointer(&path[1..]).unwrap_or_else(|| panic!("{path} is missing")))
}

fn words(schema: &Value, root: &Value) -> BTreeSet<String> {
    let list = |key: &str| resolved(schema, root)[key].as_array().into_iter().flatten();
    list("enum")
        .map(|word| word.as_str().unwrap().into())
        .chain(list("anyOf").flat_map(|one| words(one, root)))
        .collect()
}

#[test]
fn the_scene_schema_has_the_readers_keys_and_choices() {
    let root: Value = serde_json::from_str(&Scene::json_schema()).unwrap();
    let table =
        |name: &str| if name == "scene" { &root["properties"] } else { &root["definitions"][name]["properties"] };
    let model = tempfile::Builder::new().suffix(".obj").tempfile().unwrap();
    std::fs::write(&model, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3").unwrap();
    let mut read: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for &(name, probe) in PROBES {
        let probe = probe.replace("MODEL", model.path().to_str().unwrap());
        read.entry(name).or_default().extend(suggestions(&probe.replace('@', "'####' = 1")));
    }
    for (name, keys) in &read {
        let listed: BTreeSet<_> = entries(table(name)).map(|(key, _)| key.clone()).collect();
        assert_eq!(Vec::from_iter(keys ^ &listed), [""; 0], "scene.toml and the reader differ on [{name}]");
        for (key, schema) in entries(table(name)).filter(|(_, schema)| !words(schema, &root).is_empty()) {
            // The bad word replaces the probe's own value for the key, or else its placeholder.
            let with_bad_word =
                |probe: &str| match probe.split_once(&format!("{key} = '")).map(|(a, b)| (a, b.split_once('\''))) {
                    Some((before, Some((_, after)))) => format!("{before}{key} = '####'{}", after.replace(", @", "")),
                    _ => probe.replace('@', &format!("{key} = '####'")),
                };
            let probes = PROBES
                .iter()
                .filter(|probe| probe.0 == *name)
                .map(|probe| probe.1.replace("MODEL", model.path().to_str().unwrap()));
            let choices = probes.map(|probe| suggestions(&with_bad_word(&probe))).find(|choices| !choices.is_empty());
            assert_eq!(choices, Some(words(schema, &root)), "scene.toml and the reader differ on {name}.{key}");
        }
    }
    let tables =
        entries(&root["definitions"]).filter(|(name, schema)| schema["properties"].is_object() && *name != "settings");
    assert_eq!(tables.count() + 1, read.len(), "each kind of table needs a probe");
}

/// The path to the first part of a value that violates the schema. It supports only the keywords that our schemas use.
fn first_violation(value: &Value, schema: &Value, root: &Value) -> Option<String> {
    let schema = resolved(schema, root);
    let is_of_type = |kind: &Value| match kind.as_str().unwrap() {
        "object" => value.is_object(),
        "array" => value.is_array(),
        "string" => value.is_string(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_i64(),
        kind => kind == "number" && value.is_number(),
    };
    let measure = value.as_f64().or(value.as_array().map(|items| items.len() as f64));
    let holds = |(keyword, rule): (&String, &Value)| match (keyword.as_str(), rule.as_array()) {
        ("type", kinds) => kinds.map_or_else(|| is_of_type(rule), |kinds| kinds.iter().any(is_of_type)),
        ("const", _) => value == rule,
        ("enum", Some(words)) => words.contains(value),
        ("anyOf" | "oneOf", Some(alternatives)) => {
            alternatives.iter().any(|alternative| first_violation(value, alternative, root).is_none())
        }
        ("required", Some(keys)) => keys.iter().all(|key| value.get(key.as_str().unwrap()).is_some()),
        ("minimum" | "minItems", _) => measure >= rule.as_f64(),
        ("maximum" | "maxItems", _) => measure <= rule.as_f64(),
        _ => true,
    };
    if *schema == false || !entries(schema).all(holds) {
        return Some(format!(" = {value}"));
    }
    let member_violation = |(key, member): (&String, _)| {
        let rule = schema["properties"].get(key).unwrap_or(&schema["additionalProperties"]);
        (!rule.is_null()).then(|| first_violation(member, rule, root)).flatten().map(|rest| format!(".{key}{rest}"))
    };
    let mut items = value.as_array().into_iter().flatten().filter(|_| !schema["items"].is_null());
    entries(value)
        .find_map(member_violation)
        .or_else(|| items.find_map(|item| first_violation(item, &schema["items"], root)))
}

#[test]
fn every_built_in_file_fits_its_schema_and_mistakes_do_not() {
    let [scene, preset] =
        [Scene::json_schema(), Preset::json_schema()].map(|text| serde_json::from_str::<Value>(&text).unwrap());
    let check = |text: &str, schema: &Value| first_violation(&toml::from_str(text).unwrap(), schema, schema);
    for (files, schema) in [(assets::SCENES, &scene), (assets::PRESETS, &preset)] {
        files.iter().for_each(|(name, text)| assert_eq!(check(text, schema), None, "{name}"));
    }
    for text in [
        "camera.fov = 40",
        "ambient = [1, 1]",
        "material.a.metallic = 2",
        "node = [{ children = [{ shape = 'ball' }] }]",
    ] {
        assert!(check(text, &scene).is_some() && Scene::from_toml(text).is_err(), "{text}");
    }
    for text in ["shadows.filtre = 'pcf'", "shadows.filter = 'pfc'", "shadows.resolution = 1"] {
        assert!(check(text, &preset).is_some() && check(&format!("settings.{text}"), &scene).is_some(), "{text}");
    }
}

#[test]
fn the_manual_names_every_key_and_choice_of_a_scene() {
    let manual = include_str!("../../../docs/scene-files.md");
    let mentioned: BTreeSet<_> = manual.split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-').collect();
    let root: Value = serde_json::from_str(&Scene::json_schema()).unwrap();
    let tables = entries(&root["definitions"]).filter(|(name, _)| *name != "settings").map(|(_, table)| table);
    for (key, schema) in tables.chain([&root]).flat_map(|table| entries(&table["properties"])) {
        for word in words(schema, &root).iter().chain([key]) {
            assert!(mentioned.contains(word.trim_start_matches("one-minus-")), "docs/scene-files.md lacks `{word}`");
        }
    }
}
