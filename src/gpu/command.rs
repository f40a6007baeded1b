//! The commands that passes collect. They are encoded into a command buffer when their frame is submitted.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ash::vk::{self, ImageLayout, PipelineBindPoint};
use glam::UVec3;
use smallvec::SmallVec;

use super::acceleration::Build;
use super::barriers::BarrierBatch;
use super::device::Device;
use super::pipeline::Pipeline;
use super::state::CullState;

/// Vertex buffers and their offsets, from binding 0.
#[derive(Clone, Default, PartialEq)]
pub struct VertexBuffers(pub SmallVec<[vk::Buffer; 7]>, pub SmallVec<[u64; 7]>);

pub enum Command {
    Barriers(BarrierBatch),
    BindPipeline(PipelineBindPoint, Arc<Pipeline>),
    BindDescriptorSet(PipelineBindPoint, vk::PipelineLayout, usize, vk::DescriptorSet),
    PushConstants(vk::PipelineLayout, vk::ShaderStageFlags, Rc<[u8]>),
    SetCullState(CullState),
    SetScissor(vk::Rect2D),
    BindVertexBuffers(VertexBuffers),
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
    Dispatch(UVec3),
    /// Fills a range of a buffer with zeros.
    ClearBuffer(vk::Buffer, Range<u64>),
    /// Each copy has its source first.
    CopyBuffer(vk::Buffer, vk::Buffer, vk::BufferCopy),
    CopyBufferToImage(vk::Buffer, vk::Image, vk::BufferImageCopy),
    CopyImageToBuffer(vk::Image, vk::Buffer, vk::BufferImageCopy),
    /// Filters one mip level of an image into another.
    BlitMip(vk::Image, vk::ImageBlit),
    BuildAccelerationStructures(Vec<Build>),
    /// Writes one query for each structure, from the start of the pool.
    WriteCompactedSizes(Vec<vk::AccelerationStructureKHR>, vk::QueryPool),
    Compact(vk::AccelerationStructureKHR, vk::AccelerationStructureKHR),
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
    /// `buffer` must be recording, and in the state that the command was collected for. Its pipeline must be compiled,
    /// and its handles alive.
    pub unsafe fn encode(&self, owner: &Device, buffer: vk::CommandBuffer) {
        let device = &owner.raw;
        let count = |range: &Range<u32>| range.end - range.start;
        let (src_layout, dst_layout) = (ImageLayout::TRANSFER_SRC_OPTIMAL, ImageLayout::TRANSFER_DST_OPTIMAL);
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            match *self {
                Self::Barriers(ref batch) => device.cmd_pipeline_barrier2(buffer, &batch.dependency_info()),
                Self::BindPipeline(bind_point, ref pipeline) => {
                    device.cmd_bind_pipeline(buffer, bind_point, pipeline.raw().unwrap_or_default())
                }
                Self::BindDescriptorSet(bind_point, layout, number, set) => {
                    device.cmd_bind_descriptor_sets(buffer, bind_point, layout, number as u32, &[set], &[])
                }
                Self::PushConstants(layout, stages, ref bytes) => {
                    device.cmd_push_constants(buffer, layout, stages, 0, bytes)
                }
                Self::SetCullState(cull_state) => {
                    device.cmd_set_front_face(buffer, cull_state.front_face);
                    device.cmd_set_cull_mode(buffer, cull_state.cull_mode);
                }
                Self::SetScissor(area) => device.cmd_set_scissor(buffer, 0, &[area]),
                Self::BindVertexBuffers(VertexBuffers(ref buffers, ref offsets)) => {
                    device.cmd_bind_vertex_buffers(buffer, 0, buffers, offsets)
                }
                Self::BindIndexBuffer(indices, offset) => {
                    device.cmd_bind_index_buffer(buffer, indices, offset, vk::IndexType::UINT32)
                }
                Self::Draw { ref vertices, ref instances } => {
                    device.cmd_draw(buffer, count(vertices), count(instances), vertices.start, instances.start)
                }
                Self::DrawIndexed { ref indices, ref instances } => {
                    device.cmd_draw_indexed(buffer, count(indices), count(instances), indices.start, 0, instances.start)
                }
                Self::DrawIndexedIndirect(draws, offset) => {
                    device.cmd_draw_indexed_indirect(buffer, draws, offset, 1, 0)
                }
                Self::Dispatch(groups) => device.cmd_dispatch(buffer, groups.x, groups.y, groups.z),
                Self::ClearBuffer(target, ref range) => {
                    device.cmd_fill_buffer(buffer, target, range.start, range.end - range.start, 0)
                }
                Self::CopyBuffer(source, target, region) => device.cmd_copy_buffer(buffer, source, target, &[region]),
                Self::CopyBufferToImage(source, target, region) => {
                    device.cmd_copy_buffer_to_image(buffer, source, target, dst_layout, &[region])
                }
                Self::CopyImageToBuffer(source, target, region) => {
                    device.cmd_copy_image_to_buffer(buffer, source, src_layout, target, &[region])
                }
                Self::BlitMip(image, region) => {
                    device.cmd_blit_image(buffer, image, src_layout, image, dst_layout, &[region], vk::Filter::LINEAR)
                }
                Self::BuildAccelerationStructures(ref builds) => Build::encode(builds, owner, buffer),
                Self::WriteCompactedSizes(ref structures, pool) => {
                    let size = vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR;
                    owner.acceleration().cmd_write_acceleration_structures_properties(buffer, structures, size, pool, 0)
                }
                Self::Compact(source, target) => {
                    let copy = vk::CopyAccelerationStructureInfoKHR::default().src(source).dst(target);
                    let copy = copy.mode(vk::CopyAccelerationStructureModeKHR::COMPACT);
                    owner.acceleration().cmd_copy_acceleration_structure(buffer, &copy)
                }
                Self::WriteTimestamp(pool, query) => {
                    device.cmd_write_timestamp2(buffer, vk::PipelineStageFlags2::ALL_COMMANDS, pool, query)
                }
                Self::ResetQueries(pool, count) => device.cmd_reset_query_pool(buffer, pool, 0, count),
            }
        }
    }
}
