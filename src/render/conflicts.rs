//! Any two choices work together, or are refused here by both their names.

use super::job::Order;
use super::object::Phase;
use super::stage::Stage;
use super::variant::{RESHAPING, TESSELLATING};
use crate::base::warnings::Warnings;
use crate::gpu::Device;
use crate::gpu::shaders::{FEATURE_COPIED, FEATURE_DISPLACED, FEATURE_WATER};
use crate::scene::operations::BlendMode;
use crate::settings::*;
use crate::{Aov, Error, Result, Shot};

const LINEAR: &str = "linear (EXR) output";

fn refuse(first: &str, second: &str, reason: &str) -> Result<()> {
    Err(Error::Argument(format!("{first} cannot be used with {second}: {reason}")))
}

/// Such as `shadows.filter = "pcss"`. Anything that is no setting's key stands for itself.
fn named(settings: &Settings, key: &str) -> String {
    let tree = serde_json::json!(settings);
    tree.pointer(&format!("/{}", key.replace('.', "/"))).map_or(key.into(), |value| format!("{key} = {value}"))
}

pub fn refuse_for_shot(settings: &Settings, shot: &Shot) -> Result<()> {
    let Settings { shading, shadows, geometry, .. } = settings;
    let (is_traced, is_coarse) = (settings.is_traced(), shading.rate != ShadingRate::Pixel);
    let has_no_map =
        !matches!(shadows.technique, ShadowTechnique::None | ShadowTechnique::Map | ShadowTechnique::Cascaded);
    let is_curved = settings.tessellation.technique.is_curved();
    let is_phong = shading.model.is_phong();
    let shows_data = settings.debug.view.shows_data();
    let no_stages = "rays pass through no such stage";
    let is_soft = "its shadows are soft already";
    // When it holds, the two choices, and the reason.
    #[rustfmt::skip]
    let conflicts = [
        (shot.linear && settings.antialiasing.technique == AntialiasingTechnique::Fxaa, "antialiasing.technique", LINEAR, "it works on display colours"),
        (!shot.aovs.is_empty() && settings.stereo.mode != StereoMode::None, "stereo.mode", "an AOV", "a pixel would hold two surfaces"),
        (is_coarse && shading.model == ShadingModel::Pbr, "shading.rate", "shading.model", "only \"phong\" and \"blinn-phong\" can be interpolated"),
        (has_no_map && matches!(shadows.filter, ShadowFilter::Pcss | ShadowFilter::Variance), "shadows.filter", "shadows.technique", "there is no depth map to filter"),
        (shadows.area && shadows.filter == ShadowFilter::Pcss, "shadows.area", "shadows.filter", is_soft),
        (shadows.area && shadows.technique == ShadowTechnique::Raytraced, "shadows.area", "shadows.technique", is_soft),
        (is_curved && geometry.subdivide, "geometry.subdivide", "tessellation.technique", "both would curve the same triangles"),
        (shows_data && geometry.wireframe, "geometry.wireframe", "debug.view", "it is drawn over the lit picture"),
        (shows_data && geometry.vectors, "geometry.vectors", "debug.view", "they are drawn over the lit picture"),
        (is_traced && is_coarse, "shading.rate", "pipeline", "a ray is shaded where it lands"),
        (is_traced && settings.debug.view != DebugView::None, "debug.view", "pipeline", "the views show rasterisation's data"),
        (is_traced && is_curved, "tessellation.technique", "pipeline", no_stages),
        (is_traced && geometry.subdivide, "geometry.subdivide", "pipeline", no_stages),
        (is_traced && geometry.wireframe, "geometry.wireframe", "pipeline", no_stages),
        (is_traced && geometry.vectors, "geometry.vectors", "pipeline", no_stages),
        (is_phong && settings.pipeline == Pipeline::Pathtrace, "shading.model", "pipeline", "it conserves no energy, so its bounces would not converge"),
    ];
    match conflicts.into_iter().find(|&(holds, ..)| holds) {
        Some((_, first, second, reason)) => refuse(&named(settings, first), &named(settings, second), reason),
        None => Ok(()),
    }
}

/// Choices that promise a look which the pipeline does not give. They are not refused, since they may come from a
/// preset that is wanted for the rest.
pub fn warn_of_idle_settings(settings: &Settings, warnings: &Warnings) {
    use {ShadowTechnique as Shadow, TransparencyTechnique as Transparency};
    let (is_traced, software) = (settings.is_traced(), Software::default());
    let lacks_shadows = matches!(settings.shadows.technique, Shadow::None | Shadow::Planar | Shadow::Projected);
    let shows_faults = matches!(settings.transparency.technique, Transparency::Unsorted | Transparency::ScreenDoor);
    let idle = [
        (is_traced && lacks_shadows, "shadows.technique"),
        (is_traced && shows_faults, "transparency.technique"),
        (settings.software.perspective_correct != software.perspective_correct, "software.perspective_correct"),
        (settings.software.lines != software.lines, "software.lines"),
    ];
    for (_, key) in idle.into_iter().filter(|&(holds, _)| holds) {
        warnings.once(&format!("{} has no effect with {}", named(settings, key), named(settings, "pipeline")));
    }
}

