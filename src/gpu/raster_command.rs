//! What a raster pass notes, to record it later.

use std::ops::Range;
use std::rc::Rc;

use ash::vk;

use super::recorder::Recorder;
use super::state::Facing;

#[derive(PartialEq)]
pub enum Command {
    Pipeline(vk::Pipeline),
    Set(vk::PipelineLayout, usize, vk::DescriptorSet),
    Push(vk::PipelineLayout, vk::ShaderStageFlags, Rc<[u8]>),
    Facing(Facing),
    Scissor(vk::Rect2D),
    Vertices(Vec<vk::Buffer>, Vec<u64>),
    Indices(vk::Buffer, u64),
    Draw {
        vertices: Range<u32>,
        instances: Range<u32>,
    },
    DrawIndexed {
        indices: Range<u32>,
        instances: Range<u32>,
    },
    DrawIndirect(vk::Buffer, u64),
    Stamp(vk::QueryPool, u32),
    /// Of this many queries.
    ResetStamps(vk::QueryPool, u32),
}

impl Command {
    /// Over all instances.
    pub fn index_count(&self) -> u64 {
        let Self::DrawIndexed { indices, instances } = self else { return 0 };
        indices.len() as u64 * instances.len() as u64
    }

    /// # Safety
    /// The pass that noted it must have begun, or for a reset must not have, and its handles must be alive.
    pub unsafe fn record(&self, recorder: &Recorder) {
        let device = recorder.device;
        let commands = recorder.commands;
        let point = vk::PipelineBindPoint::GRAPHICS;
        let count = |range: &Range<u32>| range.end - range.start;
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Pipeline(pipeline) => device.cmd_bind_pipeline(commands, point, *pipeline),
                Self::Set(layout, number, set) => recorder.bind_set(point, *layout, *number, *set),
                Self::Push(layout, stages, bytes) => recorder.push(*layout, *stages, bytes),
                Self::Facing(facing) => {
                    device.cmd_set_front_face(commands, facing.front);
                    device.cmd_set_cull_mode(commands, facing.cull);
                }
                Self::Scissor(area) => device.cmd_set_scissor(commands, 0, &[*area]),
                Self::Vertices(buffers, offsets) => device.cmd_bind_vertex_buffers(commands, 0, buffers, offsets),
                Self::Indices(buffer, offset) => {
                    device.cmd_bind_index_buffer(commands, *buffer, *offset, vk::IndexType::UINT32)
                }
                Self::Draw { vertices, instances } => {
                    device.cmd_draw(commands, count(vertices), count(instances), vertices.start, instances.start);
                }
                Self::Stamp(pool, query) => {
                    device.cmd_write_timestamp2(commands, vk::PipelineStageFlags2::ALL_COMMANDS, *pool, *query)
                }
                Self::ResetStamps(pool, count) => device.cmd_reset_query_pool(commands, *pool, 0, *count),
                Self::DrawIndirect(buffer, offset) => {
                    device.cmd_draw_indexed_indirect(commands, *buffer, *offset, 1, 0)
                }
                Self::DrawIndexed { indices, instances } => {
                    device.cmd_draw_indexed(
                        commands,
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
