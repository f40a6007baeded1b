//! What the viewer shows, and how actions change it.

use std::f64::consts::PI;
use std::time::Instant;

use glanz::{Camera, Error, Preset, Scene, Settings, Shot};

use super::controls::Action;
use crate::app::Result;
use crate::app::options::PictureOptions;
use crate::app::orbit::{orbit, pan};

/// How far the view can be zoomed in or out from where it began, before numbers lose their meaning.
const MOST_ZOOM: f64 = 1e6;

pub struct Session {
    pub options: PictureOptions,
    scene: Scene,
    /// The camera that the options choose, and the size that it was chosen for.
    home: (Camera, [u32; 2]),
    /// Once the user has moved it.
    moved: Option<Camera>,
    /// First the command line's settings, then each preset over them.
    looks: Vec<(String, Settings)>,
    chosen_look: usize,
    /// The last that was drawn, which stands in for one that is refused.
    shown_look: Option<usize>,
    refused_look: Option<usize>,
    duration_seconds: f64,
    time_seconds: f64,
    /// While the animation plays: when its time was last advanced.
    clock: Option<Instant>,
}

impl Session {
    pub fn new(options: PictureOptions) -> Result<Self> {
        let (scene, settings) = options.open()?;
        let mut looks = vec![("default".into(), settings.clone())];
        looks.extend(Preset::built_in().iter().map(|preset| {
            let mut settings = settings.clone();
            settings.apply(preset);
            (preset.name().into(), settings)
        }));
        let playing = scene.summary().animations.into_iter().filter(|animation| animation.playing);
        Ok(Self {
            home: (options.camera.choose(&scene, options.size)?, options.size),
            moved: None,
            looks,
            chosen_look: 0,
            shown_look: None,
            refused_look: None,
            duration_seconds: playing.map(|animation| animation.seconds).fold(0.0, f64::max),
            time_seconds: options.input.time.unwrap_or(0.0),
            clock: None,
            options,
            scene,
        })
    }

    pub fn title(&self) -> String {
        let source = self.options.source();
        let name = source.file_name().unwrap_or(source.as_os_str()).display();
        let verdict = if self.is_refused() { " (refused)" } else { "" };
        format!("{name} - {}{verdict} - glanz", self.looks[self.chosen_look].0)
    }

    pub fn is_playing(&self) -> bool {
        self.clock.is_some()
    }

    fn is_refused(&self) -> bool {
        self.refused_look == Some(self.chosen_look)
    }

    pub fn act(&mut self, action: Action) {
        let (home, size) = self.home;
        let camera = self.moved.unwrap_or(home);
        match action {
            Action::Orbit(drag) => {
                // A drag from top to bottom is half a turn.
                let radians = drag * PI / f64::from(size[1]);
                self.moved = Some(orbit(camera, -radians.x, radians.y));
            }
            Action::Pan(drag) => self.moved = Some(pan(camera, drag, size)),
            Action::Zoom(factor) => {
                let zoom = home.span(size) / camera.span(size);
                self.moved = Some(camera.zoomed((zoom * factor).clamp(MOST_ZOOM.recip(), MOST_ZOOM) / zoom));
            }
            Action::StepPreset(step) => {
                self.chosen_look = (self.chosen_look + self.looks.len()).wrapping_add_signed(step) % self.looks.len();
            }
            Action::TogglePlay => self.clock = (!self.is_playing() && self.duration_seconds > 0.0).then(Instant::now),
            Action::Reset => (self.moved, self.chosen_look) = (None, 0),
            Action::Close => {}
        }
    }

    /// Brings the scene up to date and hands it to `present`, which says whether anything was shown.
    pub fn draw(&mut self, size: [u32; 2], present: impl FnOnce(&Scene, &Shot) -> glanz::Result<bool>) -> Result<bool> {
        self.advance();
        let camera_is_animated = self.is_playing() && self.options.camera.model_camera.is_some();
        if self.home.1 != size || camera_is_animated {
            self.home = (self.options.camera.choose(&self.scene, size)?, size);
        }
        let look = self.shown_look.filter(|_| self.is_refused()).unwrap_or(self.chosen_look);
        let mut shot = Shot::new(size);
        (shot.camera, shot.settings) = (Some(self.moved.unwrap_or(self.home.0)), Some(self.looks[look].1.clone()));
        match present(&self.scene, &shot) {
            Ok(shown) => {
                self.shown_look = Some(look);
                Ok(shown)
            }
            Err(error @ (Error::Argument(_) | Error::Unsupported(_) | Error::OutOfMemory(_)))
                if self.shown_look.is_some_and(|shown| shown != look) =>
            {
                log::warn!("preset {}: {error}", self.looks[look].0);
                self.refused_look = Some(look);
                Ok(false)
            }
            Err(error) => Err(error.into()),
        }
    }

    fn advance(&mut self) {
        let Some(clock) = &mut self.clock else { return };
        let elapsed = std::mem::replace(clock, Instant::now()).elapsed();
        self.time_seconds = (self.time_seconds + elapsed.as_secs_f64()).rem_euclid(self.duration_seconds);
        self.scene.set_time(Some(self.time_seconds));
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::app::Command;

    #[test]
    fn a_refused_preset_keeps_the_last_picture_and_can_be_stepped_past() {
        let Command::View(view) = Command::parse_from(["glanz", "view"]) else { unreachable!() };
        let mut session = Session::new(view.picture).unwrap();
        let refuse = |_: &Scene, _: &Shot| Err(Error::Unsupported("no".into()));
        assert!(session.draw([8, 8], refuse).is_err(), "with nothing to fall back on, a refusal is a failure");
        assert!(session.draw([8, 8], |_, _| Ok(true)).unwrap());
        session.act(Action::StepPreset(1));
        assert!(!session.draw([8, 8], refuse).unwrap());
        assert_eq!(session.title(), "showcase - plain (refused) - glanz");
        assert!(session.draw([8, 8], |scene, shot| Ok(shot.settings.as_ref() == Some(scene.settings()))).unwrap());
        session.act(Action::StepPreset(1));
        assert_eq!(session.title(), "showcase - quality - glanz");
    }
}
