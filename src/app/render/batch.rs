//! Executes a plan, scene by scene and frame by frame.

use std::io::{self, Write};
use std::thread::JoinHandle;

use glanz::settings::Pipeline;
use glanz::{Destination, Error, Gif, Picture, Renderer, Scene, Settings, Shot};
use rayon::prelude::*;

use super::cameras::CameraRecord;
use super::frames::Frames;
use super::plan::{Content, Output, OutputFile, Plan};
use crate::app::error::Result;
use crate::app::options::SharedInputs;
use crate::app::outputs::OutputGuard;
use crate::app::{console, costs, interrupt};

pub struct Batch<'a> {
    plan: &'a Plan<'a>,
    shared: SharedInputs,
    guard: OutputGuard,
    /// Whether the guard has the input files of every scene, and not only of the scenes loaded so far.
    has_all_inputs: bool,
    /// The thread that creates the renderer while the first scene loads, since both are slow.
    renderer_thread: Option<JoinHandle<glanz::Result<Renderer>>>,
    renderer: Option<Renderer>,
    /// A separate renderer for the software pipeline, which must work without a Vulkan driver.
    software: Renderer,
    /// Set by a failure that would also affect the remaining scenes.
    pub is_stopped: bool,
    pub written: usize,
    pub skipped: usize,
}

/// An output whose file has been checked and registered with the guard.
struct ClaimedFile<'a> {
    output: &'a Output,
    destination: Destination,
}

struct EncodedFile<'a> {
    destination: &'a Destination,
    bytes: Vec<u8>,
}

/// An animated GIF, which is written after the scene's last frame.
struct PendingGif {
    destination: Destination,
    encoder: Gif,
}

/// A scene with its final settings and its frames.
struct LoadedScene<'a> {
    scene: Scene,
    settings: Settings,
    frames: Frames<'a>,
}

impl LoadedScene<'_> {
    /// Poses the scene for a frame, and returns that frame's shot.
    fn shot(&mut self, index: usize) -> Result<Shot> {
        let frame = self.frames.get(index, &mut self.scene)?;
        let mut shot = Shot::new(frame.size);
        shot.camera = Some(frame.camera);
        shot.settings = Some(self.settings.clone());
        Ok(shot)
    }
}

impl<'a> Batch<'a> {
    pub fn new(plan: &'a Plan<'a>, guard: OutputGuard) -> Result<Self> {
        let shared = plan.command.picture.shared_inputs()?;
        let has_all_inputs = plan.models.len() == 1;
        Ok(Self {
            plan,
            shared,
            guard,
            has_all_inputs,
            renderer_thread: None,
            renderer: None,
            software: Renderer::software(),
            is_stopped: false,
            written: 0,
            skipped: 0,
        })
    }

    pub fn finish(self) -> Result<()> {
        // Wait for the thread, because a process may crash if it exits while a driver is initialising.
        let started = self.renderer_thread.and_then(|thread| thread.join().ok()?.ok());
        Ok(self.renderer.or(started).map_or(Ok(()), Renderer::close)?)
    }

    /// Renders all frames of one scene. `progress` receives the fraction of them that is done.
    pub fn run(&mut self, model: usize, progress: impl Fn(f64)) -> Result<()> {
        let plan = self.plan;
        let source = &plan.models[model].source;
        let files = |count| (0..count).flat_map(|frame| plan.files(model, frame));
        let is_done = |&count: &usize| plan.piped.is_none() && files(count).all(|file| plan.is_skipped(&file.path));
        if let Some(count) = plan.sequence.count().filter(is_done) {
            self.skipped += files(count).count();
            return Ok(());
        }
        let may_need_vulkan = plan.has_pixels() && plan.command.picture.may_need_vulkan(&self.shared);
        if may_need_vulkan && self.renderer.is_none() && self.renderer_thread.is_none() {
            let mut device = plan.command.picture.device();
            device.no_timestamps = !plan.command.dump_frame;
            self.renderer_thread = Some(std::thread::spawn(move || Renderer::with_options(&device)));
        }
        let (scene, settings) = plan.command.picture.open_with_presets(source, &self.shared)?;
        self.guard.protect(scene.sources());
        let frames = plan.sequence.for_scene(&scene, source)?;
        let mut loaded = LoadedScene { settings: plan.command.picture.apply_assignments(settings)?, scene, frames };
        let count = loaded.frames.count;
        let mut gif = None;
        for frame in 0..count {
            progress(frame as f64 / count as f64);
            log::info!("{}: frame {} of {count}", source.display(), frame + 1);
            let mut files = self.claim(plan.files(model, frame))?;
            if let Some(index) = files.iter().position(|file| file.output.content == Content::AnimatedGif) {
                let destination = files.remove(index).destination;
                gif = Some(PendingGif { destination, encoder: Gif::new(plan.command.frames.fps)? });
            }
            self.write_frame(&mut loaded, frame, &files, gif.as_mut().map(|gif| &mut gif.encoder))?;
            if self.is_stopped {
                return Ok(());
            }
        }
        let Some(PendingGif { destination, encoder }) = gif else { return Ok(()) };
        self.write(&[EncodedFile { destination: &destination, bytes: encoder.finish()? }])
    }

