//! The fixed-function state of a graphics pipeline, as plain values.

use ash::vk::{self, BlendFactor, BlendOp};

use super::device::Device;
use super::program::Route;
use crate::Result;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    pub vertex_streams: &'static [VertexStream],
    pub topology: vk::PrimitiveTopology,
    /// In each patch of a patch list.
    pub patch_vertices: u32,
    pub route: Route,
    /// Draws only the edges of triangles.
    pub outlines: bool,
    /// The bits of two floats that move depth toward the viewer: by the depth's slope per pixel, and in its least steps.
    pub depth_bias_bits: [u32; 2],
    /// Depth is reversed, so `GREATER` passes what is nearer.
    pub depth_test: Option<vk::CompareOp>,
    pub depth_write: bool,
    /// Keeps what lies beyond the clip planes, at their depth. Needs the feature `depthClamp`.
    pub depth_clamp: bool,
    pub stencil: Option<Stencil>,
    /// For every colour attachment.
    pub blend: Option<Blend>,
    /// In place of blending, on a normalized or an integer target.
    pub logic: Option<vk::LogicOp>,
    pub color_mask: vk::ColorComponentFlags,
    pub alpha_to_coverage: bool,
}

/// One vertex buffer binding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VertexStream {
    pub stride: u32,
    pub rate: vk::VertexInputRate,
    pub attributes: &'static [VertexAttribute],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct VertexAttribute {
    pub location: u32,
    pub format: vk::Format,
    pub offset: u32,
}

/// Which triangles are drawn. It is dynamic state, so changing it costs no pipeline.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Facing {
    pub front: vk::FrontFace,
    pub cull: vk::CullModeFlags,
}

/// Result = source × factor, combined with destination × factor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Blend {
    pub color: (BlendFactor, BlendOp, BlendFactor),
    pub alpha: (BlendFactor, BlendOp, BlendFactor),
    /// The bits of the constant colour, since floats cannot be keys.
    pub constant_bits: [u32; 4],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stencil {
    pub compare: vk::CompareOp,
    pub reference: u8,
    /// The bits that are compared, and those that are written.
    pub masks: [u8; 2],
    /// For front faces, then back faces: what to do on stencil failure, on depth failure, and on passing.
    pub operations: [[vk::StencilOp; 3]; 2],
}

impl State {
    /// Triangles with no vertex input, no tests and no blending.
    pub const PLAIN: Self = Self {
        vertex_streams: &[],
        topology: vk::PrimitiveTopology::TRIANGLE_LIST,
        patch_vertices: 3,
        route: Route::Direct,
        outlines: false,
        depth_bias_bits: [0; 2],
        depth_test: None,
        depth_write: false,
        depth_clamp: false,
        stencil: None,
        blend: None,
        logic: None,
        color_mask: vk::ColorComponentFlags::RGBA,
        alpha_to_coverage: false,
    };

    pub(super) fn check_support(&self, device: &Device, program: &str) -> Result<()> {
        let features = device.features();
        let needs = [
            (self.depth_clamp, features.depth_clamp, "depthClamp"),
            (self.blend.is_some_and(|blend| blend.is_dual_source()), features.dual_src_blend, "dualSrcBlend"),
            (self.logic.is_some(), features.logic_op, "logicOp"),
            (self.outlines, features.fill_mode_non_solid, "fillModeNonSolid"),
            (self.route == Route::Clipped, features.shader_clip_distance, "shaderClipDistance"),
        ];
        needs.into_iter().filter(|need| need.0).try_for_each(|(_, has, name)| device.require(has, name, program))
    }

    pub(super) fn rasterization_info(&self) -> vk::PipelineRasterizationStateCreateInfo<'static> {
        let [slope, constant] = self.depth_bias_bits.map(f32::from_bits);
        (vk::PipelineRasterizationStateCreateInfo::default().depth_clamp_enable(self.depth_clamp).line_width(1.0))
            .polygon_mode(if self.outlines { vk::PolygonMode::LINE } else { vk::PolygonMode::FILL })
            .depth_bias_enable(self.depth_bias_bits != [0; 2])
            .depth_bias_slope_factor(slope)
            .depth_bias_constant_factor(constant)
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
        let masked = vk::PipelineColorBlendAttachmentState::default().color_write_mask(self.color_mask);
        let Some(Blend { color, alpha, .. }) = self.blend else { return masked };
        (masked
            .blend_enable(true)
            .src_color_blend_factor(color.0)
            .color_blend_op(color.1)
            .dst_color_blend_factor(color.2))
        .src_alpha_blend_factor(alpha.0)
        .alpha_blend_op(alpha.1)
        .dst_alpha_blend_factor(alpha.2)
    }
}

impl Blend {
    /// Porter and Duff's "over", for premultiplied colour.
    pub const OVER: Self = Self::same(BlendFactor::ONE, BlendOp::ADD, BlendFactor::ONE_MINUS_SRC_ALPHA);

    pub const ADD: Self = Self::same(BlendFactor::ONE, BlendOp::ADD, BlendFactor::ONE);

    /// One equation for colour and alpha.
    pub const fn same(source: BlendFactor, operation: BlendOp, destination: BlendFactor) -> Self {
        Self { color: (source, operation, destination), alpha: (source, operation, destination), constant_bits: [0; 4] }
    }

    fn is_dual_source(&self) -> bool {
        let second_source = BlendFactor::SRC1_COLOR..=BlendFactor::ONE_MINUS_SRC1_ALPHA;
        [self.color.0, self.color.2, self.alpha.0, self.alpha.2].iter().any(|factor| second_source.contains(factor))
    }
}

impl Stencil {
    /// Does `operation` wherever `reference` compares so with the stencil and the depth test passes.
    pub const fn on_pass(compare: vk::CompareOp, reference: u8, operation: vk::StencilOp) -> Self {
        let operations = [[vk::StencilOp::KEEP, vk::StencilOp::KEEP, operation]; 2];
        Self { compare, reference, masks: [0xff; 2], operations }
    }

    fn faces(self) -> [vk::StencilOpState; 2] {
        self.operations.map(|[fail_op, depth_fail_op, pass_op]| vk::StencilOpState {
            fail_op,
            depth_fail_op,
            pass_op,
            compare_op: self.compare,
            compare_mask: self.masks[0].into(),
            write_mask: self.masks[1].into(),
            reference: self.reference.into(),
        })
    }
}
