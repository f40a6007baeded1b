//! Named sets of settings.

use std::path::Path;

use super::{Overrides, Settings};
use crate::Result;
use crate::base::assets;
use crate::base::document::Document;

/// A TOML document that sets some settings and leaves the rest unchanged, so that presets can be stacked.
///
/// ```
/// let mut settings = glanz::Settings::default();
/// settings.apply(&glanz::Preset::open("plain")?);
/// assert!(!settings.tonemap.dither);
/// # Ok::<(), glanz::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Preset {
    name: String,
    description: String,
    text: String,
    overrides: Overrides,
}

impl Preset {
    /// The presets that come with glanz.
    pub fn built_in() -> Vec<Self> {
        let parse = |&(name, text)| Self::parse(Document { path: Path::new(name), text });
        assets::PRESETS.iter().map(parse).collect::<Result<_>>().expect("the built-in presets are tested")
    }

    pub(crate) fn parse(document: Document<'_>) -> Result<Self> {
        Ok(Self {
            name: document.path.file_stem().unwrap_or_default().to_string_lossy().into(),
            description: assets::description(document.text),
            text: document.text.into(),
            overrides: document.read(Overrides::read)?,
        })
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first comment in the preset's TOML.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The preset's TOML, as it was written.
    pub fn toml(&self) -> &str {
        &self.text
    }
}

impl Settings {
    /// Applies the settings that a preset sets, and leaves the rest unchanged.
    pub fn apply(&mut self, preset: &Preset) {
        preset.overrides.apply_to(self);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::schema::{SETTINGS, ValueType};

    fn parse(text: &str) -> Result<Preset> {
        Preset::parse(Document { path: Path::new("mine.toml"), text })
    }

    #[test]
    fn presets_stack_in_order() {
        let first = parse("version = 1\n# Big\n# points.\n\n# More\npoints.size = 8\n[tonemap]\nexposure = 1").unwrap();
        assert_eq!((first.name(), first.description()), ("mine", "Big points."));
        let mut settings = Settings::default();
        settings.apply(&first);
        settings.apply(&parse("tonemap = { exposure = 2.5 }\n[shadows]").unwrap());
        assert_eq!((settings.points.size, settings.tonemap.exposure), (8.0, 2.5));
    }

    #[test]
    fn errors_name_their_line() {
        for (text, message) in [
            ("\n[shadow]\nfilter = 'pcf'", "line 3: unknown setting `shadow.filter`; did you mean `shadows.filter`?"),
            ("[shadows]\n\nfilter = 'hart'", "line 3: unknown shadows.filter `hart`; did you mean `hard`?"),
            ("points.size = inf", "line 1: `points.size` must be a number from 1 to 64, not inf"),
            ("new = 1\nversion = 2", "line 2: version 2 needs a newer glanz; this one reads version 1"),
        ] {
            assert_eq!(parse(text).unwrap_err().to_string(), format!("mine.toml: {message}"));
        }
    }

    #[test]
    fn every_technique_has_a_described_preset() {
        let presets = Preset::built_in();
        assert!(presets.iter().all(|preset| !preset.description().is_empty()));
        let texts: Vec<toml::Value> = presets.iter().map(|preset| toml::from_str(preset.toml()).unwrap()).collect();
        for setting in SETTINGS.iter().filter(|setting| setting.key.ends_with("technique") || setting.key == "pipeline")
        {
            let ValueType::Choice(names) = &setting.value_type else { panic!("{} is no choice", setting.key) };
            for name in names {
                let chosen = texts.iter().any(|text| setting.value_in(text) == Some(&name.as_str().into()));
                assert!(chosen, "no preset sets {} to {name}", setting.key);
            }
        }
    }
}
