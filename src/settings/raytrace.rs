//! The settings of the two ray-traced pipelines.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The `raytrace` and `pathtrace` pipelines, and ray-traced shadows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Raytrace {
    /// The number of samples per pixel. Under `adaptive` it is their mean.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub samples: u32,
    /// How many times a ray may be reflected or refracted. 0 is ray casting.
    #[schemars(range(min = 0, max = 256))]
    pub depth: u32,
    /// How many bounces at glass do not count toward `depth`. Light needs many to find its way out of a solid.
    #[schemars(range(min = 0, max = 256))]
    pub glass_depth: u32,
    /// The random seed. The same seed gives the same picture.
    #[schemars(range(min = 0, max = 1_000_000))]
    pub seed: u32,
    /// The maximum radiance that an indirect ray may add to a sample. It removes fireflies but loses some light. 0 sets
    /// no limit.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub clamp: f32,
    /// The number of shadow rays per pixel toward each light that has a radius, under `shadows.technique =
    /// "raytraced"`.
    #[schemars(range(min = 1, max = 1024))]
    pub shadow_samples: u32,
    /// What finds the hits of rays.
    pub traversal: Traversal,
    /// Stops a picture after this many seconds of tracing, even if it has fewer samples than `samples`. It gets at
    /// least one. 0 sets no limit.
    #[schemars(range(min = 0.0, max = 1e6))]
    pub seconds: f32,
    /// Gives more of the samples to the parts of the picture that are noisiest.
    pub adaptive: bool,
    /// Blurs what the path tracer sees after a rough bounce, so that caustics converge sooner. It is biased.
    pub regularize: bool,
    /// Filters the noise out of a path-traced picture. It is biased.
    pub denoise: bool,
}

/// What finds the hits of rays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Traversal {
    /// Ray queries on a GPU that has them, and otherwise compute shaders.
    #[default]
    Auto,
    /// Compute shaders, which traverse glanz's own BVH on any device.
    Compute,
    /// The device's ray queries (`VK_KHR_ray_query`).
    Query,
}

impl Default for Raytrace {
    fn default() -> Self {
        Self {
            samples: 4,
            depth: 8,
            glass_depth: 0,
            seed: 0,
            clamp: 0.0,
            shadow_samples: 16,
            traversal: Traversal::Auto,
            seconds: 0.0,
            adaptive: false,
            regularize: false,
            denoise: false,
        }
    }
}
