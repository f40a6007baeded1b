//! Refuses, by name, a technique that needs a Vulkan feature which the device lacks and that has no fallback.

use super::assets::GpuScene;
use crate::gpu::{Device, vk};
use crate::prepare::conflicts::describe;
use crate::prepare::{MeshKey, Phase};
use crate::settings::{AntialiasingTechnique, ShadowTechnique, TransparencyTechnique};
use crate::{Result, Settings};

/// A member of `VkPhysicalDeviceFeatures`.
#[derive(Clone, Copy)]
struct Feature {
    name: &'static str,
    enabled: vk::Bool32,
}

pub fn check(device: &Device, settings: &Settings, scene: &GpuScene) -> Result<()> {
    if settings.is_traced() {
        return Ok(());
    }
    let features = device.features();
    let geometry_shader = Feature { name: "geometryShader", enabled: features.geometry_shader };
    let tessellation_shader = Feature { name: "tessellationShader", enabled: features.tessellation_shader };
    let depth_clamp = Feature { name: "depthClamp", enabled: features.depth_clamp };
    let line_mode = Feature { name: "fillModeNonSolid", enabled: features.fill_mode_non_solid };
    let dual_source_blend = Feature { name: "dualSrcBlend", enabled: features.dual_src_blend };
    let logic_op = Feature { name: "logicOp", enabled: features.logic_op };
    let sample_shading = Feature { name: "sampleRateShading", enabled: features.sample_rate_shading };
    // `choice` is a setting's key, or the description of another choice.
    let require = |feature: Feature, choice: &str, is_used: bool| match is_used && feature.enabled == vk::FALSE {
        true => device.require(feature.enabled, feature.name, &describe(settings, choice)),
        false => Ok(()),
    };
    let has_volumes = settings.shadows.technique == ShadowTechnique::Volume;
    let peels_samples = settings.transparency.technique == TransparencyTechnique::Peeling
        && settings.antialiasing.technique == AntialiasingTechnique::Msaa;
    require(geometry_shader, "geometry.vectors", settings.geometry.vectors)?;
    require(geometry_shader, "geometry.subdivide", settings.geometry.subdivide)?;
    require(geometry_shader, "shadows.layered", settings.shadows.layered)?;
    require(geometry_shader, "shadows.technique", has_volumes)?;
    require(depth_clamp, "shadows.technique", has_volumes)?;
    require(line_mode, "geometry.wireframe", settings.geometry.wireframe && geometry_shader.enabled == vk::FALSE)?;
    require(geometry_shader, "a material's `geometry_copies`", scene.key.has(MeshKey::COPIED))?;
    require(tessellation_shader, "tessellation.technique", scene.key.has(MeshKey::TESSELLATED))?;
    require(dual_source_blend, "a material's `water`", scene.key.has(MeshKey::WATER))?;
    require(logic_op, "a material's `logic`", scene.in_phase(Phase::LogicOp).next().is_some())?;
    require(sample_shading, "peeling under multisampling", peels_samples)
}
