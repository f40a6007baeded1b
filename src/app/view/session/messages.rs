//! Applies the worker threads' messages to the session.

use std::time::Instant;

use glanz::Pick;

use super::{ErrorSource, Notice, SceneState, Selection, Session};
use crate::app::console;
use crate::app::error::Result;
use crate::app::timing::animation_seconds;
use crate::app::view::channel::Message;
use crate::app::view::load::{InvalidPreset, LoadedScene, PresetLibrary};
use crate::app::view::navigation::{Move, Navigation};
use crate::app::view::view_renderer::RenderResult;

impl Session {
    /// After a failure the last good picture stays and the error is displayed. The error is returned only if it is
    /// fatal or there has been no good picture yet.
    pub fn receive(&mut self, message: Message) -> Result<()> {
        match message {
            Message::Scene(loaded) => {
                self.loading = None;
                match loaded.and_then(|loaded| self.on_scene_loaded(loaded)) {
                    Err(error) if self.scene_state.is_none() => return Err(error),
                    outcome => self.set_error(ErrorSource::Scene, outcome.err()),
                }
            }
            Message::Presets(Ok(library)) => self.on_presets_loaded(library),
            Message::Presets(Err(error)) => self.set_error(ErrorSource::Presets, Some(error)),
            Message::Rendered(results) => self.on_rendered(*results)?,
            Message::Finished(reports) => {
                for (side, report) in self.sides.iter_mut().zip(reports) {
                    if let Some((output, report)) = side.output.as_mut().zip(report) {
                        let was_refining = std::mem::replace(&mut output.report, report).is_refining;
                        // A picture whose next step was refused must not start refining again.
                        output.report.is_refining &= was_refining;
                    }
                }
            }
            Message::Picked { pick, focuses } => {
                self.scene_state.iter_mut().for_each(|state| state.on_picked(pick, focuses))
            }
            Message::Saved(outcome) => {
                self.set_error(ErrorSource::Save, outcome.as_ref().err());
                self.notice = outcome
                    .ok()
                    .inspect(|text| console::print_status(text))
                    .map(|text| Notice { text, since: Instant::now() });
            }
            #[cfg(feature = "shader-reload")]
            Message::Shaders(compiled) => {
                self.set_error(ErrorSource::Shaders, compiled.as_ref().err());
                self.shaders = compiled.ok().or(self.shaders.take());
            }
            Message::Fatal(error) => return Err(error),
        }
        Ok(())
    }

    /// A reloaded scene keeps its animation time, and the user's camera unless the file's own camera has changed.
    fn on_scene_loaded(&mut self, loaded: Box<LoadedScene>) -> Result<()> {
        let size = self.scene_state.as_ref().map_or(self.options.size, |last| last.navigation.size);
        let home = loaded.options.camera.resolve(&loaded.scene, size)?;
        let mut state = SceneState {
            navigation: Navigation::new(home, size),
            resolved_camera: home,
            selection: None,
            duration_seconds: animation_seconds(&loaded.summary),
            time_seconds: loaded.options.input.time,
            last_tick: None,
            loaded,
        };
        if let Some(last) = self.scene_state.take().filter(|_| state.loaded.options.sources == self.options.sources) {
            let was_moved_in_file = state.loaded.scene.has_own_camera() && home != last.resolved_camera;
            state.navigation = last.navigation;
            state.navigation.moved.take_if(|_| was_moved_in_file);
            state.last_tick = last.last_tick.filter(|_| state.duration_seconds > 0.0);
            state.set_time(last.time_seconds);
        }
        self.options = state.loaded.options.clone();
        self.scene_state = Some(state);
        self.resolve_settings();
        Ok(())
    }

    fn on_presets_loaded(&mut self, mut library: PresetLibrary) {
        // If a preset was valid before it was saved with an error, its last valid version stays until the error is
        // fixed.
        let mut reload_error = None;
        for InvalidPreset { name, error } in &library.invalid {
            match self.library.available.iter().find(|preset| preset.name() == name) {
                Some(last_good) => {
                    library.available.insert(0, last_good.clone());
                    reload_error = Some(error.to_string());
                }
                None => log::warn!("{error}"),
            }
        }
        self.set_error(ErrorSource::Presets, reload_error);
        self.library = library;
        self.resolve_settings();
    }

    fn on_rendered(&mut self, results: [RenderResult; 2]) -> Result<()> {
        self.render_thread.busy_since = None;
        for (index, RenderResult { output, error }) in results.into_iter().enumerate().take(self.shown_sides().len()) {
            match (&output, error) {
                (None, None) => continue,
                (None, Some(error)) if index == 0 && self.sides[0].output.is_none() => return Err(error.into()),
                (_, error) => self.set_error(ErrorSource::Side(index), error),
            }
            let side = &mut self.sides[index];
            match (output, &mut side.output) {
                (None, Some(last)) => last.report.is_refining = false,
                (new, last) => {
                    *last = new;
                    side.is_new = true;
                }
            }
        }
        Ok(())
    }
}

impl SceneState {
    fn on_picked(&mut self, pick: Option<Pick>, focuses: bool) {
        // Another scene may have been loaded since the click.
        let pick = pick.filter(|pick| self.loaded.scene.node(pick.id).is_some());
        self.selection = pick.map(|pick| Selection { id: pick.id, point: Some(pick.position), needs_scroll: true });
        if let Some(pick) = pick.filter(|_| focuses) {
            self.navigation.apply(Move::Focus(pick.position.into()), &self.loaded.scene);
        }
    }
}
