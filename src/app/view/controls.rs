//! What the mouse and the keys mean. Events are read one by one, so that a quick gesture loses nothing to a slow frame.

use std::time::{Duration, Instant};

use egui::{Context, Event, Key, Modifiers, MouseWheelUnit, Order, PointerButton, Pos2, RawInput, Rect};
use glam::{DVec2, DVec3};

use super::navigation::Move;

pub const KEYS: [(&str, &str); 20] = [
    ("Left drag", "Orbit, or in flight look about"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel, pinch, + and -", "Zoom, or in flight change speed"),
    ("Click", "Pick a node"),
    ("Double click", "Focus on a point"),
    ("1, 3, 7, 9", "Front, right, top and isometric view"),
    ("2, 4, 6, 8", "A quarter turn down, left, right or up"),
    ("5", "Orthographic or perspective"),
    ("Enter", "Reset the camera"),
    ("F", "Fly or orbit"),
    ("W, A, S, D, E, Q", "In flight: move, rise and sink. Shift is faster"),
    ("P or Right, Shift+P or Left", "Next preset, previous preset"),
    ("V", "Split the view between two looks"),
    ("Space", "Play or pause the animation"),
    ("R or Up", "Read the files again"),
    ("F12", "Save a screenshot"),
    ("Ctrl+O, Ctrl+S", "Open a file, save the view as a scene file"),
    ("Tab", "Hide or show the panel"),
    ("H", "Show these keys"),
    ("Esc or Q", "Close. Esc first drops the selection"),
];

const ZOOM_PER_NOTCH: f64 = 1.15;
const POINTS_PER_NOTCH: f32 = 50.0;
/// A press that strays no more than this is a click.
const CLICK_POINTS: f32 = 4.0;
const DOUBLE_CLICK: Duration = Duration::from_millis(400);
const DIVIDER_REACH_POINTS: f32 = 10.0;

pub enum Action {
    Move(Move),
    /// At a pixel of the picture.
    Pick {
        pixel: [u32; 2],
        focuses: bool,
    },
    /// To a fraction of the width.
    Divide(f32),
    /// Forwards or backwards through the list.
    StepPreset(isize),
    ToggleFlight,
    ToggleSplit,
    TogglePlay,
    TogglePanel,
    ToggleHelp,
    ResetCamera,
    Reload,
    Screenshot,
    AskForFile,
    SaveView,
    /// Puts away the list of keys, an intermediate image or the selection, or failing those the window.
    Escape,
    Close,
}

/// What the pointer works on, in points.
#[derive(Clone, Copy)]
pub struct Stage {
    pub area: Rect,
    pub divider: Option<f32>,
}

#[derive(Default)]
pub struct Controls {
    drag: Option<Drag>,
    last_click: Option<(Instant, Pos2)>,
    pointer: Pos2,
}

struct Drag {
    button: PointerButton,
    shift: bool,
    holds_divider: bool,
    /// Until the pointer has strayed from it.
    origin: Option<Pos2>,
}

pub fn help() -> String {
    KEYS.map(|(keys, meaning)| format!("  {keys:30}{meaning}")).join("\n")
}

impl Stage {
    pub fn is_on_divider(&self, point: Pos2) -> bool {
        self.area.contains(point) && self.divider.is_some_and(|x| (point.x - x).abs() <= DIVIDER_REACH_POINTS)
    }
}

impl Controls {
    /// Reads the input that is not meant for a widget, before egui sees it.
    pub fn interpret(&mut self, input: &mut RawInput, context: &Context, stage: Stage, is_flying: bool) -> Vec<Action> {
        let is_typing = context.wants_keyboard_input();
        let has_menu = egui::Popup::is_any_open(context);
        let is_bare = |point| context.layer_id_at(point).is_none_or(|layer| layer.order == Order::Background);
        let is_ours = |point| stage.area.contains(point) && is_bare(point) && !has_menu;
        let (scale, mut actions) = (context.pixels_per_point(), Vec::new());
        for event in &input.events {
            let zoom =
                |factor: f64| (is_ours(self.pointer) && factor.is_finite()).then_some(Action::Move(Move::Zoom(factor)));
            actions.extend(match *event {
                Event::Key { key, pressed: true, repeat, modifiers, .. } if !is_typing && !has_menu => {
                    self::key(key, modifiers, is_flying)
                        .filter(|action| !repeat || matches!(action, Action::Move(Move::Zoom(_))))
                }
                Event::PointerButton { pos, button, pressed: true, modifiers } if is_ours(pos) => {
                    let holds_divider = button == PointerButton::Primary && stage.is_on_divider(pos);
                    self.drag = Some(Drag { button, shift: modifiers.shift, holds_divider, origin: Some(pos) });
                    None
                }
                Event::PointerButton { pressed: false, .. } => self.release(stage, scale),
                Event::PointerMoved(point) => self.follow(point, stage, scale),
                Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
                    zoom(notches(delta.y / POINTS_PER_NOTCH))
                }
                Event::MouseWheel { delta, .. } => zoom(notches(delta.y)),
                Event::Zoom(factor) => zoom(factor.into()),
                Event::WindowFocused(false) => self.drag.take().and(None),
                _ => None,
            });
        }
        // Or egui would hand the keyboard to its first widget.
        input.events.retain(|event| is_typing || !matches!(event, Event::Key { key: Key::Tab, .. }));
        actions
    }

    fn follow(&mut self, point: Pos2, stage: Stage, scale: f32) -> Option<Action> {
        let last = std::mem::replace(&mut self.pointer, point);
        let drag = self.drag.as_mut().filter(|drag| drag.origin.is_none_or(|at| at.distance(point) > CLICK_POINTS))?;
        let moved = (point - drag.origin.take().unwrap_or(last)) * scale;
        let pixels = DVec2::new(moved.x.into(), moved.y.into());
        Some(match drag.button {
            _ if drag.holds_divider => Action::Divide((point.x - stage.area.left()) / stage.area.width()),
            PointerButton::Primary if !drag.shift => Action::Move(Move::Turn(pixels)),
            _ => Action::Move(Move::Pan(pixels)),
        })
    }

    fn release(&mut self, stage: Stage, scale: f32) -> Option<Action> {
        let point =
            self.drag.take().filter(|drag| drag.button == PointerButton::Primary && !drag.holds_divider)?.origin?;
        let is_second =
            |(then, at): (Instant, Pos2)| then.elapsed() < DOUBLE_CLICK && at.distance(point) <= CLICK_POINTS;
        let focuses = self.last_click.take().is_some_and(is_second);
        self.last_click = (!focuses).then(|| (Instant::now(), point));
        let pixel = (point - stage.area.min) * scale;
        Some(Action::Pick { pixel: [pixel.x as u32, pixel.y as u32], focuses })
    }
}

