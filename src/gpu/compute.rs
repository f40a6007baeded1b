//! Compute passes.

use ash::vk;
use glam::UVec3;

use super::barriers::PassAccesses;
use super::descriptor::{DescriptorSet, ProgramBindings};
use super::frame::Frame;
use super::image::Image;
use super::pipeline::PipelineKey;
use super::program::Specialization;
use crate::{Error, Result};

#[must_use = "a compute pass runs when it is dispatched"]
pub struct ComputePass<'f, 'g, B> {
    frame: &'f mut Frame<'g>,
    name: &'f str,
    bindings: B,
    constants: Vec<(u32, u32)>,
    shared_sets: &'f [&'f DescriptorSet],
}

impl<'g> Frame<'g> {
    pub fn compute<'f, B: ProgramBindings>(&'f mut self, name: &'f str, bindings: B) -> ComputePass<'f, 'g, B> {
        ComputePass { frame: self, name, bindings, constants: Vec::new(), shared_sets: &[] }
    }
}

impl<'f, B: ProgramBindings> ComputePass<'f, '_, B> {
    /// Binds the shared descriptor sets that the program reads.
    pub fn with_sets(self, shared_sets: &'f [&'f DescriptorSet]) -> Self {
        Self { shared_sets, ..self }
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
        let Self { frame, name, bindings, constants, shared_sets } = self;
        let program = B::PROGRAM;
        let stage = vk::ShaderStageFlags::COMPUTE;
        let groups = (invocations + UVec3::from(program.workgroup_size) - 1) / UVec3::from(program.workgroup_size);
        if groups.cmpgt(frame.device().limits().max_compute_work_group_count.into()).any() {
            return Err(Error::Unsupported(format!(
                "\"{name}\" needs {groups} workgroups, more than the device allows"
            )));
        }
        let pass_set = frame.descriptor_set(&bindings)?;
        let sets: Vec<&DescriptorSet> = shared_sets.iter().copied().chain([&pass_set]).collect();
        program.check_sets(name, |number| sets.iter().any(|set| set.layout.number == number))?;
        let pipeline = frame.gpu.pipelines.get(program, PipelineKey { constants, graphics: None })?;
        let mut accesses = PassAccesses::default();
        sets.iter().for_each(|set| set.declare_accesses(stage, &mut accesses));
        let work = invocations.to_array().map(u64::from).iter().product();
        frame.pass(name, &accesses, work, |recorder| {
            let bind_point = vk::PipelineBindPoint::COMPUTE;
            // SAFETY: the pipeline, its sets and its push constants all come from one program's reflection.
            unsafe {
                recorder.device.cmd_bind_pipeline(recorder.command_buffer, bind_point, pipeline.raw);
                sets.iter().for_each(|set| {
                    recorder.bind_descriptor_set(bind_point, pipeline.layout, set.layout.number, set.raw)
                });
                recorder.push_constants(pipeline.layout, stage, &bindings.push_constants());
                recorder.device.cmd_dispatch(recorder.command_buffer, groups.x, groups.y, groups.z);
            }
            Ok(())
        })
    }
}
