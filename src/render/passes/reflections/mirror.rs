//! Mirrors (Kilgard 1999): the mirrored scene is drawn only where the stencil marks the mirror, and is then blended
//! with the mirror's own surface, which was shaded like any other.
//!
//! The reflection is always sharp, and normal maps do not bend it.

use glam::DVec2;

use super::planar::Reflection;
use crate::Result;
use crate::gpu::shaders::{LIGHTING_AMBIENT, LIGHTING_ENVIRONMENT, depth, mirror};
use crate::gpu::vk::{CompareOp, StencilOp};
use crate::gpu::{Blend, Frame, PipelineState, Stencil};
use crate::prepare::{MeshKey, ReflectorKind};
use crate::render::assets::GpuObject;
use crate::render::draw::{DrawState, ForwardShading, MeshPass, View, ViewDesc, ViewTargets};

/// The one stencil bit that materials cannot use.
const MIRROR_BIT: u8 = !crate::scene::operations::Stencil::BITS;
/// The mask is drawn at these offsets in pixels. That dilates it, so that a pixel on the mirror's edge finds a whole
/// reflection.
const DILATION_OFFSETS: [[f64; 2]; 5] = [[0.0, 0.0], [-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];

/// If the view is a reflection in a mirror, confines all drawing into `targets` to that mirror.
pub fn draw_stencil_mask(frame: &mut Frame, view: &View, targets: &mut ViewTargets) -> Result<()> {
    let Some(reflection) = view.desc.reflection.filter(|reflection| reflection.is_masked) else { return Ok(()) };
    let objects: Vec<_> = view.scene.objects_at(&view.scene.reflectors[reflection.reflector].objects).collect();
    let stencil = Some(Stencil::on_pass(CompareOp::ALWAYS, MIRROR_BIT, StencilOp::REPLACE));
    let state = |object: &GpuObject| {
        DrawState::shadow_caster(object).with_pipeline(|pipeline| PipelineState {
            depth_test: None,
            stencil,
            ..pipeline
        })
    };
    let offset_view = |offset: [f64; 2]| {
        let ViewDesc { mut viewpoint, tile, .. } = view.desc;
        viewpoint.lens.centre += DVec2::from(offset) * 2.0 * viewpoint.lens.half_extent / tile.picture_size.as_dvec2();
        view.secondary(frame, view.desc.same_tile(viewpoint))
    };
    let views = DILATION_OFFSETS.into_iter().map(offset_view).collect::<Result<Vec<_>>>()?;
    let program = &frame.program(depth::Bindings {});
    let mut pass = targets.begin_with_other_colors(frame, "mirror mask", &[])?;
    views.iter().try_for_each(|view| MeshPass::new(view, program, state).draw_in_order(&mut pass, &objects))?;
    let is_marked = Stencil::on_pass(CompareOp::EQUAL, MIRROR_BIT, StencilOp::KEEP);
    targets.stencil_mask = Some(Stencil { compare_mask: MIRROR_BIT, write_mask: 0, ..is_marked });
    pass.finish()
}

/// Blends each mirror's reflection over its own surface.
pub fn draw(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    reflections: &[Reflection],
) -> Result<()> {
    let lighting = shading.lighting.key.flags & (LIGHTING_ENVIRONMENT | LIGHTING_AMBIENT);
    let state = |object: &GpuObject| {
        let key = object.lit_key.retain_with_alpha_test(MeshKey::NORMALS);
        DrawState::opaque(object, key, mirror::Constants { key_lights: 0, lighting }).blended(Blend::OVER)
    };
    for visible in reflections.iter().filter(|reflection| reflection.kind == ReflectorKind::Mirror) {
        let reflection = visible.sampled(shading.placeholder);
        let program = &frame.program(mirror::Bindings { reflection, has_reflection: visible.is_drawn().into() });
        let mut pass = targets.begin(frame, "mirror")?;
        shading.mesh_pass(program, state).draw_in_order(&mut pass, &visible.objects)?;
        pass.finish()?;
    }
    Ok(())
}
