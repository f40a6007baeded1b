//! Materials and their extensions.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;

use super::asset::Asset;
use super::document::Entry;
use super::texture::{TextureInfo, Textures, UvSets, choose_uv_sets};
use crate::import::model::source::{At, ParseResult, quoted};
use crate::scene::image::Image;
use crate::scene::material::{AlphaMode, Material, Slot};

const CORE: &str = "pbrMetallicRoughness";
const ANISOTROPY: &str = "KHR_materials_anisotropy";
const CLEARCOAT: &str = "KHR_materials_clearcoat";
const GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
const IRIDESCENCE: &str = "KHR_materials_iridescence";
const SHEEN: &str = "KHR_materials_sheen";
const SPECULAR: &str = "KHR_materials_specular";
const TRANSMISSION: &str = "KHR_materials_transmission";
const VOLUME: &str = "KHR_materials_volume";
/// The section name that stands for the material's top-level object.
const TOP: &str = "";

/// Where a slot's texture is in a material's JSON.
struct TextureField {
    slot: Slot,
    section: &'static str,
    key: &'static str,
}

const fn field(slot: Slot, section: &'static str, key: &'static str) -> TextureField {
    TextureField { slot, section, key }
}

const TEXTURES: [TextureField; 17] = [
    field(Slot::BaseColor, CORE, "baseColorTexture"),
    field(Slot::MetallicRoughness, CORE, "metallicRoughnessTexture"),
    field(Slot::Normal, TOP, "normalTexture"),
    field(Slot::Occlusion, TOP, "occlusionTexture"),
    field(Slot::Emissive, TOP, "emissiveTexture"),
    field(Slot::Specular, SPECULAR, "specularTexture"),
    field(Slot::SpecularColor, SPECULAR, "specularColorTexture"),
    field(Slot::Clearcoat, CLEARCOAT, "clearcoatTexture"),
    field(Slot::ClearcoatRoughness, CLEARCOAT, "clearcoatRoughnessTexture"),
    field(Slot::ClearcoatNormal, CLEARCOAT, "clearcoatNormalTexture"),
    field(Slot::SheenColor, SHEEN, "sheenColorTexture"),
    field(Slot::SheenRoughness, SHEEN, "sheenRoughnessTexture"),
    field(Slot::Transmission, TRANSMISSION, "transmissionTexture"),
    field(Slot::Thickness, VOLUME, "thicknessTexture"),
    field(Slot::Anisotropy, ANISOTROPY, "anisotropyTexture"),
    field(Slot::Iridescence, IRIDESCENCE, "iridescenceTexture"),
    field(Slot::IridescenceThickness, IRIDESCENCE, "iridescenceThicknessTexture"),
];

/// The specular-glossiness model's textures, which replace those of the same slots.
const GLOSSINESS_TEXTURES: [TextureField; 3] = [
    field(Slot::BaseColor, GLOSSINESS, "diffuseTexture"),
    field(Slot::SpecularColor, GLOSSINESS, "specularGlossinessTexture"),
    field(Slot::MetallicRoughness, GLOSSINESS, "specularGlossinessTexture"),
];

/// A material, and the sets of texture coordinates that a mesh must keep for it.
#[derive(Clone)]
pub struct LoadedMaterial {
    pub material: Arc<Material>,
    pub uv_sets: UvSets,
}

/// Reads each material on first use.
pub struct Materials<'a> {
    asset: &'a Asset<'a>,
    textures: Textures<'a>,
    loaded: FxHashMap<Option<usize>, LoadedMaterial>,
    /// Roughness images, keyed by the address of the glossiness image, which `textures` keeps alive, and the bits of
    /// its factor.
    roughness_images: FxHashMap<(*const Image, u32), Arc<Image>>,
}

impl<'a> Materials<'a> {
    pub fn new(asset: &'a Asset) -> Self {
        Self {
            asset,
            textures: Textures::new(asset),
            loaded: FxHashMap::default(),
            roughness_images: FxHashMap::default(),
        }
    }

    /// The material at an index, or glTF's default material for `None`.
    pub fn get(&mut self, index: Option<usize>) -> ParseResult<LoadedMaterial> {
        if !self.loaded.contains_key(&index) {
            let loaded = match index {
                Some(index) => self.convert(Entry("materials", index))?,
                None => LoadedMaterial { material: Arc::default(), uv_sets: choose_uv_sets(&[]) },
            };
            self.loaded.insert(index, loaded);
        }
        Ok(self.loaded[&index].clone())
    }

