//! Forward shading: each surface is lit as it is rasterised. Opaque objects go first, then what lies behind them all,
//! then the objects whose fragment operations depend on their order.
//!
//! A surface that is covered later has been lit for nothing.

use crate::Result;
use crate::gpu::shaders::{FEATURE_ALPHA_BLEND, LIGHTING_AMBIENT, fill, skybox};
use crate::gpu::{Frame, PipelineState, RasterPass, Sampler, vk};
use crate::render::canvas::Canvas;
use crate::render::object::{Object, Phase};
use crate::render::shading::Shading;
use crate::render::style::Style;

/// Draws the opaque objects that are left, and the background.
pub fn opaque(
    frame: &mut Frame,
    shading: Shading,
    canvas: &mut Canvas,
    is_left: impl Fn(&Object) -> bool,
) -> Result<()> {
    let Shading { job, view, lighting } = shading;
    let panorama = job.sky.as_ref().filter(|_| shading.shows_sky()).map(|sky| sky.backdrop(frame)).transpose()?;
    let program = &frame.program(shading.bindings(None))?;
    let mut pass = canvas.begin(frame, "forward")?;
    let brush = shading.brush(program, |object: &Object| shading.style(object));
    brush.nearest(&mut pass, job, |object| object.phase == Phase::Opaque && is_left(object))?;

    // After the objects, so that the depth test leaves only the pixels that show it.
    let behind = PipelineState { depth_test: Some(vk::CompareOp::GREATER_OR_EQUAL), ..PipelineState::DEFAULT };
    if let Some(panorama) = panorama {
        let program = pass.frame.program(skybox::Bindings { panorama: panorama.sampled(Sampler::PANORAMA) })?;
        // Ambient light is no part of a background, but whatever reflects the surroundings shows it.
        let ambient = if shading.is_reflection() { lighting.flags & LIGHTING_AMBIENT } else { 0 };
        pass.draw_fullscreen(
            &program,
            skybox::Constants { key_lights: 0, lighting: ambient },
            behind,
            &[&view.set, &lighting.set],
        )?;
    } else if let Some(color) = job.composed_background().filter(|_| view.is_main()) {
        pass.draw_fullscreen(&pass.frame.program(fill::Bindings { paint: color.extend(0.0) })?, (), behind, &[])?;
    }
    pass.finish()
}

pub fn ordered(frame: &mut Frame, shading: Shading, canvas: &mut Canvas) -> Result<()> {
    let objects = shading.view.seen(shading.job.stage.in_phase(Phase::Ordered));
    if objects.is_empty() {
        return Ok(());
    }
    let mut pass = canvas.begin(frame, "ordered")?;
    for run in objects.chunk_by(|a, b| a.batch == b.batch) {
        match run[0].operations().alpha_to_coverage {
            true => by_coverage(&mut pass, shading, run)?,
            false => shading.in_order(&mut pass, run, |style| style)?,
        }
    }
    pass.finish()
}

/// Alpha chooses the samples, and then they are shaded as opaque. In one draw that alpha would also be stored, and
/// count a second time.
fn by_coverage(pass: &mut RasterPass, shading: Shading, objects: &[&Object]) -> Result<()> {
    shading.in_order(pass, objects, |style| {
        let state = PipelineState {
            alpha_to_coverage: true,
            depth_write: true,
            color_write_mask: Default::default(),
            ..style.state
        };
        Style { variant: style.variant.color_only(), state, ..style }
    })?;
    shading.in_order(pass, objects, |style| {
        let state = PipelineState { depth_test: Some(vk::CompareOp::EQUAL), blend: None, stencil: None, ..style.state };
        Style { variant: style.variant.without(FEATURE_ALPHA_BLEND), state, ..style }
    })
}
