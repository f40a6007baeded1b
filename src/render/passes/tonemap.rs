//! The one step from radiance to display colour: exposure, a tone curve, the background, sRGB encoding and dither.
//! `lib/tone_curves.glsl` has the curves and their sources.
//!
//! Every curve loses what is far brighter than white, and ACES and AgX shift the colours below it too.

use glam::Vec3;

use crate::Result;
use crate::geometry::srgb;
use crate::gpu::shaders::{self, tonemap, tonemap_msaa};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, PipelineState, Sampler, vk};
use crate::render::job::Job;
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
    let samples = radiance.desc().samples;
    let exposure = settings.exposure.exp2();
    let dither = settings.dither && !job.deep;
    let radiance = radiance.sampled(Sampler::NEAREST);
    let steps = if job.deep { 65535.0 } else { 255.0 };
    let encoded_background =
        (background.truncate().min(Vec3::ONE).map(srgb::encode).extend(background.w) * steps).round() / steps;
    // Outside this area there is only background, which clearing paints for less.
    let drawn = job.drawn_area();
    let start = if drawn.is_some() {
        Attachment::cleared_to(&picture, encoded_background.into())
    } else {
        Attachment::overwritten(&picture)
    };
    let mut pass = frame.raster("tone map", Attachments { colors: &[start], depth: None })?;
    macro_rules! select {
        ($program:ident) => {{
            let program =
                pass.frame.program($program::Bindings { radiance, background, encoded_background, exposure })?;
            pass.bind_pipeline(&program, $program::Constants { curve, dither, composed }, PipelineState::DEFAULT, &[])?
        }};
    }
    if samples == vk::SampleCountFlags::TYPE_1 {
        select!(tonemap)
    } else {
        select!(tonemap_msaa)
    }
    pass.set_scissor(drawn);
    pass.draw(0..3, 0..1);
    pass.finish().map(|()| picture)
}
