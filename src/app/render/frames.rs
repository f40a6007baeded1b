//! The frames of one scene: a still, a turntable, a file of cameras, or a stretch of its animation.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use clap::Args;
use glam::DVec3;
use glanz::{Camera, Error, Scene};

use super::cameras::{self, Record};
use crate::app::options::PictureOptions;
use crate::app::orbit::{aim_abreast, right, turn};
use crate::app::timing::playing_seconds;
use crate::app::{Result, parse};

const MOST_FRAMES: u32 = 10_000_000;
/// A camera that is ours to place must hold the scene in this many of the frames. Its margin covers the rest.
const FRAMES_FITTED: usize = 24;

#[derive(Args)]
#[command(next_help_heading = "Frames")]
pub struct FrameOptions {
    /// One frame for each camera in a JSON file, such as --write-camera writes
    #[arg(long, value_name = "FILE", conflicts_with_all = ["turntable", "eye", "pose", "extrinsics"])]
    pub cameras: Option<PathBuf>,
    /// N frames, once round the scene
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_FRAMES)))]
    turntable: Option<u32>,
    /// Play the animation: all of it, or from START up to END seconds
    #[arg(long, value_name = "START:END", value_parser = range, require_equals = true, conflicts_with = "time")]
    animate: Option<Option<[f64; 2]>>,
    /// Frames per second, of --animate and of a GIF
    #[arg(long, value_name = "N", value_parser = parse::positive, default_value = "30")]
    pub fps: f64,
}

/// The options, with their file read.
pub struct Sequence<'a> {
    options: &'a FrameOptions,
    picture: &'a PictureOptions,
    records: Vec<Record>,
}

/// A sequence, as it applies to one scene. A frame depends on its number alone, so any can be left out.
pub struct Frames<'a> {
    sequence: &'a Sequence<'a>,
    pub count: usize,
    seconds: Option<[f64; 2]>,
    home: Camera,
}

pub struct Frame {
    pub camera: Camera,
    pub size: [u32; 2],
    pub time: Option<f64>,
}

fn range(text: &str) -> std::result::Result<[f64; 2], String> {
    let (start, end) = text.split_once(':').ok_or("it needs the form START:END in seconds, such as 0:2.5")?;
    let range @ [start, end] = [parse::number(start)?, parse::number(end)?];
    if start < end { Ok(range) } else { Err("it must end after it starts".into()) }
}

impl<'a> Sequence<'a> {
    pub fn new(options: &'a FrameOptions, picture: &'a PictureOptions) -> Result<Self> {
        let records = options.cameras.as_ref().map(|path| cameras::read(path, picture.size)).transpose()?;
        Ok(Self { options, picture, records: records.unwrap_or_default() })
    }

    /// Unless that depends on the scene.
    pub fn count(&self) -> Option<usize> {
        match (self.options.turntable, self.records.len(), self.options.animate) {
            (Some(count), ..) => Some(count as usize),
            (_, count @ 1.., _) => Some(count),
            (.., Some(seconds)) => seconds.map(|seconds| self.count_within(seconds)),
            _ => Some(1),
        }
    }

    /// The end is left out, so that a loop does not show its seam twice. Keyframe times have single precision.
    fn count_within(&self, [start, end]: [f64; 2]) -> usize {
        (((end - start) * self.options.fps - 1e-3).ceil() as usize).max(1)
    }

    pub fn camera_name(&self, frame: usize) -> Option<&str> {
        self.records.get(frame)?.name.as_deref()
    }

