//! Applies the user's actions to the session.

use std::path::Path;
use std::time::Instant;

use glanz::unstable::SharedImage;
use glanz::{Background, Picture, Preset, Settings};

use super::{ErrorSource, Session, file_name};
use crate::app::error::Result;
use crate::app::options::PictureOptions;
use crate::app::view::channel::Message;
use crate::app::view::controls::Action;
use crate::app::view::overrides::Overrides;
use crate::app::view::{fields, save};

const ENVIRONMENT_EXTENSIONS: [&str; 5] = ["hdr", "exr", "png", "jpg", "jpeg"];

impl Session {
    pub fn apply(&mut self, action: Action) {
        match (action, &mut self.scene_state) {
            (Action::Escape, _) if self.shows_help => self.shows_help = false,
            (Action::Escape, _) if self.image.is_some() => self.image = None,
            (Action::Escape, Some(state)) if state.selection.is_some() => state.selection = None,
            (Action::Close | Action::Escape, _) => self.is_closing = true,
            (Action::TogglePanel, _) => self.shows_panel ^= true,
            (Action::ToggleHelp, _) => self.shows_help ^= true,
            (Action::PromptForFile, _) => {
                self.shows_panel = true;
                self.focuses_path_field = true;
            }
            (Action::Reload, _) => self.reload(),
            (Action::MoveDivider(fraction), _) => self.divider = self.divider.and(Some(fraction.clamp(0.0, 1.0))),
            (Action::StepPreset(step), _) => {
                self.set_overrides(self.sides[self.active_side].overrides.stepped(step, &self.library.available))
            }
            (Action::ToggleSplit, _) => {
                self.divider = self.divider.xor(Some(0.5));
                self.active_side = self.divider.is_some().into();
                self.sides[1].output = None;
                self.errors.remove(&ErrorSource::Side(1));
            }
            (_, None) => {}
            (Action::Move(step), Some(state)) => state.navigation.apply(step, &state.loaded.scene),
            (Action::ResetCamera, Some(state)) => state.navigation.moved = None,
            (Action::ToggleFlyMode, Some(state)) => state.navigation.is_flying ^= true,
            (Action::TogglePlay, Some(state)) => {
                state.last_tick = (state.last_tick.is_none() && state.duration_seconds > 0.0).then(Instant::now);
            }
            (Action::Pick { pixel, focuses }, Some(state)) if self.image.is_none() => {
                let scene = state.loaded.scene.clone();
                let camera = state.navigation.camera();
                let size = state.navigation.size;
                self.channel.spawn(move |channel| {
                    channel.send(Message::Picked { pick: scene.pick(&camera, size, pixel), focuses });
                    Ok(())
                });
            }
            (Action::Pick { .. }, _) => {}
            (Action::Screenshot, _) => self.wants_screenshot = true,
            (Action::SaveView, Some(state)) => {
                let scene = state.loaded.scene.clone();
                let camera = state.navigation.camera();
                let options = self.options.clone();
                let settings = self.sides[self.active_side].settings.clone();
                self.save(move || save::view(&scene, &options, &camera, &settings));
            }
        }
    }

    /// Opens a file that was dropped or typed. It may be a model, a scene, an environment or a preset.
    pub fn open(&mut self, path: &Path) {
        let is_one_of = |extensions: &[&str]| {
            path.extension()
                .is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
        };
        let as_preset = is_one_of(&["toml"]).then(|| Preset::open(path).ok()).flatten();
        if let Some(preset) = as_preset {
            self.preset_files.available.insert(0, path.into());
            self.preset_requests.send(self.preset_files.clone()).ok();
            self.set_overrides(Overrides::of(preset.name()));
        } else if is_one_of(&ENVIRONMENT_EXTENSIONS) || path.is_dir() {
            let mut options = self.options.clone();
            options.env = Some(path.into());
            options.background = Some(Background::Environment);
            self.request_scene(options, path);
        } else {
            self.request_scene(self.options.for_another_scene(path), path);
        }
    }

    /// Loads the scene in the background with these options, which replace the current ones if that succeeds.
    /// `shown_path` is the file that the status line names meanwhile.
    pub fn request_scene(&mut self, options: PictureOptions, shown_path: &Path) {
        self.loading = Some(file_name(shown_path));
        // Sending fails only if the thread has failed, which it reports through the channel.
        self.scene_requests.send(options).ok();
    }

    pub(super) fn reload(&mut self) {
        self.request_scene(self.options.clone(), &self.options.sources[0].clone());
        self.preset_requests.send(self.preset_files.clone()).ok();
        #[cfg(feature = "shader-reload")]
        self.shader_requests.send(()).ok();
    }

    /// Saves a preset that reproduces the active side's settings, both over the defaults and over this scene's
    /// settings.
    pub fn save_preset(&mut self, name: String) {
        let Some(state) = &self.scene_state else { return };
        let bases = [&Settings::default(), state.loaded.scene.settings()];
        let text = fields::differences(&self.sides[self.active_side].settings, &bases);
        self.save(move || save::preset(&name, &text));
    }

    /// `read` copies an image from the device.
    pub fn screenshot(&mut self, mut read: impl FnMut(&SharedImage) -> glanz::Result<Picture>) -> glanz::Result<()> {
        let output = |side: usize| self.sides[side].output.as_ref();
        let image = output(self.active_side).and_then(|output| output.image.as_ref());
        let Some(left) = image.or(output(0).map(|output| &output.picture.colors)) else { return Ok(()) };
        let right = match self.divider.zip(output(1)).filter(|_| image.is_none()) {
            Some((divider, output)) => Some(save::RightSide { divider, picture: read(&output.picture.colors)? }),
            None => None,
        };
        let (source, left) = (self.options.source().to_owned(), read(left)?);
        self.save(move || save::screenshot(&source, &left, right));
        Ok(())
    }

    fn save(&mut self, work: impl FnOnce() -> Result<String> + Send + 'static) {
        let earlier = std::mem::take(&mut self.saves);
        self.saves.push(self.channel.spawn(|channel| {
            // Saves run one at a time, because two at once could choose the same unused file name.
            earlier.into_iter().for_each(|save| drop(save.join()));
            channel.send(Message::Saved(work()));
            Ok(())
        }));
    }
}