    fn claim(&mut self, files: impl Iterator<Item = OutputFile<'a>>) -> Result<Vec<ClaimedFile<'a>>> {
        let mut claimed = Vec::new();
        for OutputFile { output, path } in files {
            if self.plan.is_skipped(&path) {
                self.skipped += 1;
                continue;
            }
            if path.exists() {
                self.protect_all_inputs();
            }
            let destination = output.destination(&path)?;
            self.guard.claim(&destination)?;
            claimed.push(ClaimedFile { output, destination });
        }
        Ok(claimed)
    }

    /// Reads every scene once to find its input files, because a file that is about to be overwritten may be a later
    /// scene's texture.
    fn protect_all_inputs(&mut self) {
        if !std::mem::replace(&mut self.has_all_inputs, true) {
            let options = self.plan.command.picture.input.options(None);
            for model in &self.plan.models {
                log::info!("making sure that no output replaces a file of {}", model.source.display());
                Scene::open_with(&model.source, &options).iter().for_each(|scene| self.guard.protect(scene.sources()));
            }
        }
    }

    fn write_frame(
        &mut self,
        loaded: &mut LoadedScene,
        index: usize,
        files: &[ClaimedFile],
        gif: Option<&mut Gif>,
    ) -> Result<()> {
        let plan = self.plan;
        let mut encoded = Vec::new();
        for ClaimedFile { output, destination } in files {
            let bytes = match output.content {
                Content::Camera if output.is_per_frame() => self.cameras_json(loaded, index..index + 1)?,
                Content::Camera => self.cameras_json(loaded, 0..loaded.frames.count)?,
                Content::Ids => id_names(&loaded.scene)?,
                Content::LineDrawing => {
                    let shot = loaded.shot(index)?;
                    loaded.scene.to_svg(&shot)?.into()
                }
                Content::Picture | Content::Aov(_) | Content::AnimatedGif => continue,
            };
            encoded.push(EncodedFile { destination, bytes });
        }
        let needs_pixels = encoded.len() < files.len() || gif.is_some() || plan.piped.is_some();
        if needs_pixels {
            let mut shot = loaded.shot(index)?;
            shot.linear = plan.command.writes("exr");
            shot.deep = plan.command.is_16_bit();
            for file in files {
                match file.output.content {
                    Content::Aov(kind) if !shot.aovs.contains(&kind) => shot.aovs.push(kind),
                    _ => {}
                }
            }
            let picture = self.render(&loaded.scene, &shot)?;
            let images = files.par_iter().filter_map(|ClaimedFile { output, destination }| {
                let bytes = match output.content {
                    Content::Picture => picture.encode(destination.path()),
                    Content::Aov(kind) => picture.encode_aov(kind, destination.path()),
                    Content::LineDrawing | Content::Camera | Content::Ids | Content::AnimatedGif => return None,
                };
                Some(bytes.map(|bytes| EncodedFile { destination, bytes }))
            });
            encoded.extend(images.collect::<glanz::Result<Vec<_>>>()?);
            gif.map_or(Ok(()), |gif| gif.push(&picture))?;
            plan.piped.iter().try_for_each(|name| self.pipe(&picture.encode(name)?))?;
        }
        self.write(&encoded)
    }

    fn render(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture> {
        if shot.settings.as_ref().is_some_and(|settings| settings.pipeline == Pipeline::Software) {
            let picture = self.software.render(scene, shot)?;
            return self.dump(&self.software).map(|()| picture);
        }
        if let Some(renderer_thread) = self.renderer_thread.take() {
            let started = renderer_thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.renderer = Some(started.inspect_err(|_| self.is_stopped = true)?);
        }
        let mut renderer = self.renderer.take().expect("a renderer is started with each scene that lacks one");
        let picture = renderer.render(scene, shot);
        if picture.is_ok() {
            self.dump(&renderer)?;
        }
        // After a device or out-of-memory error the renderer is dropped, so that the next scene gets a new device.
        if !matches!(picture, Err(Error::Device(_) | Error::OutOfMemory(_))) {
            self.renderer = Some(renderer);
        }
        Ok(picture?)
    }

    fn dump(&self, renderer: &Renderer) -> Result<()> {
        if self.plan.command.dump_frame { console::print(&costs::dump(renderer.last_frame())) } else { Ok(()) }
    }

    /// Encodes one camera as a JSON object, or several as an array with one camera per line.
    fn cameras_json(&self, loaded: &mut LoadedScene, indices: std::ops::Range<usize>) -> Result<Vec<u8>> {
        let line = |index| {
            let frame = loaded.frames.get(index, &mut loaded.scene)?;
            Ok(CameraRecord::of(&frame.camera, frame.size, self.plan.sequence.camera_name(index), frame.time).to_json())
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
        console::ignore_broken_pipe(sent)
    }

    fn write(&mut self, files: &[EncodedFile]) -> Result<()> {
        use io::ErrorKind::{QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        let mut write = |file: &EncodedFile| file.destination.write(&file.bytes).map(|()| self.written += 1);
        let written = interrupt::defer_during(|| files.iter().try_for_each(&mut write));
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
