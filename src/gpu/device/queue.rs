//! A queue that several threads can submit to.

use ash::vk;
use parking_lot::{Mutex, MutexGuard};

use super::Device;
use crate::Result;
use crate::gpu::error::VkResultExt;

pub struct Queue {
    pub family: u32,
    state: Mutex<QueueState>,
}

pub struct QueueState {
    pub raw: vk::Queue,
    pub submission_count: u64,
}

impl Queue {
    /// # Safety
    /// The device must have been created with a queue of this family.
    pub unsafe fn new(device: &ash::Device, family: u32) -> Self {
        // SAFETY: the caller upholds this function's contract.
        let raw = unsafe { device.get_device_queue(family, 0) };
        Self { family, state: Mutex::new(QueueState { raw, submission_count: 0 }) }
    }

    /// Vulkan requires every use of a queue to be externally synchronized.
    pub fn lock(&self) -> MutexGuard<'_, QueueState> {
        self.state.lock()
    }

    /// Returns the submission's serial number, which counts from 1 on each queue.
    ///
    /// # Safety
    /// `buffer` must be executable on this queue, and the fence unsignalled. Each wait semaphore must have a signal
    /// pending, and each signal semaphore must have none.
    pub unsafe fn submit(
        &self,
        device: &Device,
        buffer: vk::CommandBuffer,
        waits: &[vk::SemaphoreSubmitInfo],
        signals: &[vk::SemaphoreSubmitInfo],
        fence: vk::Fence,
    ) -> Result<u64> {
        let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(buffer)];
        let info = vk::SubmitInfo2::default().command_buffer_infos(&buffers);
        let info = info.wait_semaphore_infos(waits).signal_semaphore_infos(signals);
        let mut state = self.lock();
        (device.fault_injector.maybe_fail(vk::Result::ERROR_DEVICE_LOST))
            // SAFETY: the caller upholds this function's contract, and the lock is held.
            .and_then(|()| unsafe { device.raw.queue_submit2(state.raw, &[info], fence) })
            .context("submitting a frame")?;
        state.submission_count += 1;
        Ok(state.submission_count)
    }
}
