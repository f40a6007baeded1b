//! A material as the Phong models see it: k_a, k_d, k_s and n at any place on a mesh.

use glam::{Mat3, Vec2, Vec3, Vec4};

use super::place::Place;
use super::texture::{Images, Map};
use crate::Settings;
use crate::scene::material::{AlphaMode, Material, Phong, Slot};
use crate::scene::mesh::Geometry;
use crate::settings::{Relief, ShadingModel, ShadingRate};

/// With no refraction to show it, clear glass must hide a little of what is behind it.
const GLASS_CLARITY: f32 = 0.8;

pub struct Paint<'a> {
    pub material: &'a Material,
    pub is_unlit: bool,
    color: Option<Map>,
    metallic_roughness: Option<Map>,
    specular: Option<Map>,
    specular_color: Option<Map>,
    transmission: Option<Map>,
    emissive: Option<Map>,
    occlusion: Option<Map>,
    normal: Option<Map>,
    height: Option<Map>,
    is_blinn: bool,
    /// Whether the highlight's width may change within a triangle.
    is_per_pixel: bool,
}

/// How one place reflects and emits. The colours are premultiplied by how much of what is behind glass it hides.
pub struct Finish {
    pub phong: Phong,
    pub emissive: Vec3,
    /// The share of ambient and environment light that arrives.
    pub openness: f32,
    pub hides: f32,
}

impl<'a> Paint<'a> {
    pub fn new(material: &'a Material, settings: &Settings, images: &mut Images) -> Self {
        let is_unlit = material.unlit || settings.shading.model == ShadingModel::Unlit;
        let relief = settings.textures.relief;
        let has = |slot| material.textures.contains_key(&slot);
        let bumps = has(Slot::Height) && (relief == Relief::Bump || !has(Slot::Normal));
        let mut map = |slot, is_used: bool| is_used.then(|| images.map(material, slot, settings.textures.filter))?;
        Self {
            material,
            is_unlit,
            color: map(Slot::BaseColor, true),
            metallic_roughness: map(Slot::MetallicRoughness, !is_unlit),
            specular: map(Slot::Specular, !is_unlit),
            specular_color: map(Slot::SpecularColor, !is_unlit),
            transmission: map(Slot::Transmission, !is_unlit),
            emissive: map(Slot::Emissive, !is_unlit),
            occlusion: map(Slot::Occlusion, !is_unlit),
            normal: map(Slot::Normal, relief != Relief::None && !bumps),
            height: map(Slot::Height, relief != Relief::None && bumps),
            is_blinn: settings.shading.model != ShadingModel::Phong,
            is_per_pixel: settings.shading.rate == ShadingRate::Pixel,
        }
    }

    pub fn is_blended(&self) -> bool {
        self.material.alpha == AlphaMode::Blend || self.material.transmission > 0.0 && !self.is_unlit
    }

    /// The vertex colours times the colour texture: what multiplies the material's own colours and its alpha.
    pub fn tint(&self, geometry: &Geometry, place: &Place) -> Vec4 {
        place.mix(&geometry.colors).unwrap_or(Vec4::ONE) * read(&self.color, geometry, place)
    }

    /// The exponent, where no texture varies it.
    pub fn shininess(&self) -> f32 {
        self.material.phong.map_or_else(|| self.exponent(self.material.roughness), |phong| phong.shininess)
    }

    /// A mirror direction turns twice as fast as a half vector, so Phong's exponent is a quarter of Blinn's.
    fn exponent(&self, roughness: f32) -> f32 {
        blinn_exponent(roughness) / if self.is_blinn { 1.0 } else { 4.0 }
    }

