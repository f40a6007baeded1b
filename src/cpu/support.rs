//! What the software pipeline lacks. It goes without a default and says so; anything that was asked for, it refuses.

use serde_json::{Value, json};

use crate::scene::material::Material;
use crate::scene::operations::{BlendMode, Operations};
use crate::scene::pose::Instance;
use crate::settings::{ShadingModel, StereoMode, TessellationTechnique};
use crate::{Aov, Error, Result, Scene, Settings};

/// The defaults that it goes without, and what they would have drawn.
const DISPENSABLE: [(&str, &str); 2] = [("shadows", "shadows"), ("occlusion", "ambient occlusion")];

/// Whether it does what a setting says. One that is not listed here must be at its default, so that no new technique
/// can be silently ignored.
fn honours(key: &str, value: &Value, group: &Value) -> bool {
    let is_any_of = |names: &[&str]| names.iter().any(|name| value == name);
    match key.split_once('.').unwrap_or((key, "")) {
        ("pipeline" | "software" | "environment" | "tonemap" | "batching", _) => true,
        ("shading", "model" | "rate") | ("points", "size") => true,
        ("textures", "filter") => is_any_of(&["nearest", "bilinear", "mipmapped", "trilinear"]),
        ("textures", "relief") => is_any_of(&["none", "bump"]),
        ("antialiasing" | "tessellation", "technique") | ("culling", "volume") => is_any_of(&["none"]),
        ("transparency", "technique") => is_any_of(&["unsorted"]),
        ("culling", "method") => is_any_of(&["list"]),
        // These only tune a technique, and mean nothing without it.
        ("shadows" | "occlusion", _) => group["technique"] == "none" || value.is_number(),
        ("raytrace", _) => true,
        _ => false,
    }
}

/// Returns what to warn of.
pub fn check_settings(settings: &Settings, aovs: &[Aov]) -> Result<Vec<String>> {
    if aovs.contains(&Aov::Shadow) {
        return Err(refusal("the shadow output"));
    }
    let tree = json!(settings);
    refuse_changes("", &tree, &json!(Settings::default()))?;
    let missed = DISPENSABLE.iter().filter(|(group, _)| tree[group]["technique"] != "none").map(|(_, name)| *name);
    let missed = Some(missed.collect::<Vec<_>>().join(" and ")).filter(|names| !names.is_empty());
    let converts =
        (settings.shading.model == ShadingModel::Pbr).then(|| "converts PBR materials to Blinn-Phong".into());
    let changes: Vec<String> =
        converts.into_iter().chain(missed.map(|names| format!("goes without {names}"))).collect();
    let warning = format!(
        "the software pipeline {}. The `software` preset accepts that, with no warning",
        changes.join(", and ")
    );
    Ok(if changes.is_empty() { vec![] } else { vec![warning] })
}

fn refuse_changes(prefix: &str, group: &Value, defaults: &Value) -> Result<()> {
    for (name, value) in group.as_object().into_iter().flatten().filter(|(name, value)| **value != defaults[name]) {
        let key = format!("{prefix}{name}");
        if value.is_object() {
            refuse_changes(&format!("{key}."), value, &defaults[name])?;
        } else if !honours(&key, value, group) {
            return Err(refusal(&format!("{key} = {value}")));
        }
    }
    Ok(())
}

/// Returns what to warn of.
pub fn check_scene(scene: &Scene, instances: &[Instance], settings: &Settings) -> Result<Vec<String>> {
    let lacking = |material: &Material| reshaping_key(material, settings).or_else(|| shading_key(material));
    find_in_scene(scene, instances, lacking).map_or(Ok(()), |found| Err(refusal(&found)))?;
    let has_glass = instances.iter().any(|instance| instance.primitive.material.transmission > 0.0);
    Ok(Vec::from_iter(has_glass.then(|| "the software pipeline blends glass, and does not refract".into())))
}

/// A line drawing has no use for shading, and so minds only what would change the shapes.
pub fn check_drawing(scene: &Scene, instances: &[Instance], settings: &Settings, aovs: &[Aov]) -> Result<()> {
    let technique = settings.tessellation.technique;
    let lacking = [
        aovs.first().map(|kind| format!("the {kind} output")),
        technique.curves().then(|| format!("tessellation.technique = {}", json!(technique))),
        settings.geometry.subdivide.then(|| "geometry.subdivide = true".into()),
        (settings.stereo.mode != StereoMode::None).then(|| format!("stereo.mode = {}", json!(settings.stereo.mode))),
        find_in_scene(scene, instances, |material| reshaping_key(material, settings)),
    ];
    let refuse = |found| Err(Error::Argument(format!("{found} cannot be used with a line drawing (SVG)")));
    lacking.into_iter().flatten().next().map_or(Ok(()), refuse)
}

/// Names the particles, or the first material that has a key which is lacking.
fn find_in_scene(
    scene: &Scene,
    instances: &[Instance],
    lacking: impl Fn(&Material) -> Option<&'static str>,
) -> Option<String> {
    if !scene.emitters.is_empty() {
        return Some("the scene's `particles`".into());
    }
    let (id, key) =
        instances.iter().find_map(|instance| Some((instance.id, lacking(&instance.primitive.material)?)))?;
    let name = scene.node(id).map(|node| node.name).filter(|name| !name.is_empty());
    Some(format!("`{key}` in the material of node {}", name.map_or(id.to_string(), |name| format!("{name:?}"))))
}

/// What makes a surface other than its mesh.
fn reshaping_key(material: &Material, settings: &Settings) -> Option<&'static str> {
    first_used([
        (
            material.displacement != 0.0 && settings.tessellation.technique != TessellationTechnique::None,
            "displacement",
        ),
        (material.copies.is_some(), "geometry_copies"),
        (!material.operations.clip_planes.is_empty(), "clip_planes"),
    ])
}

/// Every field is named, so that a new one does not compile until it has been placed.
fn shading_key(material: &Material) -> Option<&'static str> {
    #[rustfmt::skip]
    let Material {
        cube_map, mirror, water, operations, textures,
        // Drawn, or worked into the mesh when it was read.
        name: _, base_color: _, metallic: _, roughness: _, emissive: _, normal_scale: _, occlusion_strength: _,
        alpha: _, double_sided: _, unlit: _, ior: _, specular: _, specular_color: _, transmission: _,
        attenuation_color: _, height_scale: _, phong: _, uv_planes: _,
        // Layers and volumes, which the Phong models have no term for.
        clearcoat: _, clearcoat_roughness: _, clearcoat_normal_scale: _, sheen_color: _, sheen_roughness: _,
        thickness: _, attenuation_distance: _, anisotropy: _, anisotropy_rotation_radians: _, iridescence: _,
        iridescence_ior: _, iridescence_thickness_nm: _,
        // Refused by `reshaping_key`.
        displacement: _, copies: _,
    } = material;
    operations.trick().or(first_used([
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

fn refusal(what: &str) -> Error {
    Error::Argument(format!("{what} cannot be used with pipeline = \"software\": it needs Vulkan"))
}
