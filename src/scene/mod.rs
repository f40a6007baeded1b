//! The scene description: what is drawn. Nothing here touches Vulkan or files.

pub(crate) mod animation;
mod calibration;
pub(crate) mod camera;
pub(crate) mod color;
pub(crate) mod cutout;
pub(crate) mod displace;
pub(crate) mod emitter;
pub(crate) mod environment;
mod exposure;
pub(crate) mod framing;
pub(crate) mod graph;
pub(crate) mod hull;
pub(crate) mod image;
pub(crate) mod light;
pub(crate) mod material;
pub(crate) mod mesh;
mod nodes;
pub(crate) mod operations;
pub(crate) mod panorama;
mod parametric;
pub(crate) mod pattern;
pub(crate) mod pose;
mod procedural;
pub(crate) mod shapes;
mod summary;
pub(crate) mod sun;
pub(crate) mod transform;
pub(crate) mod uv_planes;

pub use camera::Camera;
pub use environment::{Background, Environment};
pub use nodes::NodeInfo;
pub use summary::{AnimationSummary, Summary};

use std::path::{Path, PathBuf};

use glam::Vec3;

use crate::{Error, Result, Settings};
use graph::Graph;
use pose::Pose;

/// Everything that a picture shows: models, lights, an environment and a camera.
///
/// Cloning is cheap: meshes and images are shared, and a renderer uploads them once.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub(crate) graph: Graph,
    pub(crate) emitters: Vec<emitter::Emitter>,
    pub(crate) environment: Environment,
    pub(crate) background: Background,
    /// Constant radiance from every direction.
    pub(crate) ambient: Vec3,
    /// The scene's own camera. Without one, the scene is framed automatically.
    pub(crate) camera: Option<Camera>,
    /// The defaults, overridden by the scene's own `[settings]`.
    pub(crate) settings: Settings,
    /// Whether it is a model that was opened without a scene file.
    pub(crate) is_bare_model: bool,
    pub(crate) time_seconds: Option<f64>,
    /// The file or the built-in name that it was opened by, for messages.
    pub(crate) name: Option<String>,
    pub(crate) warnings: Vec<String>,
    /// The files that were read.
    pub(crate) sources: Vec<PathBuf>,
}

impl Scene {
    /// The default settings, overridden by those that the scene names.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Describes what was repaired, replaced or left out while the scene was opened.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The files that the scene was read from, which an output should not replace.
    pub fn sources(&self) -> Vec<&Path> {
        self.sources.iter().map(PathBuf::as_path).collect()
    }

    /// Sets the background, which shows wherever nothing is drawn.
    pub fn set_background(&mut self, background: Background) {
        self.background = background;
    }

    /// Sets the animation time. `None` gives the rest pose, and a time outside the animation is clamped to its nearest
    /// end.
    pub fn set_time(&mut self, seconds: Option<f64>) {
        self.time_seconds = seconds;
    }

    /// The minimum and maximum corners of the bounding box of everything drawn, or `None` if nothing is.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let bounds = hull::Hull::of_everything(&self.pose()).bounds();
        (!bounds.is_empty()).then(|| [bounds.min.into(), bounds.max.into()])
    }

    /// Like [`Scene::bounds`], without what cannot be seen and without a scan's few stray points. Framing uses this.
    pub fn visible_bounds(&self) -> Option<[[f64; 3]; 2]> {
        let bounds = hull::Hull::of_visible(&self.pose()).bounds();
        (!bounds.is_empty()).then(|| [bounds.min.into(), bounds.max.into()])
    }

    /// Rejects invalid values that came in through the setters, which cannot fail.
    pub(crate) fn check(&self) -> Result<()> {
        let is_valid = |channel: &f32| (0.0..=f32::MAX).contains(channel);
        match (self.time_seconds, self.background) {
            (Some(seconds), _) if !seconds.is_finite() => {
                Err(Error::Argument(format!("the scene's time must be finite, not {seconds}")))
            }
            (_, Background::Color(color)) if !color.iter().all(is_valid) => {
                Err(Error::Argument(format!("the background's colour must be finite and not negative, not {color:?}")))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn pose(&self) -> Pose<'_> {
        Pose::new(&self.graph, self.time_seconds, None)
    }
}
