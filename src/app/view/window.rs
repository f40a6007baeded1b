//! The window's life: it opens, draws when something has changed, and closes.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use egui::{Context, ViewportId};
use glam::DVec3;
use glanz::unstable::UiRenderer;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::{Window, WindowId};

use super::controls::{self, Action, Controls, Stage};
use super::navigation::Move;
use super::paint::Painter;
use super::panel::Panel;
use super::post::Message;
use super::session::Session;
use super::{View, theme, viewport};
use crate::app::{Result, console};

/// A file that is missing or malformed mostly says so within this time, and then no window need flash up.
const HEAD_START: Duration = Duration::from_millis(150);
/// In a narrower window the panel starts hidden.
const LEAST_WIDTH_FOR_PANEL: f64 = 700.0;
/// Every device can sample a texture of this size.
const MOST_ATLAS_SIDE: usize = 2048;

pub struct Viewer {
    session: Session,
    inbox: Receiver<Message>,
    first_size: Size,
    frames_left: Option<u64>,
    surface: Option<Surface>,
    /// The first failure, which the event loop has no way to return.
    outcome: Result<()>,
}

struct Surface {
    painter: Painter,
    input: egui_winit::State,
    controls: Controls,
    panel: Panel,
    /// As the last frame laid it out.
    stage: Stage,
    /// While keys move the camera: when they last did.
    last_thrust: Option<Instant>,
    window: Arc<Window>,
    title: String,
}

impl Viewer {
    pub fn new(session: Session, inbox: Receiver<Message>, command: &View, is_size_given: bool) -> Self {
        // X11 keeps a window's size in 16 bits.
        let size = command.picture.size.map(|side| side.min(i16::MAX as u32));
        let first_size =
            if is_size_given { PhysicalSize::<u32>::from(size).into() } else { LogicalSize::<u32>::from(size).into() };
        Self { session, inbox, first_size, frames_left: command.frames, surface: None, outcome: Ok(()) }
    }

    pub fn await_scene(&mut self) -> Result<()> {
        while self.session.subject.is_none() {
            let Ok(message) = self.inbox.recv_timeout(HEAD_START) else { break };
            self.session.receive(message)?;
        }
        Ok(())
    }

    /// The first failure, down to those of closing the renderers.
    pub fn finish(self, ended: Result<()>) -> Result<()> {
        let has_stopped = self.session.stop();
        let late = |outcome: Result<()>, message| match message {
            Message::Fatal(error) | Message::Saved(Err(error)) => outcome.and(Err(error)),
            Message::Saved(Ok(news)) => outcome.map(|()| console::tell(news)),
            _ => outcome,
        };
        let outcome = self.inbox.try_iter().fold(self.outcome, late).and(ended);
        if !has_stopped {
            // An ordinary exit would take the driver apart under the thread that is still using it.
            outcome.as_ref().err().into_iter().for_each(|error| log::error!("{error}"));
            signal_hook::low_level::exit(outcome.is_err().into());
        }
        outcome
    }

    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let (title, context) = (self.session.title(), Context::default());
        let attributes = Window::default_attributes().with_title(&title).with_inner_size(self.first_size);
        let window = Arc::new(event_loop.create_window(attributes)?);
        let painter = Painter::new(UiRenderer::new(window.clone(), &self.session.options.device())?);
        let scale = window.scale_factor();
        self.session.shows_panel &= window.inner_size().to_logical::<f64>(scale).width >= LEAST_WIDTH_FOR_PANEL;
        theme::apply(&context);
        let input =
            egui_winit::State::new(context, ViewportId::ROOT, &window, Some(scale as f32), None, Some(MOST_ATLAS_SIDE));
        let controls = Controls::default();
        let panel = Panel::default();
        let stage = Stage { area: egui::Rect::NOTHING, divider: None };
        window.request_redraw();
        self.surface = Some(Surface { painter, input, controls, panel, stage, last_thrust: None, window, title });
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let (Some(surface), session) = (&mut self.surface, &mut self.session) else { return Ok(()) };
        let size: [u32; 2] = surface.window.inner_size().into();
        // The event that restores a minimized window asks for its own redraw.
        if size.contains(&0) || surface.window.is_minimized() == Some(true) {
            return Ok(());
        }
        let (output, context) = (surface.lay_out(session), surface.input.egui_ctx().clone());
        surface.input.handle_platform_output(&surface.window, output.platform_output);
        let is_new = surface.painter.take_drawings(&mut session.sides)?;
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let shown = surface.painter.paint(size, output.pixels_per_point, &shapes, output.textures_delta)?;
        if is_new {
            console::end_progress();
        }
        if surface.title != session.title() {
            surface.title = session.title();
            surface.window.set_title(&surface.title);
        }
        self.frames_left = self.frames_left.map(|frames| frames - u64::from(shown && is_new));
        if self.frames_left == Some(0) || session.is_closing {
            event_loop.exit();
        }
        let delay = output.viewport_output.get(&ViewportId::ROOT).map_or(Duration::MAX, |root| root.repaint_delay);
        let delay = delay.min(viewport::until_next_news(session));
        let due = Instant::now().checked_add(if shown { delay } else { Duration::ZERO });
        event_loop.set_control_flow(due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        Ok(())
    }

