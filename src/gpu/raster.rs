//! Raster passes. Barriers must be recorded before the render pass begins, so a pass first collects its commands and
//! their accesses, and records them when it is finished.

use std::mem::discriminant;
use std::ops::Range;
use std::rc::Rc;

use ash::vk;
use glam::UVec2;
use rustc_hash::FxHashSet;

use super::access::Access;
use super::barriers::PassAccesses;
use super::buffer::Buffer;
use super::descriptor::{DescriptorSet, ProgramBindings};
use super::frame::Frame;
use super::image::Image;
use super::pipeline::{GraphicsKey, Pipeline, PipelineKey};
use super::program::{Program, SET_COUNT, Specialization};
use super::raster_command::Command;
use super::recorder::Recorder;
use super::render_pass::{Attachment, Attachments, Framebuffer};
use super::state::{CullState, PipelineState, Stencil};
use crate::Result;

#[must_use = "a raster pass is recorded when it is finished"]
pub struct RasterPass<'f, 'g> {
    pub frame: &'f mut Frame<'g>,
    name: &'f str,
    framebuffer: Framebuffer,
    clear_values: Vec<vk::ClearValue>,
    accesses: PassAccesses,
    commands: Vec<Command>,
    work: u64,
    bound_pipeline: Option<BoundPipeline>,
    sets: [Option<vk::DescriptorSet>; SET_COUNT],
    /// The descriptor sets whose accesses have been added, and for which shader stages.
    declared: FxHashSet<(vk::DescriptorSet, vk::ShaderStageFlags)>,
    cull_state: CullState,
    scissor: vk::Rect2D,
    /// The indices in `commands` of the latest push constants, vertex buffers and index buffer since the pipeline was
    /// bound. They let thousands of similar draws skip redundant binds.
    last_binds: Vec<usize>,
    /// The stencil state for draws whose pipeline state has none.
    pub default_stencil: Option<Stencil>,
}

/// The bound pipeline and its key. Comparing the key is faster than a lookup in the cache.
struct BoundPipeline {
    program: &'static Program,
    constants: Vec<(u32, u32)>,
    state: PipelineState,
    pipeline: Pipeline,
}

/// A program with the descriptor set of its own resources, and its push constants.
pub struct BoundProgram<B> {
    set: Option<DescriptorSet>,
    push_constants: Rc<[u8]>,
    program: std::marker::PhantomData<B>,
}

fn rectangle(start: UVec2, end: UVec2) -> vk::Rect2D {
    let size = end.saturating_sub(start);
    vk::Rect2D {
        offset: vk::Offset2D { x: start.x as i32, y: start.y as i32 },
        extent: vk::Extent2D { width: size.x, height: size.y },
    }
}

impl<'g> Frame<'g> {
    pub fn raster<'f>(&'f mut self, name: &'f str, attachments: Attachments) -> Result<RasterPass<'f, 'g>> {
        // Captured images must be stored, even if no later pass reads them.
        let stored: Option<Vec<_>> =
            self.gpu.captured_images.as_ref().map(|_| attachments.colors.iter().map(|color| color.stored()).collect());
        let attachments = stored
            .as_deref()
            .map_or(attachments, |colors| Attachments { colors, depth: attachments.depth.map(|depth| depth.stored()) });
        let framebuffer = attachments.framebuffer(self.device(), name)?;
        let mut accesses = PassAccesses::default();
        for (image, access) in attachments.images() {
            accesses.image(image, access);
        }
        Ok(RasterPass {
            frame: self,
            name,
            framebuffer,
            clear_values: attachments.clear_values(),
            accesses,
            commands: vec![Command::SetCullState(CullState::default())],
            work: u64::from(framebuffer.extent.x) * u64::from(framebuffer.extent.y),
            bound_pipeline: None,
            sets: [None; SET_COUNT],
            declared: FxHashSet::default(),
            cull_state: CullState::default(),
            scissor: rectangle(UVec2::ZERO, framebuffer.extent),
            last_binds: Vec::new(),
            default_stencil: None,
        })
    }

    pub fn program<B: ProgramBindings>(&self, bindings: B) -> Result<BoundProgram<B>> {
        let set = (!B::LAYOUT.bindings.is_empty()).then(|| self.descriptor_set(&bindings)).transpose()?;
        Ok(BoundProgram { set, push_constants: bindings.push_constants().into(), program: Default::default() })
    }

    /// Records a pass that runs a fragment shader once for each pixel of `target`.
    pub fn fullscreen<B: ProgramBindings>(
        &mut self,
        name: &str,
        target: &Image,
        bindings: B,
        constants: B::Constants,
        shared_sets: &[&DescriptorSet],
    ) -> Result<()> {
        let program = self.program(bindings)?;
        let mut pass = self.raster(name, Attachments { colors: &[Attachment::overwritten(target)], depth: None })?;
        pass.draw_fullscreen(&program, constants, PipelineState::DEFAULT, shared_sets)?;
        pass.finish()
    }
}

