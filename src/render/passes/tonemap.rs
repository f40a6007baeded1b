//! The one step from radiance to display colour: exposure, a tone curve, the background, sRGB encoding and dither.

use glam::Vec4;

use crate::Result;
use crate::gpu::shaders::{self, tonemap, tonemap_msaa};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::settings::{Tonemap, TonemapOperator};

pub fn apply(frame: &mut Frame, radiance: &Image, settings: &Tonemap, background: Vec4) -> Result<Image> {
    let desc =
        ImageDesc::target(vk::Format::R8G8B8A8_UNORM, radiance.extent()).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
    let picture = frame.image("picture", desc)?;
    let curve = match settings.operator {
        TonemapOperator::None => shaders::CURVE_NONE,
        TonemapOperator::Neutral => shaders::CURVE_NEUTRAL,
        TonemapOperator::Aces => shaders::CURVE_ACES,
        TonemapOperator::Agx => shaders::CURVE_AGX,
    };
    let (samples, exposure, dither) = (radiance.desc().samples, settings.exposure.exp2(), settings.dither);
    let radiance = radiance.sampled(Sampler::NEAREST);
    if samples == vk::SampleCountFlags::TYPE_1 {
        frame.fullscreen(
            "tone map",
            &picture,
            tonemap::Bindings { radiance, background, exposure },
            tonemap::Constants { curve, dither },
            &[],
        )?;
    } else {
        let constants = tonemap_msaa::Constants { curve, dither };
        frame.fullscreen(
            "tone map",
            &picture,
            tonemap_msaa::Bindings { radiance, background, exposure },
            constants,
            &[],
        )?;
    }
    Ok(picture)
}
