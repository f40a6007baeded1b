//! The viewer's state. `actions` changes it in response to the user, and `messages` in response to worker threads.

mod actions;
mod messages;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use glanz::{Camera, Settings};

use super::channel::{Channel, Message};
use super::command::View;
use super::load::{self, LoadedScene, PresetFiles, PresetLibrary};
use super::navigation::{self, Navigation};
use super::overrides::Overrides;
use super::render_thread::RenderThread;
use super::view_renderer::{OutlineRequest, RenderOutput, RenderRequest};
use super::watch::watch;
use crate::app::error::Result;
use crate::app::options::PictureOptions;
use crate::app::presets;

const OUTLINE_WIDTH_POINTS: f32 = 2.0;
/// How long closing waits for the frame in progress.
const STOP_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Session {
    /// The command line's options, updated with the files that have been opened since.
    pub options: PictureOptions,
    /// `None` until the first scene has loaded.
    pub scene_state: Option<SceneState>,
    /// The name of the file that is being loaded at the user's request.
    pub loading: Option<String>,
    pub library: PresetLibrary,
    /// The left and the right side. The left one fills the view when it is not split.
    pub sides: [Side; 2],
    /// The divider's position as a fraction of the width, if the view is split.
    pub divider: Option<f32>,
    /// The index of the side that the panel and the keys change.
    pub active_side: usize,
    /// The name of the intermediate image that is shown instead of the picture.
    pub image: Option<String>,
    pub lists_images: bool,
    /// Whether to render even when nothing has changed, so that the timings keep updating.
    pub is_continuous: bool,
    pub shows_panel: bool,
    pub shows_help: bool,
    /// Whether the panel should give the keyboard focus to the path field when it is next drawn.
    pub focuses_path_field: bool,
    /// Whether the window should read the picture back and save it.
    pub wants_screenshot: bool,
    pub is_closing: bool,
    /// The errors on display. Each stays until its cause is fixed or the user dismisses it.
    pub errors: BTreeMap<ErrorSource, String>,
    pub notice: Option<Notice>,
    pub render_thread: RenderThread,
    preset_files: PresetFiles,
    scene_requests: Sender<PictureOptions>,
    preset_requests: Sender<PresetFiles>,
    saves: Vec<JoinHandle<()>>,
    #[cfg(feature = "shader-reload")]
    shaders: Option<glanz::unstable::Shaders>,
    #[cfg(feature = "shader-reload")]
    shader_requests: Sender<()>,
    channel: Channel,
}

/// The open scene, with its camera, selection and animation time.
pub struct SceneState {
    pub loaded: Box<LoadedScene>,
    /// The camera that the options give for the picture's current size.
    resolved_camera: Camera,
    pub navigation: Navigation,
    pub selection: Option<Selection>,
    pub duration_seconds: f64,
    /// `None` is the rest pose.
    pub time_seconds: Option<f64>,
    /// When the animation time was last advanced, or `None` if the animation is paused.
    pub last_tick: Option<Instant>,
}

pub struct Selection {
    pub id: u32,
    /// The world-space point that was clicked, if the node was picked in the picture.
    pub point: Option<[f64; 3]>,
    /// Whether the tree still has to scroll to the node.
    pub needs_scroll: bool,
}

#[derive(Default)]
pub struct Side {
    pub overrides: Overrides,
    /// The settings with the overrides applied.
    pub settings: Settings,
    pub output: Option<RenderOutput>,
    /// Whether the window has yet to show the output.
    pub is_new: bool,
}

/// A message that the status line shows for a few seconds.
pub struct Notice {
    pub text: String,
    pub since: Instant,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ErrorSource {
    Scene,
    Presets,
    Side(usize),
    Save,
    #[cfg(feature = "shader-reload")]
    Shaders,
}

impl Session {
    pub fn new(command: &View, channel: Channel) -> Result<Self> {
        let options = command.picture.clone();
        let split = command.split.as_ref().map(|name| presets::open(name.as_ref())).transpose()?;
        let available =
            command.split.iter().map(Into::into).filter(|name: &std::path::PathBuf| name.is_file()).collect();
        let preset_files = PresetFiles { base: options.presets.clone(), available };
        let right = Side {
            overrides: Overrides::of(split.as_ref().map_or("plain", |preset| preset.name())),
            ..Side::default()
        };
        let mut session = Self {
            library: load::read_presets(&preset_files, &mut Vec::new())?,
            scene_state: None,
            loading: None,
            sides: [Side::default(), right],
            divider: split.as_ref().map(|_| 0.5),
            active_side: split.is_some().into(),
            image: None,
            lists_images: false,
            is_continuous: command.frames.is_some(),
            shows_panel: !command.no_panel,
            shows_help: false,
            focuses_path_field: false,
            wants_screenshot: false,
            is_closing: false,
            errors: BTreeMap::new(),
            notice: None,
            render_thread: RenderThread::start(&channel),
            scene_requests: watch(&channel, load::read_scene, Message::Scene),
            preset_requests: watch(&channel, load::read_presets, Message::Presets),
            saves: Vec::new(),
            #[cfg(feature = "shader-reload")]
            shaders: None,
            #[cfg(feature = "shader-reload")]
            shader_requests: watch(&channel, load::read_shaders, Message::Shaders),
            preset_files,
            options,
            channel,
        };
        session.reload();
        Ok(session)
    }