impl RasterPass<'_, '_> {
    /// Binds the pipeline, descriptor sets and push constants for the following draws. `shared_sets` must include every
    /// shared set that the program reads.
    pub fn bind_pipeline<B: ProgramBindings>(
        &mut self,
        bound: &BoundProgram<B>,
        constants: B::Constants,
        state: PipelineState,
        shared_sets: &[&DescriptorSet],
    ) -> Result<()> {
        self.bind_pipeline_with(bound, (&[], constants), state, shared_sets)
    }

    /// Like [`Self::bind_pipeline`], with values for the first constant ids, which a mesh program leaves to its
    /// caller.
    pub fn bind_pipeline_with<B: ProgramBindings>(
        &mut self,
        bound: &BoundProgram<B>,
        constants: (&[u32], B::Constants),
        state: PipelineState,
        shared_sets: &[&DescriptorSet],
    ) -> Result<()> {
        let program = B::PROGRAM;
        let stages = program.stage_flags(state.stage_set);
        let state = PipelineState { stencil: state.stencil.or(self.default_stencil), ..state };
        let sets = || shared_sets.iter().copied().chain(&bound.set);
        program.check_sets(self.name, |number| sets().any(|set| set.layout.number == number))?;
        let pipeline = self.bind_pipeline_if_changed(program, constants.words(), state)?;
        for set in sets().filter(|set| program.sets[set.layout.number].is_some()) {
            if self.declared.insert((set.raw, stages)) {
                set.declare_accesses(stages, &mut self.accesses);
            }
            if self.sets[set.layout.number].replace(set.raw) != Some(set.raw) {
                self.commands.push(Command::BindDescriptorSet(pipeline.layout, set.layout.number, set.raw));
            }
        }
        self.bind_if_changed(Command::PushConstants(
            pipeline.layout,
            program.push_stages(),
            bound.push_constants.clone(),
        ));
        Ok(())
    }

    fn bind_pipeline_if_changed(
        &mut self,
        program: &'static Program,
        constants: Vec<(u32, u32)>,
        state: PipelineState,
    ) -> Result<Pipeline> {
        if let Some(last) = &self.bound_pipeline
            && std::ptr::eq(last.program, program)
            && (&last.constants, &last.state) == (&constants, &state)
        {
            return Ok(last.pipeline);
        }
        let graphics = Some(GraphicsKey { state, subpass: self.framebuffer.subpass });
        let pipeline = self.frame.gpu.pipelines.get(program, PipelineKey { constants: constants.clone(), graphics })?;
        let previous = self.bound_pipeline.replace(BoundPipeline { program, constants, state, pipeline });
        self.commands.push(Command::BindPipeline(pipeline.raw));
        self.last_binds.clear();
        if previous.is_none_or(|previous| previous.pipeline.layout != pipeline.layout) {
            self.sets = [None; SET_COUNT];
        }
        Ok(pipeline)
    }

    /// Draws a fullscreen triangle at the far plane, with a program that has only a fragment shader.
    pub fn draw_fullscreen<B: ProgramBindings>(
        &mut self,
        bound: &BoundProgram<B>,
        constants: B::Constants,
        state: PipelineState,
        shared_sets: &[&DescriptorSet],
    ) -> Result<()> {
        self.bind_pipeline(bound, constants, state, shared_sets)?;
        self.set_cull_state(CullState::default());
        self.set_scissor(None);
        self.draw(0..3, 0..1);
        Ok(())
    }

    pub fn extent(&self) -> UVec2 {
        self.framebuffer.extent
    }

    pub fn samples(&self) -> vk::SampleCountFlags {
        self.framebuffer.subpass.samples
    }

    pub fn set_cull_state(&mut self, cull_state: CullState) {
        if std::mem::replace(&mut self.cull_state, cull_state) != cull_state {
            self.commands.push(Command::SetCullState(cull_state));
        }
    }

    /// Restricts the following draws to the pixels from the first corner up to, but excluding, the second. `None`
    /// allows the whole framebuffer.
    pub fn set_scissor(&mut self, corners: Option<[UVec2; 2]>) {
        let [start, end] =
            corners.unwrap_or([UVec2::ZERO, UVec2::MAX]).map(|corner| corner.min(self.framebuffer.extent));
        if std::mem::replace(&mut self.scissor, rectangle(start, end)) != self.scissor {
            self.commands.push(Command::SetScissor(self.scissor));
        }
    }

