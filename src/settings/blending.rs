//! The settings of transparency, planar reflections and clip planes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How transparent surfaces are blended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Transparency {
    /// How transparent surfaces are ordered.
    pub technique: TransparencyTechnique,
    /// The number of layers that `peeling` puts in exact order. Any nearer layers are sorted by object.
    #[schemars(range(min = 1, max = 64))]
    pub layers: u32,
}

impl Default for Transparency {
    fn default() -> Self {
        Self { technique: TransparencyTechnique::default(), layers: 8 }
    }
}

/// How transparent surfaces are ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TransparencyTechnique {
    /// Objects are drawn from back to front, without writing depth.
    #[default]
    Sorted,
    /// Objects are drawn in the scene's order, which shows why sorting is needed.
    Unsorted,
    /// Each object is drawn opaque, with its own dither pattern of holes.
    ScreenDoor,
    /// Weighted blended order-independent transparency: an average in which nearer surfaces count for more.
    Weighted,
    /// Depth peeling: each pixel's surfaces are blended in exact order, one layer per pass.
    Peeling,
}

/// Planar reflections in mirrors and water.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reflections {
    /// The maximum number of nested reflections. At 0, mirrors and water reflect only the environment.
    #[schemars(range(min = 0, max = 4))]
    pub depth: u32,
}

impl Default for Reflections {
    fn default() -> Self {
        Self { depth: 2 }
    }
}

/// How clip planes are applied.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Clipping {
    /// The method for reflected views and for materials' `clip_planes`.
    pub method: ClippingMethod,
}

/// How clip planes are applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ClippingMethod {
    /// A reflected view's near plane is tilted onto the mirror, which costs nothing. Materials use clip distances.
    #[default]
    Oblique,
    /// The vertex shader writes clip distances, and the rasteriser clips the triangles.
    Distances,
    /// The fragment shader discards fragments beyond the plane.
    Discard,
}
