//! What the viewer shows. `act` changes it for the user, and `receive` for the other threads.

mod act;
mod receive;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use glanz::{Camera, Settings};

use super::View;
use super::artist::{Artist, Drawing, Order};
use super::look::Look;
use super::navigation::{self, Navigation};
use super::post::{Message, Post};
use super::watch::{self, Loaded, PresetFiles, Shelf};
use crate::app::options::PictureOptions;
use crate::app::{Result, presets};

pub struct Session {
    /// The command line's, with what has been opened since.
    pub options: PictureOptions,
    /// From the first scene on.
    pub subject: Option<Subject>,
    /// The name of the file being read at the user's request.
    pub loading: Option<String>,
    pub shelf: Shelf,
    /// The left side, which is also the whole view, and the right.
    pub sides: [Side; 2],
    /// While the view is split: where, as a fraction of its width.
    pub divider: Option<f32>,
    /// The side that the panel and the keys change.
    pub chosen: usize,
    /// The intermediate image that shows in place of the picture.
    pub image: Option<String>,
    pub lists_images: bool,
    /// Draws even what has not changed, so that the times keep coming.
    pub is_live: bool,
    pub shows_panel: bool,
    pub shows_help: bool,
    pub asks_for_file: bool,
    pub is_closing: bool,
    /// Each stays until its cause is mended, or it is dismissed.
    pub faults: BTreeMap<Fault, String>,
    pub notice: Option<(String, Instant)>,
    pub artist: Artist,
    preset_files: PresetFiles,
    scene_requests: Sender<PictureOptions>,
    preset_requests: Sender<PresetFiles>,
    saves: Vec<JoinHandle<()>>,
    #[cfg(feature = "shader-reload")]
    shaders: (Option<glanz::unstable::Shaders>, Sender<()>),
    post: Post,
}

/// A scene, and how far the user has got in it.
pub struct Subject {
    pub loaded: Box<Loaded>,
    /// By the options, for the picture's size.
    chosen_camera: Camera,
    pub navigation: Navigation,
    pub selection: Option<Selection>,
    pub duration_seconds: f64,
    /// `None` is the rest pose.
    pub time_seconds: Option<f64>,
    /// While the animation plays: when its time was last advanced.
    pub clock: Option<Instant>,
}

pub struct Selection {
    pub id: u32,
    /// If it was picked in the picture: where.
    pub point: Option<[f64; 3]>,
    /// Whether the tree has yet to scroll to it.
    pub is_new: bool,
}

#[derive(Default)]
pub struct Side {
    pub look: Look,
    /// What the look comes to.
    pub settings: Settings,
    pub drawing: Option<Drawing>,
    /// Whether the window has yet to upload the drawing.
    pub is_fresh: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Scene,
    Presets,
    Side(usize),
    Save,
    #[cfg(feature = "shader-reload")]
    Shaders,
}

impl Session {
    pub fn new(command: &View, post: Post) -> Result<Self> {
        let options = command.picture.clone();
        let split = command.split.as_ref().map(|name| presets::open(name.as_ref())).transpose()?;
        let offered = command.split.iter().map(Into::into).filter(|name: &std::path::PathBuf| name.is_file()).collect();
        let preset_files = PresetFiles { given: options.presets.clone(), offered };
        let right = Side { look: Look::of(split.as_ref().map_or("plain", |preset| preset.name())), ..Side::default() };
        let mut session = Self {
            shelf: watch::read_presets(&preset_files, &mut Vec::new())?,
            subject: None,
            loading: None,
            sides: [Side::default(), right],
            divider: split.as_ref().map(|_| 0.5),
            chosen: split.is_some().into(),
            image: None,
            lists_images: false,
            is_live: command.frames.is_some(),
            shows_panel: !command.no_panel,
            shows_help: false,
            asks_for_file: false,
            is_closing: false,
            faults: BTreeMap::new(),
            notice: None,
            artist: Artist::start(&post, options.device()),
            scene_requests: watch::watch(&post, watch::read_scene, Message::Scene),
            preset_requests: watch::watch(&post, watch::read_presets, Message::Presets),
            saves: Vec::new(),
            #[cfg(feature = "shader-reload")]
            shaders: (None, watch::watch(&post, watch::read_shaders, Message::Shaders)),
            preset_files,
            options,
            post,
        };
        session.reload();
        Ok(session)
    }

    pub fn scene_name(&self) -> String {
        file_name(self.options.source())
    }

