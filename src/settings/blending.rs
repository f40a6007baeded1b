//! The settings of surfaces that show other surfaces, through them or mirrored in them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How blended surfaces combine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Transparency {
    /// How their order is settled.
    pub technique: TransparencyTechnique,
    /// How many layers `peeling` puts in exact order. Any nearer ones are sorted.
    #[schemars(range(min = 1, max = 64))]
    pub layers: u32,
}

impl Default for Transparency {
    fn default() -> Self {
        Self { technique: TransparencyTechnique::default(), layers: 8 }
    }
}

/// How the order of blended surfaces is settled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TransparencyTechnique {
    /// Objects are drawn from back to front, without writing depth.
    #[default]
    Sorted,
    /// Objects are drawn in the scene's order, which shows why sorting is needed.
    Unsorted,
    /// Each object is opaque, with a pattern of holes of its own.
    ScreenDoor,
    /// A mean of the surfaces, in which the nearer count for more. It needs no order.
    Weighted,
    /// Each pixel gets its surfaces in their true order, one layer per pass.
    Peeling,
}

/// What mirrors and water show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reflections {
    /// How many times a view may be mirrored. At 0 they show only the environment.
    #[schemars(range(min = 0, max = 4))]
    pub depth: u32,
}

impl Default for Reflections {
    fn default() -> Self {
        Self { depth: 2 }
    }
}

/// How surfaces are cut off at a plane.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Clipping {
    /// For mirrored views, and for materials' `clip_planes`.
    pub method: ClippingMethod,
}

/// How surfaces are cut off at a plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ClippingMethod {
    /// A mirrored view's near plane is tilted onto the mirror, which costs nothing. Materials use clip distances.
    #[default]
    Oblique,
    /// The vertex stage gives clip distances, and the rasteriser cuts the triangles.
    Distances,
    /// The fragment stage discards what lies beyond.
    Discard,
}
