//! Checks for features that the software pipeline lacks. A default that it lacks is skipped with a warning, and
//! anything that was explicitly requested is refused.

use serde_json::{Value, json};

use crate::scene::material::Material;
use crate::scene::operations::{BlendMode, Operations};
use crate::scene::pose::Instance;
use crate::settings::{ShadingModel, StereoMode, TessellationTechnique};
use crate::{Aov, Error, Result, Scene, Settings};

/// A group of settings whose default technique is skipped with a warning.
struct SkippedDefault {
    group: &'static str,
    /// What the warning calls it.
    label: &'static str,
}

const SKIPPED_DEFAULTS: [SkippedDefault; 2] = [
    SkippedDefault { group: "shadows", label: "shadows" },
    SkippedDefault { group: "occlusion", label: "ambient occlusion" },
];

/// Whether the software pipeline supports a setting's value. A setting that is not listed here must be at its default,
/// so that no new technique can be silently ignored.
fn is_supported(key: &str, value: &Value, group: &Value) -> bool {
    let is_any_of = |names: &[&str]| names.iter().any(|name| value == name);
    match key.split_once('.').unwrap_or((key, "")) {
        ("pipeline" | "software" | "environment" | "tonemap" | "batching", _) => true,
        ("shading", "model" | "rate") | ("points", "size") => true,
        ("textures", "filter") => is_any_of(&["nearest", "bilinear", "mipmapped", "trilinear"]),
        ("textures", "relief") => is_any_of(&["none", "bump"]),
        ("antialiasing" | "tessellation", "technique") | ("culling", "volume") => is_any_of(&["none"]),
        ("transparency", "technique") => is_any_of(&["unsorted"]),
        ("culling", "method") => is_any_of(&["list"]),
        // These settings only tune a technique, and have no effect without it.
        ("shadows" | "occlusion", _) => group["technique"] == "none" || value.is_number(),
        ("raytrace", key) => !["denoise", "regularize"].contains(&key),
        _ => false,
    }
}

/// Refuses unsupported settings and AOVs, and returns the warnings for those that are skipped or approximated.
pub fn check_settings(settings: &Settings, aovs: &[Aov]) -> Result<Vec<String>> {
    if aovs.contains(&Aov::Shadow) {
        return Err(needs_vulkan("the shadow output"));
    }
    let tree = json!(settings);
    check_changed_settings("", &tree, &json!(Settings::default()))?;
    let skipped = SKIPPED_DEFAULTS
        .iter()
        .filter(|default| tree[default.group]["technique"] != "none")
        .map(|default| default.label);
    let skipped = Some(skipped.collect::<Vec<_>>().join(" and ")).filter(|names| !names.is_empty());
    let converts =
        (settings.shading.model == ShadingModel::Pbr).then(|| "converts PBR materials to Blinn-Phong".into());
    let changes: Vec<String> =
        converts.into_iter().chain(skipped.map(|names| format!("goes without {names}"))).collect();
    let warning = format!(
        "the software pipeline {}. The `software` preset accepts that, with no warning",
        changes.join(", and ")
    );
    Ok(if changes.is_empty() { vec![] } else { vec![warning] })
}

fn check_changed_settings(prefix: &str, group: &Value, defaults: &Value) -> Result<()> {
    for (name, value) in group.as_object().into_iter().flatten().filter(|(name, value)| **value != defaults[name]) {
        let key = format!("{prefix}{name}");
        if value.is_object() {
            check_changed_settings(&format!("{key}."), value, &defaults[name])?;
        } else if !is_supported(&key, value, group) {
            return Err(needs_vulkan(&format!("{key} = {value}")));
        }
    }
    Ok(())
}

/// Refuses unsupported features of the scene, and returns the warnings for those that are approximated.
pub fn check_scene(scene: &Scene, instances: &[Instance], settings: &Settings) -> Result<Vec<String>> {
    let unsupported_key = |material: &Material| {
        unsupported_geometry_key(material, settings).or_else(|| unsupported_shading_key(material))
    };
    find_unsupported(scene, instances, unsupported_key).map_or(Ok(()), |found| Err(needs_vulkan(&found)))?;
    let has_glass = instances.iter().any(|instance| instance.primitive.material.transmission > 0.0);
    Ok(Vec::from_iter(has_glass.then(|| "the software pipeline blends glass, and does not refract".into())))
}

