//! Water: a planar reflection that ripples distort and Fresnel's equations weight, over a bottom that is attenuated by
//! the Beer–Lambert law. Dual-source blending does both in one draw, since the bottom needs a factor for each channel.
//!
//! The bottom is not refracted, and the surface shows only from above.

use super::planar::Reflection;
use crate::Result;
use crate::gpu::shaders::water;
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
    let state = |object: &GpuObject| {
        DrawState::opaque(object, object.key.without(MeshKey::UNLIT), water::Constants { key_lights, lighting: flags })
            .with_pipeline(|pipeline| PipelineState { blend: Some(DUAL_SOURCE), ..pipeline })
    };
    let bottom_depth = targets.copy_depth(frame)?;
    for visible in reflections.iter().filter(is_water) {
        let program = &frame.program(water::Bindings {
            reflection: visible.sampled(shading.placeholder),
            depths: bottom_depth.sampled(Sampler::NEAREST),
            has_reflection: visible.is_drawn().into(),
        })?;
        let mut pass = targets.begin(frame, "water")?;
        shading.mesh_pass(program, state).draw_in_order(&mut pass, &visible.objects)?;
        pass.finish()?;
    }
    Ok(())
}
