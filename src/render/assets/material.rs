//! A material on the device: its descriptor set, and its part of the pipeline key.

use std::borrow::Cow;
use std::sync::Once;

use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use super::formats::HDR;
use super::shared_images::SharedImages;
use super::texture::{Textures, sampler};
use crate::gpu::shaders::{self, *};
use crate::gpu::{DescriptorSet, Frame, Image, ImageDesc, Sampler};
use crate::prepare::{MeshKey, map_index};
use crate::scene::material::{Copies, Material, Slot, Texture};
use crate::scene::operations::{self, BlendMode, CompareOp};
use crate::settings::TextureFilter;
use crate::{Camera, Result, Settings};

const DYNAMIC_CUBE_SIZE: u32 = 256;
/// A height map is taken to be this wide until its image is known.
const DEFAULT_HEIGHT_MAP_SIZE: f32 = 512.0;

// Scenes know nothing of shaders, but must stay within the shaders' limits.
const _: () = assert!(Copies::MAX_COUNT == MAX_COPIES && operations::MAX_CLIP_PLANES == MAX_CLIP_PLANES as usize);

pub struct GpuMaterial {
    pub set: DescriptorSet,
    pub key: MeshKey,
    /// The textures that show a camera's view.
    pub camera_textures: Vec<(Camera, Image)>,
    /// The flags of their slots.
    pub camera_maps: MeshKey,
    /// The slots whose images could not be decoded.
    pub lost_slots: Vec<Slot>,
    /// The cube map that is rendered from the object's centre.
    pub dynamic_cube: Option<Image>,
    /// Guards the warning that the device cannot bind all of its maps.
    pub dropped_maps_warning: Once,
}

/// The settings that decide what a material's descriptor set holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MaterialOptions {
    pub filter: TextureFilter,
    pub is_phong: bool,
    /// Whether the maps are left white. Rays sample an atlas of their own, so a traced picture needs no others.
    pub omits_maps: bool,
}

impl MaterialOptions {
    pub fn new(settings: &Settings) -> Self {
        Self { filter: settings.textures.filter, is_phong: settings.shading.model.is_phong(), omits_maps: false }
    }
}

impl GpuMaterial {
    /// Whether it has textures that must be rendered each frame.
    pub fn has_render_textures(&self) -> bool {
        self.dynamic_cube.is_some() || !self.camera_textures.is_empty()
    }

    pub(super) fn upload(
        frame: &mut Frame,
        material: &Material,
        options: MaterialOptions,
        textures: &Textures,
        shared: &SharedImages,
    ) -> Result<Self> {
        let packed = textures.packed(material).filter(|_| !options.omits_maps);
        let image_of = |slot: Slot| match (slot, packed) {
            _ if options.omits_maps => Some(&shared.white),
            (Slot::BaseColor | Slot::MetallicRoughness, Some([color, _])) => Some(color),
            (Slot::Normal, Some([_, normal])) => Some(normal),
            _ => textures.get(slot, material.textures.get(&slot)?),
        };
        let mut remaining = Cow::Borrowed(material);
        let lost_slots = Vec::from_iter(material.textures.keys().copied().filter(|&slot| image_of(slot).is_none()));
        lost_slots.iter().for_each(|&slot| remaining.to_mut().lose_texture(slot));
        let mut key = MeshKey::of_material(&remaining) | MeshKey::PACKED_MAPS.when(packed.is_some());
        let mut factors = factors(&remaining, options);
        let mut camera_textures = Vec::new();
        let mut camera_maps = MeshKey::EMPTY;
        let mut maps = [&shared.white; MAP_COUNT as usize];
        let samplers =
            Vec::from_iter(material.textures.values().map(|texture| sampler(texture.sampling, options.filter)));
        let most_used =
            samplers.iter().max_by_key(|&sampler| samplers.iter().filter(|&other| other == sampler).count());
        let mut map_samplers = [most_used.copied().unwrap_or(Sampler::NEAREST); MAP_COUNT as usize + 1];
        for ((&slot, texture), &sampler) in material.textures.iter().zip(&samplers) {
            let Some(image) = image_of(slot) else { continue };
            maps[map_index(slot) as usize] = image;
            map_samplers[map_index(slot) as usize + 1] = sampler;
            key.own_sampler_maps |= MeshKey::map(slot).when(sampler != map_samplers[0]).maps;
            if let Some(view) = texture.image.view {
                camera_textures.push((view.camera, image.clone()));
                camera_maps = camera_maps | MeshKey::map(slot);
            }
            if slot == Slot::Height {
                factors.height_step = image_width_in_uv(texture) / image.extent().max_element() as f32;
            }
        }
        let cube_desc = ImageDesc::target(HDR, UVec2::splat(DYNAMIC_CUBE_SIZE)).with_layers(6);
        let dynamic_cube =
            key.has(MeshKey::DYNAMIC_CUBE).then(|| frame.device().image("dynamic cube", cube_desc)).transpose()?;
        let uniform = &frame.upload_uniform(&material.label(), &shaders::Material { factors })?;
        let cube = dynamic_cube.as_ref().unwrap_or(&shared.black_cube).sampled(Sampler::BILINEAR);
        let set = frame.descriptor_set(&MaterialSet { material: uniform, maps, map_samplers, dynamic_cube: cube });
        Ok(Self { set, key, camera_textures, camera_maps, lost_slots, dynamic_cube, dropped_maps_warning: Once::new() })
    }
}

