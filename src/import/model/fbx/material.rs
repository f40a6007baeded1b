//! Materials. ufbx maps each program's shader to one set of physically based parameters, and keeps those of Lambert
//! and Phong beside them. A texture replaces its parameter's value, and does not multiply it.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};
use rustc_hash::FxHashMap;
use ufbx::{MaterialMap, ShaderType};

use super::finite;
use crate::import::image;
use crate::import::model::maps::{self, Finish, Maps, roughness_of_exponent};
use crate::import::model::source::{At, ParseError, ParseResult, Source, quoted};
use crate::scene::material::{AlphaMode, Material, Phong, Slot, Texture, Wrap};

/// The Phong exponent that white stands for in a map of exponents.
const MAX_EXPONENT: u32 = 100;

pub struct Materials<'a> {
    source: &'a Source<'a>,
    maps: Maps,
    /// By the material's id, and the name of the mesh's second set of texture coordinates.
    converted: FxHashMap<(u32, Option<String>), Arc<Material>>,
    /// By the index of the texture's file.
    files: FxHashMap<u32, ParseResult<Texture>>,
    second_uv_set: Option<String>,
}

fn number(map: &MaterialMap) -> Option<f32> {
    map.has_value.then(|| finite(map.value_vec4.x).max(0.0) as f32)
}

fn fraction(map: &MaterialMap, default: f32) -> f32 {
    number(map).unwrap_or(default).min(1.0)
}

fn color(map: &MaterialMap) -> Option<Vec3> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    let channels = if map.value_components == 1 { [x; 3] } else { [x, y, z] };
    map.has_value.then(|| Vec3::from(channels.map(|channel| finite(channel) as f32)).max(Vec3::ZERO))
}

fn has_texture(map: &MaterialMap) -> bool {
    map.texture.is_some() && map.texture_enabled
}

