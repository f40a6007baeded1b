//! Compute passes.

use ash::vk;
use glam::UVec3;

use super::barriers::PassAccesses;
use super::command::Command;
use super::compile::{PipelineKey, PipelineKind};
use super::descriptor::{DescriptorSet, ProgramBindings};
use super::frame::Frame;
use super::image::Image;
use super::program::{ConstantValues, RAY_QUERY_STAGE_SET, Specialization};
use crate::{Error, Result};

#[must_use = "a compute pass runs when it is dispatched"]
pub struct ComputePass<'f, 'g, B> {
    frame: &'f mut Frame<'g>,
    name: &'f str,
    bindings: B,
    constants: ConstantValues,
    shared_sets: &'f [&'f DescriptorSet],
    work_per_invocation: u64,
}

impl<'g> Frame<'g> {
    pub fn compute<'f, B: ProgramBindings>(&'f mut self, name: &'f str, bindings: B) -> ComputePass<'f, 'g, B> {
        ComputePass {
            frame: self,
            name,
            bindings,
            constants: ConstantValues::new(),
            shared_sets: &[],
            work_per_invocation: 1,
        }
    }
}

impl<'f, B: ProgramBindings> ComputePass<'f, '_, B> {
    /// Binds the shared descriptor sets that the program reads.
    pub fn with_sets(self, shared_sets: &'f [&'f DescriptorSet]) -> Self {
        Self { shared_sets, ..self }
    }

    /// Says that one invocation costs as much as this many vertices or pixels. The frame sizes its submissions by that.
    pub fn with_work(self, work_per_invocation: u64) -> Self {
        Self { work_per_invocation, ..self }
    }

    pub fn specialize(self, constants: B::Constants) -> Self {
        Self { constants: constants.words(), ..self }
    }

    /// Dispatches one invocation per texel of each layer. Whole workgroups run, so the shader must check its bounds.
    pub fn dispatch_over(self, image: &Image) -> Result<()> {
        self.dispatch(image.extent().extend(image.subresources().layer_count))
    }

    /// Dispatches enough workgroups to cover `invocations`.
    pub fn dispatch(self, invocations: UVec3) -> Result<()> {
        let Self { frame, name, bindings, constants, shared_sets, work_per_invocation } = self;
        let program = B::PROGRAM;
        let groups = (invocations + UVec3::from(program.workgroup_size) - 1) / UVec3::from(program.workgroup_size);
        if groups.cmpgt(frame.device().limits().max_compute_work_group_count.into()).any() {
            return Err(Error::Unsupported(format!(
                "\"{name}\" needs {groups} workgroups, more than the device allows"
            )));
        }
        let pass_set = frame.descriptor_set(&bindings);
        let kind = PipelineKind::Compute { stage_set: if pass_set.has_tlas() { RAY_QUERY_STAGE_SET } else { 0 } };
        let pipeline = frame.gpu.pipelines.get(program, PipelineKey { constants, kind })?;
        let layout = &pipeline.layout;
        let bind_point = vk::PipelineBindPoint::COMPUTE;
        let mut commands = vec![Command::BindPipeline(bind_point, pipeline.clone())];
        let mut accesses = PassAccesses::default();
        for used in layout.used_sets(name, shared_sets.iter().copied().chain([&pass_set])) {
            let (set, used) = used?;
            set.declare_accesses(used, &mut accesses);
            commands.push(Command::BindDescriptorSet(bind_point, layout.handle.raw, set.layout.number, set.raw(used)?));
        }
        if program.push_size > 0 {
            commands.push(Command::PushConstants(
                layout.handle.raw,
                layout.push_stages,
                bindings.push_constants().into(),
            ));
        }
        commands.push(Command::Dispatch(groups));
        let work = invocations.to_array().map(u64::from).iter().product::<u64>() * work_per_invocation;
        frame.pass(name, &accesses, work, commands)
    }
}