fn notches(count: f32) -> f64 {
    ZOOM_PER_NOTCH.powf(count.into())
}

/// Right, up and forward, by the keys that are held.
pub fn thrust(context: &Context) -> DVec3 {
    let is_typing = context.wants_keyboard_input();
    context.input(|input| {
        let is_held = |key| f64::from(input.key_down(key) && !is_typing && !input.modifiers.command);
        let axes =
            [(Key::D, Key::A), (Key::E, Key::Q), (Key::W, Key::S)].map(|(more, less)| is_held(more) - is_held(less));
        DVec3::from(axes) * if input.modifiers.shift { 4.0 } else { 1.0 }
    })
}

fn key(key: Key, modifiers: Modifiers, is_flying: bool) -> Option<Action> {
    Some(match key {
        Key::O if modifiers.command => Action::AskForFile,
        Key::S if modifiers.command => Action::SaveView,
        Key::Q if modifiers.command || !is_flying => Action::Close,
        _ if modifiers.command || modifiers.alt => return None,
        Key::Num1 => Action::Move(Move::From(DVec3::Z)),
        Key::Num3 => Action::Move(Move::From(DVec3::X)),
        Key::Num7 => Action::Move(Move::From(DVec3::Y)),
        Key::Num9 => Action::Move(Move::From(DVec3::ONE)),
        Key::Num2 => Action::Move(Move::Swing(DVec2::NEG_Y)),
        Key::Num4 => Action::Move(Move::Swing(DVec2::NEG_X)),
        Key::Num6 => Action::Move(Move::Swing(DVec2::X)),
        Key::Num8 => Action::Move(Move::Swing(DVec2::Y)),
        Key::Num5 => Action::Move(Move::ToggleProjection),
        Key::Plus | Key::Equals => Action::Move(Move::Zoom(notches(1.0))),
        Key::Minus => Action::Move(Move::Zoom(notches(-1.0))),
        Key::P if modifiers.shift => Action::StepPreset(-1),
        Key::ArrowLeft => Action::StepPreset(-1),
        Key::P | Key::ArrowRight => Action::StepPreset(1),
        Key::F => Action::ToggleFlight,
        Key::V => Action::ToggleSplit,
        Key::Space => Action::TogglePlay,
        Key::Tab => Action::TogglePanel,
        Key::H | Key::F1 | Key::Questionmark => Action::ToggleHelp,
        Key::Enter => Action::ResetCamera,
        Key::R | Key::ArrowUp => Action::Reload,
        Key::F12 => Action::Screenshot,
        Key::Escape => Action::Escape,
        _ => return None,
    })
}
