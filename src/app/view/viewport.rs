//! Draws the picture and its overlays.

use std::time::Duration;

use egui::emath::GuiRounding;
use egui::{
    Align2, Area, Color32, Context, CursorIcon, Id, Painter, Pos2, Rect, RichText, Stroke, TextureId, Ui, pos2, vec2,
};

use super::controls::{KEYS, ViewportLayout};
use super::session::Session;
use super::{paint, theme, tree};

const NOTICE_DURATION: Duration = Duration::from_secs(4);
/// The status line reports a frame that takes longer than this.
const SLOW_FRAME: Duration = Duration::from_millis(1500);
const MARGIN: f32 = 12.0;

/// Fills the area that the panels have left free, and returns its layout.
pub fn show(context: &Context, session: &mut Session) -> ViewportLayout {
    let scale = context.pixels_per_point();
    let area = context.available_rect().round_to_pixels(scale);
    let divider = session.divider.map(|fraction| (area.left() + fraction * area.width()).round_to_pixels(scale));
    let size_pixels = [area.width(), area.height()].map(|side| ((side * scale).round() as u32).max(1));
    let layout = ViewportLayout { area, size_pixels, divider: divider.filter(|_| session.image.is_none()) };
    let painter = context.layer_painter(egui::LayerId::background()).with_clip_rect(area);
    pictures(&painter, session, layout);
    if let Some(x) = layout.divider {
        split(context, &painter, session, layout, x);
    }
    errors(context, session, area);
    status_line(context, session, area);
    if session.shows_help {
        overlay(context, "keys", area, Align2::CENTER_CENTER, keys);
    }
    layout
}

