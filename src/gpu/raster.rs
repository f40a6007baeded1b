//! Raster passes. Barriers must come before the render pass begins, so a pass first collects its commands and their
//! accesses, and joins the frame when it is finished.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ash::vk;
use glam::UVec2;
use rustc_hash::FxHashSet;

use super::access::Access;
use super::barriers::PassAccesses;
use super::buffer::Buffer;
use super::command::{Command, VertexBuffers};
use super::compile::{GraphicsKey, PipelineKey, PipelineKind};
use super::descriptor::{DescriptorSet, ProgramBindings};
use super::frame::Frame;
use super::image::Image;
use super::pass::Pass;
use super::pipeline::Pipeline;
use super::program::{ConstantValues, Program, SET_COUNT, Specialization};
use super::render_pass::{Attachment, Attachments, RenderPassDesc, Subpass};
use super::state::{CullState, PipelineState, Stencil};
use crate::Result;

const BIND_POINT: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

#[must_use = "a raster pass is recorded when it is finished"]
pub struct RasterPass<'f, 'g> {
    pub frame: &'f mut Frame<'g>,
    name: &'f str,
    desc: RenderPassDesc,
    subpass: Subpass,
    accesses: PassAccesses,
    commands: Vec<Command>,
    work: u64,
    bound_pipeline: Option<BoundPipeline>,
    bound: Bound,
    /// The descriptor sets whose accesses have been added.
    declared: FxHashSet<vk::DescriptorSet>,
    cull_state: CullState,
    scissor: vk::Rect2D,
    /// The stencil state for draws whose pipeline state has none.
    pub default_stencil: Option<Stencil>,
}

/// The bound pipeline and its key. Comparing the key is faster than a lookup in the cache.
struct BoundPipeline {
    program: &'static Program,
    constants: ConstantValues,
    state: PipelineState,
    pipeline: Arc<Pipeline>,
}

/// What else has been bound, so that thousands of similar draws skip redundant binds.
#[derive(Default)]
struct Bound {
    sets: [vk::DescriptorSet; SET_COUNT],
    push_constants: Rc<[u8]>,
    vertex_buffers: VertexBuffers,
    index_buffer: (vk::Buffer, u64),
}

