//! The settings of the rasteriser that runs on the CPU.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The `software` pipeline, and line drawings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Software {
    /// Whether attributes are interpolated in space. If not, they are interpolated on the screen, and textures bend.
    pub perspective_correct: bool,
    /// How a line becomes pixels.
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

/// How a line becomes pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LineAlgorithm {
    /// The slope is added at each step, from the line's exact ends.
    #[default]
    Dda,
    /// Integers alone, from the pixels nearest to its ends.
    Bresenham,
}