fn pictures(painter: &Painter, session: &Session, ViewportLayout { area, divider, .. }: ViewportLayout) {
    let output = |side: usize| session.sides[side].output.as_ref();
    // While the window is being resized, the last picture keeps its aspect ratio until the next one arrives.
    let fit = |size: [u32; 2]| {
        let size = vec2(size[0] as f32, size[1] as f32);
        Rect::from_center_size(area.center(), size * (area.size() / size).min_elem())
            .round_to_pixels(painter.pixels_per_point())
    };
    let draw = |painter: &Painter, texture: TextureId, size| {
        painter.image(texture, fit(size), Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
    };
    let image = output(session.active_side).and_then(|output| output.image.as_ref());
    if image.is_some() || output(0).is_none_or(|left| fit(left.picture.colors.size()) != area) {
        painter.rect_filled(area, 0, theme::BACKGROUND);
    }
    if let Some(image) = image {
        return draw(painter, paint::IMAGES[session.active_side], image.size());
    }
    let Some(left) = output(0) else { return };
    draw(painter, paint::PICTURES[0], left.picture.colors.size());
    if let Some((x, right)) = divider.zip(output(1)) {
        draw(&painter.with_clip_rect(area.with_min_x(x)), paint::PICTURES[1], right.picture.colors.size());
    }
    if left.picture.outline.is_some() {
        draw(painter, paint::OUTLINE, left.picture.colors.size());
    }
}

fn split(context: &Context, painter: &Painter, session: &Session, layout: ViewportLayout, x: f32) {
    let middle = pos2(x, layout.area.center().y);
    painter.vline(x, layout.area.y_range(), Stroke::new(2.0, Color32::WHITE));
    painter.circle(middle, 12.0, theme::PANEL, Stroke::new(2.0, Color32::WHITE));
    for (index, outward) in [(0, -1.0), (1, 1.0)] {
        let arrow = [vec2(2.5, -4.0), vec2(7.5, 0.0), vec2(2.5, 4.0)].map(|corner| middle + corner * outward);
        painter.add(egui::Shape::convex_polygon(arrow.into(), Color32::WHITE, Stroke::NONE));
        let side = &session.sides[index];
        let time = side.output.as_ref().map(|output| format!("   {:.1} ms", output.milliseconds()));
        let color = if index == session.active_side { theme::ACCENT } else { theme::TEXT };
        let text = painter.layout_no_wrap(
            side.overrides.name() + &time.unwrap_or_default(),
            egui::FontId::proportional(14.0),
            color,
        );
        let anchor = pos2(x + outward * MARGIN, layout.area.top() + MARGIN);
        let card = [Align2::RIGHT_TOP, Align2::LEFT_TOP][index].anchor_size(anchor, text.size() + vec2(20.0, 10.0));
        painter.rect_filled(card, 6, theme::PANEL.gamma_multiply(0.9));
        painter.galley(card.min + vec2(10.0, 5.0), text, color);
    }
    if context.pointer_hover_pos().is_some_and(|point| layout.is_on_divider(point)) {
        context.set_cursor_icon(CursorIcon::ResizeHorizontal);
    }
}

fn overlay(context: &Context, name: &str, area: Rect, corner: Align2, contents: impl FnOnce(&mut Ui)) {
    let area = area.shrink(MARGIN);
    Area::new(Id::new(name)).pivot(corner).fixed_pos(corner.pos_in_rect(&area)).fade_in(false).show(context, |ui| {
        ui.set_max_width(area.width().clamp(50.0, 720.0));
        contents(ui);
    });
}

fn errors(context: &Context, session: &mut Session, area: Rect) {
    let below_labels = area.with_min_y(area.top() + if session.divider.is_some() { 36.0 } else { 0.0 });
    if !session.errors.is_empty() {
        overlay(context, "errors", below_labels, Align2::CENTER_TOP, |ui| {
            session.errors.retain(|_, text| {
                let card = theme::card(theme::ERROR).show(ui, |ui| {
                    ui.label(RichText::new(&*text).color(Color32::WHITE));
                    ui.label(RichText::new("Click to dismiss").small().color(Color32::from_rgb(240, 190, 190)));
                });
                !card.response.interact(egui::Sense::click()).clicked()
            });
        });
    }
}

/// The time until the status line must be redrawn, because a notice expires or a frame becomes slow.
pub fn until_status_changes(session: &Session) -> Duration {
    let notice = session.notice.as_ref().map(|notice| NOTICE_DURATION.saturating_sub(notice.since.elapsed()));
    let slow = session.render_thread.busy_since.and_then(|since| SLOW_FRAME.checked_sub(since.elapsed()));
    notice.into_iter().chain(slow).min().unwrap_or(Duration::MAX)
}

/// Draws the most important current message at the bottom of the picture.
fn status_line(context: &Context, session: &mut Session, area: Rect) {
    session.notice.take_if(|notice| notice.since.elapsed() >= NOTICE_DURATION);
    let waited = session.render_thread.busy_since.map(|since| since.elapsed());

    let is_slow = waited.is_some_and(|time| time >= SLOW_FRAME) || session.sides[0].output.is_none();
    let state = session.scene_state.as_ref();
    let selection = state.and_then(|state| {
        let selection = state.selection.as_ref()?;
        let point = selection.point.map(|point| format!("   at {}", point.map(format_significant).join(", ")));
        Some(tree::label(&state.loaded.scene, selection.id) + &point.unwrap_or_default())
    });
    let lines = [
        (!context.input(|input| input.raw.hovered_files.is_empty()))
            .then(|| "Drop a model, a scene, a preset or an HDR".into()),
        session.loading.as_ref().map(|name| format!("Reading {name}…")),
        session.notice.as_ref().map(|notice| notice.text.clone()),
        is_slow.then(|| "Rendering…".into()),
        session.image.clone(),
        selection,
        state
            .filter(|state| state.navigation.is_flying)
            .map(|_| "Fly mode: W, A, S, D, E and Q move. F returns to orbiting".into()),
    ];
    if let Some(line) = lines.into_iter().flatten().next() {
        let painter = context.layer_painter(egui::LayerId::background());
        let mut text = egui::text::LayoutJob::simple(
            line,
            egui::FontId::proportional(14.0),
            theme::TEXT,
            area.width() - 4.0 * MARGIN,
        );
        text.wrap.max_rows = 1 + area.height() as usize / 200;
        let text = painter.layout_job(text);
        let card =
            Align2::CENTER_BOTTOM.anchor_size(area.shrink(MARGIN).center_bottom(), text.size() + vec2(24.0, 14.0));
        painter.rect_filled(card, 6, theme::PANEL.gamma_multiply(0.95));
        painter.galley(card.min + vec2(12.0, 7.0), text, theme::TEXT);
    }
}

/// Formats a number with about four significant digits, which suits a model of any scale.
pub fn format_significant(number: f64) -> String {
    let decimals = if number.abs() < 1e-7 { 0.0 } else { (3.0 - number.abs().log10().floor()).clamp(0.0, 6.0) };
    format!("{:.*}", decimals as usize, if number.abs() < 1e-7 { 0.0 } else { number })
}

fn keys(ui: &mut Ui) {
    theme::card(theme::PANEL).inner_margin(20).show(ui, |ui| {
        egui::Grid::new("keys").spacing([24.0, 5.0]).min_row_height(0.0).show(ui, |ui| {
            for (keys, meaning) in KEYS {
                ui.colored_label(theme::ACCENT, keys);
                ui.label(meaning);
                ui.end_row();
            }
        });
    });
}
