//! What the last frame cost, pass by pass, and the images that it made on the way.

use egui::{Align2, FontId, Label, RichText, ScrollArea, Sense, Ui, vec2};
use glanz::FrameReport;

use crate::app::costs::{PassTotal, gpu_ms, pass_totals, workload};
use crate::app::view::session::Session;
use crate::app::view::theme;

pub fn status(ui: &mut Ui, session: &Session) {
    let line = session.sides[session.chosen].drawing.as_ref().map_or("Starting".into(), |drawing| {
        let ([width, height], ms) = (drawing.picture.size(), drawing.milliseconds());
        let state = if drawing.report.is_refining { ", refining" } else { "" };
        format!("{ms:.1} ms{state}  ·  {width}×{height}  ·  {}", drawing.device)
    });
    ui.add(Label::new(RichText::new(line).small().weak()).truncate());
}

pub fn show(ui: &mut Ui, session: &mut Session) {
    ui.checkbox(&mut session.is_live, "Draw continuously");
    let Some(drawing) = &session.sides[session.chosen].drawing else { return };
    ScrollArea::vertical().id_salt("costs").auto_shrink(false).show(ui, |ui| {
        let memory = ("memory".into(), format!("{:.1} MiB", drawing.report.memory_bytes as f64 / f64::from(1 << 20)));
        theme::facts(ui, workload(&drawing.report).into_iter().chain([memory]));
        passes(ui, &drawing.report);
        theme::heading(ui, "Images");
        ui.spacing_mut().item_spacing.y = 1.0;
        for name in [None].into_iter().chain(drawing.image_names.iter().map(Some)) {
            if theme::row(ui, session.image.as_ref() == name, name.map_or("the finished picture", |name| name), "")
                .clicked()
            {
                session.image = name.cloned();
            }
        }
    });
}

/// Passes that share a name count as one.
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
            painter.rect_filled(area, 3, theme::WELL);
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
