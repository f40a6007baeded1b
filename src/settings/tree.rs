//! The root of the settings, and its small groups. Each setting is declared once, here or in a file beside this one.
//! Preset files, `--set`, range checks and the reference page all derive from that.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::blending::{Clipping, Reflections, Transparency};
use super::culling::{Batching, Culling};
use super::debug::Debugging;
use super::raytrace::Raytrace;
use super::sampling::{Accumulation, Antialiasing, Lens, Stereo};
use super::shading::{Shading, Textures};
use super::shadows::{Occlusion, Shadows};
use super::software::Software;
use super::stages::{Bloom, GeometryStage, Particles, Points, Tessellation};

/// How a scene is drawn. The defaults give the best quality that is still interactive.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The rendering pipeline.
    pub pipeline: Pipeline,
    /// How surfaces are lit.
    pub shading: Shading,
    /// Texture filtering, and normal and height mapping.
    pub textures: Textures,
    /// Image-based lighting from the scene's environment.
    pub environment: EnvironmentLight,
    /// Shadows from directional, spot and point lights.
    pub shadows: Shadows,
    /// Ambient occlusion, which darkens environment and ambient light.
    pub occlusion: Occlusion,
    /// An invisible ground plane under the scene that catches its shadows.
    pub ground: Ground,
    /// How transparent surfaces are blended.
    pub transparency: Transparency,
    /// Planar reflections in mirrors and water.
    pub reflections: Reflections,
    /// How clip planes are applied.
    pub clipping: Clipping,
    /// Anti-aliasing of edges.
    pub antialiasing: Antialiasing,
    /// The averaging of several frames into one picture.
    pub accumulation: Accumulation,
    /// Depth of field and motion blur.
    pub lens: Lens,
    /// Stereoscopic rendering.
    pub stereo: Stereo,
    /// Subdivision of triangles by tessellation shaders.
    pub tessellation: Tessellation,
    /// Effects that use geometry shaders.
    pub geometry: GeometryStage,
    /// How geometry that cannot be seen is skipped.
    pub culling: Culling,
    /// How meshes are grouped and ordered for drawing.
    pub batching: Batching,
    /// How point clouds are drawn.
    pub points: Points,
    /// The scene's particle emitters.
    pub particles: Particles,
    /// A glow around very bright areas.
    pub bloom: Bloom,
    /// Tone mapping, which converts radiance to display colour.
    pub tonemap: Tonemap,
    /// The `raytrace` and `pathtrace` pipelines, and ray-traced shadows.
    pub raytrace: Raytrace,
    /// The `software` pipeline, and line drawings.
    pub software: Software,
    /// Debug views and statistics.
    pub debug: Debugging,
}

/// The rendering pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pipeline {
    /// Forward shading: each surface is lit as it is rasterised.
    #[default]
    Forward,
    /// Deferred shading: surfaces go into a G-buffer, which is then lit. Materials that it cannot store are drawn
    /// forward afterwards.
    Deferred,
    /// Recursive ray tracing: shadow rays, mirror reflection and refraction.
    Raytrace,
    /// Path tracing, which converges to full global illumination.
    Pathtrace,
    /// Rasterisation on the CPU, which needs no Vulkan driver.
    Software,
}

/// Image-based lighting from the scene's environment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EnvironmentLight {
    /// Multiplies the environment's radiance.
    #[schemars(range(min = 0.0, max = 1e6))]
    pub intensity: f32,
    /// Rotates the environment about +Y, in degrees, counter-clockwise as seen from above.
    #[schemars(range(min = -360.0, max = 360.0))]
    pub rotation: f32,
}

impl Default for EnvironmentLight {
    fn default() -> Self {
        Self { intensity: 1.0, rotation: 0.0 }
    }
}

/// An invisible ground plane under the scene that catches its shadows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Ground {
    /// Whether the ground plane is added.
    pub enabled: bool,
}

/// Tone mapping, which converts radiance to display colour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tonemap {
    /// The tone curve, which fits radiance into the display's range.
    pub operator: TonemapOperator,
    /// Brightens the picture by this many stops, before the tone curve.
    #[schemars(range(min = -32.0, max = 32.0))]
    pub exposure: f32,
    /// Whether an exposure is chosen from the scene's lights, if they would blow the picture out. `exposure` is added
    /// to it. If this is not given, it is on for a bare model unless `exposure` is set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auto_exposure: Option<bool>,
    /// Whether dithering hides the banding of 8-bit output.
    pub dither: bool,
}

impl Default for Tonemap {
    fn default() -> Self {
        Self { operator: TonemapOperator::default(), exposure: 0.0, auto_exposure: None, dither: true }
    }
}

/// A tone curve, which fits radiance into the display's range.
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

impl Settings {
    pub(crate) fn is_traced(&self) -> bool {
        matches!(self.pipeline, Pipeline::Raytrace | Pipeline::Pathtrace)
    }
}
