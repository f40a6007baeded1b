//! Files of version 1 must always open. Never change a line under `version-1`; add one for each new key or value.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use glanz::{Preset, Scene, Settings};
use serde_json::{Value, json};

fn saved(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/import/version-1").join(name)
}

/// The text of `KIND.toml`, and then each line of `KIND-lines.txt`, which holds the cases that cannot share one file.
fn texts(kind: &str) -> Vec<String> {
    let [file, lines] = [".toml", "-lines.txt"].map(|end| fs::read_to_string(saved(&format!("{kind}{end}"))).unwrap());
    [file].into_iter().chain(lines.lines().filter(|line| !line.starts_with('#')).map(String::from)).collect()
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

#[test]
fn saved_scenes_open_completely() {
    let scene = Scene::open(saved("scene.toml")).unwrap();
    let summary = scene.summary();
    assert_eq!(scene.warnings(), [""; 0]);
    assert_eq!((summary.objects, summary.lights, scene.settings().shadows.resolution), (27, 7, 512));
    for line in &texts("scene")[1..] {
        assert_eq!(Scene::from_toml(line).unwrap().warnings(), [""; 0], "{line}");
    }
}

#[test]
fn saved_presets_set_all_that_they_name() {
    fn holds(found: &Value, named: &Value) -> bool {
        match named {
            Value::Object(_) => members(named).all(|(key, named)| key == "version" || holds(&found[key], named)),
            Value::Array(items) => items.iter().enumerate().all(|(index, named)| holds(&found[index], named)),
            Value::Number(number) => found.as_f64() == number.as_f64(),
            _ => found == named,
        }
    }
    let file = tempfile::NamedTempFile::with_suffix(".toml").unwrap();
    for text in texts("preset") {
        fs::write(&file, &text).unwrap();
        let mut settings = Settings::default();
        settings.apply(&Preset::open(&file).unwrap());
        assert!(holds(&json!(settings), &toml::from_str(&text).unwrap()), "{text}");
    }
}

/// Collects the JSON pointer to each key and each enumerated value that a part of a schema allows.
fn list_allowed(schema: &Value, at: &str, allowed: &mut BTreeSet<String>) {
    let items = schema.as_array().into_iter().flatten().enumerate().map(|(index, item)| (index.to_string(), item));
    for (name, part) in members(schema).map(|(name, part)| (name.clone(), part)).chain(items) {
        let pointer = format!("{at}/{name}");
        if at.ends_with("/properties") {
            allowed.insert(pointer.clone());
        } else if at.ends_with("/enum") || name == "const" {
            allowed.insert(format!("{at} = {part}"));
        }
        list_allowed(part, &pointer, allowed);
    }
}

/// Removes from `unused` the pointers to the keys and enumerated values that `value` uses.
fn remove_used(value: &Value, root: &Value, at: &str, unused: &mut BTreeSet<String>) {
    let Some(schema) = root.pointer(at) else { return };
    if let Some(target) = schema["$ref"].as_str() {
        return remove_used(value, root, &target[1..], unused);
    }
    for entry in [at.into(), format!("{at} = {value}"), format!("{at}/enum = {value}")] {
        unused.remove(&entry);
    }
    for choice in ["anyOf", "oneOf"] {
        let alternatives = schema[choice].as_array().map_or(0, Vec::len);
        (0..alternatives)
            .for_each(|alternative| remove_used(value, root, &format!("{at}/{choice}/{alternative}"), unused));
    }
    for (key, member) in members(value) {
        for rule in [format!("{at}/properties/{key}"), format!("{at}/additionalProperties")] {
            remove_used(member, root, &rule, unused);
        }
    }
    value.as_array().into_iter().flatten().for_each(|item| remove_used(item, root, &format!("{at}/items"), unused));
}

#[test]
fn the_saved_files_use_every_key_and_every_word() {
    for (kind, schema) in [("scene", Scene::json_schema()), ("preset", Preset::json_schema())] {
        let schema = serde_json::from_str(&schema).unwrap();
        let mut unused = BTreeSet::new();
        list_allowed(&schema, "", &mut unused);
        unused.retain(|pointer| !pointer.starts_with("/definitions/settings/"));
        assert!(unused.len() > 100);
        texts(kind).iter().for_each(|text| remove_used(&toml::from_str(text).unwrap(), &schema, "", &mut unused));
        assert!(unused.is_empty(), "add lines to tests/import/version-1/{kind}-lines.txt for {unused:#?}");
    }
}
