//! What the mouse and the keys mean.

use glam::DVec2;
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey};

pub const HELP: &str = "\
Controls:
  Left drag                       Orbit
  Right, middle or Shift drag     Pan
  Wheel, pinch, + and -           Zoom
  P or Right, Shift+P or Left     Next preset, previous preset
  Space                           Play or pause the animation
  Enter                           Reset the camera and the preset
  Esc or Q                        Close";

const ZOOM_PER_NOTCH: f64 = 1.15;
const PIXELS_PER_NOTCH: f64 = 50.0;

pub enum Action {
    /// By a drag in pixels, right and down.
    Orbit(DVec2),
    Pan(DVec2),
    /// By a factor.
    Zoom(f64),
    /// Forwards or backwards through the list.
    StepPreset(isize),
    TogglePlay,
    Reset,
    Close,
}

#[derive(Default)]
pub struct Controls {
    pointer: Option<DVec2>,
    held: Option<MouseButton>,
    shift: bool,
}

impl Controls {
    pub fn interpret(&mut self, event: &WindowEvent) -> Option<Action> {
        match *event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Some(Action::Close),
            // Keys that were already down when the window got the focus were meant for another one.
            WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. } => return key(event),
            WindowEvent::CursorMoved { position, .. } => return self.drag(DVec2::new(position.x, position.y)),
            WindowEvent::MouseWheel { delta, .. } => return Some(Action::Zoom(ZOOM_PER_NOTCH.powf(notches(delta)))),
            WindowEvent::PinchGesture { delta, .. } if delta.is_finite() => return Some(Action::Zoom(delta.exp())),
            WindowEvent::MouseInput { state, button, .. } => self.held = state.is_pressed().then_some(button),
            WindowEvent::ModifiersChanged(modifiers) => self.shift = modifiers.state().shift_key(),
            WindowEvent::Focused(false) => self.held = None,
            _ => {}
        }
        None
    }

    fn drag(&mut self, position: DVec2) -> Option<Action> {
        let moved = position - self.pointer.replace(position)?;
        match self.held.filter(|_| moved != DVec2::ZERO)? {
            MouseButton::Left if !self.shift => Some(Action::Orbit(moved)),
            MouseButton::Left | MouseButton::Middle | MouseButton::Right => Some(Action::Pan(moved)),
            _ => None,
        }
    }
}

fn notches(delta: MouseScrollDelta) -> f64 {
    match delta {
        MouseScrollDelta::LineDelta(_, lines) => lines.into(),
        MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_NOTCH,
    }
}

fn key(event: &KeyEvent) -> Option<Action> {
    match event.logical_key.as_ref() {
        _ if event.state == ElementState::Released => None,
        Key::Character("p") | Key::Named(NamedKey::ArrowRight) => Some(Action::StepPreset(1)),
        Key::Character("P") | Key::Named(NamedKey::ArrowLeft) => Some(Action::StepPreset(-1)),
        Key::Character("+" | "=") => Some(Action::Zoom(ZOOM_PER_NOTCH)),
        Key::Character("-") => Some(Action::Zoom(ZOOM_PER_NOTCH.recip())),
        Key::Named(NamedKey::Space) if !event.repeat => Some(Action::TogglePlay),
        Key::Named(NamedKey::Enter) => Some(Action::Reset),
        Key::Character("q" | "Q") | Key::Named(NamedKey::Escape) => Some(Action::Close),
        _ => None,
    }
}