impl<'a> Materials<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            maps: Maps::default(),
            converted: FxHashMap::default(),
            files: FxHashMap::default(),
            second_uv_set: None,
        }
    }

    pub fn get(&mut self, material: &ufbx::Material, mesh: &ufbx::Mesh) -> Arc<Material> {
        let set_name = |set: usize| mesh.uv_sets.get(set).map(|set| set.name.to_string());
        self.second_uv_set = set_name(1).filter(|second| Some(second) != set_name(0).as_ref());
        let key = (material.element.typed_id, self.second_uv_set.clone());
        if !self.converted.contains_key(&key) {
            let converted = self.convert(material);
            self.converted.insert(key.clone(), Arc::new(converted));
        }
        self.converted[&key].clone()
    }

    fn convert(&mut self, given: &ufbx::Material) -> Material {
        let (pbr, fbx) = (&given.pbr, &given.fbx);
        let is_classic =
            matches!(given.shader_type, ShaderType::Unknown | ShaderType::FbxLambert | ShaderType::FbxPhong);
        let mut material = if is_classic { from_phong(given) } else { from_pbr(given) };
        material.name = given.element.name.to_string();

        let base = self.texture(&pbr.base_color);
        let tint = color(&pbr.base_color)
            .filter(|&tint| base.is_none() && (tint != Vec3::ZERO || !has_texture(&pbr.base_color)));
        let base_color = tint.unwrap_or(if base.is_some() { Vec3::ONE } else { material.base_color.truncate() });
        // Blender writes a diffuse factor that means nothing to its own materials.
        let factor = if given.shader_type == ShaderType::BlenderPhong { 1.0 } else { fraction(&pbr.base_factor, 1.0) };
        material.base_color = (base_color * factor).min(Vec3::ONE).extend(material.base_color.w);
        material.phong.iter_mut().for_each(|phong| phong.diffuse = material.base_color.truncate());
        let opacity = [&pbr.opacity, &fbx.transparency_color, &fbx.transparency_factor]
            .into_iter()
            .find_map(|map| self.texture(map))
            .filter(|opacity| !maps::is_opaque_color_map(opacity, base.as_ref()));
        if let Some(opacity) = &opacity {
            (material.base_color.w, material.alpha) = (1.0, self.maps.alpha_mode(opacity));
        } else if material.base_color.w < 1.0 {
            material.alpha = AlphaMode::Blend;
        }

        let emissive = self.texture(&pbr.emission_color);
        let emission = emissive.as_ref().map_or(color(&pbr.emission_color).unwrap_or_default(), |_| Vec3::ONE);
        material.emissive = (emission * number(&pbr.emission_factor).unwrap_or(1.0)).min(Vec3::MAX);
        let finish = match is_classic {
            true => self.texture(&fbx.specular_exponent).map(|texture| (texture, Finish::Exponent(MAX_EXPONENT))),
            false => (self.texture(&pbr.glossiness).map(|texture| (texture, Finish::Glossiness)))
                .or_else(|| Some((self.texture(&pbr.roughness)?, Finish::Roughness))),
        };
        let metalness = self.texture(&pbr.metalness);
        material.roughness = if finish.is_some() { 1.0 } else { material.roughness };
        material.metallic = if has_texture(&pbr.metalness) { metalness.is_some().into() } else { material.metallic };
        let bump = [&pbr.normal_map, &fbx.normal_map, &fbx.bump].into_iter().find_map(|map| self.texture(map));
        let textures = [
            (Slot::BaseColor, self.maps.with_opacity(base, opacity)),
            (Slot::MetallicRoughness, self.maps.metallic_roughness(finish, metalness)),
            (Slot::Normal, bump.map(|bump| self.maps.normal_map(bump))),
            (Slot::Occlusion, self.texture(&pbr.ambient_occlusion)),
            (Slot::SpecularColor, self.texture(&pbr.specular_color)),
            (Slot::Emissive, emissive),
        ];
        material.textures = textures.into_iter().filter_map(|(slot, texture)| Some((slot, texture?))).collect();
        if has_texture(&pbr.specular_color) {
            material.specular_color = Vec3::ONE;
        }
        for (map, slot) in [(&pbr.specular_color, Slot::SpecularColor), (&pbr.emission_color, Slot::Emissive)] {
            if has_texture(map) && !material.textures.contains_key(&slot) {
                material.lose_texture(slot);
            }
        }
        material
    }

    /// Opens a map's texture. If that is a layered texture or a shader graph, its first file is used.
    fn texture(&mut self, map: &MaterialMap) -> Option<Texture> {
        let given =
            map.texture.as_ref().filter(|_| map.texture_enabled)?.file_textures.iter().find(|file| file.has_file)?;
        let source = self.source;
        let opened = self.files.entry(given.file_index).or_insert_with(|| open(given, source)).clone();
        let mut texture =
            opened.map_err(|error| source.warn(error.with_consequence("the texture is left out"))).ok()?;
        let m = &given.texture_to_uv;
        let [x_axis, y_axis, offset] =
            [[m.m00, m.m10], [m.m01, m.m11], [m.m03, m.m13]].map(|column| Vec2::from(column.map(|x| finite(x) as f32)));
        if given.has_uv_transform {
            texture.image_from_uv *= maps::from_v_up(Affine2::from_cols(x_axis, y_axis, offset));
        }
        texture.sampling.wrap = [given.wrap_u, given.wrap_v]
            .map(|wrap| if wrap == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        texture.uv_set = (self.second_uv_set.as_deref() == Some(&*given.uv_set)).into();
        Some(texture)
    }
}

fn open(given: &ufbx::Texture, source: &Source) -> ParseResult<Texture> {
    let names = [&*given.relative_filename, &*given.absolute_filename];
    let written = names.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
    let file_name = written.rsplit(['/', '\\']).next().unwrap_or(written);
    let embedded =
        given.element.scene.texture_files.get(given.file_index as usize).map_or(&*given.content, |file| &file.content);
    if !embedded.is_empty() {
        let place = format!("texture {}", quoted(file_name));
        return image::embedded(source.path, place.clone(), embedded.to_vec()).map(Texture::new).at(place);
    }
    // Programs unpack embedded textures into a folder that is named after the file.
    let unpacked = format!("{}.fbm/{file_name}", source.stem());
    let exists = |name: &&str| source.files.is_file(&source.files.locate(source.folder(), name));
    let name = names.into_iter().chain([&*unpacked]).find(exists).unwrap_or(written);
    source.texture(source.folder(), name).map_err(ParseError::from)
}

