//! The commands that a raster pass collects, to record them later.

use std::ops::Range;
use std::rc::Rc;

use ash::vk;

use super::recorder::Recorder;
use super::state::CullState;

#[derive(PartialEq)]
pub enum Command {
    BindPipeline(vk::Pipeline),
    BindDescriptorSet(vk::PipelineLayout, usize, vk::DescriptorSet),
    PushConstants(vk::PipelineLayout, vk::ShaderStageFlags, Rc<[u8]>),
    SetCullState(CullState),
    SetScissor(vk::Rect2D),
    BindVertexBuffers(Vec<vk::Buffer>, Vec<u64>),
    BindIndexBuffer(vk::Buffer, u64),
    Draw {
        vertices: Range<u32>,
        instances: Range<u32>,
    },
    DrawIndexed {
        indices: Range<u32>,
        instances: Range<u32>,
    },
    DrawIndexedIndirect(vk::Buffer, u64),
    WriteTimestamp(vk::QueryPool, u32),
    /// Resets the given number of queries at the start of the pool.
    ResetQueries(vk::QueryPool, u32),
}

impl Command {
    /// The number of indices that a direct indexed draw reads over all its instances, or 0 for any other command.
    pub fn index_count(&self) -> u64 {
        let Self::DrawIndexed { indices, instances } = self else { return 0 };
        indices.len() as u64 * instances.len() as u64
    }

    /// # Safety
    /// The command's handles must be alive. `ResetQueries` must be recorded outside a render pass, and every other
    /// command inside the one that it was collected for.
    pub unsafe fn record(&self, recorder: &Recorder) {
        let device = recorder.device;
        let command_buffer = recorder.command_buffer;
        let bind_point = vk::PipelineBindPoint::GRAPHICS;
        let count = |range: &Range<u32>| range.end - range.start;
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            match self {
                Self::BindPipeline(pipeline) => device.cmd_bind_pipeline(command_buffer, bind_point, *pipeline),
                Self::BindDescriptorSet(layout, number, set) => {
                    recorder.bind_descriptor_set(bind_point, *layout, *number, *set)
                }
                Self::PushConstants(layout, stages, bytes) => recorder.push_constants(*layout, *stages, bytes),
                Self::SetCullState(cull_state) => {
                    device.cmd_set_front_face(command_buffer, cull_state.front_face);
                    device.cmd_set_cull_mode(command_buffer, cull_state.cull_mode);
                }
                Self::SetScissor(area) => device.cmd_set_scissor(command_buffer, 0, &[*area]),
                Self::BindVertexBuffers(buffers, offsets) => {
                    device.cmd_bind_vertex_buffers(command_buffer, 0, buffers, offsets)
                }
                Self::BindIndexBuffer(buffer, offset) => {
                    device.cmd_bind_index_buffer(command_buffer, *buffer, *offset, vk::IndexType::UINT32)
                }
                Self::Draw { vertices, instances } => {
                    device.cmd_draw(command_buffer, count(vertices), count(instances), vertices.start, instances.start);
                }
                Self::WriteTimestamp(pool, query) => {
                    device.cmd_write_timestamp2(command_buffer, vk::PipelineStageFlags2::ALL_COMMANDS, *pool, *query)
                }
                Self::ResetQueries(pool, count) => device.cmd_reset_query_pool(command_buffer, *pool, 0, *count),
                Self::DrawIndexedIndirect(buffer, offset) => {
                    device.cmd_draw_indexed_indirect(command_buffer, *buffer, *offset, 1, 0)
                }
                Self::DrawIndexed { indices, instances } => {
                    device.cmd_draw_indexed(
                        command_buffer,
                        count(indices),
                        count(instances),
                        indices.start,
                        0,
                        instances.start,
                    );
                }
            }
        }
    }
}