    pub fn scene_name(&self) -> String {
        file_name(self.options.source())
    }

    pub fn title(&self) -> String {
        let names: Vec<_> = self.shown_sides().iter().map(|side| side.overrides.name()).collect();
        let suffix = if self.errors.is_empty() { "" } else { " (error)" };
        format!("{} - {}{suffix} - glanz", self.scene_name(), names.join(" | "))
    }

    pub fn shown_sides(&self) -> &[Side] {
        &self.sides[..1 + usize::from(self.divider.is_some())]
    }

    pub fn set_overrides(&mut self, overrides: Overrides) {
        self.sides[self.active_side].overrides = overrides;
        self.resolve_settings();
    }

    /// Recomputes the settings of each side from the scene, the command line and the side's overrides.
    fn resolve_settings(&mut self) {
        let Some(state) = &self.scene_state else { return };
        let mut base = state.loaded.scene.settings().clone();
        self.library.base.iter().for_each(|preset| base.apply(preset));
        let resolved = self.options.apply_assignments(base).and_then(|mut base| {
            // An exposure that is set in the panel then adds to the automatic one, instead of replacing it.
            if state.loaded.scene.has_auto_exposure(&base) {
                base.tonemap.auto_exposure = Some(true);
            }
            self.sides.iter_mut().try_for_each(|side| {
                side.overrides.apply_to(&base, &self.library.available).map(|settings| side.settings = settings)
            })
        });
        if let Err(error) = resolved {
            self.set_error(ErrorSource::Presets, Some(error));
        }
    }

    /// Updates the animation and the camera for a picture of this size, and requests one if the last is out of date.
    pub fn request_render(&mut self, size: [u32; 2], window_width: u32, pixels_per_point: f32) {
        let Some(state) = self.scene_state.as_mut().filter(|_| self.render_thread.busy_since.is_none()) else { return };
        state.advance();
        let scene = &state.loaded.scene;
        if state.navigation.size != size || self.options.camera.model_camera.is_some() {
            // This succeeded when the scene was loaded, and a different size or time cannot make it fail.
            state.resolved_camera = self.options.camera.resolve(scene, size).unwrap_or(state.resolved_camera);
            state.navigation.size = size;
        }
        // The built-in scenes are composed for the whole window, so their view is widened to make up for the panel.
        let is_built_in = scene.has_own_camera() && scene.sources().is_empty();
        let widening = if is_built_in { f64::from(window_width) / f64::from(size[0]) } else { 1.0 };
        state.navigation.home = navigation::widened(state.resolved_camera, widening, size);
        let is_shown = [true, self.divider.is_some()];
        let width_pixels = (OUTLINE_WIDTH_POINTS * pixels_per_point).round() as u32;
        let outline = state.selection.as_ref().map(|selection| OutlineRequest { node: selection.id, width_pixels });
        let request = |index: usize| RenderRequest {
            scene: scene.clone(),
            camera: state.navigation.camera(),
            size,
            settings: self.sides[index].settings.clone(),
            outline: outline.filter(|_| index == 0),
            captures_images: index == self.active_side && (self.lists_images || self.image.is_some()),
            image: self.image.clone().filter(|_| index == self.active_side),
            #[cfg(feature = "shader-reload")]
            shaders: self.shaders.clone(),
        };
        let is_refining = |index: usize| self.sides[index].output.as_ref().is_some_and(|last| last.report.is_refining);
        let force = [0, 1].map(|index| is_shown[index] && (self.is_continuous || is_refining(index)));
        self.render_thread.submit([0, 1].map(|index| is_shown[index].then(|| request(index))), force);
    }

    /// Shows an error, or with `None` clears the error from this source.
    fn set_error(&mut self, source: ErrorSource, error: Option<impl ToString>) {
        let Some(text) = error.map(|error| error.to_string()) else { return drop(self.errors.remove(&source)) };
        if self.errors.insert(source, text.clone()).as_ref() != Some(&text) {
            log::warn!("{text}");
        }
    }

    /// Waits for pending saves, releases the pictures and stops the render thread. Returns false if a frame is still
    /// being rendered, which may take minutes.
    pub fn stop(&mut self) -> bool {
        self.sides.iter_mut().for_each(|side| side.output = None);
        self.saves.drain(..).for_each(|save| drop(save.join()));
        // With validation there is no timeout, because its results are complete only once the renderers have closed.
        self.render_thread.stop(if self.options.device().validate { Duration::MAX } else { STOP_TIMEOUT })
    }
}

impl SceneState {
    pub fn set_time(&mut self, seconds: Option<f64>) {
        self.time_seconds = seconds;
        Arc::make_mut(&mut self.loaded.scene).set_time(seconds);
    }

    fn advance(&mut self) {
        let Some(last_tick) = &mut self.last_tick else { return };
        let elapsed = std::mem::replace(last_tick, Instant::now()).elapsed().as_secs_f64();
        self.set_time(Some((self.time_seconds.unwrap_or(0.0) + elapsed).rem_euclid(self.duration_seconds)));
    }
}

pub fn file_name(path: &std::path::Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).display().to_string()
}
