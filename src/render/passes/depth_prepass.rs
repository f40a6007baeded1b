//! Draws the opaque objects' depth before any shading, so that each pixel is shaded once. It pays off where shading is
//! expensive and overdraw is high, and costs a second pass over the geometry.

use crate::Result;
use crate::gpu::Frame;
use crate::gpu::shaders::depth;
use crate::prepare::{MeshKey, Phase};
use crate::render::assets::GpuObject;
use crate::render::draw::{DrawState, MeshPass, View, ViewTargets};

pub fn draw(frame: &mut Frame, view: &View, targets: &mut ViewTargets) -> Result<()> {
    let program = &frame.program(depth::Bindings {});
    let mut pass = targets.begin_with_other_colors(frame, "depth prepass", &[])?;
    // Parallax and camera textures change which fragments an alpha mask discards, which the depth program ignores.
    let has_same_depth = |object: &GpuObject| !object.key.has(MeshKey::PARALLAX) && !object.has_camera_textures();
    MeshPass::new(view, program, DrawState::depth_only)
        .draw_with_triangle_culling(&mut pass, |object| object.phase == Phase::Opaque && has_same_depth(object))?;
    pass.finish()
}