    fn convert(&mut self, place: Entry) -> ParseResult<LoadedMaterial> {
        let fields = Fields(place.look_up(&self.asset.document.materials)?);
        let mut material = fields.factors().at(place)?;
        let is_glossy = fields.section(GLOSSINESS).is_object();
        let replacements = if is_glossy { GLOSSINESS_TEXTURES.as_slice() } else { &[] };
        let kept =
            TEXTURES.iter().filter(|field| replacements.iter().all(|replacement| replacement.slot != field.slot));
        let mut infos: Vec<(Slot, TextureInfo)> = Vec::new();
        for &TextureField { slot, section, key } in kept.chain(replacements) {
            infos.extend(fields.get(section, key).at(place)?.map(|info| (slot, info)));
        }
        let uv_sets = choose_uv_sets(&Vec::from_iter(infos.iter().map(|(_, info)| info.uv_set())));
        infos.iter().for_each(|(slot, info)| self.add_texture(&mut material, *slot, info, uv_sets));
        if is_glossy {
            self.convert_glossiness(&mut material, fields).at(place)?;
        }
        Ok(LoadedMaterial { material: Arc::new(material), uv_sets })
    }

    fn add_texture(&mut self, material: &mut Material, slot: Slot, info: &TextureInfo, uv_sets: UvSets) {
        let scale = info.scale.filter(|scale| scale.is_finite()).unwrap_or(1.0);
        match slot {
            Slot::Normal => material.normal_scale = scale,
            Slot::ClearcoatNormal => material.clearcoat_normal_scale = scale,
            Slot::Occlusion => material.occlusion_strength = info.strength.unwrap_or(1.0).clamp(0.0, 1.0),
            _ => {}
        }
        match self.textures.get(info, uv_sets) {
            Ok(texture) => drop(material.textures.insert(slot, texture)),
            Err(error) => {
                self.asset.source.warn(error.with_consequence("the texture is left out"));
                // These factors are usually 1 only because a texture scales them, and would be far too strong without
                // it.
                match slot {
                    Slot::Emissive => material.emissive = Vec3::ZERO,
                    Slot::MetallicRoughness => material.metallic = 0.0,
                    _ => {}
                }
            }
        }
    }

    /// Converts the specular-glossiness model. An `ior` of 0 stands for an infinite index of refraction, which makes
    /// the specular colour the reflectance, as KHR_materials_specular describes.
    fn convert_glossiness(&mut self, material: &mut Material, fields: Fields) -> ParseResult<()> {
        let glossiness = fields.fraction(GLOSSINESS, "glossinessFactor", 1.0)?;
        material.base_color = fields.rgba(GLOSSINESS, "diffuseFactor")?;
        material.specular_color = fields.color(GLOSSINESS, "specularFactor", Vec3::ONE)?.min(Vec3::ONE);
        material.metallic = 0.0;
        material.ior = 0.0;
        material.specular = 1.0;
        material.roughness = 1.0 - glossiness;
        if let Some(texture) = material.textures.get_mut(&Slot::MetallicRoughness) {
            let derived = self.roughness_images.entry((Arc::as_ptr(&texture.image), glossiness.to_bits()));
            texture.image = derived.or_insert_with(|| roughness_image(texture.image.clone(), glossiness)).clone();
            material.roughness = 1.0;
        }
        Ok(())
    }
}

fn roughness_image(glossiness_in_alpha: Arc<Image>, factor: f32) -> Arc<Image> {
    Image::new(format!("{} as roughness", glossiness_in_alpha.name), move || {
        let mut pixels = glossiness_in_alpha.decode()?;
        for pixel in pixels.pixels_mut() {
            pixel.0 = [0, 255 - (f32::from(pixel[3]) * factor).round() as u8, 0, 255];
        }
        Ok(pixels)
    })
}

/// One material's JSON. Numbers are clamped to their valid range.
#[derive(Clone, Copy)]
struct Fields<'a>(&'a Value);

