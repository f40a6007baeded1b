//! Samplers, described as plain values. The device creates and caches the Vulkan objects.

use ash::vk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    pub magnify: vk::Filter,
    pub minify: vk::Filter,
    /// `None` reads only the base mip level.
    pub mipmap: Option<vk::SamplerMipmapMode>,
    pub wrap: [vk::SamplerAddressMode; 2],
    pub border: vk::BorderColor,
    /// Anisotropic filtering needs the feature `samplerAnisotropy`.
    pub anisotropic: bool,
    pub compare: Option<vk::CompareOp>,
}

impl Sampler {
    pub const NEAREST: Self = Self {
        magnify: vk::Filter::NEAREST,
        minify: vk::Filter::NEAREST,
        mipmap: None,
        wrap: [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2],
        border: vk::BorderColor::FLOAT_TRANSPARENT_BLACK,
        anisotropic: false,
        compare: None,
    };
    pub const BILINEAR: Self = Self { magnify: vk::Filter::LINEAR, minify: vk::Filter::LINEAR, ..Self::NEAREST };
    pub const TRILINEAR: Self = Self { mipmap: Some(vk::SamplerMipmapMode::LINEAR), ..Self::BILINEAR };
    /// For equirectangular maps: repeats horizontally, and clamps at the poles.
    pub const PANORAMA: Self =
        Self { wrap: [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE], ..Self::BILINEAR };
    /// A comparison sampler for reversed depth: it passes where the reference is no farther than the stored depth.
    pub const SHADOW: Self = Self { compare: Some(vk::CompareOp::GREATER_OR_EQUAL), ..Self::BILINEAR };
}
