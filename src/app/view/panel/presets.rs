//! The Presets tab.

use egui::{ScrollArea, Ui};

use crate::app::view::overrides::Overrides;
use crate::app::view::session::Session;
use crate::app::view::theme;

#[derive(Default)]
pub struct Presets {
    search: String,
    /// The overrides when the list was last drawn. If a key has changed them since, the list scrolls to the selection.
    last_overrides: Overrides,
}

impl Presets {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.add(theme::text_field(&mut self.search, "Search. Ctrl+click stacks presets"));
        let mut overrides = session.sides[session.active_side].overrides.clone();
        let search = self.search.to_lowercase();
        let combines = ui.input(|input| input.modifiers.command);
        let needs_scroll = overrides.presets != self.last_overrides.presets;
        ScrollArea::vertical().id_salt("presets").auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            let presets = session.library.available.iter().map(|preset| (Some(preset.name()), preset.description()));
            for (preset, description) in
                [(None, "The scene's and the command line's settings.")].into_iter().chain(presets)
            {
                let name = preset.unwrap_or("default");
                if !name.to_lowercase().contains(&search) && !description.to_lowercase().contains(&search) {
                    continue;
                }
                let is_selected = preset
                    .map_or(overrides.presets.is_empty(), |name| overrides.presets.iter().any(|other| other == name));
                let row = theme::row(ui, is_selected, name, description);
                match preset {
                    _ if is_selected && needs_scroll => row.scroll_to_me(None),
                    Some(name) if row.clicked() && combines => overrides.toggle(name),
                    _ if row.clicked() => overrides = preset.map(Overrides::of).unwrap_or_default(),
                    _ => {}
                }
            }
        });
        if overrides != session.sides[session.active_side].overrides {
            session.set_overrides(overrides.clone());
        }
        self.last_overrides = overrides;
    }
}
