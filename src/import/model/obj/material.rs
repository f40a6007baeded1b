//! What an MTL material means, in physically based terms and in its own.

use std::path::Path;

use glam::Vec3;

use super::maps::{Map, Maps};
use crate::scene::material::{AlphaMode, Material, Phong, Slot};

/// `library` is the file that the entry is from.
pub fn convert(entry: &tobj::Material, library: &Path, maps: &mut Maps) -> Material {
    let mut material = from_phong(entry);
    add_pbr_extension(&mut material, entry);
    add_maps(&mut material, entry, library, maps);
    material.phong = Some(own_factors(entry, &material));
    material
}

/// The file's values as they stand, for the Phong models.
fn own_factors(entry: &tobj::Material, converted: &Material) -> Phong {
    let color = |color: Option<[f32; 3]>| color.map(|color| Vec3::from(color).max(Vec3::ZERO));
    let is_painted = converted.textures.contains_key(&Slot::BaseColor);
    let diffuse = color(entry.diffuse)
        .filter(|&own| !is_painted && (own != Vec3::ZERO || entry.diffuse_texture.is_none()))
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
    let strongest = specular.max_element();
    let opacity = opacity(entry);
    let mut material = Material {
        name: entry.name.clone(),
        base_color: diffuse.extend(opacity),
        alpha: if opacity < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
        // A Blinn-Phong lobe of exponent n is as wide as a microfacet one with α² = 2 / (n + 2) (Walter et al. 2007).
        roughness: entry.shininess.map_or(clay.roughness, |exponent| (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25)),
        specular: (2.0 * strongest).min(1.0),
        specular_color: if strongest.is_normal() { specular / strongest } else { Vec3::ONE },
        emissive: entry.emissive.map_or(Vec3::ZERO, Vec3::from).max(Vec3::ZERO),
        // Most exporters write 1 when they have no index, which would switch reflection off.
        ior: entry.optical_density.filter(|&index| index > 1.01).unwrap_or(clay.ior),
        ..clay
    };
    let is_dark = diffuse.max_element() < 0.1;
    match entry.illumination_model {
        // Only a ray-traced reflection would show on it: a mirror.
        Some(3 | 5 | 8) if is_dark && strongest > 0.5 => {
            (material.base_color, material.metallic) = (specular.extend(opacity), 1.0);
        }
        // Refraction.
        Some(6 | 7) if is_dark || opacity < 1.0 => {
            material.base_color = if is_dark { Vec3::ONE } else { diffuse }.extend(1.0);
            (material.transmission, material.alpha) = (1.0, AlphaMode::Opaque);
        }
        _ => {}
    }
    material
}

/// `d` outranks `Tr`, its complement. A lone `Tr 1` comes from exporters that mean opacity by it.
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

fn add_maps(material: &mut Material, entry: &tobj::Material, library: &Path, maps: &mut Maps) {
    let open = |statement: Option<&String>| maps.open(statement?, library);
    let other = |keyword| open(entry.unknown_param.get(keyword));
    let diffuse = open(entry.diffuse_texture.as_ref());
    let specular = open(entry.specular_texture.as_ref());
    let (opacity, emissive) = (open(entry.dissolve_texture.as_ref()), other("map_Ke"));
    let (roughness, metalness) = (other("map_Pr"), other("map_Pm"));
    let normal = other("norm");
    let relief = if normal.is_some() { None } else { open(entry.normal_texture.as_ref()).or_else(|| other("disp")) };

    // A map is multiplied by its colour, but one whose colour is black or absent is meant to show as it is.
    if diffuse.is_some() && entry.diffuse.is_none_or(|color| color == [0.0; 3]) {
        material.base_color = Vec3::ONE.extend(material.base_color.w);
    }
    if diffuse.is_none() && entry.diffuse_texture.is_some() && entry.diffuse == Some([0.0; 3]) {
        material.base_color = Material::clay().base_color.with_w(material.base_color.w);
    }
    if emissive.is_some() && material.emissive == Vec3::ZERO {
        material.emissive = Vec3::ONE;
    }
    material.specular = if specular.is_some() { 1.0 } else { material.specular };
    material.roughness = if roughness.is_some() { 1.0 } else { material.roughness };
    material.metallic = if metalness.is_some() { 1.0 } else { material.metallic };
    material.normal_scale = normal.as_ref().or(relief.as_ref()).map_or(1.0, |map| map.bump_multiplier);
    if opacity.is_some() && material.base_color.w == 0.0 {
        material.base_color.w = 1.0;
    }
    if let Some(opacity) = opacity.as_ref().filter(|_| material.base_color.w == 1.0) {
        material.alpha = maps.alpha_mode(opacity);
    }
    let plain = |map: Option<Map>| map.map(|map| map.texture);
    let textures = [
        (Slot::BaseColor, maps.with_opacity(plain(diffuse), plain(opacity))),
        (Slot::MetallicRoughness, maps.pack(plain(roughness), plain(metalness))),
        (Slot::Normal, plain(normal).or_else(|| Some(maps.as_normals(plain(relief)?)))),
        (Slot::SpecularColor, plain(specular)),
        (Slot::Emissive, plain(emissive)),
    ];
    material.textures = textures.into_iter().filter_map(|(slot, texture)| Some((slot, texture?))).collect();
}
