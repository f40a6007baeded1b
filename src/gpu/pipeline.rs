//! Creates pipelines on first use, and caches them by program, specialization constants and state.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk;
use rustc_hash::FxHashMap;

use super::device::{DeferredObject, Device, Owned};
use super::error::VkResultExt;
use super::pipeline_cache::PipelineCache;
use super::program::{Program, SetLayout};
use super::prune::prune_dead_calls;
#[cfg(feature = "shader-reload")]
use super::reload::Shaders;
use super::render_pass::Subpass;
use super::state::{PipelineState, VertexAttribute};
use crate::{Error, Result};

/// Fills a pipeline layout at a set number that the program does not use.
static EMPTY_SET_LAYOUT: SetLayout = SetLayout { name: "no set", number: 0, bindings: &[] };

/// Idle pipelines beyond this many are evicted. A software driver holds over a megabyte for each, and every change of
/// settings creates more.
const MAX_IDLE_PIPELINES: usize = 256;
/// A pipeline counts as idle once this many pictures in a row have not used it.
const IDLE_AFTER_PICTURES: u64 = 2;

#[derive(Clone, Copy, PartialEq)]
pub struct Pipeline {
    pub raw: vk::Pipeline,
    pub layout: vk::PipelineLayout,
}

/// What distinguishes the pipelines of one program.
#[derive(PartialEq, Eq, Hash)]
pub struct PipelineKey {
    /// The specialization constants, as pairs of constant id and value.
    pub constants: Vec<(u32, u32)>,
    /// `None` for a compute pipeline.
    pub graphics: Option<GraphicsKey>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct GraphicsKey {
    pub state: PipelineState,
    pub subpass: Subpass,
}

pub struct Pipelines {
    /// The total time spent creating pipelines.
    pub compile_time: Duration,
    device: Arc<Device>,
    cache: PipelineCache,
    programs: FxHashMap<&'static str, ProgramPipelines>,
    /// The number of the picture being drawn.
    picture: u64,
    /// The number of the last picture for which a pipeline was created.
    last_compile_picture: u64,
    /// Reloaded SPIR-V, which replaces the code that is embedded in the binary.
    #[cfg(feature = "shader-reload")]
    reloaded: Option<Shaders>,
}

/// The pipelines of one program, and the layout that they share.
struct ProgramPipelines {
    layout: Owned<vk::PipelineLayout>,
    variants: FxHashMap<PipelineKey, Variant>,
}

struct Variant {
    pipeline: Owned<vk::Pipeline>,
    last_used_picture: u64,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>, cache: PipelineCache) -> Self {
        Self {
            compile_time: Duration::ZERO,
            device: device.clone(),
            cache,
            programs: FxHashMap::default(),
            picture: 0,
            last_compile_picture: 0,
            #[cfg(feature = "shader-reload")]
            reloaded: None,
        }
    }

    /// Switches to `shaders` and drops all pipelines. Returns false, and drops none, if they were already in use.
    #[cfg(feature = "shader-reload")]
    pub fn reload(&mut self, shaders: &Shaders) -> bool {
        let is_new = self.reloaded.replace(shaders.clone()).as_ref() != Some(shaders);
        if is_new {
            self.programs.clear();
        }
        is_new
    }

    /// Whether a pipeline was created for the current picture.
    pub fn compiled_for_this_picture(&self) -> bool {
        self.picture > 0 && self.last_compile_picture == self.picture
    }

    /// Starts the next picture. If there are too many idle pipelines, this evicts the least recently used.
    pub fn evict_unused(&mut self) {
        self.picture += 1;
        let used = self
            .programs
            .values()
            .flat_map(|pipelines| pipelines.variants.values().map(|variant| variant.last_used_picture));
        let mut idle = Vec::from_iter(used.filter(|&last| last + IDLE_AFTER_PICTURES < self.picture));
        if let Some(excess) = idle.len().checked_sub(MAX_IDLE_PIPELINES + 1) {
            let newest_evicted = *idle.select_nth_unstable(excess).1;
            for pipelines in self.programs.values_mut() {
                pipelines.variants.retain(|_, variant| variant.last_used_picture > newest_evicted);
            }
        }
    }

    pub fn get(&mut self, program: &'static Program, key: PipelineKey) -> Result<Pipeline> {
        let pipelines = match self.programs.entry(program.name) {
            Entry::Occupied(cached) => cached.into_mut(),
            Entry::Vacant(vacant) => vacant.insert(ProgramPipelines {
                layout: create_layout(&self.device, program)?,
                variants: FxHashMap::default(),
            }),
        };
        let variant = match pipelines.variants.get_mut(&key) {
            Some(cached) => cached,
            None => {
                let start = Instant::now();
                let state = key.graphics.as_ref().map(|graphics| &graphics.state);
                let stage_set = state.map_or(0, |state| state.stage_set);
                check_stages(&self.device, program, stage_set)?;
                state.map_or(Ok(()), |state| state.check_support(&self.device, program.name))?;
                let modules = program.stages(stage_set).iter().map(|&(stage, code)| {
                    let spirv = code.spirv;
                    #[cfg(feature = "shader-reload")]
                    let spirv = self
                        .reloaded
                        .as_ref()
                        .and_then(|shaders| shaders.spirv(code.name))
                        .map_or(spirv, bytemuck::cast_slice);
                    Ok((stage, create_shader_module(&self.device, code.name, spirv, &key.constants)?))
                });
                let modules = modules.collect::<Result<Vec<_>>>()?;
                let raw = pipelines.create(&self.device, self.cache.raw(), program, &modules, &key)?;
                self.compile_time += start.elapsed();
                self.last_compile_picture = self.picture;
                let pipeline = self.device.own(raw, DeferredObject::Pipeline, program.name);
                pipelines.variants.entry(key).or_insert(Variant { pipeline, last_used_picture: 0 })
            }
        };
        variant.last_used_picture = self.picture;
        Ok(Pipeline { raw: variant.pipeline.raw, layout: pipelines.layout.raw })
    }
}

