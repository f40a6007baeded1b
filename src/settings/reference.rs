//! Generates docs/settings.md from the settings' doc comments, and tests that the page is current.

use serde_json::Value as Json;

use super::schema::{Setting, ValueType, join, schema};
use super::{Preset, Settings};

const INTRODUCTION: &str = "\
# Settings

Settings say how a scene is drawn. From weakest to strongest: the defaults, the scene's `[settings]`, each `--preset`
in order, and `--set KEY=VALUE`.

```sh
glanz render model.glb -o out.png --preset quality --set tonemap.exposure=0.5
```

This page is generated from `src/settings` and `assets/presets` by `GLANZ_BLESS=1 cargo test --lib reference`.
";

const PRESETS: &str = "
## Presets

A preset is a TOML file that holds some settings. Its first comment is its description, and it may carry
`version = 1`. `glanz presets NAME` prints a built-in one to start from.

| Preset | Description |
|---|---|
";

fn description(schema: &Json) -> String {
    schema["description"].as_str().unwrap_or_default().replace('\n', " ")
}

fn literal(value: &toml::Value) -> String {
    match value {
        toml::Value::Float(number) => (*number as f32).to_string(),
        toml::Value::Array(items) => format!("[{}]", items.iter().map(literal).collect::<Vec<_>>().join(", ")),
        other => other.to_string().replace('"', ""),
    }
}

fn rows(key: &str, schema: &Json) -> String {
    if let Some(fields) = schema["properties"].as_object() {
        return fields.iter().map(|(name, field)| rows(&join(key, name), field)).collect();
    }
    let setting = Setting::find(key).unwrap();
    let values = match (&setting.value_type, schema["oneOf"].as_array()) {
        (ValueType::Choice(names), Some(variants)) => (names.iter().zip(variants))
            .map(|(name, variant)| format!("`{name}`: {}", description(variant)))
            .collect::<Vec<_>>()
            .join("<br>"),
        (value_type, _) => value_type.to_string(),
    };
    let default = setting.value_in(&Settings::default().to_tree()).map(literal).unwrap_or_default();
    format!("| `{key}` | {} | `{default}` | {values} |\n", description(schema))
}

fn page() -> String {
    let mut page = String::from(INTRODUCTION);
    for (name, group) in schema()["properties"].as_object().unwrap() {
        page += &format!("\n## {name}\n\n{}\n\n", description(group));
        page += "| Key | Meaning | Default | Values |\n|---|---|---|---|\n";
        page += &rows(name, group);
    }
    page += PRESETS;
    page.extend(
        Preset::built_in().iter().map(|preset| format!("| `{}` | {} |\n", preset.name(), preset.description())),
    );
    page
}

#[test]
fn the_page_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/settings.md");
    if std::env::var_os("GLANZ_BLESS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap();
    assert!(written.lines().eq(page().lines()), "{path} is stale: run `GLANZ_BLESS=1 cargo test --lib reference`");
}