    pub fn title(&self) -> String {
        let looks: Vec<_> = self.shown_sides().iter().map(|side| side.look.name()).collect();
        let verdict = if self.faults.is_empty() { "" } else { " (error)" };
        format!("{} - {}{verdict} - glanz", self.scene_name(), looks.join(" | "))
    }

    pub fn shown_sides(&self) -> &[Side] {
        &self.sides[..1 + usize::from(self.divider.is_some())]
    }

    pub fn set_look(&mut self, look: Look) {
        self.sides[self.chosen].look = look;
        self.settle();
    }

    /// Works out each side's settings again.
    fn settle(&mut self) {
        let Some(subject) = &self.subject else { return };
        let mut base = subject.loaded.scene.settings().clone();
        self.shelf.given.iter().for_each(|preset| base.apply(preset));
        let settled = self.options.finish(base).and_then(|base| {
            let settle = |side: &mut Side| side.look.over(&base, &self.shelf.offered).map(|new| side.settings = new);
            self.sides.iter_mut().try_for_each(settle)
        });
        if let Err(error) = settled {
            self.report(Fault::Presets, Some(error));
        }
    }

    /// Brings the scene up to date for a picture of this size, and orders one if the last is out of date.
    pub fn commission(&mut self, size: [u32; 2], window_width: u32, pixels_per_point: f32) {
        let Some(subject) = self.subject.as_mut().filter(|_| self.artist.busy_since.is_none()) else { return };
        subject.advance();
        let (scene, choices) = (&subject.loaded.scene, &self.options.camera);
        if subject.navigation.size != size || choices.model_camera.is_some() {
            // It was chosen once when the scene was read, and neither size nor time can make that fail.
            (subject.chosen_camera, subject.navigation.size) =
                (choices.choose(scene, size).unwrap_or(subject.chosen_camera), size);
        }
        // The built-in scenes are composed for the whole window, so the panel must not crop them.
        let is_composed = scene.has_own_camera() && scene.sources().is_empty();
        let widening = if is_composed { f64::from(window_width) / f64::from(size[0]) } else { 1.0 };
        subject.navigation.home = navigation::widened(subject.chosen_camera, widening, size);
        let is_shown = [true, self.divider.is_some()];
        let order = |index: usize| Order {
            scene: subject.loaded.scene.clone(),
            camera: subject.navigation.camera(),
            size,
            settings: self.sides[index].settings.clone(),
            selection: (subject.selection.as_ref().filter(|_| index == 0))
                .map(|selection| (selection.id, (2.0 * pixels_per_point).round() as usize)),
            images: (index == self.chosen && (self.lists_images || self.image.is_some())).then(|| self.image.clone()),
            #[cfg(feature = "shader-reload")]
            shaders: self.shaders.0.clone(),
        };
        let is_refining = |index: usize| self.sides[index].drawing.as_ref().is_some_and(|last| last.report.is_refining);
        let again = [0, 1].map(|index| is_shown[index] && (self.is_live || is_refining(index)));
        self.artist.order([0, 1].map(|index| is_shown[index].then(|| order(index))), again);
    }

    /// Shows a fault, or with `None` takes it away.
    fn report(&mut self, fault: Fault, error: Option<impl ToString>) {
        let Some(text) = error.map(|error| error.to_string()) else { return drop(self.faults.remove(&fault)) };
        if self.faults.insert(fault, text.clone()).as_ref() != Some(&text) {
            log::warn!("{text}");
        }
    }

    /// Waits for the saves that are under way. Returns false if a frame is still being drawn, which may take minutes.
    pub fn stop(self) -> bool {
        self.saves.into_iter().for_each(|save| drop(save.join()));
        // Validation has the last word only once the renderers have closed.
        self.artist.stop(if self.options.device().validate { Duration::MAX } else { Duration::from_secs(2) })
    }
}

impl Subject {
    pub fn set_time(&mut self, seconds: Option<f64>) {
        self.time_seconds = seconds;
        Arc::make_mut(&mut self.loaded.scene).set_time(seconds);
    }

    fn advance(&mut self) {
        let Some(clock) = &mut self.clock else { return };
        let elapsed = std::mem::replace(clock, Instant::now()).elapsed().as_secs_f64();
        self.set_time(Some((self.time_seconds.unwrap_or(0.0) + elapsed).rem_euclid(self.duration_seconds)));
    }
}

pub fn file_name(path: &std::path::Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).display().to_string()
}
