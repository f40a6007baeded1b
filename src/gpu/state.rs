//! The fixed-function state of a graphics pipeline, as plain values.

use ash::vk::{self, BlendFactor, BlendOp};

use super::device::Device;
use super::program::Program;
use crate::Result;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PipelineState {
    pub vertex_bindings: &'static [VertexBinding],
    pub topology: vk::PrimitiveTopology,
    /// The number of vertices in each patch of a patch list.
    pub patch_control_points: u32,
    /// The index of the set of shader stages to use, among those of the program.
    pub stage_set: usize,
    /// Any mode but `FILL` needs the feature `fillModeNonSolid`.
    pub polygon_mode: vk::PolygonMode,
    pub depth_bias: DepthBias,
    /// `None` disables the depth test. Depth is reversed, so `GREATER` passes nearer fragments.
    pub depth_test: Option<vk::CompareOp>,
    pub depth_write: bool,
    /// Clamps depth instead of clipping at the near and far planes. This needs the feature `depthClamp`.
    pub depth_clamp: bool,
    pub stencil: Option<Stencil>,
    /// The blend state, which applies to every colour attachment.
    pub blend: Option<Blend>,
    /// A logic op replaces blending, and works only on normalized and integer attachments.
    pub logic_op: Option<vk::LogicOp>,
    pub color_write_mask: vk::ColorComponentFlags,
    pub alpha_to_coverage: bool,
}

/// A depth bias, stored as the bits of its factors so that it can be hashed. Depth is reversed, so positive factors
/// move fragments toward the viewer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DepthBias {
    slope_factor_bits: u32,
    constant_factor_bits: u32,
}

/// One vertex buffer binding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VertexBinding {
    pub stride: u32,
    pub input_rate: vk::VertexInputRate,
    pub attributes: &'static [VertexAttribute],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VertexAttribute {
    pub location: u32,
    pub format: vk::Format,
    pub offset: u32,
}

/// Face culling. It is dynamic state, so changing it needs no new pipeline.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct CullState {
    pub front_face: vk::FrontFace,
    pub cull_mode: vk::CullModeFlags,
}

/// The blend state of a colour attachment.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Blend {
    pub color: BlendEquation,
    pub alpha: BlendEquation,
    /// The blend constants, stored as bits so that they can be hashed.
    pub constant_bits: [u32; 4],
}

/// The result is `op` applied to source × `src_factor` and destination × `dst_factor`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BlendEquation {
    pub src_factor: BlendFactor,
    pub op: BlendOp,
    pub dst_factor: BlendFactor,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stencil {
    pub compare_op: vk::CompareOp,
    pub reference: u8,
    pub compare_mask: u8,
    pub write_mask: u8,
    pub front: StencilOps,
    pub back: StencilOps,
}

/// The stencil operation for each outcome of the stencil and depth tests.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StencilOps {
    pub fail: vk::StencilOp,
    pub depth_fail: vk::StencilOp,
    pub pass: vk::StencilOp,
}

impl PipelineState {
    /// Filled triangles with no vertex input, no depth or stencil test, and no blending.
    pub const DEFAULT: Self = Self {
        vertex_bindings: &[],
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        patch_control_points: 3,
        stage_set: 0,
        polygon_mode: vk::PolygonMode::FILL,
        depth_bias: DepthBias::NONE,
        depth_test: None,
        depth_write: false,
        depth_clamp: false,
        stencil: None,
        blend: None,
        logic_op: None,
        color_write_mask: vk::ColorComponentFlags::RGBA,
        alpha_to_coverage: false,
    };

    pub(super) fn check_support(&self, device: &Device, program: &Program) -> Result<()> {
        let features = device.features();
        let stages = program.stage_flags(self.stage_set);
        let needs = [
            (stages.contains(vk::ShaderStageFlags::GEOMETRY), features.geometry_shader, "geometryShader"),
            (
                stages.contains(vk::ShaderStageFlags::TESSELLATION_CONTROL),
                features.tessellation_shader,
                "tessellationShader",
            ),
            (self.depth_clamp, features.depth_clamp, "depthClamp"),
            (self.blend.is_some_and(|blend| blend.is_dual_source()), features.dual_src_blend, "dualSrcBlend"),
            (self.logic_op.is_some(), features.logic_op, "logicOp"),
            (self.polygon_mode != vk::PolygonMode::FILL, features.fill_mode_non_solid, "fillModeNonSolid"),
        ];
        needs
            .into_iter()
            .filter(|&(is_used, ..)| is_used)
            .try_for_each(|(_, enabled, name)| device.require(enabled, name, program.name))
    }

