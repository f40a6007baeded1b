//! A material on the device: its descriptor set, and the features that its pipelines must have.

use glam::{Affine2, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::Shared;
use super::texture::{Textures, sampler};
use crate::gpu::shaders::{self, *};
use crate::gpu::{DescriptorSet, Frame, Image, ImageDesc, Sampler};
use crate::render::flags;
use crate::render::operations::blend_weights;
use crate::render::passes::HDR;
use crate::render::variant::Variant;
use crate::scene::material::{AlphaMode, Copies, Material, Slot, Texture};
use crate::scene::operations::{self, CompareOp};
use crate::settings::TextureFilter;
use crate::{Camera, Result, Settings};

const LIVE_CUBE_SIZE: u32 = 256;

// Scenes know nothing of shaders, but must stay within what those have room for.
const _: () = assert!(Copies::MAX_COUNT == MOST_COPIES && operations::MAX_CLIP_PLANES == MOST_CLIP_PLANES as usize);

pub struct DeviceMaterial {
    pub set: DescriptorSet,
    pub variant: Variant,
    pub double_sided: bool,
    /// The textures that show a camera's view, and their bits among the maps.
    pub screens: Vec<(Camera, Image)>,
    pub live_maps: u32,
    pub live_cube: Option<Image>,
}

/// The settings that decide what a material's set holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reading {
    filter: TextureFilter,
    is_phong: bool,
}

impl Reading {
    pub fn of(settings: &Settings) -> Self {
        Self { filter: settings.textures.filter, is_phong: settings.shading.model.is_phong() }
    }
}

impl DeviceMaterial {
    pub fn upload(
        frame: &mut Frame,
        material: &Material,
        reading: Reading,
        textures: &Textures,
        shared: &Shared,
    ) -> Result<Self> {
        let mut factors = factors(material, reading.is_phong);
        let mut screens = Vec::new();
        let mut live_maps = 0;
        let packed = textures.packed(material);
        let ways = flags([(packed.is_some(), READS_PACKED), (has_usual_factors(material), READS_USUAL_FACTORS)]);
        let mut variant = Variant { features: features(material), maps: 0, reading: ways };
        let mut maps = [shared.white.sampled(Sampler::NEAREST); MAP_COUNT as usize];
        for (&slot, texture) in &material.textures {
            let image = match (slot, packed) {
                (Slot::BaseColor | Slot::MetallicRoughness, Some([color, _])) => Some(color),
                (Slot::Normal, Some([_, normal])) => Some(normal),
                _ => textures.get(slot, texture),
            };
            let (Some(image), bit) = (image, 1 << map_index(slot)) else { continue };
            maps[map_index(slot) as usize] = image.sampled(sampler(texture.sampling, reading.filter));
            variant.maps |= bit;
            variant.reading |= if texture.uv_set == 1 { bit } else { 0 };
            if let Some(view) = texture.image.view {
                screens.push((view.camera, image.clone()));
                live_maps |= bit;
            }
            if slot == Slot::Height {
                factors.height_step = image_width_in_uv(texture) / image.extent().max_element() as f32;
            }
        }
        variant = variant.without(flags([(variant.maps & 1 << MAP_HEIGHT == 0, FEATURE_DISPLACED)]));
        let cube = ImageDesc::target(HDR, UVec2::splat(LIVE_CUBE_SIZE)).with_layers(6);
        let live_cube = variant.has(FEATURE_LIVE_CUBE).then(|| frame.device().image("live cube", cube)).transpose()?;
        let uniform = &frame.upload_uniform(&material.label(), &shaders::Material { factors })?;
        let cube = live_cube.as_ref().unwrap_or(&shared.black_cube).sampled(Sampler::BILINEAR);
        let set = frame.descriptor_set(&MaterialSet { material: uniform, maps, live_cube: cube })?;
        Ok(Self { set, variant, double_sided: material.double_sided, screens, live_maps, live_cube })
    }
}

fn image_width_in_uv(texture: &Texture) -> f32 {
    texture.image_from_uv.matrix2.determinant().abs().sqrt().max(1e-6).recip()
}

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
    }
}

fn has_usual_factors(material: &Material) -> bool {
    let reflection = (material.specular, material.specular_color, material.ior);
    material.emissive == Vec3::ZERO && reflection == (1.0, Vec3::ONE, 1.5) && material.normal_scale == 1.0
}

fn features(material: &Material) -> u32 {
    flags([
        (material.unlit, FEATURE_UNLIT),
        (material.alpha_test().is_some(), FEATURE_ALPHA_MASK),
        (material.alpha == AlphaMode::Blend, FEATURE_ALPHA_BLEND),
        (material.textures.values().any(|texture| texture.image_from_uv != Affine2::IDENTITY), FEATURE_UV_TRANSFORMS),
        (material.clearcoat > 0.0, FEATURE_CLEARCOAT),
        (material.sheen_color != Vec3::ZERO, FEATURE_SHEEN),
        (material.transmission > 0.0, FEATURE_TRANSMISSION),
        (material.transmission > 0.0 && material.thickness > 0.0, FEATURE_VOLUME),
        (material.anisotropy > 0.0, FEATURE_ANISOTROPY),
        (material.iridescence > 0.0, FEATURE_IRIDESCENCE),
        (material.cube_map.is_some_and(|cube| !cube.refracts), FEATURE_CUBE_REFLECTION),
        (material.cube_map.is_some_and(|cube| cube.refracts), FEATURE_CUBE_REFRACTION),
        (material.cube_map.is_some_and(|cube| cube.live), FEATURE_LIVE_CUBE),
        (material.mirror > 0.0, FEATURE_MIRROR),
        (material.water.is_some(), FEATURE_WATER),
        (!material.operations.clip_planes.is_empty(), FEATURE_CLIPPED),
        (material.displacement != 0.0, FEATURE_DISPLACED),
        (material.copies.is_some(), FEATURE_COPIED),
    ])
}

/// Fractions are clamped here, so that shaders can trust them.
pub fn factors(material: &Material, is_phong: bool) -> MaterialFactors {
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
        Some(phong) if is_phong => phong.diffuse,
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
            .map(|through| -through.clamp(1e-6, 1.0).ln() / material.attenuation_distance.max(1e-20)),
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
        iridescence_thickness_nm: material.iridescence_thickness_nm.into(),
        iridescence: fraction(material.iridescence),
        iridescence_ior: material.iridescence_ior.max(1.0),
        phong_specular: material.phong.map_or(Vec3::ZERO, |phong| phong.specular),
        shininess: material.phong.map_or(-1.0, |phong| phong.shininess),
        phong_ambient: material.phong.map_or(Vec3::ZERO, |phong| phong.ambient),
        cube_map_strength: material.cube_map.map_or(0.0, |cube| cube.strength),
        height_depth: material.height_scale * height_width,
        height_step: height_width / 512.0,
        blend_weights: blend_weights(material.operations.blend),
        mirror: fraction(material.mirror),
        displacement: material.displacement,
        copy_count: material.copies.map_or(1, |copies| copies.count),
        copy_step: material.copies.map_or(Vec4::ZERO, |copies| copies.step),
        water_color: material.water.map_or(Vec3::ZERO, |water| water.color),
        ripple_slope: material.water.map_or(0.0, |water| water.ripples),
        ripple_wavelength: material.water.map_or(1.0, |water| water.wavelength),
        traced_seconds: 0.0,
        traced_origin: Vec3::ZERO,
        clip_planes: Mat4::from_cols(a, b, c, d),
        uv_transforms,
    }
}
