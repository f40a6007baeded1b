//! Lines that show how meshes are built, drawn by geometry shaders over the lit picture.
//!
//! The wireframe is shaded inside each triangle, by its distance from the edges (Bærentzen et al. 2006), so along a
//! silhouette it has half its width. A device with no geometry shaders stores its meshes unindexed for it, and
//! draws lines of one pixel on tessellated ones.

use glam::Vec3;

use crate::Result;
use crate::gpu::shaders::{vectors, wire_lines, wireframe, wireframe_unindexed};
use crate::gpu::{Blend, DepthBias, Frame, PipelineState, vk};
use crate::prepare::MeshKey;
use crate::render::assets::GpuObject;
use crate::render::draw::{DrawState, MeshPass, View, ViewTargets};

const LINE_COLOR: Vec3 = Vec3::splat(0.005);
/// Another geometry path may round depth differently, so the wireframe is biased toward the camera.
const TRIANGLE_BIAS: DepthBias = DepthBias::new(0.125, 16.0);
/// A line's depth can differ from its triangle's by a whole pixel's slope.
const LINE_BIAS: DepthBias = DepthBias::new(1.0, 16.0);

fn is_mesh(object: &GpuObject) -> bool {
    object.has_triangles() && object.is_scene_geometry()
}

pub fn draw_wireframe(frame: &mut Frame, view: &View, targets: &mut ViewTargets, width_pixels: f32) -> Result<()> {
    let state_with = |polygon_mode, depth_bias| {
        move |object: &GpuObject| {
            let key = object.key.retain_with_alpha_test(MeshKey::EMPTY) | MeshKey::UNLIT;
            let state = DrawState::opaque(object, key, ()).blended(Blend::OVER);
            state.with_pipeline(|pipeline| PipelineState { polygon_mode, depth_bias, ..pipeline })
        }
    };
    let filled = state_with(vk::PolygonMode::FILL, TRIANGLE_BIAS);
    let features = *frame.device().features();
    let mut pass = targets.begin(frame, "wireframe")?;
    if features.geometry_shader != 0 {
        let program = &pass.frame.program(wireframe::Bindings { line_color: LINE_COLOR, width_pixels });
        MeshPass::new(view, program, filled).draw_visible(&mut pass, is_mesh)?;
        return pass.finish();
    }
    let program = &pass.frame.program(wireframe_unindexed::Bindings { line_color: LINE_COLOR, width_pixels });
    MeshPass::new(view, program, filled)
        .draw_visible(&mut pass, |object| is_mesh(object) && !object.key.has_patches())?;
    let program = &pass.frame.program(wire_lines::Bindings { line_color: LINE_COLOR });
    MeshPass::new(view, program, state_with(vk::PolygonMode::LINE, LINE_BIAS))
        .draw_visible(&mut pass, |object| is_mesh(object) && object.key.has_patches())?;
    pass.finish()
}

/// Draws each vertex's normal, tangent and bitangent.
pub fn draw_vectors(frame: &mut Frame, view: &View, targets: &mut ViewTargets, length_pixels: f32) -> Result<()> {
    let program = &frame.program(vectors::Bindings { length_pixels });
    let state = |object: &GpuObject| {
        // The program has a geometry shader of its own, which those of these two paths would replace.
        let key =
            object.lit_key.retain(MeshKey::NORMALS | MeshKey::TANGENTS).without(MeshKey::SUBDIVIDED | MeshKey::COPIED);
        DrawState::opaque(object, key | MeshKey::UNLIT, ())
    };
    let mut pass = targets.begin(frame, "vectors")?;
    MeshPass::new(view, program, state)
        .draw_visible(&mut pass, |object| is_mesh(object) && object.lit_key.has(MeshKey::NORMALS))?;
    pass.finish()
}
