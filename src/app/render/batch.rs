//! Working through a plan, scene by scene and frame by frame.

use std::io::{self, Write};
use std::path::PathBuf;
use std::thread::JoinHandle;

use glanz::settings::Pipeline;
use glanz::{Destination, Error, Gif, Picture, Renderer, Scene, Settings, Shot};
use rayon::prelude::*;

use super::cameras::Record;
use super::frames::Frames;
use super::plan::{Content, Output, Plan};
use crate::app::options::Common;
use crate::app::outputs::Ledger;
use crate::app::{Result, console, costs, interrupt};

pub struct Batch<'a> {
    plan: &'a Plan<'a>,
    common: Common,
    ledger: Ledger,
    /// Whether the ledger has the files that every scene reads, and not just those so far.
    knows_all_inputs: bool,
    /// The driver starts while the first scene loads, since both take a while.
    starting: Option<JoinHandle<glanz::Result<Renderer>>>,
    renderer: Option<Renderer>,
    /// For the software pipeline, which must work where no driver starts.
    software: Renderer,
    /// Set by a failure that the scenes still to come would share.
    pub is_stopped: bool,
    pub written: usize,
    pub skipped: usize,
}

/// One scene, ready to draw.
struct Subject<'a> {
    scene: Scene,
    settings: Settings,
    frames: Frames<'a>,
}

impl Subject<'_> {
    /// Also poses the scene for that frame.
    fn shot(&mut self, index: usize) -> Result<Shot> {
        let frame = self.frames.get(index, &mut self.scene)?;
        let mut shot = Shot::new(frame.size);
        (shot.camera, shot.settings) = (Some(frame.camera), Some(self.settings.clone()));
        Ok(shot)
    }
}

impl<'a> Batch<'a> {
    pub fn new(plan: &'a Plan<'a>, ledger: Ledger) -> Result<Self> {
        let common = plan.command.picture.common()?;
        let knows_all_inputs = plan.models.len() == 1;
        Ok(Self {
            plan,
            common,
            ledger,
            knows_all_inputs,
            starting: None,
            renderer: None,
            software: Renderer::software(),
            is_stopped: false,
            written: 0,
            skipped: 0,
        })
    }

    pub fn finish(self) -> Result<()> {
        // A process that exits while a driver starts may crash.
        let started = self.starting.and_then(|thread| thread.join().ok()?.ok());
        Ok(self.renderer.or(started).map_or(Ok(()), Renderer::close)?)
    }

    /// `progress` is told how much of the scene is done.
    pub fn run(&mut self, model: usize, progress: impl Fn(f64)) -> Result<()> {
        let (plan, source) = (self.plan, &self.plan.models[model].source);
        let files = |count| (0..count).flat_map(|frame| plan.files(model, frame));
        let is_done = |&count: &usize| plan.piped.is_none() && files(count).all(|(_, path)| plan.is_skipped(&path));
        if let Some(count) = plan.sequence.count().filter(is_done) {
            self.skipped += files(count).count();
            return Ok(());
        }
        let may_need_vulkan = plan.has_pixels() && plan.command.picture.may_need_vulkan(&self.common);
        if may_need_vulkan && self.renderer.is_none() && self.starting.is_none() {
            let device = plan.command.picture.device();
            self.starting = Some(std::thread::spawn(move || Renderer::with_options(&device)));
        }
        let (scene, settings) = plan.command.picture.open_with_presets(source, &self.common)?;
        self.ledger.protect(scene.sources());
        let frames = plan.sequence.of(&scene, source)?;
        let mut subject = Subject { settings: plan.command.picture.finish(settings)?, scene, frames };
        let (count, mut film) = (subject.frames.count, None);
        for frame in 0..count {
            progress(frame as f64 / count as f64);
            log::info!("{}: frame {} of {count}", source.display(), frame + 1);
            let mut files = self.claim(plan.files(model, frame))?;
            if let Some(index) = files.iter().position(|(output, _)| output.content == Content::Film) {
                film = Some((files.remove(index).1, Gif::new(plan.command.frames.fps)?));
            }
            self.frame(&mut subject, frame, &files, film.as_mut().map(|film| &mut film.1))?;
            if self.is_stopped {
                return Ok(());
            }
        }
        film.map_or(Ok(()), |(destination, gif)| self.write(vec![(&destination, gif.finish()?)]))
    }

