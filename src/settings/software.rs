//! The settings of the rasteriser that runs on the CPU.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The `software` pipeline, and line drawings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Software {
    /// Whether attributes are interpolated with perspective correction. Without it they are linear on the screen, and
    /// textures warp.
    pub perspective_correct: bool,
    /// The line rasterisation algorithm.
    pub lines: LineAlgorithm,
    /// A line drawing shows the edges at which a surface bends by more than this many degrees.
    #[schemars(range(min = 0.0, max = 180.0))]
    pub crease_angle: f32,
}

impl Default for Software {
    fn default() -> Self {
        Self { perspective_correct: true, lines: LineAlgorithm::default(), crease_angle: 40.0 }
    }
}

/// The line rasterisation algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LineAlgorithm {
    /// The digital differential analyser, which adds the slope at each step from the line's exact endpoints.
    #[default]
    Dda,
    /// Bresenham's algorithm, which uses only integers and rounds the endpoints to pixels.
    Bresenham,
}
