//! What the other threads' messages do to the session.

use std::time::Instant;

use glanz::Pick;

use super::{Fault, Selection, Session, Subject};
use crate::app::timing::playing_seconds;
use crate::app::view::artist::Delivery;
use crate::app::view::navigation::{Move, Navigation};
use crate::app::view::post::Message;
use crate::app::view::watch::{Loaded, Shelf};
use crate::app::{Result, console};

impl Session {
    /// A failure keeps the last good picture. It is returned only if there has never been one.
    pub fn receive(&mut self, message: Message) -> Result<()> {
        match message {
            Message::Scene(loaded) => {
                self.loading = None;
                match loaded.and_then(|loaded| self.take_scene(loaded)) {
                    Err(error) if self.subject.is_none() => return Err(error),
                    outcome => self.report(Fault::Scene, outcome.err()),
                }
            }
            Message::Presets(Ok(shelf)) => self.take_presets(shelf),
            Message::Presets(Err(error)) => self.report(Fault::Presets, Some(error)),
            Message::Drawn(delivery) => self.take_drawings(*delivery)?,
            Message::Picked { pick, focuses } => {
                self.subject.iter_mut().for_each(|subject| subject.take_pick(pick, focuses))
            }
            Message::Saved(outcome) => {
                self.report(Fault::Save, outcome.as_ref().err());
                self.notice = outcome.ok().inspect(|text| console::tell(text)).map(|text| (text, Instant::now()));
            }
            #[cfg(feature = "shader-reload")]
            Message::Shaders(compiled) => {
                self.report(Fault::Shaders, compiled.as_ref().err());
                self.shaders.0 = compiled.ok().or(self.shaders.0.take());
            }
            Message::Fatal(error) => return Err(error),
        }
        Ok(())
    }

    /// A scene that is read again keeps the camera, unless the file has moved its own, and its place in time.
    fn take_scene(&mut self, loaded: Box<Loaded>) -> Result<()> {
        let size = self.subject.as_ref().map_or(self.options.size, |last| last.navigation.size);
        let home = loaded.options.camera.choose(&loaded.scene, size)?;
        let mut subject = Subject {
            navigation: Navigation::new(home, size),
            chosen_camera: home,
            selection: None,
            duration_seconds: playing_seconds(&loaded.summary),
            time_seconds: loaded.options.input.time,
            clock: None,
            loaded,
        };
        if let Some(last) = self.subject.take().filter(|_| subject.loaded.options.sources == self.options.sources) {
            let was_moved_in_file = subject.loaded.scene.has_own_camera() && home != last.chosen_camera;
            subject.navigation = last.navigation;
            subject.navigation.moved.take_if(|_| was_moved_in_file);
            subject.clock = last.clock.filter(|_| subject.duration_seconds > 0.0);
            subject.set_time(last.time_seconds);
        }
        (self.options, self.subject) = (subject.loaded.options.clone(), Some(subject));
        self.settle();
        Ok(())
    }

    fn take_presets(&mut self, mut shelf: Shelf) {
        // One that was good before has just been saved broken. It stays as it was until it is mended.
        let mut fault = None;
        for (name, error) in &shelf.broken {
            match self.shelf.offered.iter().find(|preset| preset.name() == name) {
                Some(last_good) => {
                    shelf.offered.insert(0, last_good.clone());
                    fault = Some(error.to_string());
                }
                None => log::warn!("{error}"),
            }
        }
        self.report(Fault::Presets, fault);
        self.shelf = shelf;
        self.settle();
    }

    fn take_drawings(&mut self, delivery: Delivery) -> Result<()> {
        self.artist.busy_since = None;
        for (index, (drawing, error)) in delivery.into_iter().enumerate().take(self.shown_sides().len()) {
            match (&drawing, error) {
                (None, None) => continue,
                (None, Some(error)) if index == 0 && self.sides[0].drawing.is_none() => return Err(error.into()),
                (_, error) => self.report(Fault::Side(index), error),
            }
            let side = &mut self.sides[index];
            match (drawing, &mut side.drawing) {
                (None, Some(last)) => last.report.is_refining = false,
                (new, last) => (*last, side.is_fresh) = (new, true),
            }
        }
        Ok(())
    }
}

impl Subject {
    fn take_pick(&mut self, pick: Option<Pick>, focuses: bool) {
        // Another scene may have come since the click.
        let pick = pick.filter(|pick| self.loaded.scene.node(pick.id).is_some());
        self.selection = pick.map(|pick| Selection { id: pick.id, point: Some(pick.position), is_new: true });
        if let Some(pick) = pick.filter(|_| focuses) {
            self.navigation.apply(Move::Focus(pick.position.into()), &self.loaded.scene);
        }
    }
}
