//! A material's fragment operations, as pipeline state.

use crate::gpu::{self, Blend, PipelineState, Stencil, StencilOps, vk};
use crate::scene::operations::{BlendEquation, BlendMode, CompareOp, Operations};

/// Overrides the state of an opaque surface with the material's operations.
pub fn apply(operations: &Operations, is_blended: bool, opaque: PipelineState) -> PipelineState {
    PipelineState {
        depth_test: Some(depth_comparison(operations.depth_test)),
        depth_write: operations.depth_write.unwrap_or(!is_blended),
        blend: is_blended.then(|| blend(operations.blend)),
        logic_op: operations.logic.map(|logic| vk::LogicOp::from_raw(logic as i32)),
        color_write_mask: vk::ColorComponentFlags::from_raw(
            (0..4).map(|bit| u32::from(operations.color_write[bit]) << bit).sum(),
        ),
        stencil: operations.stencil.map(|stencil| {
            let [fail, depth_fail, pass] =
                [stencil.fail_op, stencil.depth_fail_op, stencil.pass_op].map(|op| vk::StencilOp::from_raw(op as i32));
            let ops = StencilOps { fail, depth_fail, pass };
            Stencil {
                compare_op: vk::CompareOp::from_raw(stencil.compare as i32),
                reference: stencil.reference,
                compare_mask: stencil.compare_mask,
                write_mask: stencil.write_mask,
                front: ops,
                back: ops,
            }
        }),
        ..opaque
    }
}

fn blend(mode: BlendMode) -> Blend {
    let BlendMode::Custom { color, alpha, constant } = mode else { return Blend::OVER };
    let [color, alpha] = [color, alpha].map(|BlendEquation { src_factor, op, dst_factor }| {
        let [src_factor, dst_factor] = [src_factor, dst_factor].map(|factor| vk::BlendFactor::from_raw(factor as i32));
        gpu::BlendEquation { src_factor, op: vk::BlendOp::from_raw(op as i32), dst_factor }
    });
    Blend { color, alpha, constant_bits: constant.to_array().map(f32::to_bits) }
}

/// Materials compare distances, and depth is reversed, so the bits for less (1) and greater (4) are swapped.
fn depth_comparison(by_distance: CompareOp) -> vk::CompareOp {
    let bits = by_distance as i32;
    vk::CompareOp::from_raw(bits & 2 | (bits & 1) << 2 | bits >> 2)
}
