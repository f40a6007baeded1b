//! Converting an MTL material to a physically based one, while keeping its own Phong factors.

use std::path::PathBuf;

use glam::Vec3;

use super::map::{self, Map};
use crate::import::model::maps::{self, Finish, Maps, roughness_of_exponent};
use crate::import::model::source::Source;
use crate::scene::material::{AlphaMode, Material, Phong, Slot};

/// The largest exponent of the format, which a map scales if the material gives no useful one.
const MAX_EXPONENT: f32 = 1000.0;

/// The library that defines a material.
pub struct Origin {
    pub path: PathBuf,
    pub is_from_blender: bool,
}

pub fn convert(entry: &tobj::Material, origin: &Origin, maps: &mut Maps, source: &Source) -> Material {
    let mut material = from_phong(entry);
    add_pbr_extension(&mut material, entry);
    add_maps(&mut material, entry, origin, maps, source);
    material.phong = Some(phong_factors(entry, &material));
    material
}

/// The factors as the file wrote them, for the Phong shading models.
fn phong_factors(entry: &tobj::Material, converted: &Material) -> Phong {
    let color = |color: Option<[f32; 3]>| color.map(|color| Vec3::from(color).max(Vec3::ZERO));
    let has_color_texture = converted.textures.contains_key(&Slot::BaseColor);
    let diffuse = color(entry.diffuse)
        .filter(|&written| !has_color_texture && (written != Vec3::ZERO || entry.diffuse_texture.is_none()))
        .unwrap_or(converted.base_color.truncate());
    Phong {
        ambient: color(entry.ambient).unwrap_or(diffuse),
        diffuse,
        specular: color(entry.specular).unwrap_or(Vec3::ZERO),
        shininess: entry.shininess.unwrap_or(Phong::DEFAULT_SHININESS).max(0.0),
    }
}

fn from_phong(entry: &tobj::Material) -> Material {
    let clay = Material::clay();
    let color = |color: Option<[f32; 3]>| color.map(|color| Vec3::from(color).clamp(Vec3::ZERO, Vec3::ONE));
    let diffuse = color(entry.diffuse).unwrap_or(clay.base_color.truncate());
    // Exporters write a `Ks` of 0.5 for an ordinary dielectric.
    let specular = color(entry.specular).unwrap_or(Vec3::splat(0.5));
    let max_specular = specular.max_element();
    let opacity = opacity(entry);
    let material = Material {
        name: entry.name.clone(),
        base_color: diffuse.extend(opacity),
        alpha: if opacity < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
        roughness: entry.shininess.map_or(clay.roughness, roughness_of_exponent),
        specular: (2.0 * max_specular).min(1.0),
        specular_color: if max_specular.is_normal() { specular / max_specular } else { Vec3::ONE },
        emissive: entry.emissive.map_or(Vec3::ZERO, Vec3::from).max(Vec3::ZERO),
        // Most exporters write 1 when they have no index of refraction, which would switch reflection off.
        ior: entry.optical_density.filter(|&index| index > 1.01).unwrap_or(clay.ior),
        ..clay
    };
    let is_dark = diffuse.max_element() < 0.1 && entry.diffuse_texture.is_none();
    // Exporters disagree on whether a grey filter passes or blocks that much light, so only its hue is used.
    let filter = transmission_filter(entry).filter(|filter| filter.max_element() > 0.0);
    let tint = filter.map(|filter| filter / filter.max_element()).filter(|tint| tint.min_element() < 0.95);
    let glass = |color: Vec3| Material {
        base_color: color.extend(1.0),
        transmission: 1.0,
        alpha: AlphaMode::Opaque,
        ..material.clone()
    };
    let gives_opacity = entry.dissolve.or(number(entry, "Tr")).is_some();
    match (entry.illumination_model, tint, filter) {
        // These models have ray-traced reflection. With a dark diffuse colour only that would show, so it is a mirror.
        (Some(3 | 5 | 8), ..) if is_dark && max_specular > 0.5 => {
            Material { base_color: specular.extend(opacity), metallic: 1.0, ..material }
        }
        // These models have transparency, and 6 and 7 refraction.
        (Some(6 | 7), Some(tint), _) => glass(tint),
        (Some(4 | 9), Some(tint), Some(filter)) if opacity < 1.0 || filter.max_element() >= 0.5 => glass(tint),
        (Some(6 | 7), ..) if is_dark => glass(Vec3::ONE),
        (Some(6 | 7), ..) if opacity < 1.0 => glass(diffuse),
        // Maya writes the opacity as the filter.
        (Some(4), None, Some(grey)) if grey.x < 1.0 && !gives_opacity => {
            Material { base_color: diffuse.extend(grey.x), alpha: AlphaMode::Blend, ..material }
        }
        _ => material,
    }
}

fn transmission_filter(entry: &tobj::Material) -> Option<Vec3> {
    let mut numbers = entry.unknown_param.get("Tf")?.split(' ').filter_map(|word| word.parse().ok());
    Some(Vec3::new(numbers.next()?, numbers.next()?, numbers.next()?).clamp(Vec3::ZERO, Vec3::ONE))
}

