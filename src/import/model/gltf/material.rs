//! Materials and their extensions.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;

use super::texture::{Reference, Textures, UvSets, uv_sets};
use super::{Asset, Entry};
use crate::import::model::source::{At, Parsed, quoted};
use crate::scene::image::Image;
use crate::scene::material::{AlphaMode, Material, Slot};

/// A material stays plain JSON: each extension is a flat list of factors and textures, which tables read best.
pub type MaterialEntry = Value;

const CORE: &str = "pbrMetallicRoughness";
const ANISOTROPY: &str = "KHR_materials_anisotropy";
const CLEARCOAT: &str = "KHR_materials_clearcoat";
const GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
const IRIDESCENCE: &str = "KHR_materials_iridescence";
const SHEEN: &str = "KHR_materials_sheen";
const SPECULAR: &str = "KHR_materials_specular";
const TRANSMISSION: &str = "KHR_materials_transmission";
const VOLUME: &str = "KHR_materials_volume";
/// The material's own object.
const TOP: &str = "";

const TEXTURES: [(Slot, &str, &str); 17] = [
    (Slot::BaseColor, CORE, "baseColorTexture"),
    (Slot::MetallicRoughness, CORE, "metallicRoughnessTexture"),
    (Slot::Normal, TOP, "normalTexture"),
    (Slot::Occlusion, TOP, "occlusionTexture"),
    (Slot::Emissive, TOP, "emissiveTexture"),
    (Slot::Specular, SPECULAR, "specularTexture"),
    (Slot::SpecularColor, SPECULAR, "specularColorTexture"),
    (Slot::Clearcoat, CLEARCOAT, "clearcoatTexture"),
    (Slot::ClearcoatRoughness, CLEARCOAT, "clearcoatRoughnessTexture"),
    (Slot::ClearcoatNormal, CLEARCOAT, "clearcoatNormalTexture"),
    (Slot::SheenColor, SHEEN, "sheenColorTexture"),
    (Slot::SheenRoughness, SHEEN, "sheenRoughnessTexture"),
    (Slot::Transmission, TRANSMISSION, "transmissionTexture"),
    (Slot::Thickness, VOLUME, "thicknessTexture"),
    (Slot::Anisotropy, ANISOTROPY, "anisotropyTexture"),
    (Slot::Iridescence, IRIDESCENCE, "iridescenceTexture"),
    (Slot::IridescenceThickness, IRIDESCENCE, "iridescenceThicknessTexture"),
];

/// The specular-glossiness model's textures, which replace those of the same slots.
const GLOSSINESS_TEXTURES: [(Slot, &str, &str); 3] = [
    (Slot::BaseColor, GLOSSINESS, "diffuseTexture"),
    (Slot::SpecularColor, GLOSSINESS, "specularGlossinessTexture"),
    (Slot::MetallicRoughness, GLOSSINESS, "specularGlossinessTexture"),
];

/// Reads each material on first use.
pub struct Materials<'a> {
    asset: &'a Asset<'a>,
    textures: Textures<'a>,
    read: FxHashMap<Option<usize>, (Arc<Material>, UvSets)>,
    /// By the address of the glossiness image, which `textures` keeps alive, and the bits of its factor.
    roughness_images: FxHashMap<(*const Image, u32), Arc<Image>>,
}

impl<'a> Materials<'a> {
    pub fn new(asset: &'a Asset) -> Self {
        Self {
            asset,
            textures: Textures::new(asset),
            read: FxHashMap::default(),
            roughness_images: FxHashMap::default(),
        }
    }

    /// `None` is glTF's default material.
    pub fn get(&mut self, index: Option<usize>) -> Parsed<(Arc<Material>, UvSets)> {
        if !self.read.contains_key(&index) {
            let material = index.map(|index| self.convert(Entry("materials", index))).transpose()?;
            let (material, sets) = material.unwrap_or_else(|| (Material::default(), uv_sets(&[])));
            self.read.insert(index, (Arc::new(material), sets));
        }
        Ok(self.read[&index].clone())
    }

    fn convert(&mut self, place: Entry) -> Parsed<(Material, UvSets)> {
        let fields = Fields(place.of(&self.asset.document.materials)?);
        let mut material = fields.factors().at(place)?;
        let is_glossy = fields.section(GLOSSINESS).is_object();
        let replacements = if is_glossy { GLOSSINESS_TEXTURES.as_slice() } else { &[] };
        let kept = TEXTURES.iter().filter(|(slot, ..)| replacements.iter().all(|(replaced, ..)| replaced != slot));
        let mut references: Vec<(Slot, Reference)> = Vec::new();
        for &(slot, section, key) in kept.chain(replacements) {
            references.extend(fields.get(section, key).at(place)?.map(|reference| (slot, reference)));
        }
        let sets = uv_sets(&Vec::from_iter(references.iter().map(|(_, reference)| reference.uv_set())));
        references.iter().for_each(|(slot, reference)| self.attach(&mut material, *slot, reference, sets));
        if is_glossy {
            self.convert_glossiness(&mut material, fields).at(place)?;
        }
        Ok((material, sets))
    }

