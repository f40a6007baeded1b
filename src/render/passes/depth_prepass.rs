//! Draws the opaque objects' depth before any shading, so that each pixel is shaded once. It pays where shading is
//! dear and layers are many, and costs a second trip through the geometry.

use crate::Result;
use crate::gpu::Frame;
use crate::gpu::shaders::{FEATURE_PARALLAX, depth};
use crate::render::canvas::Canvas;
use crate::render::draw::Brush;
use crate::render::job::Job;
use crate::render::object::{Object, Phase};
use crate::render::style::depth_style;
use crate::render::view::View;

pub fn draw(frame: &mut Frame, job: &Job, view: &View, canvas: &mut Canvas) -> Result<()> {
    let program = &frame.program(depth::Bindings {})?;
    let mut pass = canvas.begin_beside(frame, "depth pre-pass", &[])?;
    // Parallax and live textures move a mask's holes in ways that a depth pass does not follow.
    let is_simple = |object: &Object| !object.variant.has(FEATURE_PARALLAX) && object.material.live_maps == 0;
    Brush { view, program, lighting: None, style: depth_style }
        .nearest(&mut pass, job, |object| object.phase == Phase::Opaque && is_simple(object))?;
    pass.finish()
}
