//! Logic operations. Vulkan has them only for normalized and integer targets, so they work on the bytes of the finished
//! picture, with each surface's unlit sRGB colour as the source.
//!
//! Their edges are not multisampled, and mirrors and live textures do not show them.

use crate::Result;
use crate::gpu::shaders::{depth, logic};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, PipelineState, vk};
use crate::render::draw::Brush;
use crate::render::job::Job;
use crate::render::object::{Object, Phase};
use crate::render::style::{Style, depth_style};
use crate::render::view::View;

pub fn apply(frame: &mut Frame, job: &Job, picture: &Image) -> Result<()> {
    if job.stage.in_phase(Phase::Logic).next().is_none() {
        return Ok(());
    }
    let view = &View::of_camera(frame, job)?;
    let depths = frame.image("output depth", ImageDesc::target(job.shared.depth_format, view.size))?;
    let hiding = &frame.program(depth::Bindings {})?;
    let program = &frame.program(logic::Bindings {})?;
    let mut pass =
        frame.raster("logic depth", Attachments { colors: &[], depth: Some(Attachment::cleared(&depths)) })?;
    Brush { view, program: hiding, lighting: None, style: depth_style }.visible(&mut pass, job, Object::is_opaque)?;
    pass.finish()?;

    let style = |object: &Object| {
        let colors_only = |state: PipelineState| PipelineState {
            color_write_mask: state.color_write_mask & !vk::ColorComponentFlags::A,
            ..state
        };
        Style::operated(object, object.variant.color_only(), ()).with_state(colors_only)
    };
    let targets =
        Attachments { colors: &[Attachment::loaded(picture)], depth: Some(Attachment::loaded(&depths).discarded()) };
    let mut pass = frame.raster("logic", targets)?;
    Brush { view, program, lighting: None, style }.in_order(&mut pass, &view.seen(job.stage.in_phase(Phase::Logic)))?;
    pass.finish()
}
