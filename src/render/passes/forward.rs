//! Forward shading: each surface is lit as it is rasterised. Opaque objects go first, then the background, and then the
//! objects whose fragment operations depend on their order.
//!
//! The shading of a surface that is covered later is wasted.

use crate::Result;
use crate::gpu::shaders::{LIGHTING_ALPHA_TO_COVERAGE, LIGHTING_AMBIENT, LIGHTING_MULTISAMPLED, fill, forward, skybox};
use crate::gpu::{Frame, PipelineState, RasterPass, Sampler, vk};
use crate::prepare::{MeshKey, Phase};
use crate::render::assets::GpuObject;
use crate::render::assets::ibl::Ibl;
use crate::render::draw::{DrawState, ForwardShading, ViewTargets};

/// Draws the opaque objects that pass `filter`, and the background.
pub fn draw_opaque(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    ibl: Option<&Ibl>,
    filter: impl Fn(&GpuObject) -> bool,
) -> Result<()> {
    let ForwardShading { view, lighting, background, .. } = shading;
    let skybox = ibl.filter(|_| shading.shows_skybox()).map(|ibl| ibl.environment_map(frame)).transpose()?;
    let program = &frame.program(shading.bindings(None));
    let mut pass = targets.begin(frame, "forward")?;
    let meshes = shading.mesh_pass(program, |object| shading.state(object));
    meshes.draw_with_triangle_culling(&mut pass, |object| object.phase == Phase::Opaque && filter(object))?;

    // The background comes after the objects, so that the depth test leaves only the pixels that show it.
    let state = PipelineState { depth_test: Some(vk::CompareOp::GREATER_OR_EQUAL), ..PipelineState::DEFAULT };
    if let Some(skybox) = skybox {
        let program = pass.frame.program(skybox::Bindings { environment_map: skybox.sampled(Sampler::PANORAMA) });
        // Ambient light is not part of the background, but reflections show it.
        let ambient = if view.desc.is_reflection() { lighting.key.flags & LIGHTING_AMBIENT } else { 0 };
        let constants = skybox::Constants { key_lights: 0, lighting: ambient };
        pass.draw_fullscreen(&program, constants, state, &[&view.set, &lighting.set])?;
    } else if let Some(radiance) = background.radiance.filter(|_| view.desc.is_main()) {
        let program = pass.frame.program(fill::Bindings { fill_color: radiance.extend(0.0) });
        pass.draw_fullscreen(&program, (), state, &[])?;
    }
    pass.finish()
}

pub fn draw_ordered(frame: &mut Frame, shading: ForwardShading, targets: &mut ViewTargets) -> Result<()> {
    let objects = shading.view.cull(shading.view.scene.in_phase(Phase::Ordered));
    if objects.is_empty() {
        return Ok(());
    }
    let mut pass = targets.begin(frame, "ordered")?;
    for run in objects.chunk_by(|a, b| a.batch == b.batch) {
        match run[0].operations().alpha_to_coverage {
            true => draw_with_alpha_to_coverage(&mut pass, shading, run)?,
            false => shading.draw_in_order(&mut pass, run, |state| state)?,
        }
    }
    pass.finish()
}

/// The first draw turns alpha into covered samples, and the second shades those as opaque. A single draw would also
/// store that alpha, so it would count twice.
fn draw_with_alpha_to_coverage(pass: &mut RasterPass, shading: ForwardShading, objects: &[&GpuObject]) -> Result<()> {
    let is_multisampled = pass.samples() != vk::SampleCountFlags::TYPE_1;
    let lighting = LIGHTING_ALPHA_TO_COVERAGE | if is_multisampled { LIGHTING_MULTISAMPLED } else { 0 };
    shading.draw_in_order(pass, objects, |state| {
        let constants = forward::Constants { key_lights: 0, lighting };
        let pipeline = PipelineState {
            alpha_to_coverage: true,
            depth_write: true,
            color_write_mask: vk::ColorComponentFlags::empty(),
            ..state.pipeline
        };
        DrawState { key: state.key.base_color_only(), constants, pipeline, ..state }
    })?;
    shading.draw_in_order(pass, objects, |state| {
        let pipeline =
            PipelineState { depth_test: Some(vk::CompareOp::EQUAL), blend: None, stencil: None, ..state.pipeline };
        DrawState { key: state.key.without(MeshKey::ALPHA_BLEND), pipeline, ..state }
    })
}
