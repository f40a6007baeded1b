//! Depth peeling (Mammen 1989, Everitt 2001), from the back. One pass finds the farthest surface in each pixel that
//! lies before the last layer, and the next shades just that. So every blend mode gets its surfaces in their true order.
//!
//! Each layer costs two trips through the blended objects.

use super::sorted::back_to_front;
use crate::Result;
use crate::gpu::shaders::{FEATURE_UNLIT, peel, peel_msaa};
use crate::gpu::vk::{self, CompareOp};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, PipelineState, ProgramBindings, Sampler};
use crate::render::canvas::Canvas;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::style::Style;

pub fn draw(frame: &mut Frame, shading: Shading, canvas: &Canvas, mut objects: Vec<&Object>) -> Result<()> {
    let format = shading.job.shared.depth_format;
    // What the format rounds a stored depth by.
    let step = match format {
        vk::Format::D32_SFLOAT => 0.0,
        vk::Format::D16_UNORM => 2f32.powi(-16),
        _ => 2f32.powi(-23),
    };
    // For surfaces at one depth, and for those that are left over.
    back_to_front(&mut objects, shading.view);
    let shade = |frame: &mut Frame, name, layer: &Image, test| {
        let targets =
            Attachments { colors: &[Attachment::loaded(&canvas.color)], depth: Some(Attachment::loaded(layer)) };
        let mut pass = frame.raster(name, targets)?;
        shading.in_order(&mut pass, &objects, |style| {
            style.with_state(|state| PipelineState { depth_test: Some(test), ..state })
        })?;
        pass.finish()
    };
    let mut last = canvas.depth.clone();
    for index in 0..shading.job.settings.transparency.layers {
        let layer = frame.image(
            "peeled depth",
            ImageDesc::target(format, shading.view.size).with_samples(canvas.depth.desc().samples),
        )?;
        let last_layer = last.sampled(Sampler::NEAREST);
        let rounding = if index == 0 { -1.0 } else { step };
        match canvas.is_multisampled() {
            true => find(frame, shading, peel_msaa::Bindings { last_layer, rounding }, &objects, &layer)?,
            false => find(frame, shading, peel::Bindings { last_layer, rounding }, &objects, &layer)?,
        }
        shade(frame, "peeled layer", &layer, CompareOp::EQUAL)?;
        last = layer;
    }
    shade(frame, "unpeeled rest", &last, CompareOp::GREATER)
}

fn find(
    frame: &mut Frame,
    shading: Shading,
    bindings: impl ProgramBindings<Constants = ()>,
    objects: &[&Object],
    layer: &Image,
) -> Result<()> {
    let program = &frame.program(bindings)?;
    let style = |object: &Object| {
        let farthest = |state| PipelineState { depth_test: Some(CompareOp::LESS), ..state };
        Style::solid(object, object.variant.shape_with(0, 0).with(FEATURE_UNLIT), ()).with_state(farthest)
    };
    let mut pass = frame.raster("peel", Attachments { colors: &[], depth: Some(Attachment::cleared_to_one(layer)) })?;
    shading.brush(program, style).in_order(&mut pass, objects)?;
    pass.finish()
}
