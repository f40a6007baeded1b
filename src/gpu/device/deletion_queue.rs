//! Deferred destruction. A dropped object waits here until the last frame that could name it has finished.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::vulkan::Allocation;

use super::Device;
use crate::gpu::program::SetLayout;

pub enum Garbage {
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
    #[cfg(feature = "viewer")]
    Semaphore(vk::Semaphore),
    Set(&'static SetLayout, vk::DescriptorSet),
    ShaderModule(vk::ShaderModule),
}

#[derive(Default)]
pub struct Graveyard {
    /// The number of the newest frame, recording or submitted.
    pub newest_frame: u64,
    waiting: VecDeque<(u64, Garbage)>,
}

/// A Vulkan object with nothing to it but its handle.
pub struct Owned<H: Copy> {
    device: Arc<Device>,
    pub raw: H,
    as_garbage: fn(H) -> Garbage,
}

impl<H: Copy> Drop for Owned<H> {
    fn drop(&mut self) {
        self.device.retire((self.as_garbage)(self.raw));
    }
}

impl Device {
    /// Names a new object and takes charge of it.
    pub(in crate::gpu) fn own<H: vk::Handle + Copy>(
        self: &Arc<Self>,
        raw: H,
        as_garbage: fn(H) -> Garbage,
        name: &str,
    ) -> Owned<H> {
        self.name(raw, name);
        Owned { device: self.clone(), raw, as_garbage }
    }

    pub(in crate::gpu) fn retire(&self, garbage: Garbage) {
        let mut graveyard = self.graveyard.lock();
        let frame = graveyard.newest_frame;
        graveyard.waiting.push_back((frame, garbage));
    }

    /// # Safety
    /// Every frame up to `finished_frame` must have finished on the device.
    pub(in crate::gpu) unsafe fn destroy_retired(&self, finished_frame: u64) {
        let mut graveyard = self.graveyard.lock();
        let count = graveyard.waiting.partition_point(|(frame, _)| *frame <= finished_frame);
        for (_, garbage) in graveyard.waiting.drain(..count) {
            // SAFETY: the object's handle is gone, and so, says the caller, is all work that named it.
            unsafe { self.destroy(garbage) };
        }
    }

    unsafe fn destroy(&self, garbage: Garbage) {
        // SAFETY: see the only caller.
        unsafe {
            match garbage {
                Garbage::Buffer(buffer) => self.raw.destroy_buffer(buffer, None),
                Garbage::CommandPool(pool) => self.raw.destroy_command_pool(pool, None),
                Garbage::Fence(fence) => self.raw.destroy_fence(fence, None),
                Garbage::Image(image) => self.raw.destroy_image(image, None),
                Garbage::ImageView(view) => {
                    self.render_passes.lock().destroy_framebuffers_of(&self.raw, view);
                    self.raw.destroy_image_view(view, None);
                }
                Garbage::Memory(allocation) => self.free(allocation),
                Garbage::Pipeline(pipeline) => self.raw.destroy_pipeline(pipeline, None),
                Garbage::PipelineCache(cache) => self.raw.destroy_pipeline_cache(cache, None),
                Garbage::PipelineLayout(layout) => self.raw.destroy_pipeline_layout(layout, None),
                Garbage::QueryPool(pool) => self.raw.destroy_query_pool(pool, None),
                #[cfg(feature = "viewer")]
                Garbage::Semaphore(semaphore) => self.raw.destroy_semaphore(semaphore, None),
                Garbage::Set(layout, set) => self.descriptor_pools.lock().recycle(layout, set),
                Garbage::ShaderModule(module) => self.raw.destroy_shader_module(module, None),
            }
        }
    }
}