/// Techniques that have no other way on a device that lacks their feature.
pub fn refuse_for_device(Order { settings, .. }: &Order, stage: &Stage, device: &Device) -> Result<()> {
    let (features, has) = (device.features(), |features: u32| stage.features & features != 0);
    let geometry = (features.geometry_shader, "geometryShader");
    let tessellation = (features.tessellation_shader, "tessellationShader");
    let peels = settings.transparency.technique == TransparencyTechnique::Peeling;
    // When it is in use, the feature that it needs, and its own name.
    let needs = [
        (settings.geometry.vectors, geometry, "geometry.vectors"),
        (settings.geometry.subdivide, geometry, "geometry.subdivide"),
        (settings.shadows.layered, geometry, "shadows.layered"),
        (settings.shadows.technique == ShadowTechnique::Volume, geometry, "shadows.technique"),
        (
            settings.shadows.technique == ShadowTechnique::Volume,
            (features.depth_clamp, "depthClamp"),
            "shadows.technique",
        ),
        (
            settings.geometry.wireframe && features.geometry_shader == 0,
            (features.fill_mode_non_solid, "fillModeNonSolid"),
            "geometry.wireframe",
        ),
        (has(FEATURE_COPIED), geometry, "a material's `geometry_copies`"),
        (has(TESSELLATING), tessellation, "tessellation.technique"),
        (has(FEATURE_WATER), (features.dual_src_blend, "dualSrcBlend"), "a material's `water`"),
        (stage.in_phase(Phase::Logic).next().is_some(), (features.logic_op, "logicOp"), "a material's `logic`"),
        (
            peels && settings.antialiasing.technique == AntialiasingTechnique::Msaa,
            (features.sample_rate_shading, "sampleRateShading"),
            "peeling under multisampling",
        ),
    ];
    let lack = needs.into_iter().find(|&(is_used, (enabled, _), _)| is_used && enabled == 0 && !settings.is_traced());
    lack.map_or(Ok(()), |(_, (enabled, feature), key)| device.require(enabled, feature, &named(settings, key)))
}

/// Conflicts between the settings and what the scene holds.
pub fn refuse_for_stage(order: &Order, stage: &Stage) -> Result<()> {
    let (settings, is_traced) = (order.settings, order.settings.is_traced());
    let shadows_by_mesh = match is_traced {
        true => order.aovs.contains(&Aov::Shadow).then_some("the shadow AOV of a ray-traced pipeline"),
        false => matches!(settings.shadows.technique, ShadowTechnique::Volume | ShadowTechnique::Raytraced)
            .then_some("shadows.technique"),
    };
    if !is_traced && !order.linear && (shadows_by_mesh.is_none() || stage.features & RESHAPING == 0) {
        return Ok(());
    }
    for object in stage.leaders() {
        let (operations, variant) = (object.operations(), object.variant);
        let key_of = |key: &str| format!("`{key}` of {}", object.source.material.label());
        let untraceable = [
            (matches!(operations.blend, BlendMode::Custom { .. }), "blend"),
            (operations.polygon_offset != [0.0; 2], "polygon_offset"),
            (variant.has(FEATURE_COPIED), "geometry_copies"),
            (variant.has(FEATURE_DISPLACED) && object.deformed.is_some(), "displacement"),
        ];
        let untraceable = untraceable.into_iter().find_map(|(is_used, key)| is_used.then_some(key));
        if let Some(key) = operations.raster_only_state().or(untraceable).filter(|_| is_traced) {
            return refuse(&key_of(key), &named(settings, "pipeline"), "only a rasteriser can do that");
        }
        if order.linear && operations.logic.is_some() {
            return refuse(&key_of("logic"), LINEAR, "it works on the bytes of display colours");
        }
        if let Some(second) = shadows_by_mesh.filter(|_| variant.has(RESHAPING)) {
            let first = match settings.geometry.subdivide {
                _ if variant.has(FEATURE_COPIED) => key_of("geometry_copies"),
                _ if variant.has(FEATURE_DISPLACED) => key_of("displacement"),
                true => named(settings, "geometry.subdivide"),
                false => named(settings, "tessellation.technique"),
            };
            return refuse(&first, &named(settings, second), "the shadows would be those of the plain mesh");
        }
    }
    Ok(())
}
