//! One frame's commands. Passes are recorded immediately, in program order, each after the barriers that it needs.

use std::ffi::CString;
use std::marker::PhantomData;
use std::sync::Arc;

use ash::vk;

use super::barriers::PassAccesses;
use super::block::{Block, write_array};
use super::buffer::{Buffer, Uniform};
use super::context::Gpu;
use super::descriptor::{DescriptorSet, SetBindings};
use super::device::Device;
use super::image::{Image, ImageDesc};
use super::recorder::Recorder;
use super::slot::SubmitSemaphores;
use crate::Result;

/// A submission ends after about this many vertices, pixels and invocations, because operating systems reset a GPU that
/// spends seconds on one.
const MAX_WORK_PER_SUBMISSION: u64 = 1 << 26;

/// Without this limit, a picture that accumulates many samples would capture the images of every sample.
const MAX_CAPTURES_PER_NAME: usize = 4;

/// A frame that is being recorded. Dropping it also submits it, because the tracked state of its resources assumes that
/// its barriers will run.
pub struct Frame<'g> {
    pub(super) gpu: &'g mut Gpu,
    /// The semaphores of the next submission.
    pub(super) semaphores: SubmitSemaphores,
    command_buffer: Option<vk::CommandBuffer>,
    /// The vertices, pixels and invocations recorded since the last submission.
    work: u64,
    ended: bool,
    /// Lets tests show that validation notices a missing barrier.
    #[cfg(test)]
    pub(super) omit_barriers: bool,
}

impl Gpu {
    /// Begins a frame. This waits for the frame before last, whose slot it reuses.
    pub fn frame(&mut self) -> Result<Frame<'_>> {
        self.advance_frame()?;
        Ok(Frame {
            gpu: self,
            semaphores: SubmitSemaphores::default(),
            command_buffer: None,
            work: 0,
            ended: false,
            #[cfg(test)]
            omit_barriers: false,
        })
    }
}