fn image_width_in_uv(texture: &Texture) -> f32 {
    texture.image_from_uv.matrix2.determinant().abs().sqrt().max(1e-6).recip()
}

/// x is 1 if the shader multiplies colour by alpha, and y is 1 if it outputs alpha. With these, four blend modes share
/// the blend state of premultiplied alpha.
fn blend_weights(mode: BlendMode) -> Vec2 {
    match mode {
        BlendMode::Alpha => Vec2::new(1.0, 1.0),
        BlendMode::Additive => Vec2::new(0.0, 0.0),
        BlendMode::WeightedAdditive => Vec2::new(1.0, 0.0),
        BlendMode::Premultiplied | BlendMode::Custom { .. } => Vec2::new(0.0, 1.0),
    }
}

/// Fractions are clamped here, so that shaders can trust them.
pub fn factors(material: &Material, options: MaterialOptions) -> MaterialFactors {
    let fraction = |value: f32| value.clamp(0.0, 1.0);
    let mut uv_transforms = [UvTransform { u: Vec3::X, v: Vec3::Y }; MAP_COUNT as usize];
    for (&slot, texture) in &material.textures {
        let matrix = glam::Mat3::from(texture.image_from_uv);
        uv_transforms[map_index(slot) as usize] = UvTransform { u: matrix.row(0), v: matrix.row(1) };
    }
    let height_width = material.textures.get(&Slot::Height).map_or(1.0, image_width_in_uv);
    let (alpha_comparison, alpha_cutoff) = material.alpha_test().unwrap_or((CompareOp::Always, 0.0));
    let [a, b, c, d] = [0, 1, 2, 3].map(|index| material.operations.clip_planes.get(index).copied().unwrap_or(Vec4::W));
    let color = match material.phong {
        Some(phong) if options.is_phong => phong.diffuse,
        _ => material.base_color.truncate().max(Vec3::ZERO),
    };
    MaterialFactors {
        base_color: color.extend(fraction(material.base_color.w)),
        emissive: material.emissive.max(Vec3::ZERO),
        alpha_cutoff,
        alpha_comparison: alpha_comparison as u32,
        specular_f0: material.specular_color * ((material.ior - 1.0) / (material.ior + 1.0)).powi(2),
        specular: fraction(material.specular),
        sheen_color: material.sheen_color.map(fraction),
        sheen_roughness: fraction(material.sheen_roughness),
        absorption: material
            .attenuation_color
            .map(|transmittance| -transmittance.clamp(1e-6, 1.0).ln() / material.attenuation_distance.max(1e-20)),
        thickness: material.thickness,
        metallic: fraction(material.metallic),
        roughness: fraction(material.roughness),
        normal_scale: material.normal_scale,
        occlusion_strength: fraction(material.occlusion_strength),
        clearcoat: fraction(material.clearcoat),
        clearcoat_roughness: fraction(material.clearcoat_roughness),
        clearcoat_normal_scale: material.clearcoat_normal_scale,
        transmission: fraction(material.transmission),
        anisotropy_direction: Vec2::from_angle(material.anisotropy_rotation_radians),
        anisotropy: fraction(material.anisotropy),
        ior: material.ior.max(1.0),
        dispersion: material.dispersion,
        diffuse_transmission_color: material.diffuse_transmission_color.map(fraction),
        diffuse_transmission: fraction(material.diffuse_transmission),
        iridescence_thickness_nm: material.iridescence_thickness_nm.into(),
        iridescence: fraction(material.iridescence),
        iridescence_ior: material.iridescence_ior.max(1.0),
        phong_specular: material.phong.map_or(Vec3::ZERO, |phong| phong.specular),
        shininess: material.phong.map_or(-1.0, |phong| phong.shininess),
        phong_ambient: material.phong.map_or(Vec3::ZERO, |phong| phong.ambient),
        cube_map_strength: material.cube_map.map_or(0.0, |cube| cube.strength),
        height_depth: material.height_scale * height_width,
        height_step: height_width / DEFAULT_HEIGHT_MAP_SIZE,
        blend_weights: blend_weights(material.operations.blend),
        mirror: fraction(material.mirror),
        displacement: material.displacement,
        copy_count: material.copies.map_or(1, |copies| copies.count),
        copy_step: material.copies.map_or(Vec4::ZERO, |copies| copies.step),
        water_color: material.water.map_or(Vec3::ZERO, |water| water.color),
        ripple_slope: material.water.map_or(0.0, |water| water.ripples),
        ripple_wavelength: material.water.map_or(1.0, |water| water.wavelength),
        ray_seconds: 0.0,
        ray_scene_origin: Vec3::ZERO,
        clip_planes: Mat4::from_cols(a, b, c, d),
        uv_transforms,
    }
}
