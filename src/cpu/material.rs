//! Evaluates a material for the Phong models: k_a, k_d, k_s and n at any point on a mesh.

use glam::{Mat3, Vec2, Vec3, Vec4};

use super::barycentrics::Barycentrics;
use super::texture::{SampledTexture, TextureCache};
use crate::Settings;
use crate::scene::material::{AlphaMode, Material, Phong, Slot};
use crate::scene::mesh::Geometry;
use crate::settings::{Relief, ShadingModel, ShadingRate};

/// The transparency of fully transmissive glass. It is below 1 because, with no refraction, clear glass would be
/// invisible.
const GLASS_TRANSPARENCY: f32 = 0.8;
/// A blended surface with less alpha than this is invisible to the AOVs and to picking.
const MIN_BLENDED_ALPHA: f32 = 0.05;

pub struct PhongMaterial<'a> {
    pub source: &'a Material,
    pub is_unlit: bool,
    color: Option<SampledTexture>,
    metallic_roughness: Option<SampledTexture>,
    specular: Option<SampledTexture>,
    specular_color: Option<SampledTexture>,
    transmission: Option<SampledTexture>,
    emissive: Option<SampledTexture>,
    occlusion: Option<SampledTexture>,
    normal: Option<SampledTexture>,
    height: Option<SampledTexture>,
    is_blinn: bool,
    /// Whether shading is per pixel, so that the specular exponent may vary within a triangle.
    is_per_pixel: bool,
}

/// The material evaluated at one point. The ambient and diffuse colours are premultiplied by `opacity`.
pub struct Surface {
    pub phong: Phong,
    pub emissive: Vec3,
    /// The fraction of ambient and environment light that reaches the point.
    pub occlusion: f32,
    /// The fraction of the light from behind that the surface blocks. It is below 1 for glass.
    pub opacity: f32,
}

impl<'a> PhongMaterial<'a> {
    pub fn new(material: &'a Material, settings: &Settings, textures: &mut TextureCache) -> Self {
        let is_unlit = material.unlit || settings.shading.model == ShadingModel::Unlit;
        let relief = settings.textures.relief;
        let has = |slot| material.textures.contains_key(&slot);
        let uses_bump_map = has(Slot::Height) && (relief == Relief::Bump || !has(Slot::Normal));
        let filter = settings.textures.filter;
        let color = textures.material_texture(material, Slot::BaseColor, filter);
        let mut texture_if =
            |slot, is_used: bool| is_used.then(|| textures.material_texture(material, slot, filter))?;
        Self {
            source: material,
            is_unlit,
            color,
            metallic_roughness: texture_if(Slot::MetallicRoughness, !is_unlit),
            specular: texture_if(Slot::Specular, !is_unlit),
            specular_color: texture_if(Slot::SpecularColor, !is_unlit),
            transmission: texture_if(Slot::Transmission, !is_unlit),
            emissive: texture_if(Slot::Emissive, !is_unlit),
            occlusion: texture_if(Slot::Occlusion, !is_unlit),
            normal: texture_if(Slot::Normal, relief != Relief::None && !uses_bump_map),
            height: texture_if(Slot::Height, relief != Relief::None && uses_bump_map),
            is_blinn: settings.shading.model != ShadingModel::Phong,
            is_per_pixel: settings.shading.rate == ShadingRate::Pixel,
        }
    }

    pub fn is_blended(&self) -> bool {
        self.source.alpha == AlphaMode::Blend || self.source.transmission > 0.0 && !self.is_unlit
    }

    /// Returns the vertex colour times the base colour texture, which multiplies the material's colours and alpha.
    pub fn tint(&self, geometry: &Geometry, barycentrics: &Barycentrics) -> Vec4 {
        barycentrics.interpolate(&geometry.colors).unwrap_or(Vec4::ONE)
            * sample_or_white(&self.color, geometry, barycentrics)
    }

    /// Returns the specular exponent, ignoring textures.
    pub fn shininess(&self) -> f32 {
        self.source.phong.map_or_else(|| self.exponent(self.source.roughness), |phong| phong.shininess)
    }

    /// Converts roughness to the model's exponent. The reflection vector turns twice as fast as the half vector, so
    /// Phong's exponent is a quarter of Blinn's.
    fn exponent(&self, roughness: f32) -> f32 {
        blinn_exponent(roughness) / if self.is_blinn { 1.0 } else { 4.0 }
    }

