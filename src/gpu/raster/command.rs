//! What a raster pass notes, to record it later.

use std::ops::Range;

use ash::vk;

use crate::gpu::Facing;
use crate::gpu::frame::Recorder;

#[derive(PartialEq)]
pub enum Command {
    Pipeline(vk::Pipeline),
    Set(vk::PipelineLayout, usize, vk::DescriptorSet),
    Push(vk::PipelineLayout, vk::ShaderStageFlags, Vec<u8>),
    Facing(Facing),
    Scissor(vk::Rect2D),
    Vertices(Vec<vk::Buffer>, Vec<u64>),
    Indices(vk::Buffer, u64),
    Draw { vertices: Range<u32>, instances: Range<u32> },
    DrawIndexed { indices: Range<u32>, instances: Range<u32> },
    DrawIndirect(vk::Buffer, u64),
}

impl Command {
    /// # Safety
    /// The pass that noted it must have begun, and its handles must be alive.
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