    pub fn finish(&self, geometry: &Geometry, place: &Place, tint: Vec3) -> Finish {
        let (material, texel) = (self.material, |map| read(map, geometry, place));
        let specular_tint = texel(&self.specular_color).truncate();
        let mut phong = match material.phong {
            Some(Phong { ambient, diffuse, specular, shininess }) => Phong {
                ambient: ambient * tint,
                diffuse: diffuse * tint,
                specular: specular * specular_tint,
                shininess,
            },
            None => {
                let [_, roughness, metallic, _] = texel(&self.metallic_roughness).to_array();
                let facing =
                    material.specular_color * specular_tint * ((material.ior - 1.0) / (material.ior + 1.0)).powi(2);
                self.converted(
                    material.base_color.truncate() * tint,
                    facing.min(Vec3::ONE) * material.specular * texel(&self.specular).w,
                    material.metallic * metallic,
                    material.roughness * if self.is_per_pixel { roughness } else { 1.0 },
                )
            }
        };
        let transmission = (material.transmission * texel(&self.transmission).x).clamp(0.0, 1.0);
        let hides = 1.0 - GLASS_CLARITY * transmission;
        let body = Vec3::ONE.lerp(material.attenuation_color, transmission) * hides;
        (phong.ambient, phong.diffuse) = (phong.ambient * body, phong.diffuse * body);
        Finish {
            phong,
            emissive: material.emissive * texel(&self.emissive).truncate(),
            openness: 1.0 + material.occlusion_strength * (texel(&self.occlusion).x - 1.0),
            hides,
        }
    }

    /// A physically based material's likeness. A metal has nothing to mirror here, so half of its colour is diffuse.
    fn converted(&self, color: Vec3, reflectance: Vec3, metallic: f32, roughness: f32) -> Phong {
        let metallic = metallic.clamp(0.0, 1.0);
        let diffuse = color * (1.0 - metallic / 2.0);
        // A narrower highlight must be brighter to reflect the same light.
        let specular = reflectance.lerp(color / 2.0, metallic) * (1.0 + blinn_exponent(roughness) / 8.0);
        Phong { ambient: diffuse, diffuse, specular, shininess: self.exponent(roughness) }
    }

    /// The normal that a normal map or a height map gives, in the frame of tangent, bitangent and normal.
    pub fn relief(&self, geometry: &Geometry, place: &Place, frame: Mat3) -> Option<Vec3> {
        let tilted = match (&self.normal, &self.height) {
            (Some(map), _) => {
                let stored = map.read(geometry, place, Vec2::ZERO)?.truncate() * 2.0 - 1.0;
                (stored.truncate() * self.material.normal_scale).extend(stored.z.max(1e-3))
            }
            (None, Some(map)) => {
                let texels = map.image.size()?.max_element() as f32;
                let texel_in_uv = 1.0 / (texels * map.image_from_uv.matrix2.determinant().abs().sqrt().max(1e-6));
                let height = |toward: Vec2| Some(map.read(geometry, place, toward * texel_in_uv)?.x);
                // v runs down the image, and the bitangent up.
                let fall = Vec2::new(height(Vec2::NEG_X)? - height(Vec2::X)?, height(Vec2::Y)? - height(Vec2::NEG_Y)?);
                (fall * self.material.height_scale * texels / 2.0).extend(1.0)
            }
            (None, None) => return None,
        };
        (frame * tilted).try_normalize()
    }
}

/// The alpha that a surface needs to count as being there, for the z-buffer and for picking. `None` takes any.
pub fn least_alpha(material: &Material) -> Option<f32> {
    match material.alpha {
        AlphaMode::Opaque => None,
        AlphaMode::Mask(cutoff) => Some(cutoff),
        AlphaMode::Blend => Some(0.05),
    }
}

/// White where there is no texture.
fn read(map: &Option<Map>, geometry: &Geometry, place: &Place) -> Vec4 {
    map.as_ref().and_then(|map| map.read(geometry, place, Vec2::ZERO)).unwrap_or(Vec4::ONE)
}

/// The exponent whose highlight is as wide as that of a microfacet surface (Walter et al. 2007).
fn blinn_exponent(roughness: f32) -> f32 {
    let slope = (roughness * roughness).max(0.02);
    (2.0 / (slope * slope) - 2.0).max(1.0)
}
