//! The settings that combine several samples into one picture: anti-aliasing, depth of field, motion blur and stereo.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Anti-aliasing of edges.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Antialiasing {
    /// The anti-aliasing technique. The ray-traced pipelines jitter their own samples instead, and accept only `fxaa`.
    pub technique: AntialiasingTechnique,
    /// The number of samples along each side of a pixel under `ssaa`.
    #[schemars(range(min = 2, max = 8))]
    pub grid: u32,
}

impl Default for Antialiasing {
    fn default() -> Self {
        Self { technique: AntialiasingTechnique::default(), grid: 2 }
    }
}

/// An anti-aliasing technique.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AntialiasingTechnique {
    /// One sample per pixel.
    None,
    /// Multisampling: four coverage samples per pixel, shaded once.
    #[default]
    Msaa,
    /// Supersampling: an ordered grid of samples, each shaded.
    Ssaa,
    /// Four shaded samples, each in a row and a column of its own.
    RotatedGrid,
    /// The pixel's centre and its four corners. Neighbours share the corners, so it costs two frames.
    Quincunx,
    /// The average of `accumulation.samples` frames, each with a different sub-pixel offset.
    Jitter,
    /// A blur along the edges found in the finished picture.
    Fxaa,
}

/// The averaging of several frames into one picture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Accumulation {
    /// The number of frames. `jitter`, motion blur, depth of field and area shadows all share the same frames.
    #[schemars(range(min = 2, max = 4096))]
    pub samples: u32,
}

impl Default for Accumulation {
    fn default() -> Self {
        Self { samples: 16 }
    }
}

/// Depth of field and motion blur.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Lens {
    /// The lens's diameter, in scene units. 0 is a pinhole, which keeps everything sharp.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub aperture: f32,
    /// The focus distance, which is also where the stereo views converge. 0 uses the distance to the camera's target.
    #[schemars(range(min = 0.0, max = 1e12))]
    pub focus: f32,
    /// How long the shutter stays open, in seconds from the scene's time. Anything that moves in that interval is
    /// blurred.
    #[schemars(range(min = 0.0, max = 1e6))]
    pub shutter: f32,
}

/// Stereoscopic rendering.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Stereo {
    /// How the two eyes' views are combined.
    pub mode: StereoMode,
    /// The distance between the eyes, in scene units. 0 uses a thirtieth of `lens.focus`.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub separation: f32,
}

/// How the two eyes' views are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StereoMode {
    /// A single view, with no stereo.
    #[default]
    None,
    /// The left eye's view fills the left half, and the right eye's the right half.
    SideBySide,
    /// The left eye's view is in red, and the right eye's in green and blue.
    Anaglyph,
}

impl Lens {
    /// Returns `focus`, or the distance to the camera's target if that is 0.
    pub(crate) fn focus_distance(&self, target_distance: f64) -> f64 {
        if self.focus > 0.0 { self.focus.into() } else { target_distance }
    }
}
