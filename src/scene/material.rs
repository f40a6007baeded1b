//! How a surface reflects and emits light. Fields and defaults follow glTF and its material extensions, and every
//! colour is linear.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::image::Image;
use super::operations::{CompareOp, Operations};

#[derive(Clone, Debug)]
pub struct Material {
    pub name: String,
    pub base_color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    /// The emitted radiance, with any emissive strength multiplied in.
    pub emissive: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub alpha: AlphaMode,
    pub double_sided: bool,
    pub unlit: bool,
    /// The index of refraction. 0 stands for infinity, which makes `specular_color` the whole reflectance, as in the
    /// specular-glossiness model.
    pub ior: f32,
    pub specular: f32,
    pub specular_color: Vec3,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_scale: f32,
    pub sheen_color: Vec3,
    pub sheen_roughness: f32,
    pub transmission: f32,
    /// The volume's thickness in the mesh's units. 0 is a thin wall, which neither refracts nor absorbs.
    pub thickness: f32,
    pub attenuation_color: Vec3,
    /// The distance, in world units, at which white light has become `attenuation_color`.
    pub attenuation_distance: f32,
    /// How much a volume's index of refraction varies with colour: 20 over the Abbe number.
    pub dispersion: f32,
    /// The fraction of the diffused light that leaves on the far side, as through a leaf.
    pub diffuse_transmission: f32,
    pub diffuse_transmission_color: Vec3,
    pub anisotropy: f32,
    pub anisotropy_rotation_radians: f32,
    pub iridescence: f32,
    pub iridescence_ior: f32,
    /// The film's thickness where its texture is 0, and where it is 1 or absent.
    pub iridescence_thickness_nm: [f32; 2],
    /// How far a height map's black lies below its white, as a fraction of the image's width.
    pub height_scale: f32,
    /// Explicit Phong coefficients. Without them, the Phong models derive theirs from the fields above.
    pub phong: Option<Phong>,
    pub cube_map: Option<CubeMap>,
    /// Two planes whose distances from a vertex replace its texture coordinates.
    pub uv_planes: Option<[Vec4; 2]>,
    /// The weight of the planar reflection in the colour of a flat surface.
    pub mirror: f32,
    pub water: Option<Water>,
    /// How far the height map's white displaces the surface along its normal, in world units.
    pub displacement: f32,
    pub copies: Option<Copies>,
    pub operations: Operations,
    pub textures: BTreeMap<Slot, Texture>,
    /// Whether it is blended but mostly opaque. Its opaque texels are then drawn first, and write their depth.
    pub has_opaque_parts: bool,
    pub animation: Option<MaterialAnimation>,
}

/// Gives a material as it is at a time in seconds.
#[derive(Clone)]
pub struct MaterialAnimation(pub Arc<AnimateMaterial>);

type AnimateMaterial = dyn Fn(&Material, f64) -> Material + Send + Sync;

impl std::fmt::Debug for MaterialAnimation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("MaterialAnimation")
    }
}

/// A flat water surface. The material's attenuation gives the absorption below it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Water {
    /// The colour of water that is too deep to show the bottom.
    pub color: Vec3,
    /// The root mean square of the ripples' slope.
    pub ripples: f32,
    /// The wavelength of the longest ripples.
    pub wavelength: f32,
}

/// Copies of each triangle, which a geometry shader emits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Copies {
    pub count: u32,
    /// The offset from each copy to the next: xyz in world space, and w along the normal.
    pub step: Vec4,
}

/// The coefficients k_a, k_d and k_s and the exponent n of the Phong models.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phong {
    pub ambient: Vec3,
    pub diffuse: Vec3,
    pub specular: Vec3,
    pub shininess: f32,
}

/// A cube map reflection or refraction that replaces part of the lit colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CubeMap {
    pub refracts: bool,
    /// Whether the cube map is rendered from the object's centre, rather than taken from the environment.
    pub live: bool,
    pub strength: f32,
}

impl Copies {
    pub const MAX_COUNT: u32 = 8;
}

impl Phong {
    pub const DEFAULT_SHININESS: f32 = 32.0;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlphaMode {
    Opaque,
    /// Opaque where alpha reaches the cutoff, and discarded elsewhere.
    Mask(f32),
    Blend,
}

/// The material parameter that a texture modulates. Channels are assigned as in glTF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    BaseColor,
    /// Roughness in G, metalness in B.
    MetallicRoughness,
    Normal,
    /// Uses the R channel.
    Occlusion,
    Emissive,
    /// Uses the A channel.
    Specular,
    SpecularColor,
    /// Uses the R channel.
    Clearcoat,
    /// Uses the G channel.
    ClearcoatRoughness,
    ClearcoatNormal,
    SheenColor,
    /// Uses the A channel.
    SheenRoughness,
    /// Uses the R channel.
    Transmission,
    /// Uses the G channel.
    Thickness,
    /// Direction in RG, strength in B.
    Anisotropy,
    /// Uses the R channel.
    Iridescence,
    /// Uses the G channel.
    IridescenceThickness,
    /// Uses the R channel.
    Height,
    /// Uses the A channel.
    DiffuseTransmission,
    DiffuseTransmissionColor,
}

