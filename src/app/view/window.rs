//! The window and its event loop. It redraws only when something has changed.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use egui::{Context, ViewportId};
use glam::DVec3;
use glanz::unstable::{SharedImage, UiRenderer};
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::{Window, WindowId};

use super::channel::Message;
use super::command::View;
use super::controls::{self, Action, Controls, ViewportLayout};
use super::navigation::Move;
use super::paint::Painter;
use super::panel::Panel;
use super::session::Session;
use super::view_renderer::RenderOutput;
use super::{theme, viewport};
use crate::app::console;
use crate::app::error::Result;

/// How long to wait for the scene before opening the window. A missing or malformed file usually fails within this
/// time, so the window does not open only to close again.
const INITIAL_LOAD_TIMEOUT: Duration = Duration::from_millis(150);
/// In a narrower window the panel starts hidden.
const MIN_WIDTH_FOR_PANEL: f64 = 700.0;
/// Every device can sample a texture of this size.
const MAX_ATLAS_SIDE: usize = 2048;
/// The time step for the first frame in which a fly key is held.
const FIRST_FLY_STEP_SECONDS: f64 = 1.0 / 60.0;

/// While only pictures arrive, the UI's figures follow them with this delay. Laying it out costs as much as recording a
/// large scene.
const FIGURES_DELAY: Duration = Duration::from_millis(100);

/// For each side, the sizes of its picture, its outline and its intermediate image.
type PictureSizes = [[Option<[u32; 2]>; 3]; 2];

pub struct Viewer {
    session: Session,
    inbox: Receiver<Message>,
    initial_size: Size,
    frames_left: Option<u64>,
    window_state: Option<WindowState>,
    /// The first failure, which the event loop has no way to return.
    outcome: Result<()>,
}

struct WindowState {
    painter: Painter,
    input: egui_winit::State,
    controls: Controls,
    panel: Panel,
    /// The layout of the previous frame.
    layout: ViewportLayout,
    /// When the UI must be laid out again, if anything has changed that it shows.
    ui_due: Option<Instant>,
    /// The sizes of the pictures that it was laid out for.
    picture_sizes: PictureSizes,
    /// When the fly keys last moved the camera, or `None` if none is held.
    last_fly_step: Option<Instant>,
    window: Arc<Window>,
    title: String,
}

impl Viewer {
    pub fn new(session: Session, inbox: Receiver<Message>, command: &View, is_size_given: bool) -> Self {
        // X11 stores a window's size in 16 bits.
        let size = command.picture.size.map(|side| side.min(i16::MAX as u32));
        let initial_size =
            if is_size_given { PhysicalSize::<u32>::from(size).into() } else { LogicalSize::<u32>::from(size).into() };
        Self { session, inbox, initial_size, frames_left: command.frames, window_state: None, outcome: Ok(()) }
    }

    pub fn wait_for_scene(&mut self) -> Result<()> {
        while self.session.scene_state.is_none() {
            let Ok(message) = self.inbox.recv_timeout(INITIAL_LOAD_TIMEOUT) else { break };
            self.session.receive(message)?;
        }
        Ok(())
    }

    /// Returns the first error, including those from closing the device.
    pub fn finish(mut self, ended: Result<()>) -> Result<()> {
        let has_stopped = self.shut_down();
        let outcome = self.outcome.and(ended);
        if !has_stopped {
            // A normal exit would unload the driver while the render thread is still using it.
            outcome.as_ref().err().into_iter().for_each(|error| log::error!("{error}"));
            signal_hook::low_level::exit(outcome.is_err().into());
        }
        outcome
    }

    /// Stops the worker threads, and then closes the window and the device that they shared. Returns false if the
    /// render thread is still busy.
    fn shut_down(&mut self) -> bool {
        let has_stopped = self.session.stop();
        let add_late_message = |outcome: Result<()>, message| match message {
            Message::Fatal(error) | Message::Saved(Err(error)) => outcome.and(Err(error)),
            Message::Saved(Ok(text)) => outcome.map(|()| console::print_status(text)),
            _ => outcome,
        };
        let outcome = self.inbox.try_iter().fold(std::mem::replace(&mut self.outcome, Ok(())), add_late_message);
        let mut state = self.window_state.take();
        // Destroying the swapchain would wait for the busy thread's submissions, and the process is about to end.
        std::mem::forget(state.take_if(|_| !has_stopped));
        self.outcome = outcome.and(state.map_or(Ok(()), |state| Ok(state.painter.renderer.close()?)));
        has_stopped
    }

    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let title = self.session.title();
        let context = Context::default();
        let attributes = Window::default_attributes().with_title(&title).with_inner_size(self.initial_size);
        let window = Arc::new(event_loop.create_window(attributes)?);
        let painter = Painter::new(UiRenderer::new(window.clone(), &self.session.options.device())?);
        self.session.render_thread.use_device(painter.renderer.device());
        let scale = window.scale_factor();
        self.session.shows_panel &= window.inner_size().to_logical::<f64>(scale).width >= MIN_WIDTH_FOR_PANEL;
        theme::apply(&context);
        let input =
            egui_winit::State::new(context, ViewportId::ROOT, &window, Some(scale as f32), None, Some(MAX_ATLAS_SIDE));
        let controls = Controls::default();
        let panel = Panel::default();
        let layout = ViewportLayout { area: egui::Rect::NOTHING, size_pixels: [1; 2], divider: None };
        window.request_redraw();
        self.window_state = Some(WindowState {
            painter,
            input,
            controls,
            panel,
            layout,
            ui_due: Some(Instant::now()),
            picture_sizes: Default::default(),
            last_fly_step: None,
            window,
            title,
        });
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some(state) = &mut self.window_state else { return Ok(()) };
        let session = &mut self.session;
        let size: [u32; 2] = state.window.inner_size().into();
        // Nothing is scheduled here, because the event that restores a minimised window requests a redraw.
        if size.contains(&0) || state.window.is_minimized() == Some(true) {
            return Ok(());
        }
        let has_new_sizes = state.picture_sizes != picture_sizes(session);
        if has_new_sizes || state.ui_due.is_some_and(|due| due <= Instant::now()) {
            state.update_ui(session)?;
        }
        let is_new = state.painter.use_outputs(&mut session.sides);
        let shown = state.painter.paint(&state.window)?;
        if std::mem::take(&mut session.wants_screenshot) {
            session.screenshot(|image| state.painter.renderer.read(image))?;
        }
        if is_new {
            console::end_progress();
        }
        if state.title != session.title() {
            state.title = session.title();
            state.window.set_title(&state.title);
        }
        self.frames_left = self.frames_left.map(|frames| frames - u64::from(shown && is_new));
        if self.frames_left == Some(0) || session.is_closing {
            event_loop.exit();
        } else {
            // The next picture is requested only now, or the window's frame would wait behind it in the queue.
            session.request_render(state.layout.size_pixels, size[0], state.input.egui_ctx().pixels_per_point());
        }
        let status_due = Instant::now().checked_add(viewport::until_status_changes(session));
        state.update_ui_by(if shown { status_due } else { Some(Instant::now()) });
        event_loop.set_control_flow(state.ui_due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        Ok(())
    }

