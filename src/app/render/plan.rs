//! Decides which files a batch writes, and which of them belong to this process's shard.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use glanz::{Aov, Destination, Error, Gif};

use super::command::{Render, Shard};
use super::frames::Sequence;
use super::template::{Model, PathTemplate};
use crate::app::error::Result;
use crate::app::interrupt;
use crate::app::outputs::{OutputGuard, create_folder, duplicate_output};

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Picture,
    Aov(Aov),
    /// All frames in one GIF.
    AnimatedGif,
    /// An SVG line drawing.
    LineDrawing,
    Camera,
    /// The map from ids to node names.
    Ids,
}

pub struct Output {
    pub content: Content,
    pub template: PathTemplate,
}

/// An output's file for one model and frame.
pub struct OutputFile<'a> {
    pub output: &'a Output,
    pub path: PathBuf,
}

/// The indices of the output and the model that produce a path.
#[derive(Clone, Copy)]
struct Producer {
    output: usize,
    model: usize,
}

pub struct Plan<'a> {
    pub command: &'a Render,
    pub sequence: Sequence<'a>,
    pub models: Vec<Model>,
    pub outputs: Vec<Output>,
    /// If pictures go to standard output, a dummy path whose extension selects their format.
    pub piped: Option<PathBuf>,
}

impl Output {
    /// Whether each frame has its own file. Otherwise the scene has one file, which belongs to its first frame.
    pub fn is_per_frame(&self) -> bool {
        self.template.varies_by_frame()
            || matches!(self.content, Content::Picture | Content::LineDrawing | Content::Aov(_))
    }

    /// Checks the format and the folder. A missing folder is created if the template has placeholders.
    pub fn destination(&self, path: &Path) -> Result<Destination> {
        let check = || match self.content {
            Content::Picture | Content::AnimatedGif => Destination::new(path),
            Content::Aov(_) => Destination::for_aov(path),
            Content::LineDrawing | Content::Camera | Content::Ids => Destination::for_bytes(path),
        };
        interrupt::defer_during(|| match (check(), path.parent()) {
            (Err(Error::Io { .. }), Some(folder)) if !self.template.is_literal() && !folder.exists() => {
                create_folder(folder)?;
                Ok(check()?)
            }
            (checked, _) => Ok(checked?),
        })
    }
}

impl<'a> Plan<'a> {
    pub fn new(command: &'a Render, sources: &[PathBuf]) -> Result<Self> {
        let sequence = Sequence::new(&command.frames, &command.picture)?;
        let is_piped = command.is_piped();
        let piped = is_piped.then(|| Path::new("-").with_extension(command.format.as_deref().unwrap_or("png")));
        let is_animated_gif = command.output.has_extension("gif") && !command.output.varies_by_frame();
        let output = |content, template: &PathTemplate| Output { content, template: template.clone() };
        let mut outputs = Vec::new();
        let still = if command.output.has_extension("svg") { Content::LineDrawing } else { Content::Picture };
        outputs.extend(
            (!is_piped).then(|| output(if is_animated_gif { Content::AnimatedGif } else { still }, &command.output)),
        );
        outputs.extend(command.aovs.iter().map(|aov| output(Content::Aov(aov.kind), &aov.template)));
        outputs.extend(command.write_camera.iter().map(|template| output(Content::Camera, template)));
        let id_aov = command.aovs.iter().find(|aov| aov.kind == Aov::Id);
        let id_map = command.write_ids.clone().or(id_aov.map(|aov| aov.template.with_extension("json")));
        outputs.extend(id_map.map(|template| Output { content: Content::Ids, template }));
        if is_animated_gif {
            Gif::new(command.frames.fps)?;
        }
        Ok(Self { command, sequence, models: Model::all(sources), outputs, piped })
    }

    /// Whether any output needs a renderer. A line drawing does not.
    pub fn has_pixels(&self) -> bool {
        !self.command.output.has_extension("svg") || !self.command.aovs.is_empty()
    }

    pub fn path(&self, output: &Output, model: usize, frame: usize) -> PathBuf {
        output.template.expand(&self.models[model], frame, self.sequence.camera_name(frame))
    }

