//! Reads the factors of a material's JSON. Numbers are clamped to their valid range, and a field that is malformed gets
//! its default.

use glam::{Vec3, Vec4};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::lenient;
use crate::import::model::source::{ParseError, quoted};
use crate::scene::material::{AlphaMode, Material};

pub const CORE: &str = "pbrMetallicRoughness";
pub const ANISOTROPY: &str = "KHR_materials_anisotropy";
pub const CLEARCOAT: &str = "KHR_materials_clearcoat";
pub const DIFFUSE_TRANSMISSION: &str = "KHR_materials_diffuse_transmission";
pub const GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
pub const IRIDESCENCE: &str = "KHR_materials_iridescence";
pub const SHEEN: &str = "KHR_materials_sheen";
pub const SPECULAR: &str = "KHR_materials_specular";
pub const TRANSMISSION: &str = "KHR_materials_transmission";
pub const VOLUME: &str = "KHR_materials_volume";
/// The section name that stands for the material's top-level object.
pub const TOP: &str = "";

#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub json: &'a Value,
    pub warn: &'a dyn Fn(ParseError),
}

impl<'a> Fields<'a> {
    /// The material without its textures.
    pub fn factors(self) -> Material {
        let material = self.metallic_roughness_factors();
        if !self.is_glossy() {
            return material;
        }
        // An `ior` of 0 stands for an infinite index of refraction, which makes the specular colour the reflectance, as
        // KHR_materials_specular describes.
        Material {
            base_color: self.rgba(GLOSSINESS, "diffuseFactor"),
            specular_color: self.color(GLOSSINESS, "specularFactor", Vec3::ONE).min(Vec3::ONE),
            metallic: 0.0,
            ior: 0.0,
            specular: 1.0,
            roughness: 1.0 - self.glossiness(),
            ..material
        }
    }

    /// Whether it uses the specular-glossiness model.
    pub fn is_glossy(self) -> bool {
        self.section(GLOSSINESS).is_object()
    }

    pub fn glossiness(self) -> f32 {
        self.fraction(GLOSSINESS, "glossinessFactor", 1.0)
    }

    fn metallic_roughness_factors(self) -> Material {
        let default = Material::default();
        let strength = self.non_negative("KHR_materials_emissive_strength", "emissiveStrength", 1.0);
        let ior = self.non_negative("KHR_materials_ior", "ior", default.ior);
        let attenuation_distance = self.get(VOLUME, "attenuationDistance").filter(|&distance: &f32| distance > 0.0);
        let [min_thickness, max_thickness] = default.iridescence_thickness_nm;
        Material {
            name: self.get(TOP, "name").unwrap_or_default(),
            base_color: self.rgba(CORE, "baseColorFactor"),
            metallic: self.fraction(CORE, "metallicFactor", default.metallic),
            roughness: self.fraction(CORE, "roughnessFactor", default.roughness),
            emissive: (self.color(TOP, "emissiveFactor", default.emissive) * strength).min(Vec3::MAX),
            alpha: self.alpha(),
            double_sided: self.get(TOP, "doubleSided").unwrap_or(false),
            unlit: self.section("KHR_materials_unlit").is_object(),
            ior: if ior == 0.0 { 0.0 } else { ior.max(1.0) },
            specular: self.fraction(SPECULAR, "specularFactor", default.specular),
            specular_color: self.color(SPECULAR, "specularColorFactor", default.specular_color),
            clearcoat: self.fraction(CLEARCOAT, "clearcoatFactor", default.clearcoat),
            clearcoat_roughness: self.fraction(CLEARCOAT, "clearcoatRoughnessFactor", default.clearcoat_roughness),
            sheen_color: self.color(SHEEN, "sheenColorFactor", default.sheen_color).min(Vec3::ONE),
            sheen_roughness: self.fraction(SHEEN, "sheenRoughnessFactor", default.sheen_roughness),
            transmission: self.fraction(TRANSMISSION, "transmissionFactor", default.transmission),
            thickness: self.non_negative(VOLUME, "thicknessFactor", default.thickness),
            attenuation_color: self.color(VOLUME, "attenuationColor", default.attenuation_color).min(Vec3::ONE),
            attenuation_distance: attenuation_distance.unwrap_or(default.attenuation_distance),
            dispersion: self.non_negative("KHR_materials_dispersion", "dispersion", default.dispersion),
            diffuse_transmission: self.fraction(DIFFUSE_TRANSMISSION, "diffuseTransmissionFactor", 0.0),
            diffuse_transmission_color: self.color(DIFFUSE_TRANSMISSION, "diffuseTransmissionColorFactor", Vec3::ONE),
            anisotropy: self.fraction(ANISOTROPY, "anisotropyStrength", default.anisotropy),
            anisotropy_rotation_radians: self
                .get(ANISOTROPY, "anisotropyRotation")
                .unwrap_or(0f32)
                .clamp(f32::MIN, f32::MAX),
            iridescence: self.fraction(IRIDESCENCE, "iridescenceFactor", default.iridescence),
            iridescence_ior: self.non_negative(IRIDESCENCE, "iridescenceIor", default.iridescence_ior).max(1.0),
            iridescence_thickness_nm: [
                self.non_negative(IRIDESCENCE, "iridescenceThicknessMinimum", min_thickness),
                self.non_negative(IRIDESCENCE, "iridescenceThicknessMaximum", max_thickness),
            ],
            ..default
        }
    }

    fn alpha(self) -> AlphaMode {
        match self.get(TOP, "alphaMode").map(|mode: String| mode.to_uppercase()).as_deref() {
            None | Some("OPAQUE") => AlphaMode::Opaque,
            Some("MASK") => AlphaMode::Mask(self.non_negative(TOP, "alphaCutoff", 0.5)),
            Some("BLEND") => AlphaMode::Blend,
            Some(other) => {
                (self.warn)(
                    ParseError::from(format!("{} is not OPAQUE, MASK or BLEND; it is opaque", quoted(other)))
                        .at("alphaMode"),
                );
                AlphaMode::Opaque
            }
        }
    }

    fn section(self, name: &str) -> &'a Value {
        match name {
            TOP => self.json,
            CORE => &self.json[CORE],
            extension => &self.json["extensions"][extension],
        }
    }

    pub fn get<T: DeserializeOwned>(self, section: &str, key: &str) -> Option<T> {
        let value = Some(&self.section(section)[key]).filter(|value| !value.is_null())?;
        T::deserialize(value).ok().or_else(|| lenient::mend(&mut value.clone(), &|error| (self.warn)(error.at(key))))
    }

    fn non_negative(self, section: &str, key: &str, default: f32) -> f32 {
        self.get(section, key).unwrap_or(default).clamp(0.0, f32::MAX)
    }

    fn fraction(self, section: &str, key: &str, default: f32) -> f32 {
        self.non_negative(section, key, default).min(1.0)
    }

    fn numbers<const N: usize>(self, section: &str, key: &str, default: [f32; N]) -> [f32; N] {
        let warn = |error: ParseError| (self.warn)(error.at(key));
        lenient::numbers(&self.section(section)[key], default.map(f64::from), &warn).map(|number| number as f32)
    }

    fn color(self, section: &str, key: &str, default: Vec3) -> Vec3 {
        Vec3::from(self.numbers(section, key, default.into())).clamp(Vec3::ZERO, Vec3::MAX)
    }

    fn rgba(self, section: &str, key: &str) -> Vec4 {
        Vec4::from(self.numbers(section, key, [1.0; 4])).clamp(Vec4::ZERO, Vec4::ONE)
    }
}