/// A program with the descriptor set of its own resources, and its push constants.
pub struct BoundProgram<B> {
    set: DescriptorSet,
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
        let mut accesses = PassAccesses::default();
        let desc = RenderPassDesc::new(name, attachments, &mut accesses)?;
        Ok(RasterPass {
            subpass: desc.subpass(self.device(), name)?,
            frame: self,
            name,
            accesses,
            commands: vec![Command::SetCullState(CullState::default())],
            work: u64::from(desc.extent.x) * u64::from(desc.extent.y),
            bound_pipeline: None,
            bound: Bound::default(),
            declared: FxHashSet::default(),
            cull_state: CullState::default(),
            scissor: rectangle(UVec2::ZERO, desc.extent),
            default_stencil: None,
            desc,
        })
    }

    pub fn program<B: ProgramBindings>(&self, bindings: B) -> BoundProgram<B> {
        let push_constants = bindings.push_constants().into();
        BoundProgram { set: self.descriptor_set(&bindings), push_constants, program: Default::default() }
    }

    /// Whether the device can bind everything that a program uses under these constants. See
    /// [`RasterPass::bind_pipeline_with`].
    pub fn can_bind<B: ProgramBindings>(&mut self, constants: (&[u32], B::Constants), stage_set: usize) -> bool {
        self.gpu.pipelines.fits(B::PROGRAM, stage_set, constants.words())
    }

    /// Resolves a multisampled image into `target`. If the last pass drew the image, that pass resolves it, while a
    /// tiled GPU still has the samples on chip.
    pub fn resolve(&mut self, image: &Image, target: &Image) -> Result<()> {
        let color_of_last = |frame: &Self| {
            let last = frame.passes.last().filter(|last| !last.images.contains(&target.raw()))?;
            last.render_pass.as_ref()?.0.unresolved_color(image)
        };
        if color_of_last(self).is_none() {
            self.raster("resolve", Attachments { colors: &[Attachment::loaded(image)], depth: None })?.finish()?;
        }
        let (Some(color), Some(last)) = (color_of_last(self), self.passes.last_mut()) else { return Ok(()) };
        let mut accesses = PassAccesses::default();
        last.render_pass.iter_mut().try_for_each(|(desc, _)| desc.add_resolve(color, target, &mut accesses))?;
        last.new_images.extend(self.new_images.extract_if(.., |image| *image == target.raw()));
        last.add_barriers(&accesses)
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
        let program = self.program(bindings);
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
        let state = PipelineState { stencil: state.stencil.or(self.default_stencil), ..state };
        let pipeline = self.bind_pipeline_if_changed(B::PROGRAM, constants.words(), state)?;
        let layout = &pipeline.layout;
        for used in layout.used_sets(self.name, shared_sets.iter().copied().chain([&bound.set])) {
            let (set, used) = used?;
            let raw = set.raw(used)?;
            if std::mem::replace(&mut self.bound.sets[set.layout.number], raw) == raw {
                continue;
            }
            self.commands.push(Command::BindDescriptorSet(BIND_POINT, layout.handle.raw, set.layout.number, raw));
            if self.declared.insert(raw) {
                set.declare_accesses(used, &mut self.accesses);
            }
        }
        if self.bound.push_constants != bound.push_constants {
            self.bound.push_constants = bound.push_constants.clone();
            self.commands.push(Command::PushConstants(
                layout.handle.raw,
                layout.push_stages,
                bound.push_constants.clone(),
            ));
        }
        Ok(())
    }

    fn bind_pipeline_if_changed(
        &mut self,
        program: &'static Program,
        constants: ConstantValues,
        state: PipelineState,
    ) -> Result<Arc<Pipeline>> {
        if let Some(last) = &self.bound_pipeline
            && std::ptr::eq(last.program, program)
            && (&last.constants, &last.state) == (&constants, &state)
        {
            return Ok(last.pipeline.clone());
        }
        let kind = PipelineKind::Graphics(GraphicsKey { state, subpass: self.subpass });
        let pipeline = self.frame.gpu.pipelines.get(program, PipelineKey { constants: constants.clone(), kind })?;
        let bound = BoundPipeline { program, constants, state, pipeline: pipeline.clone() };
        let previous = self.bound_pipeline.replace(bound).map(|previous| previous.pipeline);
        self.commands.push(Command::BindPipeline(BIND_POINT, pipeline.clone()));
        let has_same_layout = previous.is_some_and(|previous| Arc::ptr_eq(&previous.layout, &pipeline.layout));
        self.bound =
            Bound { sets: if has_same_layout { self.bound.sets } else { Default::default() }, ..Bound::default() };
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
        self.desc.extent
    }

    pub fn samples(&self) -> vk::SampleCountFlags {
        self.subpass.samples
    }

    pub fn set_cull_state(&mut self, cull_state: CullState) {
        if std::mem::replace(&mut self.cull_state, cull_state) != cull_state {
            self.commands.push(Command::SetCullState(cull_state));
        }
    }

    /// Restricts the following draws to the pixels from the first corner up to, but excluding, the second. `None`
    /// allows the whole framebuffer.
    pub fn set_scissor(&mut self, corners: Option<[UVec2; 2]>) {
        let [start, end] = corners.unwrap_or([UVec2::ZERO, UVec2::MAX]).map(|corner| corner.min(self.desc.extent));
        if std::mem::replace(&mut self.scissor, rectangle(start, end)) != self.scissor {
            self.commands.push(Command::SetScissor(self.scissor));
        }
    }

    /// Binds one buffer for each vertex binding of the pipeline state.
    pub fn bind_vertex_buffers<'b>(&mut self, buffers: impl IntoIterator<Item = &'b Buffer>) {
        let mut wanted = VertexBuffers::default();
        for buffer in buffers {
            // A mesh's streams are ranges of one buffer, whose access needs adding only once.
            if wanted.0.last() != Some(&buffer.raw()) && !self.bound.vertex_buffers.0.contains(&buffer.raw()) {
                self.accesses.buffer(buffer, Access::VertexBuffer);
            }
            wanted.0.push(buffer.raw());
            wanted.1.push(buffer.offset());
        }
        if self.bound.vertex_buffers != wanted {
            self.commands.push(Command::BindVertexBuffers(wanted.clone()));
            self.bound.vertex_buffers = wanted;
        }
    }

    /// Binds a buffer of 32-bit indices.
    pub fn bind_index_buffer(&mut self, buffer: &Buffer) {
        let wanted = (buffer.raw(), buffer.offset());
        if std::mem::replace(&mut self.bound.index_buffer, wanted) != wanted {
            self.accesses.buffer(buffer, Access::IndexBuffer);
            self.commands.push(Command::BindIndexBuffer(buffer.raw(), buffer.offset()));
        }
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
        let mut pass = Pass::new(self.name, self.work);
        pass.add_barriers(&self.accesses)?;
        // A depth-only pass gives lavapipe's rasterizer threads too little work to gain from flushes.
        let flusher = self.frame.gpu.flusher.as_ref().filter(|_| self.subpass.color_count > 0);
        pass.commands.extend(flusher.and_then(|flusher| flusher.insert_flushes(&mut self.commands)));
        self.frame.push(Pass { render_pass: Some((self.desc, self.commands)), ..pass });
        Ok(())
    }
}
