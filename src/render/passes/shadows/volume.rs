//! Stencil shadow volumes (Crow 1977): silhouettes are extruded to infinity, and the stencil counts the walls that a
//! pixel's ray crosses. Counting those behind the surface, with caps, is right even with the camera in shadow
//! (Everitt and Kilgard 2002).
//!
//! Edges are exact and hard. A volume has its triangles' shape, so masks cut no holes in it, and what lets light
//! through casts nothing. The cost is in long thin walls.

use super::Channel;
use crate::Result;
use crate::geometry::adjacency::triangle_list_with_adjacency;
use crate::gpu::shaders::{darken, volume};
use crate::gpu::vk::{self, CompareOp, StencilOp};
use crate::gpu::{DepthBias, Frame, PipelineState, Stencil, StencilOps};
use crate::render::draw::{Brush, other_indices};
use crate::render::job::Job;
use crate::render::object::Object;
use crate::render::style::Style;
use crate::render::view::View;
use crate::scene::light::LightKind;
use crate::settings::VolumeTest;

pub fn draw(frame: &mut Frame, job: &Job, view: &View, channel: Channel) -> Result<()> {
    // A caster out of view may still throw its volume across it.
    let casters: Vec<_> = job.stage.objects_like(|object| object.casts_shadows() && object.is_opaque()).collect();
    for object in &casters {
        other_indices(frame, object, &object.geometry.adjacency, triangle_list_with_adjacency)?;
    }
    let light = match channel.light.light.kind {
        LightKind::Directional => -channel.light.direction.as_vec3().extend(0.0),
        LightKind::Point | LightKind::Spot { .. } => view.relative(channel.light.position).extend(1.0),
    };
    let reach = 4.0 * job.stage.bounds.radius() as f32;
    let pixel_width = 2.0 * view.point.lens.half_extent.y as f32 / view.size.y as f32;
    let program = &frame.program(volume::Bindings { light, reach, pixel_width })?;
    let darken = frame.program(darken::Bindings {})?;

    let capped = job.settings.shadows.volume_test == VolumeTest::DepthFail;
    let count = |step| {
        if capped {
            StencilOps { depth_fail: step, ..StencilOps::KEEP }
        } else {
            StencilOps { pass: step, ..StencilOps::KEEP }
        }
    };
    let [front, back] = [StencilOp::INCREMENT_AND_WRAP, StencilOp::DECREMENT_AND_WRAP].map(count);
    let style = |object: &Object| {
        let solid = Style::solid(object, object.variant, volume::Constants { capped }).both_sides();
        let state = PipelineState {
            topology: vk::PrimitiveTopology::TRIANGLE_LIST_WITH_ADJACENCY,
            depth_test: Some(CompareOp::GREATER),
            depth_write: false,
            depth_bias: DepthBias::NONE,
            // Infinity lies beyond the far plane.
            depth_clamp: true,
            stencil: Some(Stencil { front, back, ..Stencil::on_pass(CompareOp::ALWAYS, 0, StencilOp::KEEP) }),
            color_write_mask: Default::default(),
            ..solid.state
        };
        // The geometry stage winds each volume by the light, so a mirrored object needs no care.
        let indices = object.geometry.adjacency.get().cloned();
        Style { state, indices, front: vk::FrontFace::COUNTER_CLOCKWISE, ..solid }
    };
    let mut pass = channel.begin(frame, "shadow volumes")?;
    Brush { view, program, lighting: None, style }.in_order(&mut pass, &casters)?;
    let inside = Some(Stencil::on_pass(CompareOp::NOT_EQUAL, 0, StencilOp::ZERO));
    pass.draw_fullscreen(
        &darken,
        (),
        PipelineState { stencil: inside, color_write_mask: channel.color_write_mask, ..PipelineState::DEFAULT },
        &[],
    )?;
    pass.finish()
}