    pub fn surface(&self, geometry: &Geometry, barycentrics: &Barycentrics, tint: Vec3) -> Surface {
        let material = self.source;
        let texel = |map| sample_or_white(map, geometry, barycentrics);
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
                let f0 =
                    material.specular_color * specular_tint * ((material.ior - 1.0) / (material.ior + 1.0)).powi(2);
                self.approximate_pbr(
                    material.base_color.truncate() * tint,
                    f0.min(Vec3::ONE) * material.specular * texel(&self.specular).w,
                    material.metallic * metallic,
                    material.roughness * if self.is_per_pixel { roughness } else { 1.0 },
                )
            }
        };
        let transmission = (material.transmission * texel(&self.transmission).x).clamp(0.0, 1.0);
        let opacity = 1.0 - GLASS_TRANSPARENCY * transmission;
        let transmission_tint = Vec3::ONE.lerp(material.attenuation_color, transmission) * opacity;
        phong.ambient *= transmission_tint;
        phong.diffuse *= transmission_tint;
        Surface {
            phong,
            emissive: material.emissive * texel(&self.emissive).truncate(),
            occlusion: 1.0 + material.occlusion_strength * (texel(&self.occlusion).x - 1.0),
            opacity,
        }
    }

    /// Approximates a physically based material. There are no environment reflections here, so half of a metal's colour
    /// is diffuse.
    fn approximate_pbr(&self, color: Vec3, reflectance: Vec3, metallic: f32, roughness: f32) -> Phong {
        let metallic = metallic.clamp(0.0, 1.0);
        let diffuse = color * (1.0 - metallic / 2.0);
        // A narrower highlight must be brighter to reflect the same light.
        let specular = reflectance.lerp(color / 2.0, metallic) * (1.0 + blinn_exponent(roughness) / 8.0);
        Phong { ambient: diffuse, diffuse, specular, shininess: self.exponent(roughness) }
    }

    /// Applies the normal map or the height map, if either is in use. The columns of `frame` are the tangent, bitangent
    /// and normal.
    pub fn mapped_normal(&self, geometry: &Geometry, barycentrics: &Barycentrics, frame: Mat3) -> Option<Vec3> {
        let tangent_normal = match (&self.normal, &self.height) {
            (Some(map), _) => {
                let stored = map.sample(geometry, barycentrics, Vec2::ZERO)?.truncate() * 2.0 - 1.0;
                (stored.truncate() * self.source.normal_scale).extend(stored.z.max(1e-3))
            }
            (None, Some(map)) => {
                let texels = map.image.size()?.max_element() as f32;
                let texel_in_uv = 1.0 / (texels * map.image_from_uv.matrix2.determinant().abs().sqrt().max(1e-6));
                let height = |direction: Vec2| Some(map.sample(geometry, barycentrics, direction * texel_in_uv)?.x);
                // v runs down the image, and the bitangent up.
                let negated_slope =
                    Vec2::new(height(Vec2::NEG_X)? - height(Vec2::X)?, height(Vec2::Y)? - height(Vec2::NEG_Y)?);
                (negated_slope * self.source.height_scale * texels / 2.0).extend(1.0)
            }
            (None, None) => return None,
        };
        (frame * tangent_normal).try_normalize()
    }
}

/// Returns the minimum alpha at which a surface counts for the z-buffer and for picking, or `None` if any alpha does.
pub fn alpha_cutoff(material: &Material) -> Option<f32> {
    match material.alpha {
        AlphaMode::Opaque => None,
        AlphaMode::Mask(cutoff) => Some(cutoff),
        AlphaMode::Blend => Some(MIN_BLENDED_ALPHA),
    }
}

/// Samples a texture, or returns white if there is none.
fn sample_or_white(map: &Option<SampledTexture>, geometry: &Geometry, barycentrics: &Barycentrics) -> Vec4 {
    map.as_ref().and_then(|map| map.sample(geometry, barycentrics, Vec2::ZERO)).unwrap_or(Vec4::ONE)
}

/// Returns the Blinn exponent whose highlight is as wide as that of a microfacet surface (Walter et al. 2007).
fn blinn_exponent(roughness: f32) -> f32 {
    let alpha = (roughness * roughness).max(0.02);
    (2.0 / (alpha * alpha) - 2.0).max(1.0)
}
