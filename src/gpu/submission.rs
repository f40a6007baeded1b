//! A small ring of submissions, each with its command buffers and its fence. The host encodes one while the device
//! executes the others, and waits for the oldest when the ring is full.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk;

use super::barriers::OWNERSHIP_STAGE;
use super::command::Command;
use super::device::{DeferredObject, Device, Owned, Queue};
use super::error::VkResultExt;
use super::work_budget::{Measured, WorkBudget};
use crate::Result;

/// Two frames are in flight, and presenting takes a submission of its own.
const RING_SIZE: usize = 3;

pub struct Submissions {
    pub budget: WorkBudget,
    /// The serial number of the newest submission, or 0 if there is none.
    pub newest_serial: u64,
    device: Arc<Device>,
    /// The oldest submission comes first.
    ring: Vec<Submission>,
    /// When the host last saw a submission finish, which is about when the device began the next one.
    last_finished: Instant,
}

struct Submission {
    graphics: CommandList,
    /// This is `None` unless the device has a transfer queue.
    uploads: Option<Uploads>,
    pending: Option<Pending>,
}

struct Uploads {
    commands: CommandList,
    /// The graphics commands wait for this.
    finished: Owned<vk::Semaphore>,
}

#[derive(Clone, Copy)]
struct Pending {
    serial: u64,
    has_uploads: bool,
    work: u64,
    submitted: Instant,
}

/// What a submission holds besides its graphics commands.
#[derive(Default)]
pub struct SubmissionDesc {
    /// The commands for the transfer queue, which run first.
    pub uploads: Vec<Command>,
    pub wait: Option<vk::SemaphoreSubmitInfo<'static>>,
    pub signal: Option<vk::SemaphoreSubmitInfo<'static>>,
    pub work: u64,
}

/// A command pool with one command buffer, and the fence that its submission signals.
struct CommandList {
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    fence: Owned<vk::Fence>,
}

impl CommandList {
    fn new(device: &Arc<Device>, queue: &Queue, name: &str) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(queue.family);
        // SAFETY: the family is that of one of the device's queues.
        let pool = unsafe { device.raw.create_command_pool(&info.flags(vk::CommandPoolCreateFlags::TRANSIENT), None) };
        let pool = device.own(pool.context("creating a command pool")?, DeferredObject::CommandPool, name);
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool.raw).command_buffer_count(1);
        // SAFETY: the pool is new.
        let buffer = unsafe { device.raw.allocate_command_buffers(&info) }.context("allocating commands")?[0];
        device.set_debug_name(buffer, name);
        // SAFETY: the default create info is valid.
        let fence = unsafe { device.raw.create_fence(&Default::default(), None) }.context("creating a fence")?;
        Ok(Self { pool, buffer, fence: device.own(fence, DeferredObject::Fence, name) })
    }

    /// Waits for the fence and resets it. Returns whether it was signalled already.
    ///
    /// # Safety
    /// The commands must have been submitted since the last wait.
    unsafe fn wait(&self, device: &ash::Device) -> Result<bool> {
        let wait_all = true;
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            let had_finished = device.get_fence_status(self.fence.raw).context("waiting for a frame")?;
            device.wait_for_fences(&[self.fence.raw], wait_all, u64::MAX).context("waiting for a frame")?;
            device.reset_fences(&[self.fence.raw]).context("resetting a fence").map(|()| had_finished)
        }
    }

    /// # Safety
    /// The command buffer must not be pending, and `encode` must leave it outside a render pass.
    unsafe fn record(&self, device: &ash::Device, encode: impl FnOnce(vk::CommandBuffer) -> Result<()>) -> Result<()> {
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the caller upholds this function's contract, and by external synchronization nothing else uses the
        // pool.
        unsafe {
            device.reset_command_pool(self.pool.raw, Default::default()).context("resetting commands")?;
            device.begin_command_buffer(self.buffer, &info).context("beginning commands")?;
            encode(self.buffer)?;
            device.end_command_buffer(self.buffer).context("ending commands")
        }
    }
}

impl Submission {
    fn new(device: &Arc<Device>) -> Result<Self> {
        let uploads = |queue| -> Result<_> {
            Ok(Uploads {
                commands: CommandList::new(device, queue, "upload commands")?,
                finished: device.semaphore("uploaded")?,
            })
        };
        Ok(Self {
            graphics: CommandList::new(device, &device.queue, "frame commands")?,
            uploads: device.transfer_queue.as_ref().map(uploads).transpose()?,
            pending: None,
        })
    }
}

