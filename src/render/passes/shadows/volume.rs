//! Stencil shadow volumes (Crow 1977): silhouettes are extruded to infinity, and the stencil counts the faces of
//! volumes that a pixel's ray crosses. Counting those behind the surface (depth-fail), with caps, is right even with
//! the camera in shadow (Everitt and Kilgard 2002).
//!
//! Edges are exact and hard. A volume has the shape of its triangles, so alpha masks cut no holes in it, and
//! transparent objects cast nothing. The cost is the fill rate of the long, thin sides.

use super::mask::MaskChannel;
use crate::Result;
use crate::geometry::adjacency::triangle_list_with_adjacency;
use crate::gpu::shaders::{shadow_fill, volume};
use crate::gpu::vk::{self, CompareOp, StencilOp};
use crate::gpu::{DepthBias, Frame, PipelineState, Stencil, StencilOps};
use crate::render::assets::GpuObject;
use crate::render::draw::{DrawState, MeshPass, View, cached_indices};
use crate::scene::light::LightKind;
use crate::settings::{Shadows, VolumeTest};

/// A parallel view has no points at infinity, so volumes are extruded by this many scene radii: twice the diameter.
const RELATIVE_EXTRUSION: f32 = 4.0;

pub fn draw(frame: &mut Frame, view: &View, channel: MaskChannel, settings: &Shadows) -> Result<()> {
    // The casters are not culled, because the volume of one that is out of view may still cross the view.
    let casters: Vec<_> = view.scene.in_batches(|object| object.casts_shadows() && object.is_opaque()).collect();
    for object in &casters {
        cached_indices(frame, object, &object.resources.mesh.adjacency, triangle_list_with_adjacency)?;
    }
    let light = match channel.light.light.kind {
        LightKind::Directional => -channel.light.direction.as_vec3().extend(0.0),
        LightKind::Point | LightKind::Spot { .. } => view.relative(channel.light.position).extend(1.0),
    };
    let extrusion_distance = RELATIVE_EXTRUSION * view.scene.bounds.radius() as f32;
    let pixel_width = 2.0 * view.desc.viewpoint.lens.half_extent.y as f32 / view.desc.size.y as f32;
    let program = &frame.program(volume::Bindings { light, extrusion_distance, pixel_width })?;
    let fill = frame.program(shadow_fill::Bindings {})?;

    let is_depth_fail = settings.volume_test == VolumeTest::DepthFail;
    let [front, back] = [StencilOp::INCREMENT_AND_WRAP, StencilOp::DECREMENT_AND_WRAP].map(|op| match is_depth_fail {
        true => StencilOps { depth_fail: op, ..StencilOps::KEEP },
        false => StencilOps { pass: op, ..StencilOps::KEEP },
    });
    let state = |object: &GpuObject| {
        let opaque = DrawState::opaque(object, object.key, volume::Constants { capped: is_depth_fail }).double_sided();
        let pipeline = PipelineState {
            topology: vk::PrimitiveTopology::TRIANGLE_LIST_WITH_ADJACENCY,
            depth_test: Some(CompareOp::GREATER),
            depth_write: false,
            depth_bias: DepthBias::NONE,
            // Infinity lies beyond the far plane.
            depth_clamp: true,
            stencil: Some(Stencil { front, back, ..Stencil::on_pass(CompareOp::ALWAYS, 0, StencilOp::KEEP) }),
            color_write_mask: vk::ColorComponentFlags::empty(),
            ..opaque.pipeline
        };
        let indices = object.resources.mesh.adjacency.get().cloned();
        // The geometry shader winds each volume by the light, so a mirrored object has the same front face.
        DrawState { pipeline, indices, front_face: vk::FrontFace::COUNTER_CLOCKWISE, ..opaque }
    };
    let mut pass = channel.begin(frame, "shadow volumes")?;
    MeshPass::new(view, program, state).draw_in_order(&mut pass, &casters)?;
    let in_shadow = PipelineState {
        stencil: Some(Stencil::on_pass(CompareOp::NOT_EQUAL, 0, StencilOp::ZERO)),
        color_write_mask: channel.color_write_mask,
        ..PipelineState::DEFAULT
    };
    pass.draw_fullscreen(&fill, (), in_shadow, &[])?;
    pass.finish()
}
