//! Materials.

use std::sync::Arc;

use glam::Vec3;

use super::checks::{require, require_within};
use super::texture::Texture;
use crate::Result;
use crate::import::model::tangents::{self, TangentMapping};
use crate::scene::material::{self, AlphaMode, Slot};
use crate::scene::mesh::{Geometry, Primitive};

/// glTF's metallic-roughness material. Colours are linear RGB, and a texture multiplies its factor.
///
/// A number out of range is refused when the material is given to a scene. Nodes that share a mesh and a material, or
/// clones of them, are drawn together.
///
/// ```
/// let gold = glanz::Material::new([1.0, 0.77, 0.34]).with_metallic(1.0).with_roughness(0.3);
/// ```
#[derive(Clone, Debug)]
pub struct Material(Arc<material::Material>);

impl Material {
    /// An opaque, single-sided dielectric with a roughness of 0.5.
    pub fn new(color: [f32; 3]) -> Self {
        let base_color = Vec3::from(color).extend(1.0);
        Self(Arc::new(material::Material { base_color, metallic: 0.0, roughness: 0.5, ..Default::default() }))
    }

    /// Sets the metalness, from 0 for a dielectric to 1 for a metal.
    pub fn with_metallic(self, metallic: f32) -> Self {
        self.changed(|material| material.metallic = metallic)
    }

    /// Sets the roughness, from 0 for a mirror to 1.
    pub fn with_roughness(self, roughness: f32) -> Self {
        self.changed(|material| material.roughness = roughness)
    }

    /// Sets the emitted radiance.
    pub fn with_emissive(self, radiance: [f32; 3]) -> Self {
        self.changed(|material| material.emissive = radiance.into())
    }

    /// Enables alpha blending. Alpha is this opacity times the alpha of the colour texture and of the vertex colours.
    pub fn with_opacity(self, opacity: f32) -> Self {
        self.changed(|material| {
            material.alpha = AlphaMode::Blend;
            material.base_color.w = opacity;
        })
    }

    /// Enables alpha testing instead of blending: the surface is discarded where alpha is below `cutoff`.
    pub fn with_alpha_cutoff(self, cutoff: f32) -> Self {
        self.changed(|material| material.alpha = AlphaMode::Mask(cutoff))
    }

    /// Makes it glass that refracts as if it had this thickness, in the mesh's units. 0 is a thin wall.
    pub fn with_glass(self, thickness: f32) -> Self {
        self.changed(|material| {
            material.transmission = 1.0;
            material.thickness = thickness;
        })
    }

    /// Draws back faces too.
    pub fn double_sided(self) -> Self {
        self.changed(|material| material.double_sided = true)
    }

    /// Draws the colour without lighting.
    pub fn unlit(self) -> Self {
        self.changed(|material| material.unlit = true)
    }

    /// Sets a texture that multiplies the colour and the opacity.
    pub fn with_color_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::BaseColor, texture)
    }

    /// Sets a texture whose green channel multiplies the roughness, and whose blue channel multiplies the metalness.
    pub fn with_metallic_roughness_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::MetallicRoughness, texture)
    }

    /// Sets a texture that multiplies the emissive radiance.
    pub fn with_emissive_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::Emissive, texture)
    }

    /// Sets a tangent-space normal map, with green up. A mesh without tangents is copied, and tangents are generated
    /// for the copy.
    pub fn with_normal_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::Normal, texture)
    }

    fn with_texture(self, slot: Slot, texture: &Texture) -> Self {
        self.changed(|material| _ = material.textures.insert(slot, texture.0.clone()))
    }

    /// Always makes a new allocation, since a renderer identifies a material by its address.
    fn changed(self, change: impl FnOnce(&mut material::Material)) -> Self {
        let mut material = Arc::unwrap_or_clone(self.0);
        change(&mut material);
        Self(Arc::new(material))
    }

    /// Validates the material and pairs it with a geometry, generating tangents if it needs them.
    pub(super) fn primitive(&self, geometry: &Arc<Geometry>) -> Result<Primitive> {
        self.check()?;
        let has_uvs = !geometry.uvs[0].is_empty();
        require(has_uvs || self.0.textures.is_empty(), || "the material has textures, but the mesh has no uvs".into())?;
        let mut geometry = geometry.clone();
        if let Some(mapping) = TangentMapping::for_material(&self.0).filter(|_| geometry.tangents.is_empty()) {
            tangents::generate(Arc::make_mut(&mut geometry), mapping);
        }
        Ok(Primitive { geometry, material: self.0.clone() })
    }

    fn check(&self) -> Result<()> {
        let material = &self.0;
        let color = material.base_color.truncate().to_array();
        let emissive = material.emissive.to_array();
        let cutoff = material.alpha.cutoff().unwrap_or(0.0);
        require_within(
            "a material",
            f32::MAX,
            &[("colour", &color), ("emissive radiance", &emissive), ("thickness", &[material.thickness])],
        )?;
        require_within(
            "a material",
            1.0,
            &[
                ("metalness", &[material.metallic]),
                ("roughness", &[material.roughness]),
                ("opacity", &[material.base_color.w]),
                ("alpha cutoff", &[cutoff]),
            ],
        )?;
        let has_finite_transforms = material.textures.values().all(|texture| texture.image_from_uv.is_finite());
        require(has_finite_transforms, || "a texture must be tiled a finite number of times".into())
    }
}
