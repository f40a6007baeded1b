//! What a user is told about the features that a device lacks. A fallback that gives the same picture is silent, one
//! that loses a detail warns, and a setting with no fallback is refused by name.

use super::assets::GpuScene;
use crate::base::warnings::Warnings;
use crate::gpu::{Capabilities, Device};
use crate::prepare::Phase;
use crate::prepare::conflicts::describe;
use crate::{Result, Settings};

/// A fragment shader samples up to this many images: all of a material's maps, and those of the lighting.
const MAX_SAMPLED_IMAGES: u32 = 30;

/// Refuses the settings that the device cannot follow, and warns of what it will leave out.
pub fn check(device: &Device, settings: &Settings, scene: &GpuScene, warnings: &Warnings) -> Result<()> {
    if settings.is_traced() {
        return Ok(());
    }
    let features = device.features();
    let require = |is_used: bool, key, enabled, feature| match is_used && enabled == 0 {
        true => device.require(enabled, feature, &describe(settings, key)),
        false => Ok(()),
    };
    let is_curved = settings.tessellation.technique.is_curved();
    require(settings.geometry.vectors, "geometry.vectors", features.geometry_shader, "geometryShader")?;
    require(settings.geometry.subdivide, "geometry.subdivide", features.geometry_shader, "geometryShader")?;
    require(is_curved, "tessellation.technique", features.tessellation_shader, "tessellationShader")?;

    let warn = |lack: &str, loss: &str| warnings.once(&format!("{} lacks {lack}, so {loss}", device.info().name));
    if features.geometry_shader == 0 {
        if scene.first_of_each_batch().any(|object| object.material().copies.is_some()) {
            warn("the feature geometryShader", "a material's `geometry_copies` are left out");
        }
        if settings.shadows.layered {
            warn("the feature geometryShader", "each face of a shadow cube takes a pass in spite of shadows.layered");
        }
        if settings.geometry.wireframe && scene.key.has_patches() {
            require(true, "geometry.wireframe", features.fill_mode_non_solid, "fillModeNonSolid")?;
            warn("the feature geometryShader", "the wireframe of tessellated meshes is one pixel wide");
        }
    }
    if features.logic_op == 0 && scene.in_phase(Phase::LogicOp).next().is_some() {
        warn("the feature logicOp", "objects whose material has a `logic` operation are left out");
    }
    let max_size = device.capabilities().max_target_size().min_element();
    if settings.shadows.resolution > max_size {
        warn(&format!("images wider than {max_size} pixels"), "shadows.resolution is lowered to that");
    }
    Ok(())
}

/// What a device lacks, and what follows from that, as [`DeviceInfo::lacks`](crate::DeviceInfo::lacks) lists it.
pub fn lacks(capabilities: &Capabilities) -> Vec<String> {
    let Capabilities { features, limits, .. } = capabilities;
    let images = limits.max_per_stage_descriptor_sampled_images;
    let table = [
        (
            features.geometry_shader,
            "geometryShader: geometry.subdivide and geometry.vectors are refused, and a material's geometry_copies are \
             left out. Sprites, wireframes and shadow volumes use the vertex stage",
        ),
        (
            features.tessellation_shader,
            "tessellationShader: PN triangles and Phong tessellation are refused. Displacement uses the vertex stage",
        ),
        (features.depth_clamp, "depthClamp: shadow volumes clamp their depth in a shader"),
        (features.dual_src_blend, "dualSrcBlend: water takes two draws"),
        (features.logic_op, "logicOp: objects whose material has a logic operation are left out"),
        (features.large_points, "largePoints: points are drawn as pairs of triangles"),
        (features.shader_clip_distance, "shaderClipDistance: clip planes discard fragments"),
        (features.sampler_anisotropy, "samplerAnisotropy: textures.filter = \"anisotropic\" is refused"),
        (features.pipeline_statistics_query, "pipelineStatisticsQuery: debug.statistics is refused"),
        (
            capabilities.has_ray_query.into(),
            "rayQuery: raytrace.traversal = \"query\" is refused. Compute shaders traverse a BVH instead",
        ),
        (capabilities.timestamp_valid_bits, "timestamps: passes have no GPU times"),
    ];
    let missing = table.into_iter().filter(|&(is_present, _)| is_present == 0).map(|(_, text)| text.to_owned());
    let few_images = (images < MAX_SAMPLED_IMAGES).then(|| {
        format!("more than {images} images in a shader: a material with very many maps loses the least visible ones")
    });
    missing.chain(few_images).collect()
}
