//! The settings of the two ray-traced pipelines.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The `raytrace` and `pathtrace` pipelines, and ray-traced shadows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Raytrace {
    /// Rays per pixel.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub samples: u32,
    /// How many times a ray may be reflected or refracted. 0 is ray casting.
    #[schemars(range(min = 0, max = 256))]
    pub depth: u32,
}

impl Default for Raytrace {
    fn default() -> Self {
        Self { samples: 4, depth: 8 }
    }
}
