//! What one frame in flight needs to itself: command buffers, a fence, timestamps and memory that the host writes.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::buffer::Buffer;
use super::device::{Device, Garbage, Owned};
use super::error::Doing;
use super::timer::Timer;
use crate::Result;

const LEAST_CHUNK_BYTES: u64 = 1 << 20;

pub struct Slot {
    device: Arc<Device>,
    pool: Owned<vk::CommandPool>,
    command_buffers: Vec<vk::CommandBuffer>,
    command_buffers_used: usize,
    fence: Owned<vk::Fence>,
    /// The number of the frame whose end will signal the fence.
    pending: Option<u64>,
    /// Host-visible buffers, and how much of each this frame has filled.
    chunks: Vec<(Buffer, u64)>,
    pub timer: Timer,
}

/// Semaphores around one submission.
#[derive(Clone, Copy, Default)]
pub struct Semaphores {
    pub wait: Option<vk::SemaphoreSubmitInfo<'static>>,
    pub signal: Option<vk::SemaphoreSubmitInfo<'static>>,
}

impl Slot {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(device.adapter.queue_family);
        // SAFETY: the family is the one that our queue comes from.
        let pool = unsafe { device.raw.create_command_pool(&info.flags(vk::CommandPoolCreateFlags::TRANSIENT), None) };
        let pool = device.own(pool.doing("creating a command pool")?, Garbage::CommandPool, "frame commands");
        // SAFETY: a plain creation.
        let fence =
            unsafe { device.raw.create_fence(&vk::FenceCreateInfo::default(), None) }.doing("creating a fence")?;
        Ok(Self {
            pool,
            command_buffers: Vec::new(),
            command_buffers_used: 0,
            fence: device.own(fence, Garbage::Fence, "frame finished"),
            pending: None,
            chunks: Vec::new(),
            timer: Timer::new(device)?,
            device: device.clone(),
        })
    }

    /// Waits for the slot's frame, then destroys what was retired up to it.
    pub fn wait(&mut self) -> Result<()> {
        let Some(frame) = self.pending else { return Ok(()) };
        // SAFETY: the fence was submitted. It covers all earlier submissions, so every frame up to this one is over.
        unsafe {
            self.device.raw.wait_for_fences(&[self.fence.raw], true, u64::MAX).doing("waiting for a frame")?;
            self.device.raw.reset_fences(&[self.fence.raw]).doing("resetting a fence")?;
            self.device.destroy_retired(frame);
        }
        self.pending = None;
        Ok(())
    }

    /// Makes the slot ready for another frame.
    pub fn reset(&mut self) -> Result<()> {
        self.wait()?;
        // SAFETY: after the wait none of the pool's command buffers is pending.
        unsafe { self.device.raw.reset_command_pool(self.pool.raw, Default::default()) }.doing("resetting commands")?;
        self.command_buffers_used = 0;
        self.timer.reset();
        // A chunk that someone still holds a slice of is left to them. Of the idle ones, only a small first one stays.
        let mut is_first = true;
        self.chunks.retain_mut(|(chunk, used)| {
            let is_spare = std::mem::take(&mut is_first) && chunk.size() == LEAST_CHUNK_BYTES;
            (std::mem::take(used) > 0 || is_spare) && !chunk.is_shared()
        });
        Ok(())
    }

    /// Lets go of the memory that the host writes.
    pub fn drop_uploads(&mut self) {
        self.chunks.clear();
    }

    pub fn begin_commands(&mut self) -> Result<vk::CommandBuffer> {
        if self.command_buffers_used == self.command_buffers.len() {
            let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool.raw).command_buffer_count(1);
            // SAFETY: by exclusion nobody else uses the pool.
            let made = unsafe { self.device.raw.allocate_command_buffers(&info) }.doing("allocating commands")?;
            self.device.name(made[0], "frame commands");
            self.command_buffers.extend(made);
        }
        let commands = self.command_buffers[self.command_buffers_used];
        self.command_buffers_used += 1;
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the buffer is new, or was reset with its pool.
        unsafe { self.device.raw.begin_command_buffer(commands, &info) }.doing("beginning commands")?;
        Ok(commands)
    }

    /// Submits what was recorded. `ending` is the frame's number if this is its last submission.
    ///
    /// # Safety
    /// `commands` must come from [`Self::begin_commands`] and be outside a render pass. The semaphore to wait for must
    /// have a signal pending, and the one to signal must have none.
    pub unsafe fn submit(
        &mut self,
        commands: Option<vk::CommandBuffer>,
        semaphores: Semaphores,
        ending: Option<u64>,
    ) -> Result<()> {
        let buffers = commands.map(|commands| vk::CommandBufferSubmitInfo::default().command_buffer(commands));
        let info = (vk::SubmitInfo2::default().command_buffer_infos(buffers.as_slice()))
            .wait_semaphore_infos(semaphores.wait.as_slice())
            .signal_semaphore_infos(semaphores.signal.as_slice());
        let fence = ending.map_or(vk::Fence::null(), |_| self.fence.raw);
        // SAFETY: the caller's promise; by exclusion the queue is ours, and `reset` left the fence unsignalled.
        unsafe {
            commands
                .map_or(Ok(()), |commands| self.device.raw.end_command_buffer(commands))
                .doing("ending commands")?;
            (self.device.handicap.risk(vk::Result::ERROR_DEVICE_LOST))
                .and_then(|()| self.device.raw.queue_submit2(self.device.queue, &[info], fence))
                .doing("submitting a frame")?;
        }
        self.pending = ending;
        Ok(())
    }

    /// Host-visible bytes that `fill` writes now and the device reads during the frame.
    pub fn upload(&mut self, size: u64, fill: impl FnOnce(&mut [u8])) -> Result<Buffer> {
        use vk::BufferUsageFlags as Usage;
        let room = size.max(1).next_multiple_of(Buffer::ALIGNMENT);
        let index = match self.chunks.iter().position(|(chunk, used)| used + room <= chunk.size()) {
            Some(index) => index,
            None => {
                let usage = Usage::TRANSFER_SRC
                    | Usage::UNIFORM_BUFFER
                    | Usage::STORAGE_BUFFER
                    | Usage::VERTEX_BUFFER
                    | Usage::INDEX_BUFFER;
                let size = room.next_multiple_of(LEAST_CHUNK_BYTES);
                self.chunks.push((self.device.buffer_in(MemoryLocation::CpuToGpu, "host uploads", size, usage)?, 0));
                self.chunks.len() - 1
            }
        };
        let (chunk, used) = &mut self.chunks[index];
        let slice = chunk.slice(*used, size.max(1));
        *used += room;
        // SAFETY: the range was handed out to nobody since `reset`, which waited for the device to finish with it.
        fill(&mut unsafe { &mut *slice.mapped()? }[..size as usize]);
        Ok(slice)
    }
}
