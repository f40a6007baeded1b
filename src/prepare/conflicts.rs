//! Any two choices work together, or are refused here with a message that names both. The software pipeline supports
//! only a few settings, and refuses the rest in `cpu/support.rs` instead.

use super::frame_desc::FrameDesc;
use super::mesh_key::MeshKey;
use super::render_object::RenderObject;
use super::render_scene::RenderScene;
use crate::base::warnings::Warnings;
use crate::scene::operations::BlendMode;
use crate::settings::*;
use crate::{Aov, Error, Result};

const LINEAR_OUTPUT: &str = "linear (EXR) output";

/// Two choices that cannot be combined.
struct Conflict {
    /// Whether both were chosen.
    applies: bool,
    /// Each is a setting's key, or the description of another choice.
    choices: [&'static str; 2],
    reason: &'static str,
}

/// Formats a setting with its value, as in `shadows.filter = "pcss"`. Text that is no setting's key is left as it is.
pub fn describe(settings: &Settings, key: &str) -> String {
    let tree = serde_json::json!(settings);
    tree.pointer(&format!("/{}", key.replace('.', "/"))).map_or(key.into(), |value| format!("{key} = {value}"))
}

fn refuse(settings: &Settings, choices: [&str; 2], reason: &str) -> Result<()> {
    let [first, second] = choices.map(|key| describe(settings, key));
    Err(Error::Argument(format!("{first} cannot be used with {second}: {reason}")))
}

/// Refuses settings that conflict with each other or with the outputs.
pub fn check_settings(desc: &FrameDesc) -> Result<()> {
    let settings = desc.settings;
    let Settings { antialiasing, shading, shadows, geometry, .. } = settings;
    let is_traced = settings.is_traced();
    let is_coarse = shading.rate != ShadingRate::Pixel;
    let is_curved = settings.tessellation.technique.is_curved();
    let has_no_shadow_map =
        !matches!(shadows.technique, ShadowTechnique::None | ShadowTechnique::Map | ShadowTechnique::Cascaded);
    let raster_stage = |is_used: bool, key| Conflict {
        applies: is_traced && is_used,
        choices: [key, "pipeline"],
        reason: "rays pass through no such stage",
    };
    let conflicts = [
        Conflict {
            applies: desc.is_linear() && antialiasing.technique == AntialiasingTechnique::Fxaa,
            choices: ["antialiasing.technique", LINEAR_OUTPUT],
            reason: "it works on display colours",
        },
        Conflict {
            applies: !desc.aovs.is_empty() && settings.stereo.mode != StereoMode::None,
            choices: ["stereo.mode", "an AOV"],
            reason: "a pixel would hold two surfaces",
        },
        Conflict {
            applies: is_coarse && shading.model == ShadingModel::Pbr,
            choices: ["shading.rate", "shading.model"],
            reason: "only \"phong\" and \"blinn-phong\" can be interpolated",
        },
        Conflict {
            applies: has_no_shadow_map && matches!(shadows.filter, ShadowFilter::Pcss | ShadowFilter::Variance),
            choices: ["shadows.filter", "shadows.technique"],
            reason: "there is no depth map to filter",
        },
        Conflict {
            applies: shadows.area && shadows.filter == ShadowFilter::Pcss,
            choices: ["shadows.area", "shadows.filter"],
            reason: "its shadows are soft already",
        },
        Conflict {
            applies: shadows.area && shadows.technique == ShadowTechnique::Raytraced,
            choices: ["shadows.area", "shadows.technique"],
            reason: "its shadows are soft already",
        },
        Conflict {
            applies: is_curved && geometry.subdivide,
            choices: ["geometry.subdivide", "tessellation.technique"],
            reason: "both would curve the same triangles",
        },
        Conflict {
            applies: desc.replaces_shading() && geometry.wireframe,
            choices: ["geometry.wireframe", "debug.view"],
            reason: "it is drawn over the lit picture",
        },
        Conflict {
            applies: desc.replaces_shading() && geometry.vectors,
            choices: ["geometry.vectors", "debug.view"],
            reason: "they are drawn over the lit picture",
        },
        Conflict {
            applies: is_traced && is_coarse,
            choices: ["shading.rate", "pipeline"],
            reason: "a ray is shaded where it lands",
        },
        Conflict {
            applies: is_traced && settings.debug.view != DebugView::None,
            choices: ["debug.view", "pipeline"],
            reason: "the views show rasterisation's data",
        },
        raster_stage(is_curved, "tessellation.technique"),
        raster_stage(geometry.subdivide, "geometry.subdivide"),
        raster_stage(geometry.wireframe, "geometry.wireframe"),
        raster_stage(geometry.vectors, "geometry.vectors"),
        Conflict {
            applies: shading.model.is_phong() && settings.pipeline == Pipeline::Pathtrace,
            choices: ["shading.model", "pipeline"],
            reason: "it conserves no energy, so its bounces would not converge",
        },
    ];
    let found = conflicts.into_iter().find(|conflict| conflict.applies);
    found.map_or(Ok(()), |conflict| refuse(settings, conflict.choices, conflict.reason))
}

/// Warns of settings that the pipeline ignores. They are not refused, because they may come from a preset that is
/// wanted for its other settings.
pub fn warn_of_ignored_settings(settings: &Settings, warnings: &Warnings) {
    use {ShadowTechnique as Shadow, TransparencyTechnique as Transparency};
    let warn_if = |is_ignored: bool, key: &str| {
        if is_ignored {
            let [setting, pipeline] = [key, "pipeline"].map(|key| describe(settings, key));
            warnings.once(&format!("{setting} has no effect with {pipeline}"));
        }
    };
    // The other shadow and transparency techniques aim at the same picture as rays give.
    let omits_shadows = matches!(settings.shadows.technique, Shadow::None | Shadow::Planar | Shadow::Projected);
    let has_artefacts = matches!(settings.transparency.technique, Transparency::Unsorted | Transparency::ScreenDoor);
    warn_if(settings.is_traced() && omits_shadows, "shadows.technique");
    warn_if(settings.is_traced() && has_artefacts, "transparency.technique");
    let is_path_traced = settings.pipeline == Pipeline::Pathtrace;
    warn_if(settings.raytrace.denoise && !is_path_traced, "raytrace.denoise");
    warn_if(settings.raytrace.regularize && !is_path_traced, "raytrace.regularize");
    let default = Software::default();
    warn_if(settings.software.perspective_correct != default.perspective_correct, "software.perspective_correct");
    warn_if(settings.software.lines != default.lines, "software.lines");
}

/// Refuses settings that conflict with the scene's materials.
pub fn check_scene<R>(desc: &FrameDesc, scene: &RenderScene<R>) -> Result<()> {
    let settings = desc.settings;
    let is_traced = settings.is_traced();
    // These shadows are cast by the mesh as it is stored, which misses what later stages make of it.
    let shadows_of_stored_mesh = match is_traced {
        true => desc.aovs.contains(&Aov::Shadow).then_some("the shadow AOV of a ray-traced pipeline"),
        false => matches!(settings.shadows.technique, ShadowTechnique::Volume | ShadowTechnique::Raytraced)
            .then_some("shadows.technique"),
    };
    if !is_traced && !desc.is_linear() && (shadows_of_stored_mesh.is_none() || !scene.key.has(MeshKey::AMPLIFIED)) {
        return Ok(());
    }
    for object in scene.first_of_each_batch() {
        let of_material = |key: &str| format!("`{key}` of {}", object.material().label());
        if let Some(key) = raster_only_key(object).filter(|_| is_traced) {
            return refuse(settings, [&of_material(key), "pipeline"], "only a rasteriser can do that");
        }
        if desc.is_linear() && object.operations().logic.is_some() {
            return refuse(
                settings,
                [&of_material("logic"), LINEAR_OUTPUT],
                "it works on the bytes of display colours",
            );
        }
        if let Some(shadows) = shadows_of_stored_mesh.filter(|_| object.key.has(MeshKey::AMPLIFIED)) {
            let cause = match settings.geometry.subdivide {
                _ if object.key.has(MeshKey::COPIED) => of_material("geometry_copies"),
                _ if object.key.has(MeshKey::DISPLACED) => of_material("displacement"),
                true => "geometry.subdivide".into(),
                false => "tessellation.technique".into(),
            };
            return refuse(settings, [&cause, shadows], "the shadows would be those of the plain mesh");
        }
    }
    Ok(())
}

/// The first key of the object's material that rays cannot honour.
fn raster_only_key<R>(object: &RenderObject<R>) -> Option<&'static str> {
    let operations = object.operations();
    let is_deformed = object.instance.deformation.is_some();
    (operations.raster_only_state())
        .or(matches!(operations.blend, BlendMode::Custom { .. }).then_some("blend"))
        .or((operations.polygon_offset != [0.0; 2]).then_some("polygon_offset"))
        .or(object.key.has(MeshKey::COPIED).then_some("geometry_copies"))
        .or((object.key.has(MeshKey::DISPLACED) && is_deformed).then_some("displacement"))
}
