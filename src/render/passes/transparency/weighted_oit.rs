//! Weighted blended order-independent transparency (OIT, McGuire and Bavoil 2013): the surfaces' colours are averaged
//! with weights that fall with depth, and composited with their exact combined opacity.
//!
//! The more opaque the surfaces are, the less the result shows which is in front.

use crate::Result;
use crate::gpu::shaders::{forward, weighted_oit, weighted_oit_composite};
use crate::gpu::vk::{self, BlendFactor, BlendOp};
use crate::gpu::{Attachment, Blend, BlendEquation, Frame, PipelineState, Sampler};
use crate::render::assets::GpuObject;
use crate::render::draw::{DrawState, ForwardShading, ViewTargets};

/// Colours add up, and alpha becomes the product of the transmittances: the revealage.
const SUM_AND_PRODUCT: Blend = Blend {
    alpha: BlendEquation {
        src_factor: BlendFactor::ZERO,
        op: BlendOp::ADD,
        dst_factor: BlendFactor::ONE_MINUS_SRC_ALPHA,
    },
    ..Blend::ADD
};

pub fn draw(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    objects: &[&GpuObject],
) -> Result<()> {
    let desc = *targets.color.desc();
    let is_multisampled = targets.is_multisampled();
    let mut pair = |desc| Ok::<_, crate::Error>([frame.image("OIT colours", desc)?, frame.image("OIT weights", desc)?]);
    let drawn = pair(desc)?;
    let resolved = is_multisampled.then(|| pair(desc.with_samples(vk::SampleCountFlags::TYPE_1))).transpose()?;
    let colors = drawn.each_ref().map(|image| Attachment::cleared_to(image, [0.0, 0.0, 0.0, 1.0]));

    let forward::Bindings { transmission_source, background, transmission_distance } = shading.bindings(None);
    let program = &frame.program(weighted_oit::Bindings { transmission_source, background, transmission_distance });
    let state = |object: &GpuObject| {
        let forward::Constants { key_lights, lighting } = shading.state(object).constants;
        DrawState::opaque(object, object.key, weighted_oit::Constants { key_lights, lighting }).blended(SUM_AND_PRODUCT)
    };
    let mut pass = targets.begin_with_other_colors(frame, "OIT accumulation", &colors)?;
    shading.mesh_pass(program, state).draw_in_order(&mut pass, objects)?;
    pass.finish()?;
    drawn.iter().zip(resolved.iter().flatten()).try_for_each(|(drawn, resolved)| frame.resolve(drawn, resolved))?;

    let [sums, weights] = resolved.as_ref().unwrap_or(&drawn).each_ref().map(|image| image.sampled(Sampler::NEAREST));
    let program = frame.program(weighted_oit_composite::Bindings { sums, weights });
    let mut pass = targets.begin(frame, "OIT composite")?;
    pass.draw_fullscreen(&program, (), PipelineState { blend: Some(Blend::OVER), ..PipelineState::DEFAULT }, &[])?;
    pass.finish()
}
