//! Water: a planar reflection that ripples distort and Fresnel's equations weight, over a bottom that is attenuated by
//! the Beer–Lambert law. Dual-source blending does both in one draw, since the bottom needs a factor for each channel.
//! A device without it takes two draws.
//!
//! The bottom is not refracted, and the surface shows only from above.

use super::planar::Reflection;
use crate::Result;
use crate::gpu::shaders::{water, water_two_pass};
use crate::gpu::vk::{BlendFactor, BlendOp};
use crate::gpu::{Blend, BlendEquation, Frame, PipelineState, Sampler};
use crate::prepare::{MeshKey, ReflectorKind};
use crate::render::assets::GpuObject;
use crate::render::draw::lighting::LightingKey;
use crate::render::draw::{DrawState, ForwardShading, ViewTargets};

const DUAL_SOURCE: Blend = Blend {
    alpha: BlendEquation { src_factor: BlendFactor::ONE, op: BlendOp::ADD, dst_factor: BlendFactor::SRC1_ALPHA },
    ..Blend::new(BlendFactor::ONE, BlendOp::ADD, BlendFactor::SRC1_COLOR)
};
const MULTIPLY: Blend = Blend::new(BlendFactor::ZERO, BlendOp::ADD, BlendFactor::SRC_COLOR);

fn is_water(reflection: &&Reflection) -> bool {
    reflection.kind == ReflectorKind::Water
}

pub fn is_visible(reflections: &[Reflection]) -> bool {
    reflections.iter().any(|reflection| is_water(&reflection))
}

/// Whether the object's centre lies under any water, so that it must be drawn first.
pub fn is_submerged(object: &GpuObject, reflections: &[Reflection]) -> bool {
    let centre = object.bounds().centre().extend(1.0);
    reflections.iter().filter(is_water).any(|reflection| reflection.plane.dot(centre) < 0.0)
}

pub fn draw(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    reflections: &[Reflection],
) -> Result<()> {
    let LightingKey { key_lights, flags } = shading.lighting.key_without_ao();
    let has_dual_source = frame.device().features().dual_src_blend != 0;
    let bottom_depth = targets.copy_depth(frame, shading.view)?;
    let depths = bottom_depth.sampled(Sampler::NEAREST);
    for visible in reflections.iter().filter(is_water) {
        let (reflection, has_reflection) = (visible.sampled(shading.placeholder), visible.is_drawn().into());
        let mut pass = targets.begin(frame, "water")?;
        if has_dual_source {
            let program = &pass.frame.program(water::Bindings { reflection, depths, has_reflection });
            let constants = water::Constants { key_lights, lighting: flags };
            shading.mesh_pass(program, state(constants, DUAL_SOURCE)).draw_in_order(&mut pass, &visible.objects)?;
        } else {
            let program = &pass.frame.program(water_two_pass::Bindings { reflection, depths, has_reflection });
            for (is_second_pass, blend) in [(false, MULTIPLY), (true, Blend::ADD)] {
                let constants = water_two_pass::Constants { key_lights, lighting: flags, is_second_pass };
                shading.mesh_pass(program, state(constants, blend)).draw_in_order(&mut pass, &visible.objects)?;
            }
        }
        pass.finish()?;
    }
    targets.is_water_drawn = true;
    Ok(())
}

fn state<C: Copy>(constants: C, blend: Blend) -> impl Fn(&GpuObject) -> DrawState<C> {
    move |object| {
        DrawState::opaque(object, object.key.without(MeshKey::UNLIT), constants)
            .with_pipeline(|pipeline| PipelineState { blend: Some(blend), ..pipeline })
    }
}