fn check_stages(device: &Device, program: &Program, stage_set: usize) -> Result<()> {
    let features = device.features();
    let stages = program.stage_flags(stage_set);
    let name = program.name;
    if stages.contains(vk::ShaderStageFlags::GEOMETRY) {
        device.require(features.geometry_shader, "geometryShader", name)?;
    }
    if stages.contains(vk::ShaderStageFlags::TESSELLATION_CONTROL) {
        device.require(features.tessellation_shader, "tessellationShader", name)?;
    }
    Ok(())
}

fn check_samplers(device: &Device, program: &Program) -> Result<()> {
    let name = program.name;
    let bindings = program.sets.iter().flatten().flat_map(|set| set.bindings);
    let samplers =
        bindings.filter(|binding| binding.kind.descriptor_type() == vk::DescriptorType::COMBINED_IMAGE_SAMPLER);
    let needed = samplers.map(|binding| binding.count).sum::<u32>();
    let max = device.max_samplers_per_stage();
    if needed > max {
        return Err(Error::Unsupported(format!(
            "{name} needs {needed} samplers, but {} has {max}",
            device.info().name
        )));
    }
    Ok(())
}

fn create_shader_module(
    device: &Arc<Device>,
    name: &str,
    spirv: &[u8],
    constants: &[(u32, u32)],
) -> Result<Owned<vk::ShaderModule>> {
    // The embedded bytes are unaligned, so they are copied into words.
    let words = prune_dead_calls(&bytemuck::pod_collect_to_vec(spirv), constants);
    // SAFETY: the code is shaderc's output for our own shaders, with only unreachable calls removed.
    let raw = unsafe { device.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None) };
    Ok(device.own(raw.context(format_args!("loading {name}"))?, DeferredObject::ShaderModule, name))
}

fn create_layout(device: &Arc<Device>, program: &Program) -> Result<Owned<vk::PipelineLayout>> {
    check_samplers(device, program)?;
    let set_layout = |set: &Option<_>| device.descriptor_pools.lock().layout(device, set.unwrap_or(&EMPTY_SET_LAYOUT));
    let set_layouts = program.sets.iter().map(set_layout).collect::<Result<Vec<_>>>()?;
    let push = vk::PushConstantRange { stage_flags: program.push_stages(), offset: 0, size: program.push_size as u32 };
    let push = (push.size > 0).then_some(push);
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts).push_constant_ranges(push.as_slice());
    // SAFETY: the set layouts live as long as the device, and build.rs keeps push constants within the minimum limit.
    let layout = unsafe { device.raw.create_pipeline_layout(&info, None) }.context("creating a pipeline layout")?;
    Ok(device.own(layout, DeferredObject::PipelineLayout, program.name))
}

impl ProgramPipelines {
    fn create(
        &self,
        device: &Device,
        cache: vk::PipelineCache,
        program: &Program,
        modules: &[(vk::ShaderStageFlags, Owned<vk::ShaderModule>)],
        PipelineKey { constants, graphics }: &PipelineKey,
    ) -> Result<vk::Pipeline> {
        let entry = |(index, &(constant_id, _))| vk::SpecializationMapEntry { constant_id, offset: 4 * index, size: 4 };
        let entries: Vec<_> = (0u32..).zip(constants).map(entry).collect();
        let values: Vec<_> = constants.iter().map(|&(_, value)| value).collect();
        let specialization =
            vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(&values));
        let stage = |(stage, module): &(_, Owned<_>)| {
            let info = vk::PipelineShaderStageCreateInfo::default().stage(*stage).module(module.raw).name(c"main");
            info.specialization_info(&specialization)
        };
        let stages: Vec<_> = modules.iter().map(stage).collect();
        let created = match graphics {
            Some(GraphicsKey { state, subpass }) => {
                let info = vk::GraphicsPipelineCreateInfo::default().stages(&stages).layout(self.layout.raw);
                create_graphics(&device.raw, cache, info, program, state, subpass)
            }
            None => {
                let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(self.layout.raw);
                // SAFETY: the layout was reflected from this module.
                unsafe { device.raw.create_compute_pipelines(cache, &[info], None) }
            }
        };
        created.map(|created| created[0]).map_err(|(_, code)| code).context(format_args!("compiling {}", program.name))
    }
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
    // SAFETY: the layout was reflected from these modules, and optional stages and blend factors were checked.
    unsafe { device.create_graphics_pipelines(cache, &[info], None) }
}
