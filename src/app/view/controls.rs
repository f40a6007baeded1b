//! Maps mouse and keyboard input to actions. Events are handled one by one, so that no part of a quick gesture is lost
//! during a slow frame.

use std::time::{Duration, Instant};

use egui::{Context, Event, Key, Modifiers, MouseWheelUnit, Order, PointerButton, Pos2, RawInput, Rect};
use glam::{DVec2, DVec3};

use super::navigation::Move;

/// Each input and the description of its action, for `--help` and the help overlay.
pub const KEYS: [(&str, &str); 20] = [
    ("Left drag", "Orbit, or look around in fly mode"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel, pinch, + and -", "Zoom, or change speed in fly mode"),
    ("Click", "Pick a node"),
    ("Double click", "Focus on a point"),
    ("1, 3, 7, 9", "Front, right, top and isometric view"),
    ("2, 4, 6, 8", "A quarter turn down, left, right or up"),
    ("5", "Orthographic or perspective"),
    ("Enter", "Reset the camera"),
    ("F", "Switch between fly and orbit mode"),
    ("W, A, S, D, E, Q", "In fly mode: move, go up and down. Shift is faster"),
    ("P or Right, Shift+P or Left", "Next preset, previous preset"),
    ("V", "Split the view to compare settings"),
    ("Space", "Play or pause the animation"),
    ("R or Up", "Reload the files"),
    ("F12", "Save a screenshot"),
    ("Ctrl+O, Ctrl+S", "Open a file, save the view as a scene file"),
    ("Tab", "Hide or show the panel"),
    ("H", "Show these keys"),
    ("Esc or Q", "Close. Esc first clears the selection"),
];

const ZOOM_PER_NOTCH: f64 = 1.15;
const POINTS_PER_NOTCH: f32 = 50.0;
const FAST_FLY_FACTOR: f64 = 4.0;
/// A press counts as a click if the pointer moves no further than this.
const MAX_CLICK_POINTS: f32 = 4.0;
const DOUBLE_CLICK_INTERVAL: Duration = Duration::from_millis(400);
const DIVIDER_GRAB_POINTS: f32 = 10.0;

pub enum Action {
    Move(Move),
    /// Selects the node at a pixel of the picture, and optionally focuses the camera on that point.
    Pick {
        pixel: [u32; 2],
        focuses: bool,
    },
    /// Moves the divider to this fraction of the width.
    MoveDivider(f32),
    /// Moves this many places forwards or backwards in the list of presets.
    StepPreset(isize),
    ToggleFlyMode,
    ToggleSplit,
    TogglePlay,
    TogglePanel,
    ToggleHelp,
    ResetCamera,
    Reload,
    Screenshot,
    PromptForFile,
    SaveView,
    /// Dismisses the help, the intermediate image or the selection. If there is none, it closes the window.
    Escape,
    Close,
}

/// The position of the picture and the divider in the window, in egui points.
#[derive(Clone, Copy)]
pub struct ViewportLayout {
    pub area: Rect,
    /// The size of `area` in pixels, which is the size to render at.
    pub size_pixels: [u32; 2],
    pub divider: Option<f32>,
}

#[derive(Default)]
pub struct Controls {
    drag: Option<Drag>,
    last_click: Option<Click>,
    pointer: Pos2,
}

#[derive(Clone, Copy)]
struct Click {
    time: Instant,
    position: Pos2,
}

struct Drag {
    button: PointerButton,
    shift: bool,
    drags_divider: bool,
    /// Where the press began. It becomes `None` once the pointer has moved too far for a click.
    origin: Option<Pos2>,
}

pub fn help() -> String {
    KEYS.map(|(keys, meaning)| format!("  {keys:30}{meaning}")).join("\n")
}

impl ViewportLayout {
    pub fn is_on_divider(&self, point: Pos2) -> bool {
        self.area.contains(point) && self.divider.is_some_and(|x| (point.x - x).abs() <= DIVIDER_GRAB_POINTS)
    }
}

impl Controls {
    /// Converts the input that is not meant for a widget into actions. Call it before egui sees the input.
    pub fn interpret(
        &mut self,
        input: &mut RawInput,
        context: &Context,
        layout: ViewportLayout,
        is_flying: bool,
    ) -> Vec<Action> {
        let is_typing = context.wants_keyboard_input();
        let has_menu = egui::Popup::is_any_open(context);
        let is_background = |point| context.layer_id_at(point).is_none_or(|layer| layer.order == Order::Background);
        let is_on_picture = |point| layout.area.contains(point) && is_background(point) && !has_menu;
        let scale = context.pixels_per_point();
        let mut actions = Vec::new();
        for event in &input.events {
            let zoom = |factor: f64| {
                (is_on_picture(self.pointer) && factor.is_finite()).then_some(Action::Move(Move::Zoom(factor)))
            };
            actions.extend(match *event {
                Event::Key { key, pressed: true, repeat, modifiers, .. } if !is_typing && !has_menu => {
                    key_action(key, modifiers, is_flying)
                        .filter(|action| !repeat || matches!(action, Action::Move(Move::Zoom(_))))
                }
                Event::PointerButton { pos, button, pressed: true, modifiers } if is_on_picture(pos) => {
                    let drags_divider = button == PointerButton::Primary && layout.is_on_divider(pos);
                    self.drag = Some(Drag { button, shift: modifiers.shift, drags_divider, origin: Some(pos) });
                    None
                }
                Event::PointerButton { pressed: false, .. } => self.on_release(layout, scale),
                Event::PointerMoved(point) => self.on_pointer_moved(point, layout, scale),
                Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
                    zoom(zoom_factor(delta.y / POINTS_PER_NOTCH))
                }
                Event::MouseWheel { delta, .. } => zoom(zoom_factor(delta.y)),
                Event::Zoom(factor) => zoom(factor.into()),
                Event::WindowFocused(false) => self.drag.take().and(None),
                _ => None,
            });
        }
        // Remove Tab, which egui would use to give the keyboard focus to its first widget.
        input.events.retain(|event| is_typing || !matches!(event, Event::Key { key: Key::Tab, .. }));
        actions
    }

    fn on_pointer_moved(&mut self, point: Pos2, layout: ViewportLayout, scale: f32) -> Option<Action> {
        let last = std::mem::replace(&mut self.pointer, point);
        let drag =
            self.drag.as_mut().filter(|drag| drag.origin.is_none_or(|at| at.distance(point) > MAX_CLICK_POINTS))?;
        let moved = (point - drag.origin.take().unwrap_or(last)) * scale;
        let pixels = DVec2::new(moved.x.into(), moved.y.into());
        Some(match drag.button {
            _ if drag.drags_divider => Action::MoveDivider((point.x - layout.area.left()) / layout.area.width()),
            PointerButton::Primary if !drag.shift => Action::Move(Move::Turn(pixels)),
            _ => Action::Move(Move::Pan(pixels)),
        })
    }

    fn on_release(&mut self, layout: ViewportLayout, scale: f32) -> Option<Action> {
        let point =
            self.drag.take().filter(|drag| drag.button == PointerButton::Primary && !drag.drags_divider)?.origin?;
        let is_double_click = |last: Click| {
            last.time.elapsed() < DOUBLE_CLICK_INTERVAL && last.position.distance(point) <= MAX_CLICK_POINTS
        };
        let focuses = self.last_click.take().is_some_and(is_double_click);
        self.last_click = (!focuses).then(|| Click { time: Instant::now(), position: point });
        let pixel = (point - layout.area.min) * scale;
        Some(Action::Pick { pixel: [pixel.x as u32, pixel.y as u32], focuses })
    }
}

