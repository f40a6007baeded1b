//! The root of the settings, and its small groups. Each setting is declared once, here or in a file beside this one.
//! Preset files, `--set`, range checks and the reference page all derive from that.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::*;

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
    /// What mirrors and water show.
    pub reflections: Reflections,
    /// How surfaces are cut off at a plane.
    pub clipping: Clipping,
    /// How edges are smoothed.
    pub antialiasing: Antialiasing,
    /// Pictures that are averaged.
    pub accumulation: Accumulation,
    /// The camera's lens and shutter.
    pub lens: Lens,
    /// Pictures for two eyes.
    pub stereo: Stereo,
    /// How triangles are cut finer on the device.
    pub tessellation: Tessellation,
    /// What geometry shaders add.
    pub geometry: GeometryStage,
    /// How objects out of view are skipped.
    pub culling: Culling,
    /// How meshes are grouped and ordered for drawing.
    pub batching: Batching,
    /// How point clouds are drawn.
    pub points: Points,
    /// The scene's particle emitters.
    pub particles: Particles,
    /// A glow around what is very bright.
    pub bloom: Bloom,
    /// How radiance becomes display colour.
    pub tonemap: Tonemap,
    /// The `raytrace` and `pathtrace` pipelines, and ray-traced shadows.
    pub raytrace: Raytrace,
    /// The `software` pipeline, and line drawings.
    pub software: super::Software,
    /// Pictures of the renderer's own data.
    pub debug: Debugging,
}

/// How surfaces become pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pipeline {
    /// Each surface is lit as it is rasterised.
    #[default]
    Forward,
    /// Surfaces go into a G-buffer, which is then lit. What it cannot hold is drawn forward afterwards.
    Deferred,
    /// Recursive ray tracing: shadow rays, mirror reflection and refraction.
    Raytrace,
    /// Path tracing, which converges to the true picture.
    Pathtrace,
    /// The classic pipeline on the CPU, which needs no Vulkan driver.
    Software,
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

/// An unseen floor under the scene that catches its shadows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Ground {
    /// Whether the floor is there.
    pub enabled: bool,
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

impl Settings {
    pub(crate) fn is_traced(&self) -> bool {
        matches!(self.pipeline, Pipeline::Raytrace | Pipeline::Pathtrace)
    }
}
