//! The settings of shadows, from lights and from the surroundings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Shadows of directional, spot and point lights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shadows {
    /// How a light's visibility is found.
    pub technique: ShadowTechnique,
    /// How `map` and `cascaded` read their maps. `projected` takes `hard` or `pcf`; the other techniques have no map,
    /// and refuse `pcss` and `variance`.
    pub filter: ShadowFilter,
    /// Texels along a shadow map's side. A point light's six faces each have half as many.
    #[schemars(range(min = 64, max = 16384))]
    pub resolution: u32,
    /// What keeps a surface from shadowing itself in a map.
    pub bias: ShadowBias,
    /// How many maps a directional light has under `cascaded`.
    #[schemars(range(min = 1, max = 4))]
    pub cascades: u32,
    /// Where cascades end: 0 is at even distances, and 1 at even ratios.
    #[schemars(range(min = 0.0, max = 1.0))]
    pub split: f32,
    /// How much of the faintest light `variance` cuts away, to hide bleeding.
    #[schemars(range(min = 0.0, max = 0.99))]
    pub light_bleeding: f32,
    /// Which faces of a shadow volume are counted.
    pub volume_test: VolumeTest,
    /// The plane ax + by + cz + d = 0 that `planar` shadows fall on, as [a, b, c, d]. All zeros finds the scene's
    /// floor.
    pub plane: [f32; 4],
    /// Whether shadows are averaged over points of each light's radius, which makes any hard technique soft.
    pub area: bool,
    /// Whether a geometry shader draws all six faces of a point light's map in one pass.
    pub layered: bool,
}

impl Default for Shadows {
    fn default() -> Self {
        Self {
            technique: ShadowTechnique::default(),
            filter: ShadowFilter::default(),
            resolution: 2048,
            bias: ShadowBias::default(),
            cascades: 4,
            split: 0.75,
            light_bleeding: 0.3,
            volume_test: VolumeTest::default(),
            plane: [0.0; 4],
            area: false,
            layered: false,
        }
    }
}

/// What keeps a surface from shadowing itself in a map. Each is in texels, so it holds at any scale.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ShadowBias {
    /// Toward the light.
    #[schemars(range(min = 0.0, max = 64.0))]
    pub constant: f32,
    /// Toward the light, times the tangent of the angle of incidence. Above 0, filters also follow the surface's slope.
    #[schemars(range(min = 0.0, max = 64.0))]
    pub slope: f32,
    /// Along the surface's normal.
    #[schemars(range(min = 0.0, max = 64.0))]
    pub normal: f32,
}

impl Default for ShadowBias {
    fn default() -> Self {
        Self { constant: 0.25, slope: 0.5, normal: 1.5 }
    }
}

/// How a light's visibility is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadowTechnique {
    /// Lights shine through everything.
    None,
    /// Casters are flattened onto one plane.
    Planar,
    /// The casters' silhouette is projected onto the receivers.
    Projected,
    /// A depth map from each light.
    #[default]
    Map,
    /// Like `map`, with several maps by distance for a directional light.
    Cascaded,
    /// Stencil shadow volumes.
    Volume,
    /// Shadow rays from the rasterised surfaces.
    Raytraced,
}

/// How a shadow map is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadowFilter {
    /// One depth comparison, which shows the map's texels.
    Hard,
    /// A weighted mean of neighbouring comparisons.
    #[default]
    Pcf,
    /// Comparisons over a penumbra that grows with the light's radius and the caster's distance.
    Pcss,
    /// A bound from the blurred mean and variance of depth.
    Variance,
}

/// Which faces of a shadow volume are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VolumeTest {
    /// Those behind the surface, with caps. Right wherever the camera is.
    #[default]
    DepthFail,
    /// Those before the surface. Cheaper, but wrong when the camera is in shadow.
    DepthPass,
}

/// Shadows of the environment and of ambient light.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Occlusion {
    /// How the hidden part of the environment is found.
    pub technique: OcclusionTechnique,
    /// How far `ssao` looks, as a fraction of the size of what is in view.
    #[schemars(range(min = 0.001, max = 1.0))]
    pub radius: f32,
    /// How many directions `maps` draws the scene from.
    #[schemars(range(min = 8, max = 1024))]
    pub directions: u32,
    /// Whether `ssao` and `maps` take the colour of what hides the environment from the picture, at the cost of shading
    /// it twice.
    pub bounce: bool,
}

impl Default for Occlusion {
    fn default() -> Self {
        Self { technique: OcclusionTechnique::default(), radius: 0.25, directions: 128, bounce: false }
    }
}

/// How the hidden part of the environment is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OcclusionTechnique {
    /// Only by the materials' own occlusion textures.
    None,
    /// From the horizons in the depth buffer.
    #[default]
    Ssao,
    /// From depth maps drawn from all round the scene, in place of occlusion textures.
    Maps,
}
