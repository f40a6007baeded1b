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
        if session.focuses_path_field {
            self.tab = Tab::Scene;
        }
        let frame = Frame::new().fill(theme::PANEL).inner_margin(12);
        if session.shows_panel {
            let panel = SidePanel::left("panel").exact_width(WIDTH).resizable(false).show_separator_line(false);
            panel.frame(frame).show(context, |ui| self.contents(ui, session));
        }
        if session.shows_panel && session.scene_state.as_ref().is_some_and(|state| state.duration_seconds > 0.0) {
            let panel = TopBottomPanel::bottom("timeline").exact_height(38.0).show_separator_line(false);
            panel.frame(frame.inner_margin(Margin::symmetric(12, 8))).show(context, |ui| timeline(ui, session));
        }
        session.lists_images = session.shows_panel && self.tab == Tab::Frame;
    }

    fn contents(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.add(Label::new(RichText::new(session.scene_name()).heading()).truncate());
        toolbar(ui, session);
        if session.divider.is_some() {
            let names =
                [0, 1].map(|side| format!("{}: {}", ["Left", "Right"][side], session.sides[side].overrides.name()));
            segmented_buttons(ui, &mut session.active_side, [(0, &names[0]), (1, &names[1])]);
        }
        ui.separator();
        let tabs =
            [(Tab::Presets, "Presets"), (Tab::Settings, "Settings"), (Tab::Scene, "Scene"), (Tab::Frame, "Frame")];
        segmented_buttons(ui, &mut self.tab, tabs);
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

/// A row of equally wide buttons, of which one is selected.
fn segmented_buttons<T: PartialEq, const N: usize>(ui: &mut Ui, selected: &mut T, choices: [(T, &str); N]) {
    ui.columns(N, |columns| {
        for (ui, (value, name)) in columns.iter_mut().zip(choices) {
            let button = Button::selectable(*selected == value, name).truncate();
            if ui.add_sized([ui.available_width(), 26.0], button).clicked() {
                *selected = value;
            }
        }
    });
}

fn toolbar(ui: &mut Ui, session: &mut Session) {
    let is_split = session.divider.is_some();
    let is_flying = session.scene_state.as_ref().is_some_and(|state| state.navigation.is_flying);
    let shows_help = session.shows_help;
    ui.horizontal(|ui| {
        let mut add = |button: Button, tooltip: &str, action| {
            if ui.add(button).on_hover_text(tooltip).clicked() {
                session.apply(action);
            }
        };
        add(Button::new("Split").selected(is_split), "Compare two sets of settings (V)", Action::ToggleSplit);
        add(Button::new("Fly").selected(is_flying), "Fly instead of orbiting (F)", Action::ToggleFlyMode);
        add(Button::new("Reset"), "Reset the camera (Enter)", Action::ResetCamera);
        add(Button::new("Screenshot"), "Save the picture (F12)", Action::Screenshot);
        add(Button::new("Keys").selected(shows_help), "List the keys (H)", Action::ToggleHelp);
    });
}

fn timeline(ui: &mut Ui, session: &mut Session) {
    ui.horizontal_centered(|ui| {
        let is_playing = session.scene_state.as_ref().is_some_and(|state| state.last_tick.is_some());
        if ui
            .add_sized([64.0, 22.0], Button::new(if is_playing { "Pause" } else { "Play" }))
            .on_hover_text("Space")
            .clicked()
        {
            session.apply(Action::TogglePlay);
        }
        let Some(state) = &mut session.scene_state else { return };
        let mut seconds = state.time_seconds.unwrap_or(0.0);
        let length = state.duration_seconds;
        ui.spacing_mut().slider_width = (ui.available_width() - 110.0).max(20.0);
        ui.visuals_mut().selection.bg_fill = theme::ACCENT;
        let slider = Slider::new(&mut seconds, 0.0..=length).show_value(false).trailing_fill(true).smart_aim(false);
        if ui.add(slider.clamping(egui::SliderClamping::Edits)).changed() {
            state.last_tick = None;
            state.set_time(Some(seconds));
        }
        ui.weak(state.time_seconds.map_or("rest pose".into(), |seconds| format!("{seconds:.2} / {length:.2} s")));
    });
}