    /// Whether shards take whole scenes instead of frames. They do if there are enough scenes, which saves loading
    /// every scene in every shard.
    fn shards_by_model(&self, shard: Shard) -> bool {
        self.models.len() >= shard.count
    }

    pub fn has_model(&self, model: usize) -> bool {
        self.command.shard.is_none_or(|shard| !self.shards_by_model(shard) || model % shard.count == shard.index)
    }

    /// The files of a frame that this shard writes, assuming that [`Self::has_model`] is true.
    pub fn files(&self, model: usize, frame: usize) -> impl Iterator<Item = OutputFile<'_>> {
        let is_in_shard = |shard: Shard| self.shards_by_model(shard) || (model + frame) % shard.count == shard.index;
        let is_in_shard = self.command.shard.is_none_or(is_in_shard);
        let outputs = self.outputs.iter().filter(move |output| is_in_shard && (frame == 0 || output.is_per_frame()));
        outputs.map(move |output| OutputFile { output, path: self.path(output, model, frame) })
    }

    pub fn is_skipped(&self, path: &Path) -> bool {
        self.command.skip_existing && path.is_file()
    }

    /// Finds the errors that would affect the whole batch, before anything is rendered. Every shard checks all of it.
    pub fn check(&self, guard: &OutputGuard) -> Result<()> {
        self.check_options()?;
        let mut producers = HashMap::new();
        // Two frames are enough to show whether a template distinguishes frames.
        let frames = self.sequence.count().map_or(2, |count| count.min(2));
        for (model, frame) in (0..self.models.len()).flat_map(|model| (0..frames).map(move |frame| (model, frame))) {
            for (index, output) in
                self.outputs.iter().enumerate().filter(|(_, output)| frame == 0 || output.is_per_frame())
            {
                let path = self.path(output, model, frame);
                guard.check_not_input(&path)?;
                let producer = Producer { output: index, model };
                if let Some(earlier) = producers.insert(std::path::absolute(&path).unwrap_or_default(), producer) {
                    return Err(duplicate_output(&path, &self.collision_advice(earlier, producer)).into());
                }
            }
        }
        let mut unwritten = self.outputs.iter().filter(|output| !self.is_skipped(&output.template.example_path()));
        unwritten.try_for_each(|output| output.destination(&output.template.example_path()).map(drop))
    }

    /// Suggests how to separate two outputs that have the same path.
    fn collision_advice(&self, first: Producer, second: Producer) -> String {
        let [one, other] = [first.model, second.model].map(|model| self.models[model].source.display());
        let is_value = |name: &str| name.split(':').all(|part| part.parse::<f64>().is_ok());
        match (first.output == second.output, first.model == second.model) {
            (false, _) => "give each its own file".into(),
            (true, true) => "put {frame} in the name".into(),
            (true, false) if [&one, &other].iter().any(|name| is_value(&name.to_string())) => format!(
                "{one} and {other} are both taken for models. An optional value needs `=`, as in --orthographic=3"
            ),
            (true, false) => format!(
                "{one} and {other} both lead to it. Put {{model}} in the name, or {{path}} for models of one name in \
                 different folders"
            ),
        }
    }

    fn check_options(&self) -> glanz::Result<()> {
        let command = self.command;
        let error = match self.piped {
            _ if command.is_16_bit() && !["png", "tif", "tiff"].iter().any(|format| command.writes(format)) => {
                "--bit-depth 16 is for PNG and TIFF"
            }
            None if command.format.is_some() => "--format goes with `-o -`; a file's extension picks its format",
            Some(_) if command.skip_existing || command.shard.is_some() => {
                "`-o -` cannot be used with --skip-existing or --shard: a stream has no gaps"
            }
            Some(_) if command.dump_frame => "`-o -` cannot be used with --dump-frame: both go to standard output",
            Some(_) if std::io::stdout().is_terminal() => {
                "`-o -` writes pictures to standard output; pipe or redirect it"
            }
            _ => return Ok(()),
        };
        Err(Error::Argument(error.into()))
    }
}
