//! JSON Schemas of the files that people write, for their editors.

use serde_json::{Value, json};

use crate::{Preset, settings};

impl Preset {
    /// The JSON Schema of a preset file. It describes every setting: its meaning, its default and its range.
    pub fn json_schema() -> String {
        let mut schema = settings_schema();
        schema["title"] = "glanz preset".into();
        schema["properties"]["version"] = json!({ "description": "The version of the file's format.", "const": 1 });
        format!("{schema:#}")
    }
}

/// A file names any few of the settings, and no others.
fn settings_schema() -> Value {
    fn close(schema: &mut Value) {
        let Some(group) = schema.as_object_mut().filter(|keys| keys.contains_key("properties")) else { return };
        group.retain(|key, _| key != "required" && key != "default");
        group.insert("additionalProperties".into(), false.into());
        group["properties"].as_object_mut().into_iter().flatten().for_each(|(_, member)| close(member));
    }
    let mut schema = settings::schema();
    close(&mut schema);
    schema
}
