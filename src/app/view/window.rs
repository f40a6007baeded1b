//! The window's life: it opens, draws when something has changed, and closes.

use std::sync::Arc;

use glanz::Renderer;
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Window, WindowId};

use super::controls::{Action, Controls};
use super::session::Session;
use crate::app::{Result, console};

pub struct Viewer {
    session: Session,
    controls: Controls,
    frames_left: Option<u64>,
    screen: Option<Screen>,
    /// The first failure, which the event loop has no way to return.
    pub outcome: Result<()>,
}

struct Screen {
    renderer: Renderer,
    window: Arc<Window>,
    title: String,
}

impl Viewer {
    pub fn new(session: Session, frames: Option<u64>) -> Self {
        Self { session, controls: Controls::default(), frames_left: frames, screen: None, outcome: Ok(()) }
    }

    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let (options, title) = (&self.session.options, self.session.title());
        // X11 keeps a window's size in 16 bits.
        let size = PhysicalSize::<u32>::from(options.size.map(|side| side.min(i16::MAX as u32)));
        let window =
            Arc::new(event_loop.create_window(Window::default_attributes().with_title(&title).with_inner_size(size))?);
        let renderer = Renderer::for_window(window.clone(), &options.device())?;
        log::info!("rendering on {}", renderer.device().name);
        window.request_redraw();
        self.screen = Some(Screen { renderer, window, title });
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some(Screen { renderer, window, title }) = &mut self.screen else { return Ok(()) };
        let size: [u32; 2] = window.inner_size().into();
        // The event that restores a minimized window asks for its own redraw.
        if size.contains(&0) {
            return Ok(());
        }
        let shown = self.session.draw(size, |scene, shot| renderer.present(scene, shot))?;
        console::end_progress();
        if *title != self.session.title() {
            *title = self.session.title();
            window.set_title(title);
        }
        self.frames_left = self.frames_left.map(|frames| frames - u64::from(shown));
        let is_changing = self.session.is_playing() || renderer.last_frame().is_refining;
        let wants_more = !shown || self.frames_left.is_some() || is_changing;
        if self.frames_left == Some(0) {
            event_loop.exit();
        } else if wants_more && window.is_minimized() != Some(true) {
            window.request_redraw();
        }
        Ok(())
    }

    fn request_redraw(&self) {
        if let Some(screen) = &self.screen {
            screen.window.request_redraw();
        }
    }

    fn exit_on_failure(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() && self.outcome.is_ok() {
            self.outcome = result;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for Viewer {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.screen.is_none() {
            let opened = self.open(event_loop);
            self.exit_on_failure(event_loop, opened);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (self.controls.interpret(&event), event) {
            _ if event_loop.exiting() => {}
            (Some(Action::Close), _) => event_loop.exit(),
            (Some(action), _) => {
                self.session.act(action);
                self.request_redraw();
            }
            (None, WindowEvent::Resized(_) | WindowEvent::Occluded(false)) => self.request_redraw(),
            (None, WindowEvent::RedrawRequested) => {
                let drawn = self.redraw(event_loop);
                self.exit_on_failure(event_loop, drawn);
            }
            (None, _) => {}
        }
    }

    /// The surface must go while the connection to the display still stands.
    fn exiting(&mut self, event_loop: &ActiveEventLoop) {
        let closed = self.screen.take().map_or(Ok(()), |screen| screen.renderer.close());
        self.exit_on_failure(event_loop, closed.map_err(Into::into));
    }
}