    pub(super) fn rasterization_info(&self) -> vk::PipelineRasterizationStateCreateInfo<'static> {
        (vk::PipelineRasterizationStateCreateInfo::default().depth_clamp_enable(self.depth_clamp).line_width(1.0))
            .polygon_mode(self.polygon_mode)
            .depth_bias_enable(self.depth_bias != DepthBias::NONE)
            .depth_bias_slope_factor(f32::from_bits(self.depth_bias.slope_factor_bits))
            .depth_bias_constant_factor(f32::from_bits(self.depth_bias.constant_factor_bits))
    }

    pub(super) fn depth_stencil_info(&self) -> vk::PipelineDepthStencilStateCreateInfo<'static> {
        let [front, back] = self.stencil.map(Stencil::faces).unwrap_or_default();
        vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(self.depth_test.is_some())
            .depth_compare_op(self.depth_test.unwrap_or_default())
            .depth_write_enable(self.depth_write)
            .stencil_test_enable(self.stencil.is_some())
            .front(front)
            .back(back)
    }

    pub(super) fn blend_attachment(&self) -> vk::PipelineColorBlendAttachmentState {
        let masked = vk::PipelineColorBlendAttachmentState::default().color_write_mask(self.color_write_mask);
        let Some(Blend { color, alpha, .. }) = self.blend else { return masked };
        (masked
            .blend_enable(true)
            .src_color_blend_factor(color.src_factor)
            .color_blend_op(color.op)
            .dst_color_blend_factor(color.dst_factor))
        .src_alpha_blend_factor(alpha.src_factor)
        .alpha_blend_op(alpha.op)
        .dst_alpha_blend_factor(alpha.dst_factor)
    }
}

impl DepthBias {
    pub const NONE: Self = Self::new(0.0, 0.0);

    /// `slope_factor` scales the depth's slope per pixel, and `constant_factor` its minimum resolvable difference.
    pub const fn new(slope_factor: f32, constant_factor: f32) -> Self {
        Self { slope_factor_bits: slope_factor.to_bits(), constant_factor_bits: constant_factor.to_bits() }
    }
}

impl Blend {
    /// Porter and Duff's "over", for premultiplied colour.
    pub const OVER: Self = Self::new(BlendFactor::ONE, BlendOp::ADD, BlendFactor::ONE_MINUS_SRC_ALPHA);

    pub const ADD: Self = Self::new(BlendFactor::ONE, BlendOp::ADD, BlendFactor::ONE);

    /// Uses the same equation for colour and alpha.
    pub const fn new(src_factor: BlendFactor, op: BlendOp, dst_factor: BlendFactor) -> Self {
        let equation = BlendEquation { src_factor, op, dst_factor };
        Self { color: equation, alpha: equation, constant_bits: [0; 4] }
    }

    fn is_dual_source(&self) -> bool {
        let second_source = BlendFactor::SRC1_COLOR..=BlendFactor::ONE_MINUS_SRC1_ALPHA;
        [self.color.src_factor, self.color.dst_factor, self.alpha.src_factor, self.alpha.dst_factor]
            .iter()
            .any(|factor| second_source.contains(factor))
    }
}

impl Stencil {
    /// Applies `op`, on both faces and to all bits, wherever the stencil and depth tests pass.
    pub const fn on_pass(compare_op: vk::CompareOp, reference: u8, op: vk::StencilOp) -> Self {
        let ops = StencilOps { pass: op, ..StencilOps::KEEP };
        Self { compare_op, reference, compare_mask: 0xff, write_mask: 0xff, front: ops, back: ops }
    }

    fn faces(self) -> [vk::StencilOpState; 2] {
        [self.front, self.back].map(|ops| vk::StencilOpState {
            fail_op: ops.fail,
            depth_fail_op: ops.depth_fail,
            pass_op: ops.pass,
            compare_op: self.compare_op,
            compare_mask: self.compare_mask.into(),
            write_mask: self.write_mask.into(),
            reference: self.reference.into(),
        })
    }
}

impl StencilOps {
    pub const KEEP: Self =
        Self { fail: vk::StencilOp::KEEP, depth_fail: vk::StencilOp::KEEP, pass: vk::StencilOp::KEEP };
}