/// Refuses what a line drawing cannot show. It does no shading, so only features that change the geometry matter.
pub fn check_line_drawing(scene: &Scene, instances: &[Instance], settings: &Settings, aovs: &[Aov]) -> Result<()> {
    let technique = settings.tessellation.technique;
    let unsupported = [
        aovs.first().map(|kind| format!("the {kind} output")),
        technique.is_curved().then(|| format!("tessellation.technique = {}", json!(technique))),
        settings.geometry.subdivide.then(|| "geometry.subdivide = true".into()),
        (settings.stereo.mode != StereoMode::None).then(|| format!("stereo.mode = {}", json!(settings.stereo.mode))),
        find_unsupported(scene, instances, |material| unsupported_geometry_key(material, settings)),
    ];
    let refuse = |found| Err(Error::Argument(format!("{found} cannot be used with a line drawing (SVG)")));
    unsupported.into_iter().flatten().next().map_or(Ok(()), refuse)
}

/// Describes the first unsupported feature in the scene: its particles, or a material for which `unsupported_key`
/// returns a key.
fn find_unsupported(
    scene: &Scene,
    instances: &[Instance],
    unsupported_key: impl Fn(&Material) -> Option<&'static str>,
) -> Option<String> {
    if !scene.emitters.is_empty() {
        return Some("the scene's `particles`".into());
    }
    let (id, key) =
        instances.iter().find_map(|instance| Some((instance.id, unsupported_key(&instance.primitive.material)?)))?;
    let name = scene.node(id).map(|node| node.name).filter(|name| !name.is_empty());
    Some(format!("`{key}` in the material of node {}", name.map_or(id.to_string(), |name| format!("{name:?}"))))
}

/// Returns the key of a material feature that changes the mesh's geometry, if it has one.
fn unsupported_geometry_key(material: &Material, settings: &Settings) -> Option<&'static str> {
    first_used([
        (
            material.displacement != 0.0 && settings.tessellation.technique != TessellationTechnique::None,
            "displacement",
        ),
        (material.copies.is_some(), "geometry_copies"),
        (!material.operations.clip_planes.is_empty(), "clip_planes"),
    ])
}

/// Returns the key of an unsupported shading feature, if the material has one. Every field is named, so that a new one
/// does not compile until it has been classified.
fn unsupported_shading_key(material: &Material) -> Option<&'static str> {
    #[rustfmt::skip]
    let Material {
        cube_map, mirror, water, operations, textures,
        // These are supported, or were baked into the mesh when it was loaded.
        name: _, base_color: _, metallic: _, roughness: _, emissive: _, normal_scale: _, occlusion_strength: _,
        alpha: _, double_sided: _, unlit: _, ior: _, specular: _, specular_color: _, transmission: _,
        attenuation_color: _, height_scale: _, phong: _, uv_planes: _, has_opaque_parts: _, animation: _,
        // The Phong models have no term for these layers and volumes.
        clearcoat: _, clearcoat_roughness: _, clearcoat_normal_scale: _, sheen_color: _, sheen_roughness: _,
        thickness: _, attenuation_distance: _, anisotropy: _, anisotropy_rotation_radians: _, iridescence: _,
        iridescence_ior: _, iridescence_thickness_nm: _, dispersion: _, diffuse_transmission: _,
        diffuse_transmission_color: _,
        // These are refused by `unsupported_geometry_key`.
        displacement: _, copies: _,
    } = material;
    operations.raster_only_state().or(first_used([
        (cube_map.is_some(), "cube_map"),
        (textures.values().any(|texture| texture.image.view.is_some()), "camera"),
        (*mirror > 0.0, "mirror"),
        (water.is_some(), "water"),
        (operations.blend != BlendMode::Alpha, "blend"),
        (operations.alpha_test.is_some(), "alpha_test"),
        (operations.alpha_to_coverage, "alpha_to_coverage"),
        (operations.depth_write.is_some(), "depth_write"),
        (operations.polygon_offset != [0.0; 2], "polygon_offset"),
        (operations.stencil.is_some(), "stencil"),
        (*operations != Operations::default(), "a fragment operation"),
    ]))
}

fn first_used<const N: usize>(keys: [(bool, &'static str); N]) -> Option<&'static str> {
    keys.into_iter().find_map(|(is_used, key)| is_used.then_some(key))
}

fn needs_vulkan(what: &str) -> Error {
    Error::Argument(format!("{what} cannot be used with pipeline = \"software\": it needs Vulkan"))
}
