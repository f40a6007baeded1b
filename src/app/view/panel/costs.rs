//! The Frame tab, with the last frame's pass times and intermediate images, and the status line.

use egui::{Align2, FontId, Label, RichText, ScrollArea, Sense, Ui, vec2};
use glanz::FrameReport;

use crate::app::costs::{PassTotal, draw_counts, gpu_ms, pass_totals};
use crate::app::view::session::Session;
use crate::app::view::theme;

pub fn status(ui: &mut Ui, session: &Session) {
    let line = session.sides[session.active_side].output.as_ref().map_or("Starting".into(), |output| {
        let [width, height] = output.picture.colors.size();
        let ms = output.milliseconds();
        let state = if output.report.is_refining { ", refining" } else { "" };
        format!("{ms:.1} ms{state}  ·  {width}×{height}  ·  {}", output.device)
    });
    ui.add(Label::new(RichText::new(line).small().weak()).truncate());
}

pub fn show(ui: &mut Ui, session: &mut Session) {
    ui.checkbox(&mut session.is_continuous, "Draw continuously");
    let Some(output) = &session.sides[session.active_side].output else { return };
    ScrollArea::vertical().id_salt("costs").auto_shrink(false).show(ui, |ui| {
        let memory = ("memory".into(), format!("{:.1} MiB", output.report.memory_bytes as f64 / f64::from(1 << 20)));
        theme::properties(ui, draw_counts(&output.report).into_iter().chain([memory]));
        passes(ui, &output.report);
        theme::heading(ui, "Images");
        ui.spacing_mut().item_spacing.y = 1.0;
        for name in [None].into_iter().chain(output.image_names.iter().map(Some)) {
            if theme::row(ui, session.image.as_ref() == name, name.map_or("the finished picture", |name| name), "")
                .clicked()
            {
                session.image = name.cloned();
            }
        }
    });
}

/// Draws a bar for each pass's share of the GPU time. Passes that share a name are summed.
fn passes(ui: &mut Ui, report: &FrameReport) {
    let total = gpu_ms(report);
    theme::heading(ui, &total.map_or("Passes, untimed".into(), |ms| format!("GPU time: {ms:.2} ms")));
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for PassTotal { name, count, gpu_ms: ms } in pass_totals(report) {
            let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 20.0), Sense::hover());
            let share = ms.zip(total).map_or(0.0, |(ms, total)| ms / total.max(1e-9)) as f32;
            let painter = ui.painter();
            let font = FontId::proportional(13.0);
            let inner = area.shrink2(vec2(8.0, 0.0));
            painter.rect_filled(area, 3, theme::BACKGROUND);
            painter.rect_filled(
                area.with_max_x(area.left() + share * area.width()),
                3,
                theme::ACCENT.gamma_multiply(0.4),
            );
            let name = if count > 1 { format!("{name} ×{count}") } else { name.into() };
            painter.text(inner.left_center(), Align2::LEFT_CENTER, name, font.clone(), theme::TEXT);
            let time = ms.map(|ms| format!("{ms:.2}")).unwrap_or_default();
            painter.text(inner.right_center(), Align2::RIGHT_CENTER, time, font, theme::TEXT);
        }
    });
}
