//! Overrides of individual settings by key.

use toml::Value;

use super::Settings;
use super::schema::{SETTINGS, Setting, join};
use crate::base::document;
use crate::{Error, Result};

/// A list of keys and their new values, each validated when it was added.
#[derive(Clone, Debug, Default)]
pub struct Overrides(Vec<(&'static str, Value)>);

impl Overrides {
    /// Reads the top level of a preset, or a scene's `[settings]`.
    pub fn read(table: &mut document::Table<'_>) -> Result<Self> {
        let mut overrides = Self::default();
        overrides.read_group("", table.take_remaining())?;
        Ok(overrides)
    }

    fn read_group(&mut self, group: &str, entries: Vec<document::Value<'_>>) -> Result<()> {
        for entry in entries {
            let key = join(group, entry.key);
            let is_group = || SETTINGS.iter().any(|setting| setting.key.starts_with(&format!("{key}.")));
            // An unknown group is entered too, since the full key gives a better spelling suggestion.
            if entry.is_table() && (is_group() || Setting::find(&key).is_err() && !entry.entries()?.is_empty()) {
                self.read_group(&key, entry.entries()?)?;
            } else {
                let value = entry.to_toml()?;
                Setting::find(&key)
                    .and_then(|setting| self.push(setting, value))
                    .map_err(|cause| entry.error(cause))?;
            }
        }
        Ok(())
    }

    fn push(&mut self, setting: &'static Setting, value: Value) -> Result<(), String> {
        setting.check(&value)?;
        self.0.push((&setting.key, value));
        // The schema does not express every limit of a field's type, so the value is also deserialised as a check.
        self.applied_to(&Settings::default())
            .map(drop)
            .map_err(|error| format!("`{}`: {}", setting.key, error.message()))
    }

    pub fn apply_to(&self, settings: &mut Settings) {
        *settings = self.applied_to(settings).expect("each override was tried when it was added");
        // Any other exposure turns the automatic one off by itself, but 0 looks like the default.
        if settings.tonemap.exposure == 0.0 && self.0.iter().any(|(key, _)| *key == "tonemap.exposure") {
            settings.tonemap.auto_exposure.get_or_insert(false);
        }
    }

    fn applied_to(&self, settings: &Settings) -> Result<Settings, toml::de::Error> {
        let mut tree = settings.to_tree();
        for (key, value) in &self.0 {
            let (groups, name) = key.rsplit_once('.').unwrap_or(("", key));
            let group = groups.split_terminator('.').try_fold(&mut tree, |group, name| group.get_mut(name));
            if let Some(Value::Table(group)) = group {
                group.insert(name.into(), value.clone());
            }
        }
        tree.try_into()
    }
}

impl Settings {
    /// Changes one setting by name, as `--set KEY=VALUE` does.
    ///
    /// ```
    /// let mut settings = glanz::Settings::default();
    /// settings.set("shadows.resolution", "4096")?;
    /// assert_eq!(settings.shadows.resolution, 4096);
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut overrides = Overrides::default();
        let setting = Setting::find(key.trim()).map_err(Error::Argument)?;
        overrides.push(setting, setting.value_type.parse(value)).map_err(Error::Argument)?;
        overrides.apply_to(self);
        Ok(())
    }

    /// Rejects numbers that are out of range, since a program can write any value into the public fields.
    pub(crate) fn check(&self) -> Result<()> {
        let tree = self.to_tree();
        (SETTINGS.iter())
            .try_for_each(|setting| setting.value_in(&tree).map_or(Ok(()), |value| setting.check(value)))
            .map_err(Error::Argument)
    }

    pub(super) fn to_tree(&self) -> Value {
        Value::try_from(self).expect("settings hold only what TOML can")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::TonemapOperator;

    #[test]
    fn set_changes_one_field_of_any_kind() {
        let mut settings = Settings::default();
        let mut expected = Settings::default();
        for (key, value) in [("tonemap.operator", "agx"), ("tonemap.exposure", "-.5"), ("tonemap.dither", "false")] {
            settings.set(key, value).unwrap();
        }
        settings.set("points.size", "3").unwrap();
        settings.set("pipeline", "\"forward\"").unwrap();
        expected.tonemap.operator = TonemapOperator::Agx;
        expected.tonemap.exposure = -0.5;
        expected.tonemap.dither = false;
        expected.points.size = 3.0;
        assert_eq!(settings, expected);
    }

    #[test]
    fn every_default_can_be_set_by_name() {
        let mut settings = Settings::default();
        let tree = settings.to_tree();
        for setting in SETTINGS.iter().filter(|setting| setting.key != "tonemap.auto_exposure") {
            settings.set(&setting.key, &setting.value_in(&tree).unwrap().to_string()).unwrap();
        }
        // Setting an exposure, even the default, turns the automatic one off.
        assert_eq!(settings.tonemap.auto_exposure.take(), Some(false));
        assert_eq!(settings, Settings::default());
    }

    #[test]
    fn errors_suggest_a_fix_and_change_nothing() {
        for (key, value, advice) in [
            ("shadow.technique", "map", "did you mean `shadows.technique`?"),
            ("shadows.filter", "pfc", "unknown shadows.filter `pfc`; did you mean `pcf`?"),
            ("shadows", "none", "is a group of settings; choose from `shadows.technique`"),
            ("shadows.resolution", "1", "must be a whole number from 64 to 16384, not 1"),
            ("shadows.resolution", "100.5", "must be a whole number"),
            ("tonemap.exposure", "nan", "must be a number from -32 to 32, not nan"),
            ("tonemap.dither", "1", "must be true or false"),
        ] {
            let mut settings = Settings::default();
            let message = settings.set(key, value).unwrap_err().to_string();
            assert!(message.contains(advice), "{message}");
            assert_eq!(settings, Settings::default());
        }
    }

    #[test]
    fn check_rejects_an_invalid_value_written_to_a_field() {
        let mut settings = Settings::default();
        settings.check().unwrap();
        settings.tonemap.exposure = f32::NAN;
        settings.set("points.size", "4").unwrap();
        assert!(settings.check().unwrap_err().to_string().contains("tonemap.exposure"));
    }
}
