//! Samplers, described as plain values. The device creates and caches the Vulkan objects.

use ash::vk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    pub mag_filter: vk::Filter,
    pub min_filter: vk::Filter,
    /// `None` reads only the base mip level.
    pub mipmap_mode: Option<vk::SamplerMipmapMode>,
    pub address_modes: [vk::SamplerAddressMode; 2],
    pub border_color: vk::BorderColor,
    /// Anisotropic filtering needs the feature `samplerAnisotropy`.
    pub anisotropic: bool,
    pub compare_op: Option<vk::CompareOp>,
}

impl Sampler {
    pub const NEAREST: Self = Self {
        mag_filter: vk::Filter::NEAREST,
        min_filter: vk::Filter::NEAREST,
        mipmap_mode: None,
        address_modes: [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2],
        border_color: vk::BorderColor::FLOAT_TRANSPARENT_BLACK,
        anisotropic: false,
        compare_op: None,
    };
    pub const BILINEAR: Self = Self { mag_filter: vk::Filter::LINEAR, min_filter: vk::Filter::LINEAR, ..Self::NEAREST };
    pub const TRILINEAR: Self = Self { mipmap_mode: Some(vk::SamplerMipmapMode::LINEAR), ..Self::BILINEAR };
    /// For equirectangular maps: repeats horizontally, and clamps at the poles.
    pub const PANORAMA: Self = Self {
        address_modes: [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE],
        ..Self::BILINEAR
    };
    /// A comparison sampler for reversed depth: it passes where the reference is no farther than the stored depth.
    pub const SHADOW: Self = Self { compare_op: Some(vk::CompareOp::GREATER_OR_EQUAL), ..Self::BILINEAR };

    /// Whether it needs a format that can be filtered.
    pub(super) fn is_linear(&self) -> bool {
        [self.mag_filter, self.min_filter].contains(&vk::Filter::LINEAR)
            || self.mipmap_mode == Some(vk::SamplerMipmapMode::LINEAR)
    }
}
