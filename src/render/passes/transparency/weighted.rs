//! Weighted blended order-independent transparency (McGuire and Bavoil 2013): the surfaces' colours are averaged, the
//! nearer counting for more, and laid over the picture with their exact joint opacity.
//!
//! The nearer to opaque the surfaces are, the less it shows which is in front.

use crate::Result;
use crate::gpu::shaders::{forward, weighted, weighted_mean};
use crate::gpu::vk::{self, BlendFactor, BlendOp};
use crate::gpu::{Attachment, Blend, BlendEquation, Frame, PipelineState, Sampler};
use crate::render::canvas::Canvas;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::style::Style;

const SUM_AND_PRODUCT: Blend = Blend {
    alpha: BlendEquation {
        src_factor: BlendFactor::ZERO,
        op: BlendOp::ADD,
        dst_factor: BlendFactor::ONE_MINUS_SRC_ALPHA,
    },
    ..Blend::ADD
};

pub fn draw(frame: &mut Frame, shading: Shading, canvas: &mut Canvas, objects: &[&Object]) -> Result<()> {
    let (desc, is_multisampled) = (*canvas.color.desc(), canvas.is_multisampled());
    let mut pair =
        |desc| Ok::<_, crate::Error>([frame.image("weighted colours", desc)?, frame.image("weights", desc)?]);
    let drawn = pair(desc)?;
    let means = is_multisampled.then(|| pair(desc.with_samples(vk::SampleCountFlags::TYPE_1))).transpose()?;
    let colors = [0, 1].map(|index| {
        let start = Attachment::cleared_to(&drawn[index], [0.0, 0.0, 0.0, 1.0]);
        let start = if is_multisampled { start.discarded() } else { start };
        start.resolved_into(means.as_ref().map(|means| &means[index]))
    });

    let forward::Bindings { backdrop, background, backdrop_distance } = shading.bindings(None);
    let program = &frame.program(weighted::Bindings { backdrop, background, backdrop_distance })?;
    let style = |object: &Object| {
        let forward::Constants { key_lights, lighting } = shading.style(object).constants;
        Style::solid(object, object.variant, weighted::Constants { key_lights, lighting }).overlaid(SUM_AND_PRODUCT)
    };
    let mut pass = canvas.begin_beside(frame, "weighted sums", &colors)?;
    shading.brush(program, style).in_order(&mut pass, objects)?;
    pass.finish()?;

    let [sums, weights] = means.as_ref().unwrap_or(&drawn).each_ref().map(|image| image.sampled(Sampler::NEAREST));
    let program = frame.program(weighted_mean::Bindings { sums, weights })?;
    let mut pass = canvas.begin(frame, "weighted mean")?;
    pass.draw_fullscreen(&program, (), PipelineState { blend: Some(Blend::OVER), ..PipelineState::DEFAULT }, &[])?;
    pass.finish()
}
