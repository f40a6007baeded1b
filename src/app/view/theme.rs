//! The interface's colours and measures, and the few widgets that several parts share.

use egui::{
    Align2, Color32, Context, CornerRadius, FontId, Frame, Margin, Response, RichText, Sense, Stroke, TextStyle, Ui,
    vec2,
};

pub const ACCENT: Color32 = Color32::from_rgb(255, 170, 60);
pub const CHOSEN: Color32 = Color32::from_rgb(84, 62, 32);
pub const PANEL: Color32 = Color32::from_rgb(30, 31, 35);
pub const WELL: Color32 = Color32::from_rgb(20, 21, 24);
pub const TEXT: Color32 = Color32::from_rgb(228, 229, 233);
pub const FAINT: Color32 = Color32::from_rgb(152, 155, 165);
pub const ALARM: Color32 = Color32::from_rgb(132, 32, 36);
const CONTROL: Color32 = Color32::from_rgb(50, 52, 59);
const HOVERED: Color32 = Color32::from_rgb(66, 69, 78);

pub fn apply(context: &Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        for (kind, size) in
            [(TextStyle::Body, 14.0), (TextStyle::Button, 14.0), (TextStyle::Small, 12.0), (TextStyle::Heading, 19.0)]
        {
            style.text_styles.insert(kind, FontId::proportional(size));
        }
        // Every step of an animation would be a frame, which a machine without a GPU feels.
        (style.animation_time, style.scroll_animation) = (0.0, egui::style::ScrollAnimation::none());
        style.interaction.selectable_labels = false;
        let spacing = &mut style.spacing;
        (spacing.item_spacing, spacing.button_padding, spacing.interact_size.y) =
            (vec2(6.0, 6.0), vec2(8.0, 3.0), 22.0);
        (spacing.scroll, spacing.combo_height, spacing.slider_rail_height) =
            (egui::style::ScrollStyle::thin(), 400.0, 4.0);
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (CHOSEN, ACCENT);
        (visuals.weak_text_color, visuals.text_cursor.blink, visuals.indent_has_left_vline) =
            (Some(FAINT), false, false);
        let widgets = &mut visuals.widgets;
        (widgets.noninteractive.fg_stroke.color, widgets.noninteractive.bg_stroke.color) = (TEXT, CONTROL);
        for (widget, fill) in [
            (&mut widgets.inactive, CONTROL),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
            (&mut widgets.open, HOVERED),
        ] {
            (widget.bg_fill, widget.weak_bg_fill, widget.bg_stroke) = (fill, fill, Stroke::NONE);
            (widget.fg_stroke.color, widget.corner_radius, widget.expansion) = (TEXT, CornerRadius::same(4), 0.0);
        }
    });
}

/// For what floats over the picture.
pub fn card(fill: Color32) -> Frame {
    Frame::new().fill(fill).corner_radius(6).inner_margin(Margin::symmetric(12, 7))
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text.to_uppercase()).small().weak().extra_letter_spacing(1.0));
}

/// A line of a list that can be chosen, as wide as the list, with a fainter second line if `detail` is not empty.
pub fn row(ui: &mut Ui, is_chosen: bool, name: &str, detail: &str) -> Response {
    let height = if detail.is_empty() { 22.0 } else { 40.0 };
    let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    if !ui.is_rect_visible(area) {
        return response;
    }
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(area, 4, if is_chosen { CHOSEN } else { CONTROL });
    }
    for (text, size, color, y) in
        [(name, 14.0, if is_chosen { ACCENT } else { TEXT }, 11.0), (detail, 12.0, FAINT, 29.0)]
    {
        let mut line = egui::text::LayoutJob::simple_singleline(text.into(), FontId::proportional(size), color);
        line.wrap = egui::text::TextWrapping::truncate_at_width(area.width() - 16.0);
        let line = ui.painter().layout_job(line);
        ui.painter().galley(Align2::LEFT_CENTER.anchor_size(area.min + vec2(8.0, y), line.size()).min, line, color);
    }
    if detail.is_empty() { response } else { response.on_hover_text(detail) }
}

/// Labels and their values, in two columns.
pub fn facts(ui: &mut Ui, rows: impl IntoIterator<Item = (impl ToString, String)>) {
    for (label, value) in rows {
        let label = RichText::new(label.to_string()).weak();
        let value = egui::Label::new(value).truncate();
        egui::Sides::new().height(14.0).shrink_right().show(ui, |ui| ui.label(label), |ui| ui.add(value));
    }
}

pub fn text_field<'a>(text: &'a mut String, hint: &str) -> egui::TextEdit<'a> {
    egui::TextEdit::singleline(text).hint_text(hint).desired_width(f32::INFINITY).margin(Margin::symmetric(8, 4))
}