impl<'a> Fields<'a> {
    fn factors(self) -> ParseResult<Material> {
        let default = Material::default();
        let strength = self.non_negative("KHR_materials_emissive_strength", "emissiveStrength", 1.0)?;
        let ior = self.non_negative("KHR_materials_ior", "ior", default.ior)?;
        let attenuation_distance = self.get(VOLUME, "attenuationDistance")?.filter(|&distance: &f32| distance > 0.0);
        let [min_thickness, max_thickness] = default.iridescence_thickness_nm;
        Ok(Material {
            name: self.get(TOP, "name")?.unwrap_or_default(),
            base_color: self.rgba(CORE, "baseColorFactor")?,
            metallic: self.fraction(CORE, "metallicFactor", default.metallic)?,
            roughness: self.fraction(CORE, "roughnessFactor", default.roughness)?,
            emissive: (self.color(TOP, "emissiveFactor", default.emissive)? * strength).min(Vec3::MAX),
            alpha: self.alpha()?,
            double_sided: self.get(TOP, "doubleSided")?.unwrap_or(false),
            unlit: self.section("KHR_materials_unlit").is_object(),
            ior: if ior == 0.0 { 0.0 } else { ior.max(1.0) },
            specular: self.fraction(SPECULAR, "specularFactor", default.specular)?,
            specular_color: self.color(SPECULAR, "specularColorFactor", default.specular_color)?,
            clearcoat: self.fraction(CLEARCOAT, "clearcoatFactor", default.clearcoat)?,
            clearcoat_roughness: self.fraction(CLEARCOAT, "clearcoatRoughnessFactor", default.clearcoat_roughness)?,
            sheen_color: self.color(SHEEN, "sheenColorFactor", default.sheen_color)?.min(Vec3::ONE),
            sheen_roughness: self.fraction(SHEEN, "sheenRoughnessFactor", default.sheen_roughness)?,
            transmission: self.fraction(TRANSMISSION, "transmissionFactor", default.transmission)?,
            thickness: self.non_negative(VOLUME, "thicknessFactor", default.thickness)?,
            attenuation_color: self.color(VOLUME, "attenuationColor", default.attenuation_color)?.min(Vec3::ONE),
            attenuation_distance: attenuation_distance.unwrap_or(default.attenuation_distance),
            anisotropy: self.fraction(ANISOTROPY, "anisotropyStrength", default.anisotropy)?,
            anisotropy_rotation_radians: self
                .get(ANISOTROPY, "anisotropyRotation")?
                .unwrap_or(0f32)
                .clamp(f32::MIN, f32::MAX),
            iridescence: self.fraction(IRIDESCENCE, "iridescenceFactor", default.iridescence)?,
            iridescence_ior: self.non_negative(IRIDESCENCE, "iridescenceIor", default.iridescence_ior)?.max(1.0),
            iridescence_thickness_nm: [
                self.non_negative(IRIDESCENCE, "iridescenceThicknessMinimum", min_thickness)?,
                self.non_negative(IRIDESCENCE, "iridescenceThicknessMaximum", max_thickness)?,
            ],
            ..default
        })
    }

    fn alpha(self) -> ParseResult<AlphaMode> {
        match self.get(TOP, "alphaMode")? {
            None | Some("OPAQUE") => Ok(AlphaMode::Opaque),
            Some("MASK") => Ok(AlphaMode::Mask(self.non_negative(TOP, "alphaCutoff", 0.5)?)),
            Some("BLEND") => Ok(AlphaMode::Blend),
            Some(other) => Err(format!("{} is not OPAQUE, MASK or BLEND", quoted(other))).at("alphaMode"),
        }
    }

    fn section(self, name: &str) -> &'a Value {
        match name {
            TOP => self.0,
            CORE => &self.0[CORE],
            extension => &self.0["extensions"][extension],
        }
    }

    fn get<T: Deserialize<'a>>(self, section: &str, key: &str) -> ParseResult<Option<T>> {
        Option::deserialize(&self.section(section)[key]).at(key)
    }

    fn non_negative(self, section: &str, key: &str, default: f32) -> ParseResult<f32> {
        Ok(self.get(section, key)?.unwrap_or(default).clamp(0.0, f32::MAX))
    }

    fn fraction(self, section: &str, key: &str, default: f32) -> ParseResult<f32> {
        Ok(self.non_negative(section, key, default)?.min(1.0))
    }

    fn color(self, section: &str, key: &str, default: Vec3) -> ParseResult<Vec3> {
        Ok(self.get(section, key)?.map_or(default, Vec3::from_array).clamp(Vec3::ZERO, Vec3::MAX))
    }

    fn rgba(self, section: &str, key: &str) -> ParseResult<Vec4> {
        Ok(self.get(section, key)?.map_or(Vec4::ONE, Vec4::from_array).clamp(Vec4::ZERO, Vec4::ONE))
    }
}
