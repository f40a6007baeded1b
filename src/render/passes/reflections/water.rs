//! Water: a mirrored view that ripples bend and Fresnel's law weighs, over a bottom that dims by Beer and Lambert's.
//! Dual-source blending does both in one draw, since the bottom needs its own factor in each channel.
//!
//! The bottom is not refracted, and the surface shows only from above.

use super::Reflection;
use crate::Result;
use crate::gpu::shaders::{FEATURE_UNLIT, water};
use crate::gpu::vk::{BlendFactor, BlendOp};
use crate::gpu::{Blend, BlendEquation, Frame, PipelineState, Sampler};
use crate::render::canvas::Canvas;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::style::Style;

const DUAL_SOURCE: Blend = Blend {
    alpha: BlendEquation { src_factor: BlendFactor::ONE, op: BlendOp::ADD, dst_factor: BlendFactor::SRC1_ALPHA },
    ..Blend::new(BlendFactor::ONE, BlendOp::ADD, BlendFactor::SRC1_COLOR)
};

pub fn is_seen(reflections: &[Reflection]) -> bool {
    reflections.iter().any(|reflection| reflection.is_water)
}

/// Whether it must be drawn before the water.
pub fn covers(reflections: &[Reflection], object: &Object) -> bool {
    let centre = object.bounds.centre().extend(1.0);
    reflections.iter().any(|reflection| reflection.is_water && reflection.plane.dot(centre) < 0.0)
}

pub fn draw(frame: &mut Frame, shading: Shading, canvas: &mut Canvas, reflections: &[Reflection]) -> Result<()> {
    let lighting = shading.lighting.unoccluded_flags();
    let constants = water::Constants { key_lights: shading.lighting.key_lights, lighting };
    let style = |object: &Object| {
        Style::solid(object, object.variant.without(FEATURE_UNLIT), constants)
            .with_state(|state| PipelineState { blend: Some(DUAL_SOURCE), ..state })
    };
    let bottom = canvas.depth_copy(frame)?;
    for found in reflections.iter().filter(|reflection| reflection.is_water) {
        let (reflection, is_drawn) = found.sampled(shading.job);
        let program =
            &frame.program(water::Bindings { reflection, depths: bottom.sampled(Sampler::NEAREST), is_drawn })?;
        let mut pass = canvas.begin(frame, "water")?;
        shading.brush(program, style).in_order(&mut pass, &found.objects)?;
        pass.finish()?;
    }
    Ok(())
}