/// `d` takes precedence over its complement `Tr`. A lone `Tr 1` is opaque, since it comes from exporters that use `Tr`
/// for opacity.
fn opacity(entry: &tobj::Material) -> f32 {
    let transparency = number(entry, "Tr").filter(|&transparency| transparency < 1.0);
    entry.dissolve.unwrap_or(1.0 - transparency.unwrap_or(0.0)).clamp(0.0, 1.0)
}

/// The first number of a statement that tobj keeps as text.
fn number(entry: &tobj::Material, keyword: &str) -> Option<f32> {
    entry.unknown_param.get(keyword)?.split(' ').next()?.parse().ok()
}

fn add_pbr_extension(material: &mut Material, entry: &tobj::Material) {
    let fraction = |keyword, default| number(entry, keyword).map_or(default, |value| value.clamp(0.0, 1.0));
    material.roughness = fraction("Pr", material.roughness);
    material.metallic = fraction("Pm", material.metallic);
    material.sheen_color = Vec3::splat(fraction("Ps", 0.0));
    material.sheen_roughness = if material.sheen_color == Vec3::ZERO { 0.0 } else { 0.5 };
    material.clearcoat = fraction("Pc", 0.0);
    material.clearcoat_roughness = fraction("Pcr", 0.0);
    material.anisotropy = fraction("aniso", 0.0);
    material.anisotropy_rotation_radians = fraction("anisor", 0.0) * std::f32::consts::TAU;
}

fn add_maps(material: &mut Material, entry: &tobj::Material, origin: &Origin, maps: &mut Maps, source: &Source) {
    let open = |statement: Option<&String>| map::open(statement?, &origin.path, source);
    let other = |keyword| open(entry.unknown_param.get(keyword));
    let diffuse = open(entry.diffuse_texture.as_ref());
    let specular = open(entry.specular_texture.as_ref());
    let opacity = open(entry.dissolve_texture.as_ref())
        .filter(|map| !maps::is_opaque_color_map(&map.texture, diffuse.as_ref().map(|map| &map.texture)));
    let emissive = other("map_Ke");
    let roughness = other("map_Pr").map(|map| (map.texture, Finish::Roughness)).or_else(|| {
        let Map { texture, .. } = open(entry.shininess_texture.as_ref())?;
        // Blender writes its roughness map here unchanged.
        let is_roughness = origin.is_from_blender || entry.shininess_texture.as_ref()?.to_lowercase().contains("rough");
        let exponent = entry.shininess.filter(|&exponent| exponent > 1.0).unwrap_or(MAX_EXPONENT);
        Some((texture, if is_roughness { Finish::Roughness } else { Finish::Exponent(exponent as u32) }))
    });
    let metalness = other("map_Pm");
    let normal = other("norm");
    let bump = if normal.is_some() { None } else { open(entry.normal_texture.as_ref()).or_else(|| other("disp")) };

    // A map is multiplied by its colour, but if that colour is black or absent, the map is meant to show unchanged.
    if diffuse.is_some() && entry.diffuse.is_none_or(|color| color == [0.0; 3]) {
        material.base_color = Vec3::ONE.extend(material.base_color.w);
    }
    if diffuse.is_none() && entry.diffuse_texture.is_some() && entry.diffuse == Some([0.0; 3]) {
        material.base_color = Material::clay().base_color.with_w(material.base_color.w);
    }
    if emissive.is_some() && material.emissive == Vec3::ZERO {
        material.emissive = Vec3::ONE;
    }
    for (keyword, map, slot) in [("map_Pm", &metalness, Slot::MetallicRoughness), ("map_Ke", &emissive, Slot::Emissive)]
    {
        if map.is_none() && entry.unknown_param.contains_key(keyword) {
            material.lose_texture(slot);
        }
    }
    material.specular = if specular.is_some() { 1.0 } else { material.specular };
    material.roughness = if roughness.is_some() { 1.0 } else { material.roughness };
    material.metallic = if metalness.is_some() { 1.0 } else { material.metallic };
    material.normal_scale = normal.as_ref().or(bump.as_ref()).map_or(1.0, |map| map.bump_multiplier);
    if opacity.is_some() && material.base_color.w == 0.0 {
        material.base_color.w = 1.0;
    }
    if let Some(opacity) = opacity.as_ref().filter(|_| material.base_color.w == 1.0) {
        material.alpha = maps.alpha_mode(&opacity.texture);
    }
    let texture_of = |map: Option<Map>| map.map(|map| map.texture);
    let textures = [
        (Slot::BaseColor, maps.with_opacity(texture_of(diffuse), texture_of(opacity))),
        (Slot::MetallicRoughness, maps.metallic_roughness(roughness, texture_of(metalness))),
        (Slot::Normal, texture_of(normal).or_else(|| Some(maps.normal_map(texture_of(bump)?)))),
        (Slot::SpecularColor, texture_of(specular)),
        (Slot::Emissive, texture_of(emissive)),
    ];
    material.textures = textures.into_iter().filter_map(|(slot, texture)| Some((slot, texture?))).collect();
}