impl Submissions {
    /// `target_time` is how long one submission should take.
    pub fn new(device: &Arc<Device>, target_time: Duration) -> Result<Self> {
        Ok(Self {
            budget: WorkBudget::new(target_time),
            newest_serial: 0,
            device: device.clone(),
            ring: (0..RING_SIZE).map(|_| Submission::new(device)).collect::<Result<_>>()?,
            last_finished: Instant::now(),
        })
    }

    /// Waits until the ring has room for another submission.
    pub fn make_room(&mut self) -> Result<()> {
        self.ring[0].pending.map_or(Ok(()), |oldest| self.wait(oldest.serial))
    }

    /// Submits the commands that `encode` writes.
    ///
    /// # Safety
    /// The uploads must be valid on the transfer queue, and `encode` must leave the command buffer outside a render
    /// pass. The wait semaphore must have a signal pending, and the signal semaphore must have none.
    pub unsafe fn submit(
        &mut self,
        desc: SubmissionDesc,
        encode: impl FnOnce(vk::CommandBuffer) -> Result<()>,
    ) -> Result<()> {
        self.make_room()?;
        self.ring.rotate_left(1);
        let device = &self.device;
        let Submission { graphics, uploads, pending } = &mut self.ring[RING_SIZE - 1];
        let uploads = uploads.as_ref().zip(device.transfer_queue.as_ref()).filter(|_| !desc.uploads.is_empty());
        let mut waits = Vec::from_iter(desc.wait);
        // SAFETY: the caller upholds this function's contract. The fence has shown that both command buffers have
        // finished and that the semaphore's last signal has been waited on.
        let serial = unsafe {
            graphics.record(&device.raw, encode)?;
            if let Some((Uploads { commands, finished }, queue)) = uploads {
                commands.record(&device.raw, |buffer| {
                    desc.uploads.iter().for_each(|command| command.encode(device, buffer));
                    Ok(())
                })?;
                let uploaded = vk::SemaphoreSubmitInfo::default().semaphore(finished.raw).stage_mask(OWNERSHIP_STAGE);
                queue.submit(device, commands.buffer, &[], &[uploaded], commands.fence.raw)?;
                waits.push(uploaded);
            }
            let serial =
                device.queue.submit(device, graphics.buffer, &waits, desc.signal.as_slice(), graphics.fence.raw);
            // Only the graphics submission keeps the objects of the uploads alive.
            if let Some((Uploads { commands, .. }, _)) = uploads.filter(|_| serial.is_err()) {
                commands.wait(&device.raw)?;
            }
            serial?
        };
        *pending = Some(Pending { serial, has_uploads: uploads.is_some(), work: desc.work, submitted: Instant::now() });
        self.newest_serial = serial;
        Ok(())
    }

    /// Waits for the submissions up to `serial`, and destroys the objects that only they could still use.
    pub fn wait(&mut self, serial: u64) -> Result<()> {
        let device = &self.device;
        for Submission { graphics, uploads, pending } in &mut self.ring {
            let Some(finished) = pending.filter(|pending| pending.serial <= serial) else { continue };
            // SAFETY: the commands were submitted. Their fence also covers all earlier submissions to the queue.
            let had_finished = unsafe { graphics.wait(&device.raw) }?;
            // The uploads finished first, but the validation layers learn that only from the transfer queue's own
            // fence.
            if let Some(Uploads { commands, .. }) = uploads.as_ref().filter(|_| finished.has_uploads) {
                // SAFETY: as above.
                unsafe { commands.wait(&device.raw) }?;
            }
            *pending = None;
            let now = Instant::now();
            let measured = if had_finished {
                Measured::AtMost(now - finished.submitted)
            } else {
                Measured::Exactly(now - finished.submitted.max(std::mem::replace(&mut self.last_finished, now)))
            };
            self.budget.update(finished.work, measured);
            // SAFETY: the fence has just shown it.
            unsafe { device.destroy_deferred(finished.serial) };
        }
        Ok(())
    }
}

impl Drop for Submissions {
    /// The deletion queue follows only the graphics queue, so the transfer queue's fences are waited for here.
    fn drop(&mut self) {
        let with_uploads = self.ring.iter().filter_map(|submission| submission.pending.filter(|it| it.has_uploads));
        if let Some(serial) = with_uploads.map(|pending| pending.serial).max() {
            // A lost device has nothing left to wait for.
            let _ = self.wait(serial);
        }
    }
}
