//! The resources of one frame in flight: command buffers, a fence, queries and upload memory.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::buffer::Buffer;
use super::device::{DeferredObject, Device, Owned};
use super::error::VkResultExt;
use super::timer::GpuTimer;
use crate::Result;

const MIN_CHUNK_BYTES: u64 = 1 << 20;

pub struct FrameSlot {
    device: Arc<Device>,
    command_pool: Owned<vk::CommandPool>,
    command_buffers: Vec<vk::CommandBuffer>,
    command_buffers_used: usize,
    fence: Owned<vk::Fence>,
    /// The number of the frame whose last submission will signal the fence.
    pending_frame: Option<u64>,
    upload_chunks: Vec<UploadChunk>,
    pub timer: GpuTimer,
}

/// A host-visible buffer that a frame fills from the start.
struct UploadChunk {
    buffer: Buffer,
    used_bytes: u64,
}

/// The semaphores that one submission waits on and signals.
#[derive(Clone, Copy, Default)]
pub struct SubmitSemaphores {
    pub wait: Option<vk::SemaphoreSubmitInfo<'static>>,
    pub signal: Option<vk::SemaphoreSubmitInfo<'static>>,
}

impl FrameSlot {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(device.adapter.queue_family);
        // SAFETY: the family is the one that our queue comes from.
        let command_pool =
            unsafe { device.raw.create_command_pool(&info.flags(vk::CommandPoolCreateFlags::TRANSIENT), None) };
        let command_pool =
            device.own(command_pool.context("creating a command pool")?, DeferredObject::CommandPool, "frame commands");
        // SAFETY: the default create info is valid.
        let fence =
            unsafe { device.raw.create_fence(&vk::FenceCreateInfo::default(), None) }.context("creating a fence")?;
        Ok(Self {
            command_pool,
            command_buffers: Vec::new(),
            command_buffers_used: 0,
            fence: device.own(fence, DeferredObject::Fence, "frame finished"),
            pending_frame: None,
            upload_chunks: Vec::new(),
            timer: GpuTimer::new(device)?,
            device: device.clone(),
        })
    }

    /// Waits for the slot's frame, then destroys the objects that were dropped up to that frame.
    pub fn wait(&mut self) -> Result<()> {
        let Some(frame) = self.pending_frame else { return Ok(()) };
        // SAFETY: the fence was submitted. It also covers all earlier submissions, so every frame up to this one has
        // finished.
        unsafe {
            let wait_all = true;
            self.device.raw.wait_for_fences(&[self.fence.raw], wait_all, u64::MAX).context("waiting for a frame")?;
            self.device.raw.reset_fences(&[self.fence.raw]).context("resetting a fence")?;
            self.device.destroy_deferred(frame);
        }
        self.pending_frame = None;
        Ok(())
    }

    /// Makes the slot ready for another frame.
    pub fn reset(&mut self) -> Result<()> {
        self.wait()?;
        // SAFETY: after the wait none of the pool's command buffers is pending.
        unsafe { self.device.raw.reset_command_pool(self.command_pool.raw, Default::default()) }
            .context("resetting commands")?;
        self.command_buffers_used = 0;
        self.timer.reset();
        // A chunk with a live slice cannot be reused, so it is left to the slice's owner. A chunk that the last frame
        // did not use is freed, unless it is the first and has the minimum size.
        let mut is_first = true;
        self.upload_chunks.retain_mut(|UploadChunk { buffer, used_bytes }| {
            let is_spare = std::mem::take(&mut is_first) && buffer.size() == MIN_CHUNK_BYTES;
            (std::mem::take(used_bytes) > 0 || is_spare) && !buffer.is_shared()
        });
        Ok(())
    }

    pub fn free_upload_chunks(&mut self) {
        self.upload_chunks.clear();
    }

    pub fn begin_command_buffer(&mut self) -> Result<vk::CommandBuffer> {
        if self.command_buffers_used == self.command_buffers.len() {
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(self.command_pool.raw).command_buffer_count(1);
            // SAFETY: by external synchronization nothing else uses the pool.
            let allocated =
                unsafe { self.device.raw.allocate_command_buffers(&info) }.context("allocating commands")?;
            self.device.set_debug_name(allocated[0], "frame commands");
            self.command_buffers.extend(allocated);
        }
        let command_buffer = self.command_buffers[self.command_buffers_used];
        self.command_buffers_used += 1;
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the buffer is new, or was reset with its pool.
        unsafe { self.device.raw.begin_command_buffer(command_buffer, &info) }.context("beginning commands")?;
        Ok(command_buffer)
    }

    /// Ends and submits the command buffer. `ends_frame` is the frame's number if this is its last submission.
    ///
    /// # Safety
    /// `command_buffer` must come from [`Self::begin_command_buffer`] and be outside a render pass. The wait semaphore
    /// must have a signal pending, and the signal semaphore must have none.
    pub unsafe fn submit(
        &mut self,
        command_buffer: Option<vk::CommandBuffer>,
        semaphores: SubmitSemaphores,
        ends_frame: Option<u64>,
    ) -> Result<()> {
        let buffers =
            command_buffer.map(|command_buffer| vk::CommandBufferSubmitInfo::default().command_buffer(command_buffer));
        let info = (vk::SubmitInfo2::default().command_buffer_infos(buffers.as_slice()))
            .wait_semaphore_infos(semaphores.wait.as_slice())
            .signal_semaphore_infos(semaphores.signal.as_slice());
        let fence = ends_frame.map_or(vk::Fence::null(), |_| self.fence.raw);
        // SAFETY: the caller upholds this function's contract. By external synchronization nothing else uses the queue,
        // and `reset` left the fence unsignalled.
        unsafe {
            command_buffer
                .map_or(Ok(()), |command_buffer| self.device.raw.end_command_buffer(command_buffer))
                .context("ending commands")?;
            (self.device.fault_injector.maybe_fail(vk::Result::ERROR_DEVICE_LOST))
                .and_then(|()| self.device.raw.queue_submit2(self.device.queue, &[info], fence))
                .context("submitting a frame")?;
        }
        self.pending_frame = ends_frame;
        Ok(())
    }

    /// Allocates `size` host-visible bytes, which `fill` writes now and the device reads during the frame.
    pub fn upload(&mut self, size: u64, fill: impl FnOnce(&mut [u8])) -> Result<Buffer> {
        use vk::BufferUsageFlags as Usage;
        let aligned_size = size.max(1).next_multiple_of(Buffer::ALIGNMENT);
        let has_space = |chunk: &UploadChunk| chunk.used_bytes + aligned_size <= chunk.buffer.size();
        let index = match self.upload_chunks.iter().position(has_space) {
            Some(index) => index,
            None => {
                let usage = Usage::TRANSFER_SRC
                    | Usage::UNIFORM_BUFFER
                    | Usage::STORAGE_BUFFER
                    | Usage::VERTEX_BUFFER
                    | Usage::INDEX_BUFFER;
                let size = aligned_size.next_multiple_of(MIN_CHUNK_BYTES);
                let buffer = self.device.buffer_in(MemoryLocation::CpuToGpu, "host uploads", size, usage)?;
                self.upload_chunks.push(UploadChunk { buffer, used_bytes: 0 });
                self.upload_chunks.len() - 1
            }
        };
        let chunk = &mut self.upload_chunks[index];
        let slice = chunk.buffer.slice(chunk.used_bytes, size.max(1));
        chunk.used_bytes += aligned_size;
        // SAFETY: the range has not been allocated since `reset`, which waited for the device to finish with it.
        fill(&mut unsafe { &mut *slice.mapped()? }[..size as usize]);
        Ok(slice)
    }
}
