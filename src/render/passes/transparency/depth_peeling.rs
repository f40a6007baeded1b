//! Depth peeling (Mammen 1989, Everitt 2001), from back to front. One pass finds the farthest surface in each pixel
//! that lies in front of the last layer, and the next shades only that. Every blend mode thus gets its surfaces in
//! their true order.
//!
//! Each layer costs two passes over the transparent objects.

use super::sorted::back_to_front;
use crate::Result;
use crate::gpu::shaders::{peel, peel_msaa};
use crate::gpu::vk::{self, CompareOp};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, PipelineState, ProgramBindings, Sampler};
use crate::prepare::MeshKey;
use crate::render::assets::{GpuObject, formats};
use crate::render::draw::{DrawState, ForwardShading, ViewTargets};

pub fn draw(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &ViewTargets,
    mut objects: Vec<&GpuObject>,
    layers: u32,
) -> Result<()> {
    let format = formats::depth(frame.device())?;
    // A stored depth can differ from the fragment's by one step of the format.
    let step = match format {
        vk::Format::D32_SFLOAT => 0.0,
        vk::Format::D16_UNORM => 2f32.powi(-16),
        _ => 2f32.powi(-23),
    };
    // Sorting orders coplanar surfaces, and those that remain after the last layer.
    back_to_front(&mut objects, shading.view);
    let shade = |frame: &mut Frame, name, layer: &Image, test| {
        let attachments =
            Attachments { colors: &[Attachment::loaded(&targets.color)], depth: Some(Attachment::loaded(layer)) };
        let mut pass = frame.raster(name, attachments)?;
        shading.draw_in_order(&mut pass, &objects, |state| {
            state.with_pipeline(|pipeline| PipelineState { depth_test: Some(test), ..pipeline })
        })?;
        pass.finish()
    };
    let mut last = targets.depth.clone();
    for index in 0..layers {
        let layer = frame.image(
            "peeled depth",
            ImageDesc::target(format, shading.view.desc.size).with_samples(targets.depth.desc().samples),
        )?;
        let last_layer = last.sampled(Sampler::NEAREST);
        // A negative step lets the first layer be coplanar with the opaque surfaces.
        let depth_step = if index == 0 { -1.0 } else { step };
        match targets.is_multisampled() {
            true => peel_layer(frame, shading, peel_msaa::Bindings { last_layer, depth_step }, &objects, &layer)?,
            false => peel_layer(frame, shading, peel::Bindings { last_layer, depth_step }, &objects, &layer)?,
        }
        shade(frame, "peeled layer", &layer, CompareOp::EQUAL)?;
        last = layer;
    }
    shade(frame, "remaining layers", &last, CompareOp::GREATER)
}

fn peel_layer(
    frame: &mut Frame,
    shading: ForwardShading,
    bindings: impl ProgramBindings<Constants = ()>,
    objects: &[&GpuObject],
    layer: &Image,
) -> Result<()> {
    let program = &frame.program(bindings)?;
    let state = |object: &GpuObject| {
        let farthest = |pipeline| PipelineState { depth_test: Some(CompareOp::LESS), ..pipeline };
        DrawState::opaque(object, object.key.retain_with_alpha_test(MeshKey::EMPTY).with(MeshKey::UNLIT), ())
            .with_pipeline(farthest)
    };
    let mut pass = frame.raster("peel", Attachments { colors: &[], depth: Some(Attachment::cleared_to_one(layer)) })?;
    shading.mesh_pass(program, state).draw_in_order(&mut pass, objects)?;
    pass.finish()
}
