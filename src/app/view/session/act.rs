//! What the user's actions do to the session.

use std::path::Path;
use std::time::Instant;

use glanz::{Background, Preset, Settings};

use super::{Fault, Session, file_name};
use crate::app::Result;
use crate::app::options::PictureOptions;
use crate::app::view::controls::Action;
use crate::app::view::post::Message;
use crate::app::view::{fields, save};

const ENVIRONMENT_EXTENSIONS: [&str; 5] = ["hdr", "exr", "png", "jpg", "jpeg"];

impl Session {
    pub fn act(&mut self, action: Action) {
        match (action, &mut self.subject) {
            (Action::Escape, _) if self.shows_help => self.shows_help = false,
            (Action::Escape, _) if self.image.is_some() => self.image = None,
            (Action::Escape, Some(subject)) if subject.selection.is_some() => subject.selection = None,
            (Action::Close | Action::Escape, _) => self.is_closing = true,
            (Action::TogglePanel, _) => self.shows_panel ^= true,
            (Action::ToggleHelp, _) => self.shows_help ^= true,
            (Action::AskForFile, _) => (self.shows_panel, self.asks_for_file) = (true, true),
            (Action::Reload, _) => self.reload(),
            (Action::Divide(fraction), _) => self.divider = self.divider.and(Some(fraction.clamp(0.0, 1.0))),
            (Action::StepPreset(step), _) => {
                self.set_look(self.sides[self.chosen].look.stepped(step, &self.shelf.offered))
            }
            (Action::ToggleSplit, _) => {
                self.divider = self.divider.xor(Some(0.5));
                (self.chosen, self.sides[1].drawing) = (self.divider.is_some().into(), None);
                self.faults.remove(&Fault::Side(1));
            }
            (_, None) => {}
            (Action::Move(step), Some(subject)) => subject.navigation.apply(step, &subject.loaded.scene),
            (Action::ResetCamera, Some(subject)) => subject.navigation.moved = None,
            (Action::ToggleFlight, Some(subject)) => subject.navigation.is_flying ^= true,
            (Action::TogglePlay, Some(subject)) => {
                subject.clock = (subject.clock.is_none() && subject.duration_seconds > 0.0).then(Instant::now);
            }
            (Action::Pick { pixel, focuses }, Some(subject)) if self.image.is_none() => {
                let scene = subject.loaded.scene.clone();
                let camera = subject.navigation.camera();
                let size = subject.navigation.size;
                self.post.spawn(move |post| {
                    post.send(Message::Picked { pick: scene.pick(&camera, size, pixel), focuses });
                    Ok(())
                });
            }
            (Action::Pick { .. }, _) => {}
            (Action::Screenshot, _) => self.screenshot(),
            (Action::SaveView, Some(subject)) => {
                let scene = subject.loaded.scene.clone();
                let camera = subject.navigation.camera();
                let options = self.options.clone();
                let settings = self.sides[self.chosen].settings.clone();
                self.save(move || save::view(&scene, &options, &camera, &settings));
            }
        }
    }

    /// Opens a model, a scene, an environment or a preset, as one that is dropped on the window.
    pub fn open(&mut self, path: &Path) {
        let is_one_of = |extensions: &[&str]| {
            path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
        };
        let as_preset = is_one_of(&["toml"]).then(|| Preset::open(path).ok()).flatten();
        if let Some(preset) = as_preset {
            self.preset_files.offered.insert(0, path.into());
            self.preset_requests.send(self.preset_files.clone()).ok();
            self.set_look(super::Look::of(preset.name()));
        } else if is_one_of(&ENVIRONMENT_EXTENSIONS) || path.is_dir() {
            let mut options = self.options.clone();
            (options.env, options.background) = (Some(path.into()), Some(Background::Environment));
            self.request(options, path);
        } else {
            self.request(self.options.for_another_scene(path), path);
        }
    }

    /// Has the scene read with these options, which take over if that succeeds. `about` is what the user waits for.
    pub fn request(&mut self, options: PictureOptions, about: &Path) {
        self.loading = Some(file_name(about));
        // If a thread has failed, its message is on the way.
        self.scene_requests.send(options).ok();
    }

    pub(super) fn reload(&mut self) {
        self.request(self.options.clone(), &self.options.sources[0].clone());
        self.preset_requests.send(self.preset_files.clone()).ok();
        #[cfg(feature = "shader-reload")]
        self.shaders.1.send(()).ok();
    }

    /// The preset gives these settings both on its own and over this scene's.
    pub fn save_preset(&mut self, name: String) {
        let Some(subject) = &self.subject else { return };
        let bases = [&Settings::default(), subject.loaded.scene.settings()];
        let text = fields::differences(&self.sides[self.chosen].settings, &bases);
        self.save(move || save::preset(&name, &text));
    }

    fn screenshot(&mut self) {
        let drawing = |side: usize| self.sides[side].drawing.as_ref();
        let image = drawing(self.chosen).and_then(|drawing| drawing.image.clone());
        let right = self.divider.zip(drawing(1).map(|drawing| drawing.picture.clone())).filter(|_| image.is_none());
        if let Some(left) = image.or(drawing(0).map(|drawing| drawing.picture.clone())) {
            let source = self.options.source().to_owned();
            self.save(move || save::screenshot(&source, &left, right));
        }
    }

    fn save(&mut self, work: impl FnOnce() -> Result<String> + Send + 'static) {
        let earlier = std::mem::take(&mut self.saves);
        self.saves.push(self.post.spawn(|post| {
            // One at a time, or two would choose the same free name.
            earlier.into_iter().for_each(|save| drop(save.join()));
            post.send(Message::Saved(work()));
            Ok(())
        }));
    }
}
