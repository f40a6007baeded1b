//! Samplers, described by value and made on first use.

use ash::vk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    pub magnify: vk::Filter,
    pub minify: vk::Filter,
    /// `None` reads only the first mip.
    pub mipmap: Option<vk::SamplerMipmapMode>,
    pub wrap: [vk::SamplerAddressMode; 2],
    pub border: vk::BorderColor,
    /// Needs the feature `samplerAnisotropy`.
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
    /// Wraps round the horizon, but not over the poles.
    pub const PANORAMA: Self =
        Self { wrap: [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE], ..Self::BILINEAR };
    /// Passes where the reference is no farther than the stored, reversed depth.
    pub const SHADOW: Self = Self { compare: Some(vk::CompareOp::GREATER_OR_EQUAL), ..Self::BILINEAR };
}
