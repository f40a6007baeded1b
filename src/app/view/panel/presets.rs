//! The list of presets.

use egui::{ScrollArea, Ui};

use crate::app::view::look::Look;
use crate::app::view::session::Session;
use crate::app::view::theme;

#[derive(Default)]
pub struct Presets {
    search: String,
    /// The look that the list last showed, to follow one that the keys have chosen.
    followed: Look,
}

impl Presets {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.add(theme::text_field(&mut self.search, "Search. Ctrl+click stacks presets"));
        let mut look = session.sides[session.chosen].look.clone();
        let search = self.search.to_lowercase();
        let stacks = ui.input(|input| input.modifiers.command);
        let follows = look.presets != self.followed.presets;
        ScrollArea::vertical().id_salt("presets").auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            let presets = session.shelf.offered.iter().map(|preset| (Some(preset.name()), preset.description()));
            for (preset, about) in [(None, "As the scene and the command line say.")].into_iter().chain(presets) {
                let name = preset.unwrap_or("default");
                if !name.to_lowercase().contains(&search) && !about.to_lowercase().contains(&search) {
                    continue;
                }
                let is_chosen =
                    preset.map_or(look.presets.is_empty(), |name| look.presets.iter().any(|own| own == name));
                let row = theme::row(ui, is_chosen, name, about);
                match preset {
                    _ if is_chosen && follows => row.scroll_to_me(None),
                    Some(name) if row.clicked() && stacks => look.toggle(name),
                    _ if row.clicked() => look = preset.map(Look::of).unwrap_or_default(),
                    _ => {}
                }
            }
        });
        if look != session.sides[session.chosen].look {
            session.set_look(look.clone());
        }
        self.followed = look;
    }
}
