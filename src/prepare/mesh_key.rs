//! The features of a mesh and its material that shading is specialized to.

use std::ops::{BitAnd, BitOr, Not};

use glam::{Affine2, Vec3};

use super::ground;
use crate::gpu::shaders::*;
use crate::scene::material::{AlphaMode, Material, Slot};
use crate::scene::mesh::{Geometry, Topology};
use crate::settings::Relief;

/// The keys of `shaders/interface/*_key.glsl`, in the order of their specialization constant ids. It acts as one set of
/// flags, so a flag is always tested in the word that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeshKey {
    /// The vertex layout: `VERTEX_*`.
    pub vertex: u32,
    /// `MATERIAL_*`.
    pub material: u32,
    /// One bit for each texture slot that the material fills.
    pub maps: u32,
    /// The bits of `maps` for the textures that use the second UV set.
    pub second_uv_maps: u32,
    /// The geometry path: `GEOMETRY_*`.
    pub geometry: u32,
    /// The bits of `maps` for the textures that do not use the material's shared sampler.
    pub own_sampler_maps: u32,
}

/// The maps that a device with few descriptors does without, the least visible first. Those that remain always fit.
const DISPENSABLE_MAPS: [Slot; 16] = [
    Slot::IridescenceThickness,
    Slot::SheenRoughness,
    Slot::ClearcoatRoughness,
    Slot::Specular,
    Slot::Anisotropy,
    Slot::ClearcoatNormal,
    Slot::Thickness,
    Slot::SpecularColor,
    Slot::Occlusion,
    Slot::DiffuseTransmission,
    Slot::DiffuseTransmissionColor,
    Slot::Iridescence,
    Slot::Clearcoat,
    Slot::SheenColor,
    Slot::Transmission,
    Slot::Emissive,
];

macro_rules! flags {
    ($word:ident: $($name:ident = $bits:expr,)*) => {
        $(pub const $name: Self = Self { $word: $bits, ..Self::EMPTY };)*
    };
}

impl MeshKey {
    pub const EMPTY: Self =
        Self { vertex: 0, material: 0, maps: 0, second_uv_maps: 0, geometry: 0, own_sampler_maps: 0 };

    flags! { vertex:
        NORMALS = VERTEX_NORMALS,
        TANGENTS = VERTEX_TANGENTS,
        UVS = VERTEX_UVS,
        COLORS = VERTEX_COLORS,
        INSTANCE_IDS = VERTEX_INSTANCE_IDS,
    }
    flags! { material:
        UNLIT = MATERIAL_UNLIT,
        ALPHA_MASK = MATERIAL_ALPHA_MASK,
        ALPHA_BLEND = MATERIAL_ALPHA_BLEND,
        UV_TRANSFORMS = MATERIAL_UV_TRANSFORMS,
        CLEARCOAT = MATERIAL_CLEARCOAT,
        SHEEN = MATERIAL_SHEEN,
        TRANSMISSION = MATERIAL_TRANSMISSION,
        VOLUME = MATERIAL_VOLUME,
        ANISOTROPY = MATERIAL_ANISOTROPY,
        IRIDESCENCE = MATERIAL_IRIDESCENCE,
        DISPERSION = MATERIAL_DISPERSION,
        DIFFUSE_TRANSMISSION = MATERIAL_DIFFUSE_TRANSMISSION,
        SHADOW_CATCHER = MATERIAL_SHADOW_CATCHER,
        BUMP = MATERIAL_BUMP,
        PARALLAX = MATERIAL_PARALLAX,
        PARALLAX_OCCLUSION = MATERIAL_PARALLAX_OCCLUSION,
        CUBE_REFLECTION = MATERIAL_CUBE_REFLECTION,
        CUBE_REFRACTION = MATERIAL_CUBE_REFRACTION,
        DYNAMIC_CUBE = MATERIAL_DYNAMIC_CUBE,
        MIRROR = MATERIAL_MIRROR,
        WATER = MATERIAL_WATER,
        PACKED_MAPS = MATERIAL_PACKED_MAPS,
        DEFAULT_FACTORS = MATERIAL_DEFAULT_FACTORS,
    }
    flags! { maps:
        BASE_COLOR_MAP = 1 << MAP_BASE_COLOR,
        METALLIC_ROUGHNESS_MAP = 1 << MAP_METALLIC_ROUGHNESS,
        NORMAL_MAP = 1 << MAP_NORMAL,
        OCCLUSION_MAP = 1 << MAP_OCCLUSION,
        SPECULAR_COLOR_MAP = 1 << MAP_SPECULAR_COLOR,
        CLEARCOAT_NORMAL_MAP = 1 << MAP_CLEARCOAT_NORMAL,
        TRANSMISSION_MAP = 1 << MAP_TRANSMISSION,
        THICKNESS_MAP = 1 << MAP_THICKNESS,
        HEIGHT_MAP = 1 << MAP_HEIGHT,
    }
    flags! { geometry:
        POINTS = GEOMETRY_POINTS,
        CLIPPED = GEOMETRY_CLIPPED,
        DISPLACED = GEOMETRY_DISPLACED,
        PN_TRIANGLES = GEOMETRY_PN_TRIANGLES,
        PHONG_TESSELLATION = GEOMETRY_PHONG_TESSELLATION,
        SUBDIVIDED = GEOMETRY_SUBDIVIDED,
        COPIED = GEOMETRY_COPIED,
        SPRITES = GEOMETRY_SPRITES,
        IN_VERTEX_STAGE = GEOMETRY_IN_VERTEX_STAGE,
    }

