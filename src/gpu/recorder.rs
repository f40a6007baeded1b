//! A command buffer in the recording state, as one pass sees it.

use ash::vk;

use super::barriers::{BarrierBatch, PassAccesses};
use crate::Result;

/// Records one pass's commands. It exists only while its command buffer is recording.
pub struct Recorder<'a> {
    pub device: &'a ash::Device,
    pub command_buffer: vk::CommandBuffer,
    /// The barriers recorded so far, as text for the pass's report.
    pub barrier_descriptions: Vec<String>,
    #[cfg(test)]
    pub omit_barriers: bool,
}

impl Recorder<'_> {
    /// Records barriers between two steps of one pass.
    pub fn barriers(&mut self, accesses: &PassAccesses) -> Result<()> {
        accesses.transition().map(|batch| self.record_batch(batch))
    }

    pub fn record_batch(&mut self, batch: BarrierBatch) {
        #[cfg(test)]
        if self.omit_barriers {
            return;
        }
        let dependency =
            vk::DependencyInfo::default().buffer_memory_barriers(&batch.buffers).image_memory_barriers(&batch.images);
        // SAFETY: by deferred destruction the resources outlive the frame.
        unsafe { self.device.cmd_pipeline_barrier2(self.command_buffer, &dependency) };
        self.barrier_descriptions.extend(batch.descriptions);
    }

    /// # Safety
    /// `layout` must have this set's layout at set number `number`.
    pub unsafe fn bind_descriptor_set(
        &self,
        bind_point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        number: usize,
        set: vk::DescriptorSet,
    ) {
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            self.device.cmd_bind_descriptor_sets(self.command_buffer, bind_point, layout, number as u32, &[set], &[])
        };
    }

    /// # Safety
    /// `stages` and the length of `bytes` must be those of the layout's push constants.
    pub unsafe fn push_constants(&self, layout: vk::PipelineLayout, stages: vk::ShaderStageFlags, bytes: &[u8]) {
        if !bytes.is_empty() {
            // SAFETY: the caller upholds this function's contract.
            unsafe { self.device.cmd_push_constants(self.command_buffer, layout, stages, 0, bytes) };
        }
    }
}
