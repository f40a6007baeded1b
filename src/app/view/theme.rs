//! The UI's colours and sizes, and the widgets that several parts of it share.

use egui::{
    Align2, Color32, Context, CornerRadius, FontId, Frame, Margin, Response, RichText, Sense, Stroke, TextStyle, Ui,
    vec2,
};

pub const ACCENT: Color32 = Color32::from_rgb(255, 170, 60);
pub const SELECTED: Color32 = Color32::from_rgb(84, 62, 32);
pub const PANEL: Color32 = Color32::from_rgb(30, 31, 35);
pub const BACKGROUND: Color32 = Color32::from_rgb(20, 21, 24);
pub const TEXT: Color32 = Color32::from_rgb(228, 229, 233);
pub const WEAK_TEXT: Color32 = Color32::from_rgb(152, 155, 165);
pub const ERROR: Color32 = Color32::from_rgb(132, 32, 36);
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
        // Animations are off, because each step needs a redraw, which is slow on a machine without a GPU.
        style.animation_time = 0.0;
        style.scroll_animation = egui::style::ScrollAnimation::none();
        style.interaction.selectable_labels = false;
        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(6.0, 6.0);
        spacing.button_padding = vec2(8.0, 3.0);
        spacing.interact_size.y = 22.0;
        spacing.scroll = egui::style::ScrollStyle::thin();
        spacing.combo_height = 400.0;
        spacing.slider_rail_height = 4.0;
        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.extreme_bg_color = BACKGROUND;
        visuals.selection.bg_fill = SELECTED;
        visuals.selection.stroke.color = ACCENT;
        visuals.weak_text_color = Some(WEAK_TEXT);
        visuals.text_cursor.blink = false;
        visuals.indent_has_left_vline = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = TEXT;
        widgets.noninteractive.bg_stroke.color = CONTROL;
        for (widget, fill) in [
            (&mut widgets.inactive, CONTROL),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
            (&mut widgets.open, HOVERED),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.bg_stroke = Stroke::NONE;
            widget.fg_stroke.color = TEXT;
            widget.corner_radius = CornerRadius::same(4);
            widget.expansion = 0.0;
        }
    });
}

/// The frame of an overlay on the picture.
pub fn card(fill: Color32) -> Frame {
    Frame::new().fill(fill).corner_radius(6).inner_margin(Margin::symmetric(12, 7))
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text.to_uppercase()).small().weak().extra_letter_spacing(1.0));
}

/// A selectable list row that fills the available width. If `detail` is not empty, it is shown as a fainter second
/// line.
pub fn row(ui: &mut Ui, is_selected: bool, name: &str, detail: &str) -> Response {
    let height = if detail.is_empty() { 22.0 } else { 40.0 };
    let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    if !ui.is_rect_visible(area) {
        return response;
    }
    if is_selected || response.hovered() {
        ui.painter().rect_filled(area, 4, if is_selected { SELECTED } else { CONTROL });
    }
    let draw_line = |text: &str, size, color, y| {
        let mut line = egui::text::LayoutJob::simple_singleline(text.into(), FontId::proportional(size), color);
        line.wrap = egui::text::TextWrapping::truncate_at_width(area.width() - 16.0);
        let line = ui.painter().layout_job(line);
        ui.painter().galley(Align2::LEFT_CENTER.anchor_size(area.min + vec2(8.0, y), line.size()).min, line, color);
    };
    draw_line(name, 14.0, if is_selected { ACCENT } else { TEXT }, 11.0);
    draw_line(detail, 12.0, WEAK_TEXT, 29.0);
    if detail.is_empty() { response } else { response.on_hover_text(detail) }
}

/// Shows labels and their values in two columns.
pub fn properties(ui: &mut Ui, rows: impl IntoIterator<Item = (impl ToString, String)>) {
    for (label, value) in rows {
        let label = RichText::new(label.to_string()).weak();
        let value = egui::Label::new(value).truncate();
        egui::Sides::new().height(14.0).shrink_right().show(ui, |ui| ui.label(label), |ui| ui.add(value));
    }
}

pub fn text_field<'a>(text: &'a mut String, hint: &str) -> egui::TextEdit<'a> {
    egui::TextEdit::singleline(text).hint_text(hint).desired_width(f32::INFINITY).margin(Margin::symmetric(8, 4))
}