    pub fn of(&self, scene: &Scene, source: &Path) -> Result<Frames<'_>> {
        let seconds = self.options.animate.and_then(|given| {
            let length = playing_seconds(&scene.summary());
            if length == 0.0 {
                log::warn!("{}: there is no animation to play", source.display());
            }
            given.or((length > 0.0).then_some([0.0, length]))
        });
        let count = self.count().or(seconds.map(|seconds| self.count_within(seconds))).unwrap_or(1);
        if count > MOST_FRAMES as usize {
            return Err(Error::Argument(format!(
                "{count} frames are more than the {MOST_FRAMES} that a scene may have"
            ))
            .into());
        }
        let mut frames =
            Frames { sequence: self, count, seconds, home: self.picture.camera.choose(scene, self.picture.size)? };
        if !self.records.is_empty() && self.picture.camera.is_free(scene) {
            // As with --eye: towards the centre, through the usual lens.
            frames.home = self.picture.camera.with_eye(frames.home.eye).choose(scene, self.picture.size)?;
        } else if self.picture.camera.is_free(scene) && (seconds.is_some() || self.options.turntable.is_some()) {
            frames.home = frames.enclosing(scene.clone());
        }
        Ok(frames)
    }
}

impl Frames<'_> {
    /// Also poses the scene.
    pub fn get(&self, index: usize, scene: &mut Scene) -> Result<Frame> {
        let Sequence { picture, records, .. } = self.sequence;
        let (record, time) = (records.get(index), self.time(index));
        let size = record.and_then(|record| record.size).unwrap_or(picture.size);
        scene.set_time(time);
        // A model's own camera moves with its animation.
        let home = if picture.camera.model_camera.is_some() { picture.camera.choose(scene, size)? } else { self.home };
        let camera = record.map_or_else(|| Ok(self.turned(home, index)), |record| record.camera(home))?;
        Ok(Frame { camera, size, time })
    }

    /// The animation loops if there are more frames than it fills.
    fn time(&self, index: usize) -> Option<f64> {
        let Sequence { options, picture, records } = self.sequence;
        let played =
            self.seconds.map(|range| range[0] + (index % self.sequence.count_within(range)) as f64 / options.fps);
        records.get(index).and_then(|record| record.time).or(played).or(picture.input.time)
    }

    fn turned(&self, camera: Camera, index: usize) -> Camera {
        match self.sequence.options.turntable {
            Some(count) if index > 0 => turn(camera, TAU * index as f64 / f64::from(count)),
            _ => camera,
        }
    }

    /// A camera that aims at the middle of all that happens, and stands far enough back to crop none of it.
    fn enclosing(&self, mut scene: Scene) -> Camera {
        let (size, tried) = (self.sequence.picture.size, self.count.min(FRAMES_FITTED));
        let indices = || (0..tried).map(|step| step * self.count / tried);
        let mut corners = Vec::new();
        for index in indices().take(if self.seconds.is_some() { tried } else { 1 }) {
            scene.set_time(self.time(index));
            corners.extend(scene.bounds().into_iter().flatten().map(DVec3::from));
        }
        let extreme = |pick: fn(DVec3, DVec3) -> DVec3| corners.iter().copied().reduce(pick).unwrap_or_default();
        let centre = extreme(DVec3::min).midpoint(extreme(DVec3::max));
        let mut home = self.home;
        // A parallel camera's zoom does not move it, so it must start outside the scene.
        let back = back_of(&home).clamp_length_min(extreme(DVec3::min).distance(extreme(DVec3::max)));
        (home.eye, home.target) = ((centre + back).into(), centre.into());
        // Ours sees all that a fitted camera sees if, abreast of the centre, its window holds the other's.
        let span_needed = |index| {
            scene.set_time(self.time(index));
            let fitted = aim_abreast(scene.frame(self.turned(home, index), size), centre);
            let offset = DVec3::from(fitted.target) - centre;
            let across = offset.dot(right(&fitted));
            let upward = offset.reject_from(back_of(&fitted)).reject_from(right(&fitted)).length();
            fitted.span(size) + 2.0 * upward.max(across.abs() * f64::from(size[1]) / f64::from(size[0]))
        };
        home.zoomed(home.span(size) / indices().map(span_needed).fold(0.0, f64::max))
    }
}

fn back_of(camera: &Camera) -> DVec3 {
    DVec3::from(camera.eye) - DVec3::from(camera.target)
}
