//! Deferred destruction. A dropped object stays in the deletion queue until the last frame that could use it has
//! finished.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::vulkan::Allocation;

use super::Device;

/// An object that is waiting to be destroyed.
pub enum DeferredObject {
    AccelerationStructure(vk::AccelerationStructureKHR),
    Buffer(vk::Buffer),
    CommandPool(vk::CommandPool),
    Fence(vk::Fence),
    Image(vk::Image),
    ImageView(vk::ImageView),
    Memory(Allocation),
    Pipeline(vk::Pipeline),
    PipelineCache(vk::PipelineCache),
    PipelineLayout(vk::PipelineLayout),
    QueryPool(vk::QueryPool),
    Semaphore(vk::Semaphore),
    DescriptorSet(vk::DescriptorSetLayout, vk::DescriptorSet),
    ShaderModule(vk::ShaderModule),
}

#[derive(Default)]
pub struct DeletionQueue {
    /// The number of the newest frame, recording or submitted.
    newest_frame: u64,
    /// The frames that are not known to have finished, of all threads, oldest first. Each has the serial number of its
    /// last submission, or `None` while it is recording.
    unfinished_frames: Vec<(u64, Option<u64>)>,
    /// The objects in the order in which they were dropped, each with the newest frame at that time.
    pending: VecDeque<(u64, DeferredObject)>,
}

impl DeletionQueue {
    /// Returns the new frame's number. The first is 1.
    pub fn begin_frame(&mut self) -> u64 {
        self.newest_frame += 1;
        self.unfinished_frames.push((self.newest_frame, None));
        self.newest_frame
    }

    pub fn end_frame(&mut self, number: u64, last_serial: u64) {
        self.unfinished_frames
            .iter_mut()
            .filter(|(frame, _)| *frame == number)
            .for_each(|(_, last)| *last = Some(last_serial));
    }
}

/// Owns a Vulkan handle, and queues it for destruction when dropped.
pub struct Owned<H: Copy> {
    device: Arc<Device>,
    pub raw: H,
    defer_as: fn(H) -> DeferredObject,
}

impl<H: Copy> Drop for Owned<H> {
    fn drop(&mut self) {
        self.device.defer_destroy((self.defer_as)(self.raw));
    }
}

impl Device {
    /// Names a new object and takes ownership of it.
    pub(in crate::gpu) fn own<H: vk::Handle + Copy>(
        self: &Arc<Self>,
        raw: H,
        defer_as: fn(H) -> DeferredObject,
        name: &str,
    ) -> Owned<H> {
        self.set_debug_name(raw, name);
        Owned { device: self.clone(), raw, defer_as }
    }

    pub(in crate::gpu) fn defer_destroy(&self, object: DeferredObject) {
        let mut deletion_queue = self.deletion_queue.lock();
        let frame = deletion_queue.newest_frame;
        deletion_queue.pending.push_back((frame, object));
    }

    /// # Safety
    /// Every submission to the graphics queue up to `finished_serial` must have finished.
    pub(in crate::gpu) unsafe fn destroy_deferred(&self, finished_serial: u64) {
        let mut deletion_queue = self.deletion_queue.lock();
        deletion_queue.unfinished_frames.retain(|(_, last)| last.is_none_or(|serial| serial > finished_serial));
        let oldest_unfinished = deletion_queue.unfinished_frames.first().map_or(u64::MAX, |&(frame, _)| frame);
        let count = deletion_queue.pending.partition_point(|(frame, _)| *frame < oldest_unfinished);
        for (_, object) in deletion_queue.pending.drain(..count) {
            // SAFETY: the object's owner has been dropped, and the caller guarantees that all work that used it has
            // finished.
            unsafe { self.destroy(object) };
        }
    }

    unsafe fn destroy(&self, object: DeferredObject) {
        // SAFETY: see the only caller.
        unsafe {
            match object {
                DeferredObject::AccelerationStructure(structure) => {
                    self.acceleration().destroy_acceleration_structure(structure, None)
                }
                DeferredObject::Buffer(buffer) => self.raw.destroy_buffer(buffer, None),
                DeferredObject::CommandPool(pool) => self.raw.destroy_command_pool(pool, None),
                DeferredObject::Fence(fence) => self.raw.destroy_fence(fence, None),
                DeferredObject::Image(image) => self.raw.destroy_image(image, None),
                DeferredObject::ImageView(view) => {
                    self.render_passes.lock().destroy_framebuffers_using(&self.raw, view);
                    self.raw.destroy_image_view(view, None);
                }
                DeferredObject::Memory(allocation) => self.free(allocation),
                DeferredObject::Pipeline(pipeline) => self.raw.destroy_pipeline(pipeline, None),
                DeferredObject::PipelineCache(cache) => self.raw.destroy_pipeline_cache(cache, None),
                DeferredObject::PipelineLayout(layout) => self.raw.destroy_pipeline_layout(layout, None),
                DeferredObject::QueryPool(pool) => self.raw.destroy_query_pool(pool, None),
                DeferredObject::Semaphore(semaphore) => self.raw.destroy_semaphore(semaphore, None),
                DeferredObject::DescriptorSet(layout, set) => self.descriptor_pools.lock().recycle(layout, set),
                DeferredObject::ShaderModule(module) => self.raw.destroy_shader_module(module, None),
            }
        }
    }
}
