//! The panel beside the picture, and the timeline below it.

mod costs;
mod presets;
mod scene;
mod settings;

use egui::{Button, Context, Frame, Label, Margin, RichText, SidePanel, Slider, TopBottomPanel, Ui};

use super::controls::Action;
use super::session::Session;
use super::theme;

const WIDTH: f32 = 330.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Presets,
    Settings,
    Scene,
    Frame,
}

#[derive(Default)]
pub struct Panel {
    tab: Tab,
    presets: presets::Presets,
    settings: settings::Editor,
    scene: scene::Browser,
}

impl Panel {
    pub fn show(&mut self, context: &Context, session: &mut Session) {
        if session.asks_for_file {
            self.tab = Tab::Scene;
        }
        let frame = Frame::new().fill(theme::PANEL).inner_margin(12);
        if session.shows_panel {
            let panel = SidePanel::left("panel").exact_width(WIDTH).resizable(false).show_separator_line(false);
            panel.frame(frame).show(context, |ui| self.contents(ui, session));
        }
        if session.shows_panel && session.subject.as_ref().is_some_and(|subject| subject.duration_seconds > 0.0) {
            let panel = TopBottomPanel::bottom("timeline").exact_height(38.0).show_separator_line(false);
            panel.frame(frame.inner_margin(Margin::symmetric(12, 8))).show(context, |ui| timeline(ui, session));
        }
        session.lists_images = session.shows_panel && self.tab == Tab::Frame;
    }

    fn contents(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.add(Label::new(RichText::new(session.scene_name()).heading()).truncate());
        toolbar(ui, session);
        if session.divider.is_some() {
            let names = [0, 1].map(|side| format!("{}: {}", ["Left", "Right"][side], session.sides[side].look.name()));
            segments(ui, &mut session.chosen, [(0, &names[0]), (1, &names[1])]);
        }
        ui.separator();
        let tabs =
            [(Tab::Presets, "Presets"), (Tab::Settings, "Settings"), (Tab::Scene, "Scene"), (Tab::Frame, "Frame")];
        segments(ui, &mut self.tab, tabs);
        let footer = Frame::new().inner_margin(Margin { top: 8, ..Margin::ZERO });
        TopBottomPanel::bottom("status").frame(footer).show_inside(ui, |ui| costs::status(ui, session));
        egui::CentralPanel::default().frame(Frame::new().inner_margin(Margin::symmetric(0, 4))).show_inside(ui, |ui| {
            match self.tab {
                Tab::Presets => self.presets.show(ui, session),
                Tab::Settings => self.settings.show(ui, session),
                Tab::Scene => self.scene.show(ui, session),
                Tab::Frame => costs::show(ui, session),
            }
        });
    }
}

/// A row of equal buttons, of which one is chosen.
fn segments<T: PartialEq, const N: usize>(ui: &mut Ui, chosen: &mut T, choices: [(T, &str); N]) {
    ui.columns(N, |columns| {
        for (ui, (value, name)) in columns.iter_mut().zip(choices) {
            let button = Button::selectable(*chosen == value, name).truncate();
            if ui.add_sized([ui.available_width(), 26.0], button).clicked() {
                *chosen = value;
            }
        }
    });
}

fn toolbar(ui: &mut Ui, session: &mut Session) {
    let is_flying = session.subject.as_ref().is_some_and(|subject| subject.navigation.is_flying);
    let buttons = [
        ("Split", "Show two looks at once (V)", session.divider.is_some(), Action::ToggleSplit),
        ("Fly", "Fly in place of orbiting (F)", is_flying, Action::ToggleFlight),
        ("Reset", "Reset the camera (Enter)", false, Action::ResetCamera),
        ("Screenshot", "Save the picture (F12)", false, Action::Screenshot),
        ("Keys", "List the keys (H)", session.shows_help, Action::ToggleHelp),
    ];
    ui.horizontal(|ui| {
        for (name, tip, is_on, action) in buttons {
            if ui.add(Button::new(name).selected(is_on)).on_hover_text(tip).clicked() {
                session.act(action);
            }
        }
    });
}

fn timeline(ui: &mut Ui, session: &mut Session) {
    ui.horizontal_centered(|ui| {
        let is_playing = session.subject.as_ref().is_some_and(|subject| subject.clock.is_some());
        if ui
            .add_sized([64.0, 22.0], Button::new(if is_playing { "Pause" } else { "Play" }))
            .on_hover_text("Space")
            .clicked()
        {
            session.act(Action::TogglePlay);
        }
        let Some(subject) = &mut session.subject else { return };
        let mut seconds = subject.time_seconds.unwrap_or(0.0);
        let length = subject.duration_seconds;
        (ui.spacing_mut().slider_width, ui.visuals_mut().selection.bg_fill) =
            ((ui.available_width() - 110.0).max(20.0), theme::ACCENT);
        let slider = Slider::new(&mut seconds, 0.0..=length).show_value(false).trailing_fill(true).smart_aim(false);
        if ui.add(slider.clamping(egui::SliderClamping::Edits)).changed() {
            subject.clock = None;
            subject.set_time(Some(seconds));
        }
        ui.weak(subject.time_seconds.map_or("rest pose".into(), |seconds| format!("{seconds:.2} / {length:.2} s")));
    });
}
