//! How one side of the view is drawn: presets, and single changes on top of them.

use std::collections::BTreeMap;

use glanz::{Preset, Settings};

#[derive(Clone, Default, PartialEq)]
pub struct Look {
    /// By name, in the order in which they apply.
    pub presets: Vec<String>,
    /// Keys and values, as `--set` takes them.
    pub changes: BTreeMap<String, String>,
}

impl Look {
    pub fn of(preset: &str) -> Self {
        Self { presets: vec![preset.into()], ..Self::default() }
    }

    pub fn name(&self) -> String {
        let presets = if self.presets.is_empty() { "default".into() } else { self.presets.join(" + ") };
        if self.changes.is_empty() { presets } else { presets + ", changed" }
    }

    pub fn over(&self, base: &Settings, offered: &[Preset]) -> glanz::Result<Settings> {
        let mut settings = base.clone();
        let presets = self.presets.iter().filter_map(|name| offered.iter().find(|preset| preset.name() == name));
        presets.for_each(|preset| settings.apply(preset));
        self.changes.iter().try_for_each(|(key, value)| settings.set(key, value)).map(|()| settings)
    }

    /// Adds a preset on top of the others, or takes it out.
    pub fn toggle(&mut self, name: &str) {
        match self.presets.iter().position(|own| own == name) {
            Some(index) => drop(self.presets.remove(index)),
            None => self.presets.push(name.into()),
        }
    }

    /// The look some places further on in the list, which begins with no preset at all and wraps round.
    pub fn stepped(&self, step: isize, offered: &[Preset]) -> Self {
        let place = offered.iter().position(|preset| self.presets.last().is_some_and(|name| name == preset.name()));
        let next = (place.map_or(0, |index| index as isize + 1) + step).rem_euclid(offered.len() as isize + 1);
        (next as usize).checked_sub(1).map(|index| Self::of(offered[index].name())).unwrap_or_default()
    }
}
