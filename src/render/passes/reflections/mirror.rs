//! Mirrors (Kilgard 1999): the mirrored scene is drawn only where the stencil marks the mirror, and is then blended
//! with the mirror's own surface, which was shaded like any other.
//!
//! The reflection is always sharp, and normal maps do not bend it.

use glam::DVec2;

use super::Reflection;
use crate::Result;
use crate::gpu::shaders::{FEATURE_NORMALS, LIGHTING_AMBIENT, LIGHTING_ENVIRONMENT, depth, mirror};
use crate::gpu::vk::{CompareOp, StencilOp};
use crate::gpu::{Blend, Frame, PipelineState, Stencil};
use crate::render::canvas::Canvas;
use crate::render::draw::Brush;
use crate::render::job::Job;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::style::{Style, caster_style};
use crate::render::view::View;

/// The stencil's one bit that materials do not have.
const MARK: u8 = !crate::scene::operations::Stencil::BITS;

/// If the view is one in a mirror, confines its canvas to that mirror.
pub fn mask(frame: &mut Frame, job: &Job, view: &View, canvas: &mut Canvas) -> Result<()> {
    let reflector = view.mirroring.map(|mirroring| &job.stage.reflectors[mirroring.reflector]);
    let Some(reflector) = reflector.filter(|reflector| !reflector.is_water) else { return Ok(()) };
    let objects: Vec<_> = reflector.members.iter().map(|&member| &job.stage.objects[member]).collect();
    let stencil = Some(Stencil::on_pass(CompareOp::ALWAYS, MARK, StencilOp::REPLACE));
    let style =
        |object: &Object| caster_style(object).with_state(|state| PipelineState { depth_test: None, stencil, ..state });
    // A pixel wider all round, so that a pixel on the mirror's edge finds a whole reflection.
    let nudged = |corner: [f64; 2]| {
        let mut point = view.point;
        point.lens.centre += DVec2::from(corner) * 2.0 * point.lens.half_extent / view.size.as_dvec2();
        View::new(frame, job, point, view.size)
    };
    let views = [[0.0, 0.0], [-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
        .into_iter()
        .map(nudged)
        .collect::<Result<Vec<_>>>()?;
    let program = &frame.program(depth::Bindings {})?;
    let mut pass = canvas.begin_beside(frame, "mirror mask", &[])?;
    views.iter().try_for_each(|view| Brush { view, program, lighting: None, style }.in_order(&mut pass, &objects))?;
    canvas.mask = Some(Stencil {
        compare_mask: MARK,
        write_mask: 0,
        ..Stencil::on_pass(CompareOp::EQUAL, MARK, StencilOp::KEEP)
    });
    pass.finish()
}

pub fn blend(frame: &mut Frame, shading: Shading, canvas: &mut Canvas, reflections: &[Reflection]) -> Result<()> {
    let constants = mirror::Constants {
        key_lights: 0,
        lighting: shading.lighting.flags & (LIGHTING_ENVIRONMENT | LIGHTING_AMBIENT),
    };
    let style = |object: &Object| {
        Style::solid(object, object.lit_variant.shape_with(FEATURE_NORMALS, 0), constants).overlaid(Blend::OVER)
    };
    for found in reflections.iter().filter(|reflection| !reflection.is_water) {
        let (reflection, is_drawn) = found.sampled(shading.job);
        let program = &frame.program(mirror::Bindings { reflection, is_drawn })?;
        let mut pass = canvas.begin(frame, "mirror")?;
        shading.brush(program, style).in_order(&mut pass, &found.objects)?;
        pass.finish()?;
    }
    Ok(())
}