fn zoom_factor(notches: f32) -> f64 {
    ZOOM_PER_NOTCH.powf(notches.into())
}

/// The relative velocity that the held keys ask for, along the right, up and forward axes.
pub fn fly_velocity(context: &Context) -> DVec3 {
    let is_typing = context.wants_keyboard_input();
    context.input(|input| {
        let is_held = |key| f64::from(input.key_down(key) && !is_typing && !input.modifiers.command);
        let axes =
            [(Key::D, Key::A), (Key::E, Key::Q), (Key::W, Key::S)].map(|(plus, minus)| is_held(plus) - is_held(minus));
        DVec3::from(axes) * if input.modifiers.shift { FAST_FLY_FACTOR } else { 1.0 }
    })
}

fn key_action(key: Key, modifiers: Modifiers, is_flying: bool) -> Option<Action> {
    Some(match key {
        Key::O if modifiers.command => Action::PromptForFile,
        Key::S if modifiers.command => Action::SaveView,
        Key::Q if modifiers.command || !is_flying => Action::Close,
        _ if modifiers.command || modifiers.alt => return None,
        Key::Num1 => Action::Move(Move::ViewFrom(DVec3::Z)),
        Key::Num3 => Action::Move(Move::ViewFrom(DVec3::X)),
        Key::Num7 => Action::Move(Move::ViewFrom(DVec3::Y)),
        Key::Num9 => Action::Move(Move::ViewFrom(DVec3::ONE)),
        Key::Num2 => Action::Move(Move::QuarterTurn(DVec2::NEG_Y)),
        Key::Num4 => Action::Move(Move::QuarterTurn(DVec2::NEG_X)),
        Key::Num6 => Action::Move(Move::QuarterTurn(DVec2::X)),
        Key::Num8 => Action::Move(Move::QuarterTurn(DVec2::Y)),
        Key::Num5 => Action::Move(Move::ToggleProjection),
        Key::Plus | Key::Equals => Action::Move(Move::Zoom(zoom_factor(1.0))),
        Key::Minus => Action::Move(Move::Zoom(zoom_factor(-1.0))),
        Key::P if modifiers.shift => Action::StepPreset(-1),
        Key::ArrowLeft => Action::StepPreset(-1),
        Key::P | Key::ArrowRight => Action::StepPreset(1),
        Key::F => Action::ToggleFlyMode,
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
