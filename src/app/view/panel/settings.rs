//! The Settings tab. Each setting's widget is chosen from its schema.

use egui::{
    Align, Button, CollapsingHeader, ComboBox, DragValue, Label, Layout, RichText, ScrollArea, Slider, Ui, vec2,
};
use serde_json::{Value, json};

use crate::app::view::fields::{self, Field, GROUPS};
use crate::app::view::overrides::Overrides;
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
        let side = &session.sides[session.active_side];
        let mut overrides = side.overrides.clone();
        let values = fields::values(&side.settings);
        let footer = egui::Frame::new().inner_margin(egui::Margin::symmetric(0, 6));
        egui::TopBottomPanel::bottom("save preset").frame(footer).show_inside(ui, |ui| self.save_controls(ui, session));
        egui::CentralPanel::default().frame(egui::Frame::new()).show_inside(ui, |ui| {
            ui.add(theme::text_field(&mut self.search, "Search. Click a changed name to undo"));
            ScrollArea::vertical()
                .id_salt("settings")
                .auto_shrink(false)
                .show(ui, |ui| self.groups(ui, &values, &mut overrides));
        });
        if overrides != session.sides[session.active_side].overrides {
            session.set_overrides(overrides);
        }
    }

    fn save_controls(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 24.0), Layout::right_to_left(Align::Center), |ui| {
            let button = ui.add_enabled(!self.preset_name.trim().is_empty(), Button::new("Save as preset"));
            let field = ui.add(theme::text_field(&mut self.preset_name, "Name"));
            if button.clicked() || field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                session.save_preset(self.preset_name.trim().into());
            }
        });
    }

    fn groups(&self, ui: &mut Ui, values: &Value, overrides: &mut Overrides) {
        let search = self.search.to_lowercase();
        let is_found = |field: &&Field| {
            field.key.contains(&search) || fields::description(&field.schema).to_lowercase().contains(&search)
        };
        for group in GROUPS.iter() {
            let found: Vec<_> = group.fields.iter().filter(is_found).collect();
            let is_changed = found.iter().any(|field| overrides.changes.contains_key(&field.key));
            let mut rows =
                |ui: &mut Ui| found.iter().for_each(|field| row(ui, field, field.value_in(values), overrides));
            if found.iter().all(|field| field.key == group.name) {
                rows(ui);
                continue;
            }
            let name =
                RichText::new(group.name.replace('_', " ")).color(if is_changed { theme::ACCENT } else { theme::TEXT });
            let header =
                CollapsingHeader::new(name).id_salt((&group.name, search.is_empty())).default_open(!search.is_empty());
            header.show(ui, rows).header_response.on_hover_text(&group.description);
        }
    }
}

fn row(ui: &mut Ui, field: &Field, value: &Value, overrides: &mut Overrides) {
    let name = field.key.split_once('.').map_or(&*field.key, |(_, name)| name).replace(['_', '.'], " ");
    let color = if overrides.changes.contains_key(&field.key) { theme::ACCENT } else { theme::WEAK_TEXT };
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
            if label.inner.on_hover_text(format!("{}\n{}", field.key, fields::description(&field.schema))).clicked() {
                overrides.changes.remove(&field.key);
            }
            let mut edited = value.clone();
            widget(ui, &field.schema, &mut edited, None);
            if edited != *value {
                overrides.changes.insert(field.key.clone(), edited.as_str().map_or(edited.to_string(), String::from));
            }
        })
    });
}

/// `item_width` is set for the items of an array, which share one row.
fn widget(ui: &mut Ui, schema: &Value, value: &mut Value, item_width: Option<f32>) {
    if let Some(variants) = schema["oneOf"].as_array().or(schema["enum"].as_array()) {
        let selected = value.as_str().unwrap_or_default().to_owned();
        ComboBox::from_id_salt("choice").width(ui.available_width() - 8.0).selected_text(selected).show_ui(ui, |ui| {
            for variant in variants {
                let name = variant.get("const").unwrap_or(variant);
                let item = ui.selectable_value(value, name.clone(), name.as_str().unwrap_or_default());
                variant.get("description").map(|_| item.on_hover_text(fields::description(variant)));
            }
        });
        return;
    }
    match (type_name(schema), value) {
        (Some("number" | "integer"), value) => number(ui, schema, value, item_width),
        (_, Value::Bool(flag)) => drop(ui.checkbox(flag, "")),
        (Some("boolean"), unset) => {
            if ui.checkbox(&mut false, "").changed() {
                *unset = true.into();
            }
        }
        (_, Value::Array(items)) => {
            let item_width = (ui.available_width() - 2.0) / items.len() as f32 - ui.spacing().item_spacing.x;
            items.iter_mut().for_each(|item| widget(ui, &schema["items"], item, Some(item_width)));
        }
        (_, Value::String(text)) => drop(ui.text_edit_singleline(text)),
        _ => drop(ui.weak("not set")),
    }
}

fn type_name(schema: &Value) -> Option<&str> {
    // An optional setting's type is a list that ends in "null".
    schema["type"].get(0).unwrap_or(&schema["type"]).as_str()
}

fn number(ui: &mut Ui, schema: &Value, value: &mut Value, item_width: Option<f32>) {
    let is_integer = type_name(schema) == Some("integer");
    let [min, max] = ["minimum", "maximum"].map(|limit| schema[limit].as_f64());
    let mut number = value.as_f64().or(min).unwrap_or(0.0);
    let before = number;
    if let Some((min, max)) = min.zip(max).filter(|_| item_width.is_none()) {
        ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - 14.0;
        // On a linear slider, the useful part of a range such as 64 to 16384 would be only a few pixels wide.
        let is_logarithmic = min >= 0.0 && max > 16.0 && max > 16.0 * min || max - min > 720.0;
        let smallest_positive = if is_integer { 1.0 } else { 0.01 };
        let slider =
            Slider::new(&mut number, min..=max).logarithmic(is_logarithmic).smallest_positive(smallest_positive);
        ui.add(slider.show_value(false).clamping(egui::SliderClamping::Edits));
    }
    let speed = if is_integer { (0.01 * before.abs()).max(0.1) } else { (0.01 * before.abs()).max(0.002) };
    let field = DragValue::new(&mut number).speed(speed).range(min.unwrap_or(-1e30)..=max.unwrap_or(1e30));
    let field = field.clamp_existing_to_range(false).update_while_editing(false);
    let steps_per_unit = if item_width.is_some() { 1e2 } else { 1e4 };
    let spacing = ui.spacing_mut();
    spacing.button_padding.x = 1.0;
    spacing.interact_size.x = item_width.unwrap_or(NUMBER_WIDTH);
    ui.add(field.custom_formatter(|number, _| format!("{}", (number * steps_per_unit).round() / steps_per_unit)));
    if number != before && number.is_finite() {
        *value = if is_integer { json!(number.round() as i64) } else { json!(number) };
    }
}
