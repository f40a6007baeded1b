//! The frames of one scene: a still, a turntable, the cameras of a file, or a time range of its animation.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use clap::Args;
use glam::DVec3;
use glanz::{Camera, Error, Scene};

use super::cameras::{self, CameraRecord};
use crate::app::error::Result;
use crate::app::options::PictureOptions;
use crate::app::orbit::{orbit_about_up, right, target_at_depth_of};
use crate::app::parse;
use crate::app::timing::animation_seconds;

const MAX_FRAMES: u32 = 10_000_000;
/// Automatic framing fits the scene in at most this many evenly spaced frames. Its margin covers the frames between.
const MAX_FITTED_FRAMES: usize = 24;

#[derive(Args)]
#[command(next_help_heading = "Frames")]
pub struct FrameOptions {
    /// Render one frame for each camera in a JSON file, in the format of --write-camera
    #[arg(long, value_name = "FILE", conflicts_with_all = ["turntable", "eye", "pose", "extrinsics"])]
    pub cameras: Option<PathBuf>,
    /// Render N frames that orbit the scene once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_FRAMES)))]
    turntable: Option<u32>,
    /// Play the animation: all of it, or from START up to END seconds
    #[arg(long, value_name = "START:END", value_parser = range, require_equals = true, conflicts_with = "time")]
    animate: Option<Option<[f64; 2]>>,
    /// The frame rate of --animate and of a GIF, in frames per second
    #[arg(long, value_name = "N", value_parser = parse::positive, default_value = "30")]
    pub fps: f64,
}

/// The frame options, together with the contents of the camera file.
pub struct Sequence<'a> {
    options: &'a FrameOptions,
    picture: &'a PictureOptions,
    records: Vec<CameraRecord>,
}

/// A sequence applied to one scene. A frame depends only on its index, so any frame can be skipped.
pub struct Frames<'a> {
    sequence: &'a Sequence<'a>,
    pub count: usize,
    /// The start and the end of the animation's time range, if it is played.
    seconds: Option<[f64; 2]>,
    base_camera: Camera,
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

    /// The number of frames, or `None` if it depends on the length of the scene's animation.
    pub fn count(&self) -> Option<usize> {
        match (self.options.turntable, self.records.len(), self.options.animate) {
            (Some(count), ..) => Some(count as usize),
            (_, count @ 1.., _) => Some(count),
            (.., Some(seconds)) => seconds.map(|seconds| self.count_within(seconds)),
            _ => Some(1),
        }
    }

    /// The number of frames in a time range. The end is excluded, so that a loop does not repeat its first frame. The
    /// tolerance allows for keyframe times, which have single precision.
    fn count_within(&self, [start, end]: [f64; 2]) -> usize {
        (((end - start) * self.options.fps - 1e-3).ceil() as usize).max(1)
    }

    pub fn camera_name(&self, frame: usize) -> Option<&str> {
        self.records.get(frame)?.name.as_deref()
    }

    pub fn for_scene(&self, scene: &Scene, source: &Path) -> Result<Frames<'_>> {
        let seconds = self.options.animate.and_then(|given| {
            let length = animation_seconds(&scene.summary());
            if length == 0.0 {
                log::warn!("{}: there is no animation to play", source.display());
            }
            given.or((length > 0.0).then_some([0.0, length]))
        });
        let count = self.count().or(seconds.map(|seconds| self.count_within(seconds))).unwrap_or(1);
        if count > MAX_FRAMES as usize {
            return Err(Error::Argument(format!(
                "{count} frames are more than the {MAX_FRAMES} that a scene may have"
            ))
            .into());
        }
        let mut frames = Frames {
            sequence: self,
            count,
            seconds,
            base_camera: self.picture.camera.resolve(scene, self.picture.size)?,
        };
        if !self.records.is_empty() && self.picture.camera.is_automatic(scene) {
            // Use the same defaults as --eye: look at the scene's centre, with the default field of view.
            frames.base_camera =
                self.picture.camera.with_eye(frames.base_camera.eye).resolve(scene, self.picture.size)?;
        } else if self.picture.camera.is_automatic(scene) && (seconds.is_some() || self.options.turntable.is_some()) {
            frames.base_camera = frames.enclosing_camera(scene.clone());
        }
        Ok(frames)
    }
}

impl Frames<'_> {
    /// Poses the scene for a frame, and returns that frame.
    pub fn get(&self, index: usize, scene: &mut Scene) -> Result<Frame> {
        let Sequence { picture, records, .. } = self.sequence;
        let record = records.get(index);
        let time = self.time(index);
        let size = record.and_then(|record| record.size).unwrap_or(picture.size);
        scene.set_time(time);
        // A model's own camera moves with its animation.
        let base_camera =
            if picture.camera.model_camera.is_some() { picture.camera.resolve(scene, size)? } else { self.base_camera };
        let camera = record.map_or_else(|| Ok(self.turned(base_camera, index)), |record| record.camera(base_camera))?;
        Ok(Frame { camera, size, time })
    }

    /// A frame's animation time. The animation loops if there are more frames than it fills.
    fn time(&self, index: usize) -> Option<f64> {
        let Sequence { options, picture, records } = self.sequence;
        let played =
            self.seconds.map(|range| range[0] + (index % self.sequence.count_within(range)) as f64 / options.fps);
        records.get(index).and_then(|record| record.time).or(played).or(picture.input.time)
    }

    fn turned(&self, camera: Camera, index: usize) -> Camera {
        match self.sequence.options.turntable {
            Some(count) if index > 0 => orbit_about_up(camera, TAU * index as f64 / f64::from(count)),
            _ => camera,
        }
    }

    /// A camera that looks at the centre of the scene's bounds over all frames, and is far enough back to crop nothing.
    fn enclosing_camera(&self, mut scene: Scene) -> Camera {
        let size = self.sequence.picture.size;
        let sample_count = self.count.min(MAX_FITTED_FRAMES);
        let indices = || (0..sample_count).map(|step| step * self.count / sample_count);
        let mut corners = Vec::new();
        for index in indices().take(if self.seconds.is_some() { sample_count } else { 1 }) {
            scene.set_time(self.time(index));
            corners.extend(scene.visible_bounds().into_iter().flatten().map(DVec3::from));
        }
        let min = corners.iter().copied().reduce(DVec3::min).unwrap_or_default();
        let max = corners.iter().copied().reduce(DVec3::max).unwrap_or_default();
        let centre = min.midpoint(max);
        let mut camera = self.base_camera;
        // Zooming does not move an orthographic camera, so it must start outside the scene.
        camera.eye = (centre + back(&camera).clamp_length_min(min.distance(max))).into();
        camera.target = centre.into();
        // This camera sees all that a camera fitted to one frame sees if its view rectangle contains that camera's, at
        // the depth of the centre.
        let span_needed = |index| {
            scene.set_time(self.time(index));
            let fitted = target_at_depth_of(scene.frame(self.turned(camera, index), size), centre);
            let offset = DVec3::from(fitted.target) - centre;
            let horizontal = offset.dot(right(&fitted));
            let vertical = offset.reject_from(back(&fitted)).reject_from(right(&fitted)).length();
            fitted.span(size) + 2.0 * vertical.max(horizontal.abs() * f64::from(size[1]) / f64::from(size[0]))
        };
        camera.zoomed(camera.span(size) / indices().map(span_needed).fold(0.0, f64::max))
    }
}

/// The vector from the target to the eye.
fn back(camera: &Camera) -> DVec3 {
    DVec3::from(camera.eye) - DVec3::from(camera.target)
}