    /// Binds one buffer for each vertex binding of the pipeline state.
    pub fn bind_vertex_buffers<'b>(&mut self, buffers: impl IntoIterator<Item = &'b Buffer> + Clone) {
        let wanted = buffers.clone().into_iter().map(|buffer| (buffer.raw(), buffer.offset()));
        let bound = self.last_binds.iter().find_map(|&index| match &self.commands[index] {
            Command::BindVertexBuffers(buffers, offsets) => Some(buffers.iter().copied().zip(offsets.iter().copied())),
            _ => None,
        });
        if bound.is_some_and(|bound| bound.eq(wanted)) {
            return;
        }
        let (buffers, offsets) = (buffers.into_iter())
            .inspect(|buffer| _ = self.accesses.buffer(buffer, Access::VertexBuffer))
            .map(|buffer| (buffer.raw(), buffer.offset()))
            .unzip();
        self.bind_if_changed(Command::BindVertexBuffers(buffers, offsets));
    }

    /// Binds a buffer of 32-bit indices.
    pub fn bind_index_buffer(&mut self, buffer: &Buffer) {
        self.accesses.buffer(buffer, Access::IndexBuffer);
        self.bind_if_changed(Command::BindIndexBuffer(buffer.raw(), buffer.offset()));
    }

    /// Adds the command, unless it equals the last one of its kind since the pipeline was bound.
    fn bind_if_changed(&mut self, command: Command) {
        let is_same_kind = |index: &&mut usize| discriminant(&self.commands[**index]) == discriminant(&command);
        match self.last_binds.iter_mut().find(is_same_kind) {
            Some(index) if self.commands[*index] == command => return,
            Some(index) => *index = self.commands.len(),
            None => self.last_binds.push(self.commands.len()),
        }
        self.commands.push(command);
    }

    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) {
        self.add_draw(vertices.len() * instances.len(), Command::Draw { vertices, instances });
    }

    pub fn draw_indexed(&mut self, indices: Range<u32>, instances: Range<u32>) {
        self.add_draw(indices.len() * instances.len(), Command::DrawIndexed { indices, instances });
    }

    /// Draws with the `VkDrawIndexedIndirectCommand` in `command`. `max_index_count` is an upper bound over all
    /// instances, for the estimate of the pass's work.
    pub fn draw_indexed_indirect(&mut self, command: &Buffer, max_index_count: usize) {
        self.accesses.buffer(command, Access::IndirectBuffer);
        self.add_draw(max_index_count, Command::DrawIndexedIndirect(command.raw(), command.offset()));
    }

    fn add_draw(&mut self, vertices: usize, draw: Command) {
        assert!(self.bound_pipeline.is_some(), "\"{}\" draws before it binds a pipeline", self.name);
        self.work += vertices as u64;
        self.commands.push(draw);
    }

    pub fn finish(mut self) -> Result<()> {
        let Framebuffer { raw, render_pass, extent, subpass, .. } = self.framebuffer;
        // A depth-only pass gives lavapipe's rasterizer threads too little work to gain from flushes.
        let flusher = self.frame.gpu.flusher.as_ref().filter(|_| subpass.color_count > 0);
        let reset_queries = flusher.and_then(|flusher| flusher.insert_flushes(&mut self.commands));
        let area = rectangle(UVec2::ZERO, extent);
        let viewport = vk::Viewport::default().width(extent.x as f32).height(extent.y as f32).max_depth(1.0);
        let begin = vk::RenderPassBeginInfo::default().render_pass(render_pass).framebuffer(raw).render_area(area);
        self.frame.pass(self.name, &self.accesses, self.work, |recorder| {
            let &mut Recorder { device, command_buffer, .. } = recorder;
            // SAFETY: the barriers have put each attachment in its layout, every pipeline was bound with its sets, and
            // by deferred destruction every handle in the commands is still alive.
            unsafe {
                reset_queries.iter().for_each(|command| command.record(recorder));
                device.cmd_begin_render_pass(
                    command_buffer,
                    &begin.clear_values(&self.clear_values),
                    vk::SubpassContents::INLINE,
                );
                device.cmd_set_viewport(command_buffer, 0, &[viewport]);
                device.cmd_set_scissor(command_buffer, 0, &[area]);
                self.commands.iter().for_each(|command| command.record(recorder));
                device.cmd_end_render_pass(command_buffer);
            }
            Ok(())
        })
    }
}