    fn attach(&mut self, material: &mut Material, slot: Slot, reference: &Reference, sets: UvSets) {
        let scale = reference.scale.filter(|scale| scale.is_finite()).unwrap_or(1.0);
        match slot {
            Slot::Normal => material.normal_scale = scale,
            Slot::ClearcoatNormal => material.clearcoat_normal_scale = scale,
            Slot::Occlusion => material.occlusion_strength = reference.strength.unwrap_or(1.0).clamp(0.0, 1.0),
            _ => {}
        }
        match self.textures.get(reference, sets) {
            Ok(texture) => drop(material.textures.insert(slot, texture)),
            Err(fault) => {
                self.asset.source.warn(fault.so("the texture is left out"));
                // These factors are usually 1 only to let the texture through.
                match slot {
                    Slot::Emissive => material.emissive = Vec3::ZERO,
                    Slot::MetallicRoughness => material.metallic = 0.0,
                    _ => {}
                }
            }
        }
    }

    /// An infinite index of refraction makes the specular colour the reflectance, as KHR_materials_specular describes.
    fn convert_glossiness(&mut self, material: &mut Material, fields: Fields) -> Parsed<()> {
        let glossiness = fields.fraction(GLOSSINESS, "glossinessFactor", 1.0)?;
        material.base_color = fields.rgba(GLOSSINESS, "diffuseFactor")?;
        material.specular_color = fields.color(GLOSSINESS, "specularFactor", Vec3::ONE)?.min(Vec3::ONE);
        (material.metallic, material.ior, material.specular, material.roughness) = (0.0, 0.0, 1.0, 1.0 - glossiness);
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

/// One material's JSON. Numbers outside their range are brought into it.
#[derive(Clone, Copy)]
struct Fields<'a>(&'a Value);

impl<'a> Fields<'a> {
    fn factors(self) -> Parsed<Material> {
        let default = Material::default();
        let strength = self.amount("KHR_materials_emissive_strength", "emissiveStrength", 1.0)?;
        let ior = self.amount("KHR_materials_ior", "ior", default.ior)?;
        let attenuation_distance = self.get(VOLUME, "attenuationDistance")?.filter(|&distance: &f32| distance > 0.0);
        let [thinnest, thickest] = default.iridescence_thickness_nm;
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
            thickness: self.amount(VOLUME, "thicknessFactor", default.thickness)?,
            attenuation_color: self.color(VOLUME, "attenuationColor", default.attenuation_color)?.min(Vec3::ONE),
            attenuation_distance: attenuation_distance.unwrap_or(default.attenuation_distance),
            anisotropy: self.fraction(ANISOTROPY, "anisotropyStrength", default.anisotropy)?,
            anisotropy_rotation_radians: self
                .get(ANISOTROPY, "anisotropyRotation")?
                .unwrap_or(0f32)
                .clamp(f32::MIN, f32::MAX),
            iridescence: self.fraction(IRIDESCENCE, "iridescenceFactor", default.iridescence)?,
            iridescence_ior: self.amount(IRIDESCENCE, "iridescenceIor", default.iridescence_ior)?.max(1.0),
            iridescence_thickness_nm: [
                self.amount(IRIDESCENCE, "iridescenceThicknessMinimum", thinnest)?,
                self.amount(IRIDESCENCE, "iridescenceThicknessMaximum", thickest)?,
            ],
            ..default
        })
    }

    fn alpha(self) -> Parsed<AlphaMode> {
        match self.get(TOP, "alphaMode")? {
            None | Some("OPAQUE") => Ok(AlphaMode::Opaque),
            Some("MASK") => Ok(AlphaMode::Mask(self.amount(TOP, "alphaCutoff", 0.5)?)),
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

    fn get<T: Deserialize<'a>>(self, section: &str, key: &str) -> Parsed<Option<T>> {
        Option::deserialize(&self.section(section)[key]).at(key)
    }

    fn amount(self, section: &str, key: &str, default: f32) -> Parsed<f32> {
        Ok(self.get(section, key)?.unwrap_or(default).clamp(0.0, f32::MAX))
    }

    fn fraction(self, section: &str, key: &str, default: f32) -> Parsed<f32> {
        Ok(self.amount(section, key, default)?.min(1.0))
    }

    fn color(self, section: &str, key: &str, default: Vec3) -> Parsed<Vec3> {
        Ok(self.get(section, key)?.map_or(default, Vec3::from_array).clamp(Vec3::ZERO, Vec3::MAX))
    }

    fn rgba(self, section: &str, key: &str) -> Parsed<Vec4> {
        Ok(self.get(section, key)?.map_or(Vec4::ONE, Vec4::from_array).clamp(Vec4::ZERO, Vec4::ONE))
    }
}
