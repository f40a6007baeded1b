//! Stencil shadow volumes (Crow 1977): silhouettes are extruded to infinity, and the stencil counts the faces of
//! volumes that a pixel's ray crosses. Counting those behind the surface (depth-fail), with caps, is right even with
//! the camera in shadow (Everitt and Kilgard 2002).
//!
//! Edges are exact and hard. A volume has the shape of its triangles, so alpha masks cut no holes in it, and
//! transparent objects cast nothing. The cost is the fill rate of the long, thin sides.
//!
//! A geometry shader extrudes the volumes. A device without one, or without depth clamp, uses vertex pulling.

use super::mask::MaskChannel;
use crate::Result;
use crate::geometry::adjacency::triangle_list_with_adjacency;
use crate::gpu::shaders::{VOLUME_VERTICES, shadow_fill, volume, volume_pulled};
use crate::gpu::vk::{self, CompareOp, StencilOp};
use crate::gpu::{Frame, PipelineState, Stencil, StencilOps};
use crate::prepare::InstanceData;
use crate::render::assets::GpuObject;
use crate::render::draw::{DrawState, MeshPass, View, cached_indices};
use crate::scene::light::LightKind;
use crate::settings::{Shadows, VolumeTest};

/// A parallel view has no points at infinity, so volumes are extruded by this many scene radii: twice the diameter.
const RELATIVE_EXTRUSION: f32 = 4.0;

pub fn draw(frame: &mut Frame, view: &View, channel: MaskChannel, settings: &Shadows) -> Result<()> {
    // The casters are not culled, because the volume of one that is out of view may still cross the view.
    let casters: Vec<_> = view.scene.in_batches(|object| object.casts_shadows() && object.is_opaque()).collect();
    let light = match channel.light.light.kind {
        LightKind::Directional => -channel.light.direction.as_vec3().extend(0.0),
        LightKind::Point | LightKind::Spot { .. } => view.relative(channel.light.position).extend(1.0),
    };
    let extrusion_distance = RELATIVE_EXTRUSION * view.scene.bounds.radius() as f32;
    let pixel_width = 2.0 * view.desc.viewpoint.lens.half_extent.y as f32 / view.desc.tile.picture_size.y as f32;
    let fill = frame.program(shadow_fill::Bindings {});
    let features = frame.device().features();
    let has_geometry_stage = features.geometry_shader != 0 && features.depth_clamp != 0;
    let capped = settings.volume_test == VolumeTest::DepthFail;
    let counting = counting_state(settings.volume_test);

    let mut pass = channel.begin(frame, "shadow volumes")?;
    for batch in casters.chunk_by(|a, b| a.batch == b.batch) {
        let first = batch[0];
        let indices =
            &cached_indices(pass.frame, first, &first.resources.mesh.adjacency, triangle_list_with_adjacency)?;
        if has_geometry_stage {
            let program = &pass.frame.program(volume::Bindings { light, extrusion_distance, pixel_width });
            let state = |object: &GpuObject| {
                let opaque = DrawState::opaque(object, object.key, volume::Constants { capped }).double_sided();
                let pipeline = PipelineState {
                    vertex_bindings: opaque.pipeline.vertex_bindings,
                    topology: vk::PrimitiveTopology::TRIANGLE_LIST_WITH_ADJACENCY,
                    // Infinity lies beyond the far plane.
                    depth_clamp: true,
                    ..counting
                };
                // The shaders wind each volume by the light, so a mirrored object has the same front face.
                DrawState {
                    pipeline,
                    indices: Some(indices.clone()),
                    front_face: vk::FrontFace::COUNTER_CLOCKWISE,
                    ..opaque
                }
            };
            MeshPass::new(view, program, state).draw_in_order(&mut pass, batch)?;
        } else {
            let [positions, ..] = first.vertex_streams();
            let rows = batch
                .iter()
                .flat_map(|object| InstanceData::new(object).relative_to(view.settings.origin).into_iter().take(3));
            let rows = &pass.frame.array(&Vec::from_iter(rows))?;
            let bindings = volume_pulled::Bindings { positions, indices, rows, light, extrusion_distance, pixel_width };
            pass.bind_pipeline(
                &pass.frame.program(bindings),
                volume_pulled::Constants { capped },
                counting,
                &[&view.set],
            )?;
            pass.draw(0..first.index_count() / 3 * VOLUME_VERTICES, 0..batch.len() as u32);
        }
    }
    let in_shadow = PipelineState {
        stencil: Some(Stencil::on_pass(CompareOp::NOT_EQUAL, 0, StencilOp::ZERO)),
        color_write_mask: channel.color_write_mask,
        ..PipelineState::DEFAULT
    };
    pass.draw_fullscreen(&fill, (), in_shadow, &[])?;
    pass.finish()
}

/// Counts front faces up and back faces down in the stencil.
fn counting_state(test: VolumeTest) -> PipelineState {
    let [front, back] = [StencilOp::INCREMENT_AND_WRAP, StencilOp::DECREMENT_AND_WRAP].map(|op| match test {
        VolumeTest::DepthFail => StencilOps { depth_fail: op, ..StencilOps::KEEP },
        VolumeTest::DepthPass => StencilOps { pass: op, ..StencilOps::KEEP },
    });
    PipelineState {
        depth_test: Some(CompareOp::GREATER),
        stencil: Some(Stencil { front, back, ..Stencil::on_pass(CompareOp::ALWAYS, 0, StencilOp::KEEP) }),
        color_write_mask: vk::ColorComponentFlags::empty(),
        ..PipelineState::DEFAULT
    }
}