    /// Any flag that needs a finer mesh.
    pub const TESSELLATED: Self = Self::DISPLACED.with(Self::PN_TRIANGLES).with(Self::PHONG_TESSELLATION);
    /// Any flag by which the triangles that are drawn differ from the mesh's.
    pub const AMPLIFIED: Self = Self::TESSELLATED.with(Self::SUBDIVIDED).with(Self::COPIED);
    /// Any flag by which what lies behind a surface can show at some of its pixels.
    pub const NON_OPAQUE: Self = Self::ALPHA_MASK.with(Self::ALPHA_BLEND).with(Self::TRANSMISSION).with(Self::CLIPPED);

    pub fn of_geometry(geometry: &Geometry) -> Self {
        let has_normals = !geometry.normals.is_empty();
        Self::NORMALS.when(has_normals)
            | Self::TANGENTS.when(has_normals && !geometry.tangents.is_empty())
            | Self::UVS.when(geometry.uvs.iter().any(|set| !set.is_empty()))
            | Self::COLORS.when(!geometry.colors.is_empty())
            | Self::POINTS.when(geometry.topology == Topology::Points)
    }

    pub fn of_material(material: &Material) -> Self {
        let mut key = Self::EMPTY;
        for (&slot, texture) in &material.textures {
            key.maps |= Self::map(slot).maps;
            key.second_uv_maps |= Self::map(slot).when(texture.uv_set == 1).maps;
        }
        let has_default_factors = material.emissive == Vec3::ZERO
            && material.specular == 1.0
            && material.specular_color == Vec3::ONE
            && material.ior == 1.5
            && material.normal_scale == 1.0;
        let has_uv_transforms = material.textures.values().any(|texture| texture.image_from_uv != Affine2::IDENTITY);
        key | Self::UNLIT.when(material.unlit)
            | Self::ALPHA_MASK.when(material.alpha_test().is_some())
            | Self::ALPHA_BLEND.when(material.alpha == AlphaMode::Blend)
            | Self::UV_TRANSFORMS.when(has_uv_transforms)
            | Self::CLEARCOAT.when(material.clearcoat > 0.0)
            | Self::SHEEN.when(material.sheen_color != Vec3::ZERO)
            | Self::TRANSMISSION.when(material.transmission > 0.0)
            | Self::VOLUME.when(material.transmission > 0.0 && material.thickness > 0.0)
            | Self::ANISOTROPY.when(material.anisotropy > 0.0)
            | Self::IRIDESCENCE.when(material.iridescence > 0.0)
            | Self::DISPERSION
                .when(material.transmission > 0.0 && material.thickness > 0.0 && material.dispersion > 0.0)
            | Self::DIFFUSE_TRANSMISSION.when(material.diffuse_transmission > 0.0)
            | Self::SHADOW_CATCHER.when(ground::is_shadow_catcher(material))
            | Self::CUBE_REFLECTION.when(material.cube_map.is_some_and(|cube| !cube.refracts))
            | Self::CUBE_REFRACTION.when(material.cube_map.is_some_and(|cube| cube.refracts))
            | Self::DYNAMIC_CUBE.when(material.cube_map.is_some_and(|cube| cube.live))
            | Self::MIRROR.when(material.mirror > 0.0)
            | Self::WATER.when(material.water.is_some())
            | Self::DEFAULT_FACTORS.when(has_default_factors)
            | Self::CLIPPED.when(!material.operations.clip_planes.is_empty())
            | Self::DISPLACED.when(material.displacement != 0.0 && key.has(Self::HEIGHT_MAP))
            | Self::COPIED.when(material.copies.is_some())
    }

