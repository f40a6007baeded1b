//! Compiles one pipeline from specialized shaders and fixed-function state.

use std::sync::Arc;

use ash::vk;

use super::device::{DeferredObject, Device, Owned};
use super::error::VkResultExt;
use super::program::{ConstantValues, Program};
use super::render_pass::Subpass;
use super::specialize::SpecializedShader;
use super::state::{PipelineState, VertexAttribute};
use crate::Result;

/// What distinguishes the pipelines of one program.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pub constants: ConstantValues,
    pub kind: PipelineKind,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum PipelineKind {
    Graphics(GraphicsKey),
    Compute { stage_set: usize },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct GraphicsKey {
    pub state: PipelineState,
    pub subpass: Subpass,
}

/// Everything that a pipeline is compiled from.
pub struct PipelineSource {
    pub program: &'static Program,
    pub key: PipelineKey,
    pub shaders: Vec<(vk::ShaderStageFlags, SpecializedShader)>,
    pub layout: vk::PipelineLayout,
}

impl PipelineSource {
    /// Several threads may compile at once, since Vulkan synchronizes the cache internally.
    pub fn compile(&self, device: &Arc<Device>, cache: vk::PipelineCache) -> Result<Owned<vk::Pipeline>> {
        let Self { program, key: PipelineKey { constants, kind }, shaders, layout } = self;
        let modules = shaders.iter().map(|(_, shader)| create_shader_module(device, program.name, &shader.words));
        let modules = modules.collect::<Result<Vec<_>>>()?;
        let entry = |(index, &(constant_id, _))| vk::SpecializationMapEntry { constant_id, offset: 4 * index, size: 4 };
        let entries: Vec<_> = (0u32..).zip(constants).map(entry).collect();
        let values: Vec<_> = constants.iter().map(|&(_, value)| value).collect();
        let specialization =
            vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(&values));
        let stage = |((stage, _), module): (&(_, _), &Owned<_>)| {
            let info = vk::PipelineShaderStageCreateInfo::default().stage(*stage).module(module.raw).name(c"main");
            info.specialization_info(&specialization)
        };
        let stages: Vec<_> = shaders.iter().zip(&modules).map(stage).collect();
        let flags = match device.adapter.captures_statistics {
            true => vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR,
            false => vk::PipelineCreateFlags::empty(),
        };
        let created = match kind {
            PipelineKind::Graphics(GraphicsKey { state, subpass }) => {
                let info = vk::GraphicsPipelineCreateInfo::default().stages(&stages).layout(*layout).flags(flags);
                create_graphics(&device.raw, cache, info, program, state, subpass)
            }
            PipelineKind::Compute { .. } => {
                let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(*layout).flags(flags);
                // SAFETY: the layout holds the descriptors that this module uses.
                unsafe { device.raw.create_compute_pipelines(cache, &[info], None) }
            }
        };
        let created = created.map_err(|(_, code)| code).context(format_args!("compiling {}", program.name))?;
        Ok(device.own(created[0], DeferredObject::Pipeline, program.name))
    }
}

fn create_shader_module(device: &Arc<Device>, name: &str, words: &[u32]) -> Result<Owned<vk::ShaderModule>> {
    // SAFETY: the code is shaderc's output for our own shaders, which specialization leaves valid.
    let raw = unsafe { device.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(words), None) };
    Ok(device.own(raw.context(format_args!("loading {name}"))?, DeferredObject::ShaderModule, name))
}

/// Describes only the attributes that the vertex shader reads, so that passes which read fewer can share the vertex
/// layout.
fn vertex_input(
    program: &Program,
    state: &PipelineState,
) -> (Vec<vk::VertexInputBindingDescription>, Vec<vk::VertexInputAttributeDescription>) {
    let mut bindings = Vec::new();
    let mut attributes = Vec::new();
    for (binding, description) in (0..).zip(state.vertex_bindings) {
        bindings.push(vk::VertexInputBindingDescription {
            binding,
            stride: description.stride,
            input_rate: description.input_rate,
        });
        for attribute in
            description.attributes.iter().filter(|attribute| program.vertex_inputs.contains(&attribute.location))
        {
            let VertexAttribute { location, format, offset } = *attribute;
            attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset });
        }
    }
    (bindings, attributes)
}

fn create_graphics(
    device: &ash::Device,
    cache: vk::PipelineCache,
    info: vk::GraphicsPipelineCreateInfo,
    program: &Program,
    state: &PipelineState,
    subpass: &Subpass,
) -> Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)> {
    use vk::DynamicState as Dynamic;
    let (bindings, attributes) = vertex_input(program, state);
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(state.topology);
    let tessellation =
        vk::PipelineTessellationStateCreateInfo::default().patch_control_points(state.patch_control_points);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let rasterization = state.rasterization_info();
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(subpass.samples)
        .alpha_to_coverage_enable(state.alpha_to_coverage);
    let depth_stencil = state.depth_stencil_info();
    let attachments = vec![state.blend_attachment(); subpass.color_count];
    let constant = state.blend.map_or([0.0; 4], |blend| blend.constant_bits.map(f32::from_bits));
    let blend = (vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments).blend_constants(constant))
        .logic_op_enable(state.logic_op.is_some())
        .logic_op(state.logic_op.unwrap_or_default());
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&[
        Dynamic::VIEWPORT,
        Dynamic::SCISSOR,
        Dynamic::CULL_MODE,
        Dynamic::FRONT_FACE,
    ]);
    let info =
        (info.vertex_input_state(&vertex_input).input_assembly_state(&assembly).tessellation_state(&tessellation))
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth_stencil)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .render_pass(subpass.render_pass);
    // SAFETY: the layout holds what these modules use, and optional stages and blend factors were checked.
    unsafe { device.create_graphics_pipelines(cache, &[info], None) }
}