    fn claim(&mut self, files: impl Iterator<Item = (&'a Output, PathBuf)>) -> Result<Vec<(&'a Output, Destination)>> {
        let mut claimed = Vec::new();
        for (output, path) in files {
            if self.plan.is_skipped(&path) {
                self.skipped += 1;
                continue;
            }
            if path.exists() {
                self.learn_all_inputs();
            }
            let destination = output.destination(&path)?;
            self.ledger.claim(&destination)?;
            claimed.push((output, destination));
        }
        Ok(claimed)
    }

    /// A file that is about to be replaced may be a later scene's texture, which only reading that scene can tell.
    fn learn_all_inputs(&mut self) {
        if !std::mem::replace(&mut self.knows_all_inputs, true) {
            let options = self.plan.command.picture.input.options(None);
            for model in &self.plan.models {
                log::info!("making sure that no output replaces a file of {}", model.source.display());
                Scene::open_with(&model.source, &options).iter().for_each(|scene| self.ledger.protect(scene.sources()));
            }
        }
    }

    fn frame(
        &mut self,
        subject: &mut Subject,
        index: usize,
        files: &[(&Output, Destination)],
        film: Option<&mut Gif>,
    ) -> Result<()> {
        let (plan, contents) = (self.plan, || files.iter().map(|(output, _)| output.content));
        let mut encoded = Vec::new();
        for (output, destination) in files {
            match output.content {
                Content::Camera if output.is_per_frame() => {
                    encoded.push((destination, self.cameras(subject, index..index + 1)?))
                }
                Content::Camera => encoded.push((destination, self.cameras(subject, 0..subject.frames.count)?)),
                Content::Ids => encoded.push((destination, id_names(&subject.scene)?)),
                Content::Drawing => {
                    let shot = subject.shot(index)?;
                    encoded.push((destination, subject.scene.to_svg(&shot)?.into()));
                }
                Content::Picture | Content::Aov(_) | Content::Film => {}
            }
        }
        let needs_pixels = encoded.len() < files.len() || film.is_some() || plan.piped.is_some();
        if needs_pixels {
            let mut shot = subject.shot(index)?;
            (shot.linear, shot.deep) = (plan.command.writes("exr"), plan.command.is_deep());
            for content in contents() {
                match content {
                    Content::Aov(kind) if !shot.aovs.contains(&kind) => shot.aovs.push(kind),
                    _ => {}
                }
            }
            let picture = self.render(&subject.scene, &shot)?;
            let images = files.par_iter().filter_map(|(output, destination)| match output.content {
                Content::Picture => Some(picture.encode(destination.path()).map(|bytes| (destination, bytes))),
                Content::Aov(kind) => {
                    Some(picture.encode_aov(kind, destination.path()).map(|bytes| (destination, bytes)))
                }
                Content::Drawing | Content::Camera | Content::Ids | Content::Film => None,
            });
            encoded.extend(images.collect::<glanz::Result<Vec<_>>>()?);
            film.map_or(Ok(()), |film| film.push(&picture))?;
            plan.piped.iter().try_for_each(|name| self.pipe(&picture.encode(name)?))?;
        }
        self.write(encoded)
    }

    fn render(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture> {
        if shot.settings.as_ref().is_some_and(|settings| settings.pipeline == Pipeline::Software) {
            let picture = self.software.render(scene, shot)?;
            return self.dump(&self.software).map(|()| picture);
        }
        if let Some(starting) = self.starting.take() {
            let started = starting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.renderer = Some(started.inspect_err(|_| self.is_stopped = true)?);
        }
        let mut renderer = self.renderer.take().expect("a renderer is started with each scene that lacks one");
        let picture = renderer.render(scene, shot);
        if picture.is_ok() {
            self.dump(&renderer)?;
        }
        // After these the next scene gets a fresh device.
        if !matches!(picture, Err(Error::Device(_) | Error::OutOfMemory(_))) {
            self.renderer = Some(renderer);
        }
        Ok(picture?)
    }

    fn dump(&self, renderer: &Renderer) -> Result<()> {
        if self.plan.command.dump_frame { console::print(&costs::dump(renderer.last_frame())) } else { Ok(()) }
    }

    /// One camera as an object, or several as an array with one to a line.
    fn cameras(&self, subject: &mut Subject, indices: std::ops::Range<usize>) -> Result<Vec<u8>> {
        let line = |index| {
            let frame = subject.frames.get(index, &mut subject.scene)?;
            Ok(Record::of(&frame.camera, frame.size, self.plan.sequence.camera_name(index), frame.time).to_json())
        };
        Ok(match &indices.map(line).collect::<Result<Vec<_>>>()?[..] {
            [only] => format!("{only}\n").into(),
            lines => format!("[\n{}\n]\n", lines.join(",\n")).into(),
        })
    }

    fn pipe(&mut self, bytes: &[u8]) -> Result<()> {
        let sent = io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
        self.is_stopped = sent.is_err();
        self.written += usize::from(sent.is_ok());
        console::unless_reader_left(sent)
    }

    fn write(&mut self, files: Vec<(&Destination, Vec<u8>)>) -> Result<()> {
        use io::ErrorKind::{QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        let mut write = |(file, bytes): &(&Destination, Vec<u8>)| file.write(bytes).map(|()| self.written += 1);
        let written = interrupt::deferred(|| files.iter().try_for_each(&mut write));
        if let Err(Error::Io { cause, .. }) = &written {
            self.is_stopped = matches!(cause.kind(), StorageFull | QuotaExceeded | ReadOnlyFilesystem);
        }
        Ok(written?)
    }
}

fn id_names(scene: &Scene) -> Result<Vec<u8>> {
    let names: serde_json::Map<_, _> = scene.nodes().map(|node| (node.id.to_string(), node.name.into())).collect();
    Ok((serde_json::to_string_pretty(&names)? + "\n").into())
}