    /// The flag of one texture slot.
    pub fn map(slot: Slot) -> Self {
        Self { maps: 1 << map_index(slot), ..Self::EMPTY }
    }

    /// Whether the tessellation stages run.
    pub fn has_patches(self) -> bool {
        self.has(Self::TESSELLATED) && !self.has(Self::IN_VERTEX_STAGE)
    }

    /// Whether each point is drawn as an instance of a triangle strip.
    pub fn has_instanced_points(self) -> bool {
        self.has(Self::POINTS) && self.has(Self::IN_VERTEX_STAGE)
    }

    /// The map whose loss would show least, unless all that it has are essential.
    pub fn least_visible_map(self) -> Option<Slot> {
        DISPENSABLE_MAPS.into_iter().find(|&slot| self.has(Self::map(slot)))
    }

    /// The values of the specialization constants, from id 0.
    pub fn words(self) -> [u32; 6] {
        [self.vertex, self.material, self.maps, self.second_uv_maps, self.geometry, self.own_sampler_maps]
    }

    fn from_words([vertex, material, maps, second_uv_maps, geometry, own_sampler_maps]: [u32; 6]) -> Self {
        Self { vertex, material, maps, second_uv_maps, geometry, own_sampler_maps }
    }

    /// Whether it has any of `flags`.
    pub fn has(self, flags: Self) -> bool {
        self & flags != Self::EMPTY
    }

