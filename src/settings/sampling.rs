//! The settings that make one picture from several: over a pixel, a lens, a time, or two eyes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How edges are smoothed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Antialiasing {
    /// The method. The ray-traced pipelines spread their own samples instead, and take only `fxaa`.
    pub technique: AntialiasingTechnique,
    /// Samples along a pixel's side under `ssaa`.
    #[schemars(range(min = 2, max = 8))]
    pub grid: u32,
}

impl Default for Antialiasing {
    fn default() -> Self {
        Self { technique: AntialiasingTechnique::default(), grid: 2 }
    }
}

/// A method of smoothing edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AntialiasingTechnique {
    /// One sample per pixel.
    None,
    /// Four coverage samples per pixel, shaded once.
    #[default]
    Msaa,
    /// An ordered grid of samples, each shaded.
    Ssaa,
    /// Four shaded samples, each in a row and a column of its own.
    RotatedGrid,
    /// The pixel's centre and its four corners, which neighbours share: two pictures.
    Quincunx,
    /// `accumulation.samples` pictures, spread irregularly over the pixel.
    Jitter,
    /// A blur along the edges found in the finished picture.
    Fxaa,
}

/// Pictures that are averaged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Accumulation {
    /// How many, for `jitter`, motion blur, depth of field and area shadows, which all share them.
    #[schemars(range(min = 2, max = 4096))]
    pub samples: u32,
}

impl Default for Accumulation {
    fn default() -> Self {
        Self { samples: 16 }
    }
}

/// The camera's lens and shutter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Lens {
    /// The lens's diameter, in scene units. 0 is a pinhole, which keeps everything sharp.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub aperture: f32,
    /// The distance that is sharp, and at which stereo eyes agree. 0 takes that of the camera's target.
    #[schemars(range(min = 0.0, max = 1e12))]
    pub focus: f32,
    /// The seconds for which the shutter stays open, from the scene's time on. Whatever moves meanwhile is blurred.
    #[schemars(range(min = 0.0, max = 1e6))]
    pub shutter: f32,
}

/// Pictures for two eyes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Stereo {
    /// How the two are put together.
    pub mode: StereoMode,
    /// The distance between the eyes, in scene units. 0 takes a thirtieth of `lens.focus`.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub separation: f32,
}

/// How two eyes' pictures are put together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StereoMode {
    /// One eye.
    #[default]
    None,
    /// The left eye's in the left half.
    SideBySide,
    /// The left eye's in red, and the right eye's in green and blue.
    Anaglyph,
}

impl Lens {
    pub(crate) fn focus_for(&self, camera: &crate::Camera) -> f64 {
        if self.focus > 0.0 { self.focus.into() } else { camera.to_target().length() }
    }
}