#[derive(Clone, Debug)]
pub struct Texture {
    pub image: Arc<Image>,
    pub sampling: Sampling,
    /// The set of texture coordinates, 0 or 1.
    pub uv_set: usize,
    pub image_from_uv: Affine2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampling {
    pub mag_filter: Filter,
    pub min_filter: Filter,
    /// The filter between mip levels. `None` samples only the base level.
    pub mipmap: Option<Filter>,
    /// The wrap modes along u and v.
    pub wrap: [Wrap; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
    Border(Border),
}

/// The border colours that every device supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Border {
    Transparent,
    Black,
    White,
}

impl Default for Material {
    /// glTF's defaults: a rough white metal.
    fn default() -> Self {
        Self {
            name: String::new(),
            base_color: Vec4::ONE,
            metallic: 1.0,
            roughness: 1.0,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha: AlphaMode::Opaque,
            double_sided: false,
            unlit: false,
            ior: 1.5,
            specular: 1.0,
            specular_color: Vec3::ONE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            transmission: 0.0,
            thickness: 0.0,
            attenuation_color: Vec3::ONE,
            attenuation_distance: f32::INFINITY,
            dispersion: 0.0,
            diffuse_transmission: 0.0,
            diffuse_transmission_color: Vec3::ONE,
            anisotropy: 0.0,
            anisotropy_rotation_radians: 0.0,
            iridescence: 0.0,
            iridescence_ior: 1.3,
            iridescence_thickness_nm: [100.0, 400.0],
            height_scale: 0.03,
            phong: None,
            cube_map: None,
            uv_planes: None,
            mirror: 0.0,
            water: None,
            displacement: 0.0,
            copies: None,
            operations: Operations::default(),
            textures: BTreeMap::new(),
            has_opaque_parts: false,
            animation: None,
        }
    }
}

impl Material {
    /// The material for surfaces whose file names none: a satin grey that shows shape well, and even in full light is
    /// darker than the default background. It is double-sided, because such files promise nothing about winding.
    pub fn clay() -> Self {
        let base_color = Vec4::new(0.3, 0.3, 0.3, 1.0);
        Self { name: "clay".into(), base_color, metallic: 0.0, roughness: 0.5, double_sided: true, ..Self::default() }
    }

    /// Makes up for a texture that cannot be had. Its factor is usually 1 only because the texture scales it, and alone
    /// would turn paint into chrome, glass or a lamp.
    pub fn lose_texture(&mut self, slot: Slot) {
        self.textures.remove(&slot);
        let is_glossy = self.ior == 0.0;
        match slot {
            Slot::Emissive => self.emissive = Vec3::ZERO,
            Slot::MetallicRoughness if is_glossy => self.roughness = self.roughness.max(Self::clay().roughness),
            Slot::MetallicRoughness => self.metallic = 0.0,
            Slot::SpecularColor if is_glossy => self.specular_color = self.specular_color.min(Vec3::splat(0.04)),
            Slot::Transmission => self.transmission = 0.0,
            _ => {}
        }
    }

    /// Describes the material for messages and debuggers.
    pub fn label(&self) -> String {
        if self.name.is_empty() { "a material without a name".into() } else { format!("the material `{}`", self.name) }
    }

    /// Returns the comparison and reference value of the alpha test, from the fragment operations or else the alpha
    /// mode.
    pub fn alpha_test(&self) -> Option<(CompareOp, f32)> {
        self.operations.alpha_test.or(self.alpha.cutoff().map(|cutoff| (CompareOp::GreaterEqual, cutoff)))
    }

    /// Whether the material needs a tessellation or geometry shader to modify its triangles.
    pub fn modifies_geometry(&self) -> bool {
        self.displacement != 0.0 || self.copies.is_some()
    }

    /// Returns the maximum distance by which displacement and copies move the surface from its mesh.
    pub fn max_offset(&self) -> f64 {
        let copies = self
            .copies
            .map_or(0.0, |Copies { count, step }| (count - 1) as f32 * (step.truncate().length() + step.w.abs()));
        (self.displacement.abs() + copies).into()
    }
}

impl AlphaMode {
    pub fn cutoff(self) -> Option<f32> {
        if let Self::Mask(cutoff) = self { Some(cutoff) } else { None }
    }
}

impl Slot {
    /// Whether the texture's colour channels are sRGB-encoded.
    pub fn is_color(self) -> bool {
        matches!(
            self,
            Self::BaseColor | Self::Emissive | Self::SpecularColor | Self::SheenColor | Self::DiffuseTransmissionColor
        )
    }
}

impl Texture {
    pub fn new(image: Arc<Image>) -> Self {
        Self { image, sampling: Sampling::default(), uv_set: 0, image_from_uv: Affine2::IDENTITY }
    }
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            mag_filter: Filter::Linear,
            min_filter: Filter::Linear,
            mipmap: Some(Filter::Linear),
            wrap: [Wrap::Repeat; 2],
        }
    }
}
