//! The settings as a flat list. It is read from their JSON Schema, so that a new setting appears in the panel
//! automatically.

use std::sync::LazyLock;

use glanz::{Preset, Settings};
use serde_json::Value;

pub static GROUPS: LazyLock<Vec<Group>> = LazyLock::new(|| {
    let schema: Value = serde_json::from_str(&Preset::json_schema()).expect("the library writes valid JSON");
    let groups = schema["properties"].as_object().into_iter().flatten().filter(|(name, _)| *name != "version");
    groups
        .map(|(name, group)| Group { name: name.clone(), description: description(group), fields: fields(name, group) })
        .collect()
});

/// A top-level table of settings, or a top-level setting on its own.
pub struct Group {
    pub name: String,
    pub description: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    /// The dotted key, as `--set` takes it.
    pub key: String,
    pub schema: Value,
}

fn fields(key: &str, schema: &Value) -> Vec<Field> {
    match schema["properties"].as_object() {
        Some(members) => members.iter().flat_map(|(name, member)| fields(&format!("{key}.{name}"), member)).collect(),
        None => vec![Field { key: key.into(), schema: schema.clone() }],
    }
}

pub fn description(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or_default().replace('\n', " ")
}

/// Converts the settings to JSON through text, because widening an `f32` directly would turn 0.1 into 0.10000000149.
pub fn values(settings: &Settings) -> Value {
    serde_json::to_string(settings).and_then(|text| serde_json::from_str(&text)).unwrap_or_default()
}

impl Field {
    pub fn value_in<'a>(&self, values: &'a Value) -> &'a Value {
        self.key.split('.').fold(values, |group, name| &group[name])
    }
}

/// TOML for the settings that differ from any of `bases`. Applying it to any of the bases gives `settings`.
pub fn differences(settings: &Settings, bases: &[&Settings]) -> String {
    let current = values(settings);
    let bases = Vec::from_iter(bases.iter().map(|base| values(base)));
    let differs = |field: &&Field| bases.iter().any(|base| field.value_in(base) != field.value_in(&current));
    let changed = GROUPS.iter().flat_map(|group| &group.fields).filter(differs);
    let set = changed.map(|field| (&field.key, field.value_in(&current))).filter(|(_, value)| !value.is_null());
    set.map(|(key, value)| format!("{key} = {value}\n")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_can_be_written_back_from_the_fields() {
        let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
        for preset in Preset::built_in() {
            let [mut settings, mut again] = [(); 2].map(|()| Settings::default());
            settings.apply(&preset);
            std::fs::write(&file, differences(&settings, &[&again])).unwrap();
            again.apply(&Preset::open(&file).unwrap());
            assert_eq!(again, settings, "{}", preset.name());
        }
    }
}
