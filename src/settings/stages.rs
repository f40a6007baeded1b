//! The settings of techniques that use the tessellation, geometry and compute shader stages.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Subdivision of triangles by tessellation shaders.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tessellation {
    /// Which meshes are tessellated, and how their new vertices are placed.
    pub technique: TessellationTechnique,
    /// The target length of a tessellated edge on the screen, in pixels.
    #[schemars(range(min = 1.0, max = 4096.0))]
    pub edge_pixels: f32,
}

impl Default for Tessellation {
    fn default() -> Self {
        Self { technique: TessellationTechnique::default(), edge_pixels: 8.0 }
    }
}

/// Which meshes are tessellated, and how their new vertices are placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TessellationTechnique {
    /// Nothing is tessellated, and a material's `displacement` is ignored.
    None,
    /// Only materials with a `displacement` are tessellated, and displaced by their height map.
    #[default]
    Displacement,
    /// Every mesh with normals is also curved into cubic patches (PN triangles).
    Pn,
    /// Every mesh with normals is also curved into quadratic patches (Phong tessellation).
    Phong,
}

/// Effects that use geometry shaders.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GeometryStage {
    /// Whether a wireframe is drawn over the shaded surfaces.
    pub wireframe: bool,
    /// The width of the wireframe's lines, in pixels.
    #[schemars(range(min = 0.1, max = 64.0))]
    pub line_width: f32,
    /// Whether each vertex shows its normal in blue, its tangent in red and its bitangent in green.
    pub vectors: bool,
    /// The length of the lines that `geometry.vectors` draws, in pixels.
    #[schemars(range(min = 1.0, max = 4096.0))]
    pub vector_length: f32,
    /// Whether each triangle is split into four, with the new vertices on the curved surface that its normals describe.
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
    /// A sprite's radius in scene units, so that it shrinks with distance. 0 uses `points.size` instead.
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
    /// The random seed of the particles. The same seed and time give the same picture.
    #[schemars(range(min = 0, max = 1_000_000))]
    pub seed: u32,
}

/// A glow around very bright areas.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bloom {
    /// Whether bloom is applied.
    pub enabled: bool,
    /// The radiance, after exposure, above which light blooms.
    #[schemars(range(min = 0.0, max = 1e6))]
    pub threshold: f32,
    /// The fraction of the light above the threshold that is added back as glow.
    #[schemars(range(min = 0.0, max = 16.0))]
    pub intensity: f32,
}

impl Default for Bloom {
    fn default() -> Self {
        Self { enabled: false, threshold: 1.0, intensity: 0.25 }
    }
}

impl TessellationTechnique {
    /// Whether the technique also curves meshes that have no displacement.
    pub(crate) fn is_curved(self) -> bool {
        matches!(self, Self::Pn | Self::Phong)
    }
}
