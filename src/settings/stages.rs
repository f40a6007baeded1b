//! The settings of the tessellation, geometry and compute stages.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How triangles are cut finer on the device.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tessellation {
    /// What becomes of the new vertices.
    pub technique: TessellationTechnique,
    /// The length of a new edge on the screen, in pixels.
    #[schemars(range(min = 1.0, max = 4096.0))]
    pub edge_pixels: f32,
}

impl Default for Tessellation {
    fn default() -> Self {
        Self { technique: TessellationTechnique::default(), edge_pixels: 8.0 }
    }
}

/// What becomes of a triangle's new vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TessellationTechnique {
    /// Nothing is cut, and a material's `displacement` is left out.
    None,
    /// Only materials with a `displacement` are cut, and lifted by their height map.
    #[default]
    Displacement,
    /// Every mesh with normals is also curved into cubic patches.
    Pn,
    /// Every mesh with normals is also curved into quadratic patches.
    Phong,
}

/// What geometry shaders add.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GeometryStage {
    /// Whether triangles' edges are drawn over the shading.
    pub wireframe: bool,
    /// Their width in pixels.
    #[schemars(range(min = 0.1, max = 64.0))]
    pub line_width: f32,
    /// Whether each vertex shows its normal in blue, its tangent in red and its bitangent in green.
    pub vectors: bool,
    /// Their length in pixels.
    #[schemars(range(min = 1.0, max = 4096.0))]
    pub vector_length: f32,
    /// Whether each triangle becomes four, with the new corners on the curve that its normals describe.
    pub subdivide: bool,
}

impl Default for GeometryStage {
    fn default() -> Self {
        Self { wireframe: false, line_width: 1.25, vectors: false, vector_length: 16.0, subdivide: false }
    }
}

/// How point clouds are drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Points {
    /// A point's width in pixels.
    #[schemars(range(min = 1.0, max = 64.0))]
    pub size: f32,
    /// Whether a geometry shader makes each point a disc, rather than a square of pixels.
    pub sprites: bool,
    /// A sprite's radius in scene units, so that it shrinks with distance. 0 takes `points.size`.
    #[schemars(range(min = 0.0, max = 1e9))]
    pub radius: f32,
}

impl Default for Points {
    fn default() -> Self {
        Self { size: 2.0, sprites: false, radius: 0.0 }
    }
}

/// The scene's particle emitters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Particles {
    /// Chooses the particles. The same seed and time give the same picture.
    #[schemars(range(min = 0, max = 1_000_000))]
    pub seed: u32,
}

/// A glow around what is very bright.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bloom {
    /// Whether there is any.
    pub enabled: bool,
    /// The radiance, after exposure, above which light spreads.
    #[schemars(range(min = 0.0, max = 1e6))]
    pub threshold: f32,
    /// The share of that light which is added back as glow.
    #[schemars(range(min = 0.0, max = 16.0))]
    pub intensity: f32,
}

impl Default for Bloom {
    fn default() -> Self {
        Self { enabled: false, threshold: 1.0, intensity: 0.25 }
    }
}

impl TessellationTechnique {
    /// Whether it bends meshes that have no displacement.
    pub(crate) fn curves(self) -> bool {
        matches!(self, Self::Pn | Self::Phong)
    }
}
