//! Logic operations. Vulkan has them only for normalized and integer targets, so they work on the bytes of the
//! tone-mapped picture, with each surface's unlit sRGB colour as the source.
//!
//! Their edges are not multisampled, and mirrors and rendered textures do not show them.

use crate::Result;
use crate::gpu::shaders::{depth, logic_op};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, vk};
use crate::prepare::Phase;
use crate::render::assets::{GpuObject, formats};
use crate::render::draw::{DrawState, MeshPass, View};

pub fn apply(frame: &mut Frame, view: &View, picture: &Image) -> Result<()> {
    // The view's own depth may be multisampled, or from another frame of an accumulation, so it is drawn again.
    let depth = frame.image("logic op depth", ImageDesc::target(formats::depth(frame.device())?, view.desc.size()))?;
    let program = &frame.program(depth::Bindings {});
    let mut pass =
        frame.raster("logic op depth", Attachments { colors: &[], depth: Some(Attachment::cleared(&depth)) })?;
    MeshPass::new(view, program, DrawState::depth_only).draw_visible(&mut pass, GpuObject::is_opaque)?;
    pass.finish()?;

    let state = |object: &GpuObject| {
        let mut state = DrawState::from_material(object, object.key.base_color_only(), ());
        state.pipeline.color_write_mask &= !vk::ColorComponentFlags::A;
        state
    };
    let program = &frame.program(logic_op::Bindings {});
    let attachments = Attachments { colors: &[Attachment::loaded(picture)], depth: Some(Attachment::loaded(&depth)) };
    let mut pass = frame.raster("logic op", attachments)?;
    MeshPass::new(view, program, state).draw_in_order(&mut pass, &view.cull(view.scene.in_phase(Phase::LogicOp)))?;
    pass.finish()
}
