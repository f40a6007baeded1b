//! The settings of shadows and ambient occlusion.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Shadows from directional, spot and point lights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shadows {
    /// The shadow technique.
    pub technique: ShadowTechnique,
    /// How `map` and `cascaded` filter their shadow maps. `projected` accepts `hard` or `pcf`; the other techniques
    /// have no map, and refuse `pcss` and `variance`.
    pub filter: ShadowFilter,
    /// The width and height of a shadow map, in texels. Each of a point light's six faces is half as wide.
    #[schemars(range(min = 64, max = 16384))]
    pub resolution: u32,
    /// The offsets that prevent shadow acne in shadow maps.
    pub bias: ShadowBias,
    /// The number of shadow maps for a directional light under `cascaded`.
    #[schemars(range(min = 1, max = 4))]
    pub cascades: u32,
    /// How the cascades are spaced: 0 is uniform, and 1 is logarithmic.
    #[schemars(range(min = 0.0, max = 1.0))]
    pub split: f32,
    /// The visibility below which `variance` gives full shadow, to hide light bleeding.
    #[schemars(range(min = 0.0, max = 0.99))]
    pub light_bleeding: f32,
    /// The stencil test that shadow volumes use.
    pub volume_test: VolumeTest,
    /// The plane ax + by + cz + d = 0 that `planar` shadows fall on, as [a, b, c, d]. If all are zero, the scene's
    /// floor is found automatically.
    pub plane: [f32; 4],
    /// Whether shadows are averaged over sample points within each light's radius, which makes any hard technique soft.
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

/// The offsets that prevent shadow acne in shadow maps. Each is in texels, so it works at any scene scale.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ShadowBias {
    /// The constant offset toward the light, in texels.
    #[schemars(range(min = 0.0, max = 64.0))]
    pub constant: f32,
    /// The offset toward the light, in texels, which is multiplied by the tangent of the angle of incidence. Above 0,
    /// filters also follow the surface's slope.
    #[schemars(range(min = 0.0, max = 64.0))]
    pub slope: f32,
    /// The offset along the surface's normal, in texels.
    #[schemars(range(min = 0.0, max = 64.0))]
    pub normal: f32,
}

impl Default for ShadowBias {
    fn default() -> Self {
        Self { constant: 0.25, slope: 0.5, normal: 1.5 }
    }
}

/// The shadow technique.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadowTechnique {
    /// No shadows.
    None,
    /// Casters are flattened onto one plane.
    Planar,
    /// The casters' silhouette is projected onto the receivers.
    Projected,
    /// A shadow map for each light.
    #[default]
    Map,
    /// Like `map`, but a directional light has several maps, each for a range of distances.
    Cascaded,
    /// Stencil shadow volumes.
    Volume,
    /// Shadow rays from the rasterised surfaces.
    Raytraced,
}

/// How a shadow map is filtered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadowFilter {
    /// One depth comparison, which shows the map's texels.
    Hard,
    /// Percentage-closer filtering: a weighted mean of neighbouring depth comparisons.
    #[default]
    Pcf,
    /// Percentage-closer soft shadows: the penumbra grows with the light's radius and the caster's distance.
    Pcss,
    /// Variance shadow maps: visibility is estimated from the blurred mean and variance of depth.
    Variance,
}

/// The stencil test that shadow volumes use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VolumeTest {
    /// Counts the volume's faces behind the surface, with caps. It is correct wherever the camera is.
    #[default]
    DepthFail,
    /// Counts the volume's faces in front of the surface. It is cheaper, but wrong when the camera is in shadow.
    DepthPass,
}

/// Ambient occlusion, which darkens environment and ambient light.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Occlusion {
    /// The ambient occlusion technique.
    pub technique: OcclusionTechnique,
    /// The search radius of `ssao`, as a fraction of the size of the visible scene.
    #[schemars(range(min = 0.001, max = 1.0))]
    pub radius: f32,
    /// The number of directions from which `maps` draws the scene.
    #[schemars(range(min = 8, max = 1024))]
    pub directions: u32,
    /// Whether `ssao` and `maps` add bounced light, with the occluders' colours taken from the picture. The scene is
    /// then shaded twice.
    pub bounce: bool,
}

impl Default for Occlusion {
    fn default() -> Self {
        Self { technique: OcclusionTechnique::default(), radius: 0.25, directions: 128, bounce: false }
    }
}

/// The ambient occlusion technique.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OcclusionTechnique {
    /// Only the materials' own occlusion textures are used.
    None,
    /// Screen-space ambient occlusion, from the horizons in the depth buffer.
    #[default]
    Ssao,
    /// Occlusion from depth maps that are drawn from all round the scene. It replaces occlusion textures.
    Maps,
}
