//! The one step from radiance to display colour: exposure, a tone curve, the background, sRGB encoding and dither.

use crate::Result;
use crate::gpu::shaders::{self, tonemap, tonemap_msaa};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::render::frame::Job;
use crate::settings::{Tonemap, TonemapOperator};

pub fn apply(frame: &mut Frame, job: &Job, radiance: &Image) -> Result<Image> {
    let as_it_is = Tonemap { operator: TonemapOperator::None, exposure: 0.0, dither: false };
    let settings = if job.shows_data() { &as_it_is } else { &job.settings.tonemap };
    let (background, composed) = (job.background_color(), job.composed_background().is_some());
    let format = if job.deep { vk::Format::R16G16B16A16_UNORM } else { vk::Format::R8G8B8A8_UNORM };
    let desc = ImageDesc::target(format, radiance.extent()).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
    let picture = frame.image("picture", desc)?;
    let curve = match settings.operator {
        TonemapOperator::None => shaders::CURVE_NONE,
        TonemapOperator::Neutral => shaders::CURVE_NEUTRAL,
        TonemapOperator::Aces => shaders::CURVE_ACES,
        TonemapOperator::Agx => shaders::CURVE_AGX,
    };
    let (samples, exposure, dither) = (radiance.desc().samples, settings.exposure.exp2(), settings.dither && !job.deep);
    let radiance = radiance.sampled(Sampler::NEAREST);
    if samples == vk::SampleCountFlags::TYPE_1 {
        frame.fullscreen(
            "tone map",
            &picture,
            tonemap::Bindings { radiance, background, exposure },
            tonemap::Constants { curve, dither, composed },
            &[],
        )?;
    } else {
        let constants = tonemap_msaa::Constants { curve, dither, composed };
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