fn from_phong(given: &ufbx::Material) -> Material {
    let fbx = &given.fbx;
    let specular = color(&fbx.specular_color).unwrap_or_default() * number(&fbx.specular_factor).unwrap_or(1.0);
    let specular = specular.min(Vec3::ONE);
    let is_shiny = given.shader_type != ShaderType::FbxLambert && fbx.specular_exponent.has_value;
    let shininess = number(&fbx.specular_exponent).unwrap_or(Phong::DEFAULT_SHININESS);
    let diffuse = color(&fbx.diffuse_color).unwrap_or_default();
    Material {
        base_color: Material::clay().base_color.with_w(opacity(given)),
        roughness: if is_shiny { roughness_of_exponent(shininess) } else { 1.0 },
        // As in MTL, half is an ordinary dielectric.
        specular: if has_texture(&fbx.specular_color) { 1.0 } else { (2.0 * specular.max_element()).min(1.0) },
        specular_color: if specular.max_element().is_normal() { specular / specular.max_element() } else { Vec3::ONE },
        phong: Some(Phong { ambient: diffuse, diffuse, specular, shininess }),
        ..Material::clay()
    }
}

/// Programs disagree on whether the colour or the factor holds the transparency, and set the other to 0 or 1. Most also
/// write the opacity that they mean.
fn opacity(given: &ufbx::Material) -> f32 {
    let stated = given.element.props.find_prop("Opacity").map(|prop| finite(prop.value_vec4.x) as f32);
    let filter = color(&given.fbx.transparency_color).map_or(1.0, |color| color.element_sum() / 3.0);
    stated.unwrap_or(1.0 - filter * number(&given.fbx.transparency_factor).unwrap_or(0.0)).clamp(0.0, 1.0)
}

fn from_pbr(given: &ufbx::Material) -> Material {
    let (pbr, clay) = (&given.pbr, Material::clay());
    let opacity = color(&pbr.opacity).map_or(1.0, |opacity| (opacity.element_sum() / 3.0).min(1.0));
    let sheen = color(&pbr.sheen_color).unwrap_or(Vec3::ONE).min(Vec3::ONE) * fraction(&pbr.sheen_factor, 0.0);
    let material = Material {
        base_color: clay.base_color.with_w(opacity),
        metallic: fraction(&pbr.metalness, 0.0),
        roughness: fraction(&pbr.roughness, clay.roughness),
        ior: number(&pbr.specular_ior).filter(|&ior| ior > 1.01).unwrap_or(clay.ior),
        transmission: fraction(&pbr.transmission_factor, 0.0),
        clearcoat: fraction(&pbr.coat_factor, 0.0),
        clearcoat_roughness: fraction(&pbr.coat_roughness, 0.0),
        sheen_color: sheen,
        sheen_roughness: fraction(&pbr.sheen_roughness, 0.0),
        ..clay
    };
    match given.shader_type {
        // As in glTF's specular-glossiness model, the specular colour is the whole reflectance.
        ShaderType::E3DsMaxPbrSpecGloss => Material {
            ior: 0.0,
            specular_color: color(&pbr.specular_color).unwrap_or(Vec3::splat(0.04)).min(Vec3::ONE),
            ..material
        },
        // These hold no real value for the strength of the reflection.
        ShaderType::BlenderPhong | ShaderType::E3DsMaxPbrMetalRough | ShaderType::ShaderfxGraph => material,
        _ => Material { specular: fraction(&pbr.specular_factor, 1.0), ..material },
    }
}
