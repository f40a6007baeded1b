//! The user's overrides for one side of the view: presets, and individual settings on top of them.

use std::collections::BTreeMap;

use glanz::{Preset, Settings};

#[derive(Clone, Default, PartialEq)]
pub struct Overrides {
    /// The presets' names, in the order in which they are applied.
    pub presets: Vec<String>,
    /// Keys and values, as `--set` takes them.
    pub changes: BTreeMap<String, String>,
}

impl Overrides {
    pub fn of(preset: &str) -> Self {
        Self { presets: vec![preset.into()], ..Self::default() }
    }

    pub fn name(&self) -> String {
        let presets = if self.presets.is_empty() { "default".into() } else { self.presets.join(" + ") };
        if self.changes.is_empty() { presets } else { presets + ", changed" }
    }

    pub fn apply_to(&self, base: &Settings, available: &[Preset]) -> glanz::Result<Settings> {
        let mut settings = base.clone();
        let presets = self.presets.iter().filter_map(|name| available.iter().find(|preset| preset.name() == name));
        presets.for_each(|preset| settings.apply(preset));
        self.changes.iter().try_for_each(|(key, value)| settings.set(key, value)).map(|()| settings)
    }

    /// Adds a preset on top of the others, or removes it if it is already there.
    pub fn toggle(&mut self, name: &str) {
        match self.presets.iter().position(|other| other == name) {
            Some(index) => drop(self.presets.remove(index)),
            None => self.presets.push(name.into()),
        }
    }

    /// Selects the preset `step` places further on. The list starts with an entry for no preset, and wraps around.
    pub fn stepped(&self, step: isize, available: &[Preset]) -> Self {
        let position =
            available.iter().position(|preset| self.presets.last().is_some_and(|name| name == preset.name()));
        let next = (position.map_or(0, |index| index as isize + 1) + step).rem_euclid(available.len() as isize + 1);
        (next as usize).checked_sub(1).map(|index| Self::of(available[index].name())).unwrap_or_default()
    }
}