    fn request_redraw(&self) {
        self.window_state.iter().for_each(|state| state.window.request_redraw());
    }

    fn exit_on_failure(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() && self.outcome.is_ok() {
            self.outcome = result;
            event_loop.exit();
        }
    }
}

fn picture_sizes(session: &Session) -> PictureSizes {
    session.sides.each_ref().map(|side| {
        let Some(RenderOutput { picture, image, .. }) = &side.output else { return [None; 3] };
        [Some(&picture.colors), picture.outline.as_ref(), image.as_ref()].map(|image| image.map(SharedImage::size))
    })
}

impl WindowState {
    fn update_ui_by(&mut self, due: Option<Instant>) {
        self.ui_due = self.ui_due.into_iter().chain(due).min();
    }

    fn update_ui(&mut self, session: &mut Session) -> glanz::Result<()> {
        let output = self.run_ui(session);
        let delay = output.viewport_output.get(&ViewportId::ROOT).map_or(Duration::MAX, |root| root.repaint_delay);
        self.ui_due = Instant::now().checked_add(delay);
        self.picture_sizes = picture_sizes(session);
        self.input.handle_platform_output(&self.window, output.platform_output);
        let shapes = self.input.egui_ctx().tessellate(output.shapes, output.pixels_per_point);
        self.painter.set_ui(output.pixels_per_point, &shapes, output.textures_delta)
    }

    /// Handles the input, and lays out the UI.
    fn run_ui(&mut self, session: &mut Session) -> egui::FullOutput {
        let mut input = self.input.take_egui_input(&self.window);
        let context = self.input.egui_ctx().clone();
        let is_flying = session.scene_state.as_ref().is_some_and(|state| state.navigation.is_flying);
        self.controls
            .interpret(&mut input, &context, self.layout, is_flying)
            .into_iter()
            .for_each(|action| session.apply(action));
        input.dropped_files.iter().filter_map(|file| file.path.as_deref()).for_each(|path| session.open(path));
        context.run(input, |context| {
            self.panel.show(context, session);
            self.layout = viewport::show(context, session);
            let velocity =
                Some(controls::fly_velocity(context)).filter(|&velocity| is_flying && velocity != DVec3::ZERO);
            let last_step = std::mem::replace(&mut self.last_fly_step, velocity.map(|_| Instant::now()));
            if let Some(velocity) = velocity {
                let seconds = last_step.map_or(FIRST_FLY_STEP_SECONDS, |last| last.elapsed().as_secs_f64());
                session.apply(Action::Move(Move::Fly(velocity * seconds)));
            }
        })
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
        if self.window_state.is_none() {
            let opened = self.open(event_loop);
            self.exit_on_failure(event_loop, opened);
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        let received = self.inbox.try_iter().try_for_each(|message| {
            if let Some(state) = &mut self.window_state {
                // The fly keys and the timeline advance with every picture.
                let is_playing = self.session.scene_state.as_ref().is_some_and(|scene| scene.last_tick.is_some());
                let can_wait = matches!(message, Message::Rendered(_)) && !is_playing && state.last_fly_step.is_none();
                state.update_ui_by(Some(Instant::now() + if can_wait { FIGURES_DELAY } else { Duration::ZERO }));
            }
            self.session.receive(message)
        });
        self.exit_on_failure(event_loop, received);
        self.request_redraw();
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(state) = self.window_state.as_mut().filter(|_| !event_loop.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                let drawn = self.redraw(event_loop);
                self.exit_on_failure(event_loop, drawn);
            }
            _ if state.input.on_window_event(&state.window, &event).repaint => {
                state.update_ui_by(Some(Instant::now()));
                state.window.request_redraw();
            }
            _ => {}
        }
    }

    /// Destroys the Vulkan surface, which must happen while the display connection is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.shut_down();
    }
}
