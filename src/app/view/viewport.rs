//! The picture, and what floats over it.

use std::time::Duration;

use egui::emath::GuiRounding;
use egui::{
    Align2, Area, Color32, Context, CursorIcon, Id, Painter, Pos2, Rect, RichText, Stroke, TextureId, Ui, pos2, vec2,
};

use super::controls::{KEYS, Stage};
use super::session::Session;
use super::{paint, theme, tree};

const NOTICE: Duration = Duration::from_secs(4);
/// A frame that takes longer than this is announced.
const PATIENCE: Duration = Duration::from_millis(1500);
const MARGIN: f32 = 12.0;

/// Fills the room that the panels have left, and returns it with its size in pixels.
pub fn show(context: &Context, session: &mut Session) -> (Stage, [u32; 2]) {
    let scale = context.pixels_per_point();
    let area = context.available_rect().round_to_pixels(scale);
    let divider = session.divider.map(|fraction| (area.left() + fraction * area.width()).round_to_pixels(scale));
    let stage = Stage { area, divider: divider.filter(|_| session.image.is_none()) };
    let painter = context.layer_painter(egui::LayerId::background()).with_clip_rect(area);
    pictures(&painter, session, stage);
    if let Some(x) = stage.divider {
        split(context, &painter, session, stage, x);
    }
    faults(context, session, area);
    news(context, session, area);
    if session.shows_help {
        float(context, "keys", area, Align2::CENTER_CENTER, keys);
    }
    (stage, [area.width(), area.height()].map(|side| ((side * scale).round() as u32).max(1)))
}

fn pictures(painter: &Painter, session: &Session, Stage { area, divider }: Stage) {
    let drawing = |side: usize| session.sides[side].drawing.as_ref();
    // While the window is being resized, the last picture keeps its shape until the next one comes.
    let place = |size: [u32; 2]| {
        let size = vec2(size[0] as f32, size[1] as f32);
        Rect::from_center_size(area.center(), size * (area.size() / size).min_elem())
            .round_to_pixels(painter.pixels_per_point())
    };
    let draw = |painter: &Painter, texture: TextureId, size| {
        painter.image(texture, place(size), Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
    };
    let image = drawing(session.chosen).and_then(|drawing| drawing.image.as_ref());
    if image.is_some() || drawing(0).is_none_or(|left| place(left.picture.size()) != area) {
        painter.rect_filled(area, 0, theme::WELL);
    }
    if let Some(image) = image {
        return draw(painter, paint::IMAGES[session.chosen], image.size());
    }
    let Some(left) = drawing(0) else { return };
    draw(painter, paint::PICTURES[0], left.picture.size());
    if let Some((x, right)) = divider.zip(drawing(1)) {
        draw(&painter.with_clip_rect(area.with_min_x(x)), paint::PICTURES[1], right.picture.size());
    }
    if left.outline.is_some() {
        draw(painter, paint::OUTLINE, left.picture.size());
    }
}

fn split(context: &Context, painter: &Painter, session: &Session, stage: Stage, x: f32) {
    let middle = pos2(x, stage.area.center().y);
    painter.vline(x, stage.area.y_range(), Stroke::new(2.0, Color32::WHITE));
    painter.circle(middle, 12.0, theme::PANEL, Stroke::new(2.0, Color32::WHITE));
    for (index, outward) in [(0, -1.0), (1, 1.0)] {
        let arrow = [vec2(2.5, -4.0), vec2(7.5, 0.0), vec2(2.5, 4.0)].map(|corner| middle + corner * outward);
        painter.add(egui::Shape::convex_polygon(arrow.into(), Color32::WHITE, Stroke::NONE));
        let side = &session.sides[index];
        let took = side.drawing.as_ref().map(|drawing| format!("   {:.1} ms", drawing.milliseconds()));
        let color = if index == session.chosen { theme::ACCENT } else { theme::TEXT };
        let text = painter.layout_no_wrap(
            side.look.name() + &took.unwrap_or_default(),
            egui::FontId::proportional(14.0),
            color,
        );
        let anchor = pos2(x + outward * MARGIN, stage.area.top() + MARGIN);
        let card = [Align2::RIGHT_TOP, Align2::LEFT_TOP][index].anchor_size(anchor, text.size() + vec2(20.0, 10.0));
        painter.rect_filled(card, 6, theme::PANEL.gamma_multiply(0.9));
        painter.galley(card.min + vec2(10.0, 5.0), text, color);
    }
    if context.pointer_hover_pos().is_some_and(|point| stage.is_on_divider(point)) {
        context.set_cursor_icon(CursorIcon::ResizeHorizontal);
    }
}

fn float(context: &Context, name: &str, area: Rect, corner: Align2, contents: impl FnOnce(&mut Ui)) {
    let area = area.shrink(MARGIN);
    Area::new(Id::new(name)).pivot(corner).fixed_pos(corner.pos_in_rect(&area)).fade_in(false).show(context, |ui| {
        ui.set_max_width(area.width().clamp(50.0, 720.0));
        contents(ui);
    });
}

fn faults(context: &Context, session: &mut Session, area: Rect) {
    let below_labels = area.with_min_y(area.top() + if session.divider.is_some() { 36.0 } else { 0.0 });
    if !session.faults.is_empty() {
        float(context, "faults", below_labels, Align2::CENTER_TOP, |ui| {
            session.faults.retain(|_, text| {
                let card = theme::card(theme::ALARM).show(ui, |ui| {
                    ui.label(RichText::new(&*text).color(Color32::WHITE));
                    ui.label(RichText::new("Click to dismiss").small().color(Color32::from_rgb(240, 190, 190)));
                });
                !card.response.interact(egui::Sense::click()).clicked()
            });
        });
    }
}

/// How long until a notice ends, or a frame counts as slow.
pub fn until_next_news(session: &Session) -> Duration {
    let notice = session.notice.as_ref().map(|(_, since)| NOTICE.saturating_sub(since.elapsed()));
    let slow = session.artist.busy_since.and_then(|since| PATIENCE.checked_sub(since.elapsed()));
    notice.into_iter().chain(slow).min().unwrap_or(Duration::MAX)
}

/// One line at the bottom, on whatever matters most just now.
fn news(context: &Context, session: &mut Session, area: Rect) {
    session.notice.take_if(|(_, since)| since.elapsed() >= NOTICE);
    let waited = session.artist.busy_since.map(|since| since.elapsed());

    let is_slow = waited.is_some_and(|time| time >= PATIENCE) || session.sides[0].drawing.is_none();
    let subject = session.subject.as_ref();
    let selection = subject.and_then(|subject| {
        let selection = subject.selection.as_ref()?;
        let point = selection.point.map(|point| format!("   at {}", point.map(significant).join(", ")));
        Some(tree::label(&subject.loaded.scene, selection.id) + &point.unwrap_or_default())
    });
    let lines = [
        (!context.input(|input| input.raw.hovered_files.is_empty()))
            .then(|| "Drop a model, a scene, a preset or an HDR".into()),
        session.loading.as_ref().map(|name| format!("Reading {name}…")),
        session.notice.as_ref().map(|notice| notice.0.clone()),
        is_slow.then(|| "Rendering…".into()),
        session.image.clone(),
        selection,
        subject
            .filter(|subject| subject.navigation.is_flying)
            .map(|_| "Flying: W, A, S, D, E and Q move. F lands".into()),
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

/// Four digits or so, for a model in millimetres as for one in kilometres.
pub fn significant(number: f64) -> String {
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
