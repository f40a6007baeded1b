//! Every setting, with the widget that its schema calls for.

use egui::{
    Align, Button, CollapsingHeader, ComboBox, DragValue, Label, Layout, RichText, ScrollArea, Slider, Ui, vec2,
};
use serde_json::{Value, json};

use crate::app::view::fields::{self, Field, GROUPS};
use crate::app::view::look::Look;
use crate::app::view::session::Session;
use crate::app::view::theme;

const LABEL_WIDTH: f32 = 112.0;
const NUMBER_WIDTH: f32 = 56.0;

#[derive(Default)]
pub struct Editor {
    search: String,
    preset_name: String,
}

impl Editor {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let side = &session.sides[session.chosen];
        let (mut look, values) = (side.look.clone(), fields::values(&side.settings));
        let footer = egui::Frame::new().inner_margin(egui::Margin::symmetric(0, 6));
        egui::TopBottomPanel::bottom("save preset").frame(footer).show_inside(ui, |ui| self.saving(ui, session));
        egui::CentralPanel::default().frame(egui::Frame::new()).show_inside(ui, |ui| {
            ui.add(theme::text_field(&mut self.search, "Search. Click a changed name to undo"));
            ScrollArea::vertical()
                .id_salt("settings")
                .auto_shrink(false)
                .show(ui, |ui| self.groups(ui, &values, &mut look));
        });
        if look != session.sides[session.chosen].look {
            session.set_look(look);
        }
    }

    fn saving(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 24.0), Layout::right_to_left(Align::Center), |ui| {
            let button = ui.add_enabled(!self.preset_name.trim().is_empty(), Button::new("Save as preset"));
            let field = ui.add(theme::text_field(&mut self.preset_name, "Name"));
            if button.clicked() || field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                session.save_preset(self.preset_name.trim().into());
            }
        });
    }

    fn groups(&self, ui: &mut Ui, values: &Value, look: &mut Look) {
        let search = self.search.to_lowercase();
        let is_found = |field: &&Field| {
            field.key.contains(&search) || fields::about(&field.schema).to_lowercase().contains(&search)
        };
        for group in GROUPS.iter() {
            let found: Vec<_> = group.fields.iter().filter(is_found).collect();
            let is_changed = found.iter().any(|field| look.changes.contains_key(&field.key));
            let mut rows = |ui: &mut Ui| found.iter().for_each(|field| row(ui, field, field.value_in(values), look));
            if found.iter().all(|field| field.key == group.name) {
                rows(ui);
                continue;
            }
            let name =
                RichText::new(group.name.replace('_', " ")).color(if is_changed { theme::ACCENT } else { theme::TEXT });
            let header =
                CollapsingHeader::new(name).id_salt((&group.name, search.is_empty())).default_open(!search.is_empty());
            header.show(ui, rows).header_response.on_hover_text(&group.about);
        }
    }
}

fn row(ui: &mut Ui, field: &Field, value: &Value, look: &mut Look) {
    let name = field.key.split_once('.').map_or(&*field.key, |(_, name)| name).replace(['_', '.'], " ");
    let color = if look.changes.contains_key(&field.key) { theme::ACCENT } else { theme::FAINT };
    ui.push_id(&field.key, |ui| {
        ui.horizontal(|ui| {
            let label =
                ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, 22.0), Layout::left_to_right(Align::Center), |ui| {
                    ui.set_min_width(LABEL_WIDTH);
                    ui.add(
                        Label::new(RichText::new(name).color(color))
                            .truncate()
                            .show_tooltip_when_elided(false)
                            .sense(egui::Sense::click()),
                    )
                });
            if label.inner.on_hover_text(format!("{}\n{}", field.key, fields::about(&field.schema))).clicked() {
                look.changes.remove(&field.key);
            }
            let mut edited = value.clone();
            widget(ui, &field.schema, &mut edited, None);
            if edited != *value {
                look.changes.insert(field.key.clone(), edited.as_str().map_or(edited.to_string(), String::from));
            }
        })
    });
}

/// `share` is the width left to an item of an array, since they are all in one row.
fn widget(ui: &mut Ui, schema: &Value, value: &mut Value, share: Option<f32>) {
    if let Some(variants) = schema["oneOf"].as_array().or(schema["enum"].as_array()) {
        let chosen = value.as_str().unwrap_or_default().to_owned();
        ComboBox::from_id_salt("choice").width(ui.available_width() - 8.0).selected_text(chosen).show_ui(ui, |ui| {
            for variant in variants {
                let name = variant.get("const").unwrap_or(variant);
                let item = ui.selectable_value(value, name.clone(), name.as_str().unwrap_or_default());
                variant.get("description").map(|_| item.on_hover_text(fields::about(variant)));
            }
        });
        return;
    }
    // An optional setting's type is a list that ends in "null".
    match (schema["type"].get(0).unwrap_or(&schema["type"]).as_str(), value) {
        (Some(kind @ ("number" | "integer")), value) => number(ui, schema, value, kind == "integer", share),
        (_, Value::Bool(flag)) => drop(ui.checkbox(flag, "")),
        (_, Value::Array(items)) => {
            let share = (ui.available_width() - 2.0) / items.len() as f32 - ui.spacing().item_spacing.x;
            items.iter_mut().for_each(|item| widget(ui, &schema["items"], item, Some(share)));
        }
        (_, Value::String(text)) => drop(ui.text_edit_singleline(text)),
        _ => drop(ui.weak("not set")),
    }
}

fn number(ui: &mut Ui, schema: &Value, value: &mut Value, is_whole: bool, share: Option<f32>) {
    let [least, most] = ["minimum", "maximum"].map(|limit| schema[limit].as_f64());
    let mut number = value.as_f64().or(least).unwrap_or(0.0);
    let before = number;
    if let Some((least, most)) = least.zip(most).filter(|_| share.is_none()) {
        ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - 14.0;
        // A range such as 64 to 16384 would leave its useful part a few pixels.
        let is_vast = least >= 0.0 && most > 16.0 && most > 16.0 * least || most - least > 720.0;
        let slider = Slider::new(&mut number, least..=most).logarithmic(is_vast).smallest_positive(if is_whole {
            1.0
        } else {
            0.01
        });
        ui.add(slider.show_value(false).clamping(egui::SliderClamping::Edits));
    }
    let speed = if is_whole { (0.01 * before.abs()).max(0.1) } else { (0.01 * before.abs()).max(0.002) };
    let field = DragValue::new(&mut number).speed(speed).range(least.unwrap_or(-1e30)..=most.unwrap_or(1e30));
    let field = field.clamp_existing_to_range(false).update_while_editing(false);
    let (width, finest) = share.map_or((NUMBER_WIDTH, 1e4), |width| (width, 1e2));
    let spacing = ui.spacing_mut();
    (spacing.button_padding.x, spacing.interact_size.x) = (1.0, width);
    ui.add(field.custom_formatter(|number, _| format!("{}", (number * finest).round() / finest)));
    if number != before && number.is_finite() {
        *value = if is_whole { json!(number.round() as i64) } else { json!(number) };
    }
}
