//! Which files a batch writes, and which of them are this process's to write.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use glanz::{Aov, Destination, Error, Gif};

use super::Render;
use super::frames::Sequence;
use super::name::{Model, Name};
use crate::app::outputs::{Ledger, make_folder, named_twice};
use crate::app::{Result, interrupt};

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Picture,
    Aov(Aov),
    /// All frames in one GIF.
    Film,
    /// Lines, as SVG.
    Drawing,
    Camera,
    /// The map from ids to node names.
    Ids,
}

pub struct Output {
    pub content: Content,
    pub name: Name,
}

/// One of N parts of a batch.
#[derive(Clone, Copy)]
pub struct Shard {
    /// From 0.
    index: usize,
    count: usize,
}

pub struct Plan<'a> {
    pub command: &'a Render,
    pub sequence: Sequence<'a>,
    pub models: Vec<Model>,
    pub outputs: Vec<Output>,
    /// If pictures go to standard output: a name whose extension is their format.
    pub piped: Option<PathBuf>,
}

impl Shard {
    /// Slurm's arrays count from 0 and GNU parallel from 1. With N standing for 0, both cover every part.
    pub fn parse(text: &str) -> std::result::Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(i, n)| Some((i.trim().parse::<u32>().ok()?, n.trim().parse().ok()?)));
        match numbers {
            Some((index, count @ 1..=u32::MAX)) if index <= count => {
                Ok(Self { index: index.checked_sub(1).unwrap_or(count - 1) as usize, count: count as usize })
            }
            _ => Err("it needs the form I/N, with I at most N, such as 2/8".into()),
        }
    }
}

impl Output {
    /// Whether each frame has a file of its own. If not, the scene's one file goes with its first frame.
    pub fn is_per_frame(&self) -> bool {
        self.name.names_frames() || matches!(self.content, Content::Picture | Content::Drawing | Content::Aov(_))
    }

    /// Checks the format and the folder, which is made if the name has placeholders.
    pub fn destination(&self, path: &Path) -> Result<Destination> {
        let check = || match self.content {
            Content::Picture | Content::Film => Destination::new(path),
            Content::Aov(_) => Destination::for_aov(path),
            Content::Drawing | Content::Camera | Content::Ids => Destination::for_bytes(path),
        };
        interrupt::deferred(|| match (check(), path.parent()) {
            (Err(Error::Io { .. }), Some(folder)) if !self.name.is_fixed() && !folder.exists() => {
                make_folder(folder)?;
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
        let is_film = command.output.has_extension("gif") && !command.output.names_frames();
        let output = |content, name: &Name| Output { content, name: name.clone() };
        let mut outputs = Vec::new();
        let still = if command.output.has_extension("svg") { Content::Drawing } else { Content::Picture };
        outputs.extend((!is_piped).then(|| output(if is_film { Content::Film } else { still }, &command.output)));
        outputs.extend(command.aovs.iter().map(|(kind, name)| output(Content::Aov(*kind), name)));
        outputs.extend(command.write_camera.iter().map(|name| output(Content::Camera, name)));
        let beside_ids = command.aovs.iter().find(|aov| aov.0 == Aov::Id).map(|aov| aov.1.with_extension("json"));
        outputs.extend(command.write_ids.clone().or(beside_ids).map(|name| Output { content: Content::Ids, name }));
        if is_film {
            Gif::new(command.frames.fps)?;
        }
        Ok(Self { command, sequence, models: Model::all(sources), outputs, piped })
    }

    /// A line drawing has none, and so needs no renderer.
    pub fn has_pixels(&self) -> bool {
        !self.command.output.has_extension("svg") || !self.command.aovs.is_empty()
    }

    pub fn path(&self, output: &Output, model: usize, frame: usize) -> PathBuf {
        output.name.expand(&self.models[model], frame, self.sequence.camera_name(frame))
    }

    /// Whether this shard has whole scenes. That spares loading each everywhere, where there are enough to go round.
    fn shards_by_model(&self, shard: Shard) -> bool {
        self.models.len() >= shard.count
    }

    pub fn has_model(&self, model: usize) -> bool {
        self.command.shard.is_none_or(|shard| !self.shards_by_model(shard) || model % shard.count == shard.index)
    }

    /// The frame's files that belong to this shard, if its model does.
    pub fn files(&self, model: usize, frame: usize) -> impl Iterator<Item = (&Output, PathBuf)> {
        let is_ours = |shard: Shard| self.shards_by_model(shard) || (model + frame) % shard.count == shard.index;
        let is_ours = self.command.shard.is_none_or(is_ours);
        let outputs = self.outputs.iter().filter(move |output| is_ours && (frame == 0 || output.is_per_frame()));
        outputs.map(move |output| (output, self.path(output, model, frame)))
    }

    pub fn is_skipped(&self, path: &Path) -> bool {
        self.command.skip_existing && path.is_file()
    }

    /// Finds the mistakes that would spoil the whole batch, before any of it is done. Every shard looks at all of it.
    pub fn check(&self, ledger: &Ledger) -> Result<()> {
        self.check_options()?;
        let mut owners = HashMap::new();
        // Two frames show whether a name tells frames apart.
        let frames = self.sequence.count().map_or(2, |count| count.min(2));
        for (model, frame) in (0..self.models.len()).flat_map(|model| (0..frames).map(move |frame| (model, frame))) {
            for (index, output) in self.outputs.iter().enumerate().filter(|own| frame == 0 || own.1.is_per_frame()) {
                let path = self.path(output, model, frame);
                ledger.refuse_input(&path)?;
                if let Some(earlier) = owners.insert(std::path::absolute(&path).unwrap_or_default(), (index, model)) {
                    return Err(named_twice(&path, &self.advice(earlier, (index, model))).into());
                }
            }
        }
        let mut unwritten = self.outputs.iter().filter(|output| !self.is_skipped(&output.name.sample()));
        unwritten.try_for_each(|output| output.destination(&output.name.sample()).map(drop))
    }

    /// For two uses of one name, each by an output and a model.
    fn advice(&self, first: (usize, usize), second: (usize, usize)) -> String {
        let [one, other] = [first.1, second.1].map(|model| self.models[model].source.display());
        let is_value = |name: &str| name.split(':').all(|part| part.parse::<f64>().is_ok());
        match (first.0 == second.0, first.1 == second.1) {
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
        let fault = match self.piped {
            _ if command.is_deep() && !["png", "tif", "tiff"].iter().any(|format| command.writes(format)) => {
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
        Err(Error::Argument(fault.into()))
    }
}