    fn request_redraw(&self) {
        self.surface.iter().for_each(|surface| surface.window.request_redraw());
    }

    fn exit_on_failure(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() && self.outcome.is_ok() {
            self.outcome = result;
            event_loop.exit();
        }
    }
}

impl Surface {
    /// Acts on the input, lays the interface out, and orders the next picture, which is drawn while this one is shown.
    fn lay_out(&mut self, session: &mut Session) -> egui::FullOutput {
        let mut input = self.input.take_egui_input(&self.window);
        let context = self.input.egui_ctx().clone();
        let is_flying = session.subject.as_ref().is_some_and(|subject| subject.navigation.is_flying);
        self.controls
            .interpret(&mut input, &context, self.stage, is_flying)
            .into_iter()
            .for_each(|action| session.act(action));
        input.dropped_files.iter().filter_map(|file| file.path.as_deref()).for_each(|path| session.open(path));
        let mut size = [1; 2];
        let output = context.run(input, |context| {
            self.panel.show(context, session);
            (self.stage, size) = viewport::show(context, session);
            let thrust = Some(controls::thrust(context)).filter(|&thrust| is_flying && thrust != DVec3::ZERO);
            let last = std::mem::replace(&mut self.last_thrust, thrust.map(|_| Instant::now()));
            if let Some(thrust) = thrust {
                session.act(Action::Move(Move::Fly(
                    thrust * last.map_or(1.0 / 60.0, |last| last.elapsed().as_secs_f64()),
                )));
            }
        });
        session.commission(size, self.window.inner_size().width, output.pixels_per_point);
        output
    }
}

impl ApplicationHandler for Viewer {
    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        if matches!(cause, StartCause::ResumeTimeReached { .. }) {
            event_loop.set_control_flow(ControlFlow::Wait);
            self.request_redraw();
        }
    }

    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.surface.is_none() {
            let opened = self.open(event_loop);
            self.exit_on_failure(event_loop, opened);
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        let received = self.inbox.try_iter().try_for_each(|message| self.session.receive(message));
        self.exit_on_failure(event_loop, received);
        self.request_redraw();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(surface) = self.surface.as_mut().filter(|_| !event_loop.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                let drawn = self.redraw(event_loop);
                self.exit_on_failure(event_loop, drawn);
            }
            _ if surface.input.on_window_event(&surface.window, &event).repaint => surface.window.request_redraw(),
            _ => {}
        }
    }

    /// The surface must go while the connection to the display still stands.
    fn exiting(&mut self, event_loop: &ActiveEventLoop) {
        let closed = self.surface.take().map_or(Ok(()), |surface| surface.painter.screen.close());
        self.exit_on_failure(event_loop, closed.map_err(Into::into));
    }
}
