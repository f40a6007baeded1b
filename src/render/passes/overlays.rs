//! Lines that show how meshes are built, drawn by geometry shaders over the shading.
//!
//! The wireframe is shaded inside each triangle, by its distance from the edges (Bærentzen et al. 2006), so along a
//! silhouette it has half its width. A device with no geometry stage draws lines of one pixel instead.

use glam::Vec3;

use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Blend, DepthBias, Frame, PipelineState, vk};
use crate::render::canvas::Canvas;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::style::Style;

const INK: Vec3 = Vec3::splat(0.005);

pub fn draw(frame: &mut Frame, shading: Shading, canvas: &mut Canvas) -> Result<()> {
    let (job, settings) = (shading.job, &shading.job.settings.geometry);
    let is_mesh = |object: &Object| object.has_area() && object.is_thing();
    if settings.wireframe {
        let outlines = frame.device().features().geometry_shader == 0;
        // Another route may round depth otherwise, and a line's depth is not its triangle's.
        let depth_bias = DepthBias::new(if outlines { 1.0 } else { 0.125 }, 16.0);
        let polygon_mode = if outlines { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL };
        let style = |object: &Object| {
            let style = Style::solid(object, object.variant.shape_with(0, 0).with(FEATURE_UNLIT), ());
            style.overlaid(Blend::OVER).with_state(|state| PipelineState { polygon_mode, depth_bias, ..state })
        };
        let mut pass = canvas.begin(frame, "wireframe")?;
        if outlines {
            let program = &pass.frame.program(wire_lines::Bindings { ink: INK })?;
            shading.brush(program, style).visible(&mut pass, job, is_mesh)?;
        } else {
            let program = &pass.frame.program(wireframe::Bindings { ink: INK, width_pixels: settings.line_width })?;
            shading.brush(program, style).visible(&mut pass, job, is_mesh)?;
        }
        pass.finish()?;
    }
    if settings.vectors {
        let program = &frame.program(vectors::Bindings { length_pixels: settings.vector_length })?;
        let style = |object: &Object| {
            let variant = object.lit_variant.keeping(FEATURE_NORMALS | FEATURE_TANGENTS, 0);
            Style::solid(object, variant.without(FEATURE_SUBDIVIDED | FEATURE_COPIED).with(FEATURE_UNLIT), ())
        };
        let mut pass = canvas.begin(frame, "vectors")?;
        shading
            .brush(program, style)
            .visible(&mut pass, job, |object| is_mesh(object) && object.lit_variant.has(FEATURE_NORMALS))?;
        pass.finish()?;
    }
    Ok(())
}