impl Frame<'_> {
    pub fn device(&self) -> &Arc<Device> {
        &self.gpu.device
    }

    pub fn gpu(&self) -> &Gpu {
        self.gpu
    }

    /// Enables pipeline statistics for the remaining passes of this frame.
    pub fn count_primitives(&mut self) -> Result<()> {
        self.gpu.slot().timer.count_primitives()
    }

    /// Returns a transient image with undefined contents, which goes back to the pool when it is dropped.
    pub fn image(&mut self, name: &'static str, desc: ImageDesc) -> Result<Image> {
        let Gpu { device, images, captured_images, .. } = &mut *self.gpu;
        let image = images.take((name, desc), || device.image(name, desc))?;
        if let Some(captured) = captured_images {
            let oldest = (0..captured.len())
                .rev()
                .filter(|&index| captured[index].name() == name)
                .nth(MAX_CAPTURES_PER_NAME - 1);
            oldest.map(|index| captured.remove(index));
            captured.push(image.clone());
        }
        Ok(image)
    }

    pub fn image_like(&mut self, name: &'static str, other: &Image) -> Result<Image> {
        self.image(name, *other.desc())
    }

    /// Returns a transient buffer for compute passes to write and later passes to read. It goes back to the pool when
    /// it is dropped.
    pub fn buffer(&mut self, name: &'static str, size: u64) -> Result<Buffer> {
        let Gpu { device, buffers, .. } = &mut *self.gpu;
        use vk::BufferUsageFlags as Usage;
        let usage = Usage::STORAGE_BUFFER | Usage::VERTEX_BUFFER | Usage::INDIRECT_BUFFER | Usage::TRANSFER_SRC;
        buffers.take((name, size), || device.buffer(name, size, usage))
    }

    /// Like [`Self::buffer`], sized for `count` values of `T`.
    pub fn buffer_of<T: Block>(&mut self, name: &'static str, count: u32) -> Result<Buffer> {
        self.buffer(name, T::SIZE as u64 * u64::from(count))
    }

    pub fn descriptor_set(&self, bindings: &impl SetBindings) -> Result<DescriptorSet> {
        self.device().descriptor_set(bindings)
    }

    /// Writes `value` to a host-visible uniform buffer for this frame.
    pub fn uniform<T: Block>(&mut self, value: &T) -> Result<Uniform<T>> {
        Ok(Uniform(self.array(std::slice::from_ref(value))?, PhantomData))
    }

    /// Writes `values` to a host-visible storage or vertex buffer for this frame. The buffer holds at least one
    /// element.
    pub fn array<T: Block>(&mut self, values: &[T]) -> Result<Buffer> {
        let size = T::SIZE * values.len().max(1);
        self.gpu.slot().upload(size as u64, |bytes| write_array(values, T::SIZE, bytes))
    }

    /// Like [`Frame::array`], for bytes that already have the shader's layout.
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<Buffer> {
        self.gpu.slot().upload(bytes.len() as u64, |mapped| mapped.copy_from_slice(bytes))
    }

    /// Writes `indices` to a host-visible index buffer for this frame.
    pub fn indices(&mut self, indices: &[u32]) -> Result<Buffer> {
        self.bytes(bytemuck::cast_slice(indices))
    }

    /// Records one pass: its debug label, its queries, its barriers, and then the commands of `record`. `work` is a
    /// rough count of vertices, pixels or invocations.
    pub(super) fn pass(
        &mut self,
        name: &str,
        accesses: &PassAccesses,
        work: u64,
        record: impl FnOnce(&mut Recorder) -> Result<()>,
    ) -> Result<()> {
        let command_buffer = match self.command_buffer {
            Some(command_buffer) => command_buffer,
            None => *self.command_buffer.insert(self.gpu.slot().begin_command_buffer()?),
        };
        let device = self.device().clone();
        let batch = accesses.transition()?;
        let label = CString::new(name).unwrap_or_default();
        let timer = &mut self.gpu.slot().timer;
        // SAFETY: `command_buffer` is recording, between passes, in a slot that was reset for this frame.
        unsafe {
            if let Some(debug_utils) = &device.debug_utils {
                debug_utils
                    .cmd_begin_debug_utils_label(command_buffer, &vk::DebugUtilsLabelEXT::default().label_name(&label));
            }
            timer.begin_pass(command_buffer, name);
        }
        let mut recorder = Recorder {
            device: &device.raw,
            command_buffer,
            barrier_descriptions: Vec::new(),
            #[cfg(test)]
            omit_barriers: self.omit_barriers,
        };
        // An empty batch is recorded too: lavapipe times compute and transfer work only if a barrier follows the
        // timestamp.
        recorder.record_batch(batch);
        let recorded = record(&mut recorder);
        let timer = &mut self.gpu.slot().timer;
        timer.passes.last_mut().into_iter().for_each(|pass| pass.barriers.append(&mut recorder.barrier_descriptions));
        // SAFETY: as above; `record` closes any render pass that it opens.
        unsafe {
            timer.end_pass(command_buffer);
            device.debug_utils.iter().for_each(|debug_utils| debug_utils.cmd_end_debug_utils_label(command_buffer));
        }
        recorded?;
        self.work += work;
        if self.work > MAX_WORK_PER_SUBMISSION { self.flush() } else { Ok(()) }
    }

    /// Submits the passes recorded so far, without ending the frame.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.submit_recorded(None)
    }

    pub fn submit(mut self) -> Result<()> {
        self.end()
    }

    pub(super) fn end(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.ended, true) {
            Ok(())
        } else {
            self.submit_recorded(Some(self.gpu.frame_number))
        }
    }

    fn submit_recorded(&mut self, ends_frame: Option<u64>) -> Result<()> {
        let command_buffer = self.command_buffer.take();
        let semaphores = std::mem::take(&mut self.semaphores);
        self.work = 0;
        self.gpu.check_not_failed()?;
        self.gpu.trim_heap_after_compiling();
        // SAFETY: no pass is open, and only the swapchain sets semaphores, each for one submission.
        unsafe { self.gpu.slot().submit(command_buffer, semaphores, ends_frame) }
            .inspect_err(|_| self.gpu.has_failed = true)
    }
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        // A frame is only dropped unsubmitted after another error, which is the one to report.
        let _ = self.end();
    }
}
