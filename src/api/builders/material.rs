//! How a surface looks.

use std::sync::Arc;

use glam::Vec3;

use super::{Texture, require, require_within};
use crate::Result;
use crate::import::model::tangents::{self, Mapping};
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
    /// An opaque dielectric of roughness 0.5, seen from its front only.
    pub fn new(color: [f32; 3]) -> Self {
        let base_color = Vec3::from(color).extend(1.0);
        Self(Arc::new(material::Material { base_color, metallic: 0.0, roughness: 0.5, ..Default::default() }))
    }

    /// From 0 for a dielectric to 1 for a metal.
    pub fn with_metallic(self, metallic: f32) -> Self {
        self.changed(|material| material.metallic = metallic)
    }

    /// From 0 for a mirror to 1.
    pub fn with_roughness(self, roughness: f32) -> Self {
        self.changed(|material| material.roughness = roughness)
    }

    /// The radiance that it gives off.
    pub fn with_emissive(self, radiance: [f32; 3]) -> Self {
        self.changed(|material| material.emissive = radiance.into())
    }

    /// Blends it with what is behind it, by this opacity times the alpha of its texture and of its mesh's colours.
    pub fn with_opacity(self, opacity: f32) -> Self {
        self.changed(|material| (material.alpha, material.base_color.w) = (AlphaMode::Blend, opacity))
    }

    /// In place of blending, cuts holes where alpha is under `cutoff`.
    pub fn with_alpha_cutoff(self, cutoff: f32) -> Self {
        self.changed(|material| material.alpha = AlphaMode::Mask(cutoff))
    }

    /// Makes it glass that refracts as if it were this thick, in the mesh's units. 0 is a thin wall.
    pub fn with_glass(self, thickness: f32) -> Self {
        self.changed(|material| (material.transmission, material.thickness) = (1.0, thickness))
    }

    /// Shows the backs of its triangles too.
    pub fn double_sided(self) -> Self {
        self.changed(|material| material.double_sided = true)
    }

    /// Shows its colour as it is, whatever the light.
    pub fn unlit(self) -> Self {
        self.changed(|material| material.unlit = true)
    }

    /// Multiplies the colour and the opacity.
    pub fn with_color_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::BaseColor, texture)
    }

    /// Multiplies the roughness by its green channel, and the metalness by its blue one.
    pub fn with_metallic_roughness_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::MetallicRoughness, texture)
    }

    /// Multiplies the emissive radiance.
    pub fn with_emissive_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::Emissive, texture)
    }

    /// A tangent-space normal map, with green up. A mesh that lacks tangents is copied, to be given some.
    pub fn with_normal_texture(self, texture: &Texture) -> Self {
        self.with_texture(Slot::Normal, texture)
    }

    fn with_texture(self, slot: Slot, texture: &Texture) -> Self {
        self.changed(|material| _ = material.textures.insert(slot, texture.0.clone()))
    }

    /// Always a new allocation, since a renderer knows a material by its address.
    fn changed(self, change: impl FnOnce(&mut material::Material)) -> Self {
        let mut material = Arc::unwrap_or_clone(self.0);
        change(&mut material);
        Self(Arc::new(material))
    }

    pub(super) fn on(&self, geometry: &Arc<Geometry>) -> Result<Primitive> {
        self.check()?;
        let has_uvs = !geometry.uvs[0].is_empty();
        require(has_uvs || self.0.textures.is_empty(), || "the material has textures, but the mesh has no uvs".into())?;
        let mut geometry = geometry.clone();
        if let Some(mapping) = Mapping::of(&self.0).filter(|_| geometry.tangents.is_empty()) {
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
        let is_placed = material.textures.values().all(|texture| texture.image_from_uv.is_finite());
        require(is_placed, || "a texture must be tiled a finite number of times".into())
    }
}
