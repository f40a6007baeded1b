//! Every setting, declared once. Preset files, `--set`, range checks and the reference page all derive from here.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Raytrace;

/// How a scene is drawn. The default looks its best at interactive cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// How surfaces become pixels.
    pub pipeline: Pipeline,
    /// How surfaces answer light.
    pub shading: Shading,
    /// How textures are read.
    pub textures: Textures,
    /// How the scene's environment lights it.
    pub environment: EnvironmentLight,
    /// Shadows of directional, spot and point lights.
    pub shadows: Shadows,
    /// Shadows of the environment and of ambient light.
    pub occlusion: Occlusion,
    /// An unseen floor under the scene that catches its shadows.
    pub ground: Ground,
    /// How blended surfaces combine.
    pub transparency: Transparency,
    /// How edges are smoothed.
    pub antialiasing: Antialiasing,
    /// How objects out of view are skipped.
    pub culling: Culling,
    /// How point clouds are drawn.
    pub points: Points,
    /// How radiance becomes display colour.
    pub tonemap: Tonemap,
    /// The `raytrace` and `pathtrace` pipelines, and ray-traced shadows.
    pub raytrace: Raytrace,
}

/// How surfaces become pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pipeline {
    /// Each surface is lit as it is rasterised.
    #[default]
    Forward,
    /// Recursive ray tracing: shadow rays, mirror reflection and refraction.
    Raytrace,
    /// Path tracing, which converges to the true picture.
    Pathtrace,
}

/// How surfaces answer light.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shading {
    /// The reflection model.
    pub model: ShadingModel,
    /// Where the model is evaluated.
    pub rate: ShadingRate,
}

/// A reflection model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadingModel {
    /// glTF's metallic-roughness model, with its extensions.
    #[default]
    Pbr,
    /// The base colour alone.
    Unlit,
}

/// Where a reflection model is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadingRate {
    /// At every pixel.
    #[default]
    Pixel,
}

/// How textures are read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Textures {
    /// How texels are blended.
    pub filter: TextureFilter,
}

/// How texels are blended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TextureFilter {
    /// As the file says, and trilinear where it is silent.
    #[default]
    Model,
    /// The nearest texel of the full-size image.
    Nearest,
    /// Four texels of the full-size image.
    Bilinear,
    /// Four texels in each of two mip levels.
    Trilinear,
    /// Up to 16 trilinear samples along the pixel's footprint.
    Anisotropic,
}

/// How the scene's environment lights it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EnvironmentLight {
    /// Multiplies the environment's radiance.
    #[schemars(range(min = 0.0, max = 1e6))]
    pub intensity: f32,
    /// Turns the environment about +Y, in degrees, counter-clockwise from above.
    #[schemars(range(min = -360.0, max = 360.0))]
    pub rotation: f32,
}

impl Default for EnvironmentLight {
    fn default() -> Self {
        Self { intensity: 1.0, rotation: 0.0 }
    }
}

/// Shadows of directional, spot and point lights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shadows {
    /// How a light's visibility is found.
    pub technique: ShadowTechnique,
    /// How a shadow map is read.
    pub filter: ShadowFilter,
    /// Texels along a shadow map's side. A point light's six faces each have half as many.
    #[schemars(range(min = 64, max = 16384))]
    pub resolution: u32,
}

impl Default for Shadows {
    fn default() -> Self {
        Self { technique: ShadowTechnique::default(), filter: ShadowFilter::default(), resolution: 2048 }
    }
}

/// How a light's visibility is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadowTechnique {
    /// Lights shine through everything.
    None,
    /// A depth map from each light.
    #[default]
    Map,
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
    #[schemars(range(min = 8, max = 256))]
    pub directions: u32,
}

impl Default for Occlusion {
    fn default() -> Self {
        Self { technique: OcclusionTechnique::default(), radius: 0.25, directions: 128 }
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
    /// From depth maps drawn from all round the scene.
    Maps,
}

/// An unseen floor under the scene that catches its shadows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Ground {
    /// Whether the floor is there.
    pub enabled: bool,
}

/// How blended surfaces combine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Transparency {
    /// How their order is settled.
    pub technique: TransparencyTechnique,
}

/// How the order of blended surfaces is settled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TransparencyTechnique {
    /// Objects are drawn from back to front, without writing depth.
    #[default]
    Sorted,
}

/// How edges are smoothed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Antialiasing {
    /// The method.
    pub technique: AntialiasingTechnique,
}

/// A method of smoothing edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AntialiasingTechnique {
    /// One sample per pixel.
    None,
    /// Four coverage samples per pixel, shaded once.
    #[default]
    Msaa,
    /// A blur along the edges found in the finished picture.
    Fxaa,
}

/// How objects out of view are skipped.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Culling {
    /// The shape that is tested against the view.
    pub volume: CullingVolume,
}

/// The shape that stands for an object when it is tested against a view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullingVolume {
    /// Everything is drawn.
    None,
    /// An axis-aligned box.
    #[default]
    Aabb,
}

/// How point clouds are drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Points {
    /// A point's width in pixels.
    #[schemars(range(min = 1.0, max = 64.0))]
    pub size: f32,
}

impl Default for Points {
    fn default() -> Self {
        Self { size: 2.0 }
    }
}

/// How radiance becomes display colour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tonemap {
    /// The curve that fits radiance into the display's range.
    pub operator: TonemapOperator,
    /// Brightens the picture by this many stops, before the curve.
    #[schemars(range(min = -32.0, max = 32.0))]
    pub exposure: f32,
    /// Whether fine noise hides the steps between 8-bit values.
    pub dither: bool,
}

impl Default for Tonemap {
    fn default() -> Self {
        Self { operator: TonemapOperator::default(), exposure: 0.0, dither: true }
    }
}

/// A curve that fits radiance into the display's range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TonemapOperator {
    /// No curve: values above 1 clip.
    None,
    /// Khronos PBR Neutral, which keeps base colours true.
    #[default]
    Neutral,
    /// A fit of the ACES film look.
    Aces,
    /// AgX, which fades bright colours to white gracefully.
    Agx,
}