    /// These flags if `condition` holds, and otherwise none.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::EMPTY }
    }

    pub const fn with(self, flags: Self) -> Self {
        Self {
            vertex: self.vertex | flags.vertex,
            material: self.material | flags.material,
            maps: self.maps | flags.maps,
            second_uv_maps: self.second_uv_maps | flags.second_uv_maps,
            geometry: self.geometry | flags.geometry,
            own_sampler_maps: self.own_sampler_maps | flags.own_sampler_maps,
        }
    }

    pub fn without(self, flags: Self) -> Self {
        self & !flags
    }

    /// Drops everything but `flags`, the geometry path, and what those depend on. A pass retains only what it reads, so
    /// that objects which differ in other ways share a pipeline.
    pub fn retain(self, flags: Self) -> Self {
        let maps = self.maps & (flags | Self::HEIGHT_MAP.when(self.has(Self::DISPLACED))).maps;
        let reads_packed_maps = maps & (Self::BASE_COLOR_MAP | Self::METALLIC_ROUGHNESS_MAP).maps != 0;
        let kept = flags.without(Self::PACKED_MAPS | Self::DEFAULT_FACTORS)
            | Self::NORMALS.when(self.has(Self::AMPLIFIED))
            | (Self::UVS | Self::UV_TRANSFORMS).when(maps != 0)
            | Self::PACKED_MAPS.when(reads_packed_maps);
        self & Self { maps, second_uv_maps: maps, own_sampler_maps: maps, geometry: !0, ..kept }
    }

    /// Like [`Self::retain`], and also keeps what the alpha test needs.
    pub fn retain_with_alpha_test(self, flags: Self) -> Self {
        self.retain(flags | (Self::ALPHA_MASK | Self::COLORS | Self::BASE_COLOR_MAP).when(self.has(Self::ALPHA_MASK)))
    }

    /// Keeps only what decides how much light passes through the surface, for a pass that shades nothing.
    pub fn opacity_only(self) -> Self {
        let passes_light = Self::ALPHA_MASK | Self::ALPHA_BLEND | Self::TRANSMISSION;
        let maps = Self::BASE_COLOR_MAP | Self::TRANSMISSION_MAP | Self::THICKNESS_MAP;
        self.retain((passes_light | Self::COLORS | Self::VOLUME | maps).when(self.has(passes_light)))
    }

    /// Keeps only the base colour and its alpha, unlit.
    pub fn base_color_only(self) -> Self {
        self.retain(Self::COLORS | Self::ALPHA_MASK | Self::ALPHA_BLEND | Self::MIRROR | Self::BASE_COLOR_MAP)
            | Self::UNLIT
    }

    /// Chooses among normal, bump and parallax mapping, and drops the maps that the choice leaves unused.
    pub(super) fn with_relief(self, relief: Relief) -> Self {
        let has_heights = self.has(Self::HEIGHT_MAP) && !self.has(Self::DISPLACED);
        let is_bumped = has_heights && (!self.has(Self::NORMAL_MAP) || relief == Relief::Bump);
        let added = match relief {
            Relief::None => Self::EMPTY,
            Relief::Parallax if has_heights => Self::BUMP.when(is_bumped) | Self::PARALLAX,
            Relief::ParallaxOcclusion if has_heights => {
                Self::BUMP.when(is_bumped) | Self::PARALLAX | Self::PARALLAX_OCCLUSION
            }
            _ => Self::BUMP.when(is_bumped),
        };
        let unused = (Self::NORMAL_MAP | Self::CLEARCOAT_NORMAL_MAP).when(relief == Relief::None)
            | Self::NORMAL_MAP.when(is_bumped)
            | Self::HEIGHT_MAP.when(added == Self::EMPTY && !self.has(Self::DISPLACED));
        self.with(added).without(unused)
    }
}

impl BitOr for MeshKey {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(other)
    }
}

impl BitAnd for MeshKey {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::from_words(std::array::from_fn(|index| self.words()[index] & other.words()[index]))
    }
}

impl Not for MeshKey {
    type Output = Self;

    fn not(self) -> Self {
        Self::from_words(self.words().map(Not::not))
    }
}

/// A slot's `MAP_*`.
pub fn map_index(slot: Slot) -> u32 {
    match slot {
        Slot::BaseColor => MAP_BASE_COLOR,
        Slot::MetallicRoughness => MAP_METALLIC_ROUGHNESS,
        Slot::Normal => MAP_NORMAL,
        Slot::Occlusion => MAP_OCCLUSION,
        Slot::Emissive => MAP_EMISSIVE,
        Slot::Specular => MAP_SPECULAR,
        Slot::SpecularColor => MAP_SPECULAR_COLOR,
        Slot::Clearcoat => MAP_CLEARCOAT,
        Slot::ClearcoatRoughness => MAP_CLEARCOAT_ROUGHNESS,
        Slot::ClearcoatNormal => MAP_CLEARCOAT_NORMAL,
        Slot::SheenColor => MAP_SHEEN_COLOR,
        Slot::SheenRoughness => MAP_SHEEN_ROUGHNESS,
        Slot::Transmission => MAP_TRANSMISSION,
        Slot::Thickness => MAP_THICKNESS,
        Slot::Anisotropy => MAP_ANISOTROPY,
        Slot::Iridescence => MAP_IRIDESCENCE,
        Slot::IridescenceThickness => MAP_IRIDESCENCE_THICKNESS,
        Slot::Height => MAP_HEIGHT,
        Slot::DiffuseTransmission => MAP_DIFFUSE_TRANSMISSION,
        Slot::DiffuseTransmissionColor => MAP_DIFFUSE_TRANSMISSION_COLOR,
    }
}
