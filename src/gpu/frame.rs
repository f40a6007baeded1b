//! One frame's passes. Each is recorded at once, in program order, with the barriers that it needs. They are encoded
//! when the frame is submitted, because only then is it known which pipelines are missing and what is never read.

use std::marker::PhantomData;
use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;

use super::barriers::PassAccesses;
use super::block::{Block, write_array};
use super::buffer::{Buffer, Uniform};
use super::command::Command;
use super::context::Gpu;
use super::descriptor::{DescriptorSet, SetBindings};
use super::device::Device;
use super::image::{Image, ImageDesc};
use super::pass::{Pass, discard_unread_attachments};
use super::submission::SubmissionDesc;
use super::timer::Profile;
use crate::Result;

/// Without this limit, a picture that accumulates many samples would capture the images of every sample.
const MAX_CAPTURES_PER_NAME: usize = 4;

/// A frame that is being recorded. Dropping it also submits it, because the tracked state of its resources assumes that
/// its barriers will run.
pub struct Frame<'g> {
    pub(super) gpu: &'g mut Gpu,
    /// The passes that have not been submitted.
    pub(super) passes: Vec<Pass>,
    /// The uploads and the semaphores that go with those passes.
    pub(super) next: SubmissionDesc,
    /// The transient images that have been taken since the last pass.
    pub(super) new_images: Vec<vk::Image>,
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
            passes: Vec::new(),
            next: SubmissionDesc::default(),
            new_images: Vec::new(),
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

    /// Asks for a report of each of the frame's passes, with pipeline statistics if `counts_primitives` is set.
    pub fn profile(&mut self, counts_primitives: bool) -> Result<Profile> {
        let slot = self.gpu.slot();
        slot.timer.start(slot.frame_number, counts_primitives)
    }

    /// Returns a transient image with undefined contents, which goes back to the pool when it is dropped.
    pub fn image(&mut self, name: &'static str, desc: ImageDesc) -> Result<Image> {
        let Gpu { device, images, captured_images, .. } = &mut *self.gpu;
        let image = images.take((name, desc), || device.image(name, desc))?;
        self.new_images.push(image.raw());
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
        let usage = Usage::STORAGE_BUFFER
            | Usage::VERTEX_BUFFER
            | Usage::INDIRECT_BUFFER
            | Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST;
        buffers.take((name, size), || device.buffer(name, size, usage))
    }

    /// Like [`Self::buffer`], sized for `count` values of `T`.
    pub fn buffer_of<T: Block>(&mut self, name: &'static str, count: u32) -> Result<Buffer> {
        self.buffer(name, T::SIZE as u64 * u64::from(count))
    }

    pub fn descriptor_set(&self, bindings: &impl SetBindings) -> DescriptorSet {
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

    /// Writes `values` to a host-visible vertex buffer for this frame, without collecting them first.
    pub fn vertices<T: Pod>(&mut self, values: impl ExactSizeIterator<Item = T>) -> Result<Buffer> {
        self.gpu.slot().upload((size_of::<T>() * values.len().max(1)) as u64, |bytes| {
            let slots = bytes.chunks_exact_mut(size_of::<T>());
            slots.zip(values).for_each(|(slot, value)| slot.copy_from_slice(bytemuck::bytes_of(&value)));
        })
    }

    /// Writes `indices` to a host-visible index buffer for this frame.
    pub fn indices(&mut self, indices: &[u32]) -> Result<Buffer> {
        self.bytes(bytemuck::cast_slice(indices))
    }

    /// Records a pass that runs `commands` after the barriers for `accesses`. `work` is a rough count of vertices,
    /// pixels or invocations.
    pub(super) fn pass(
        &mut self,
        name: &str,
        accesses: &PassAccesses,
        work: u64,
        commands: Vec<Command>,
    ) -> Result<()> {
        let mut pass = Pass::new(name, work);
        pass.add_barriers(accesses)?;
        pass.commands.extend(commands);
        self.push(pass);
        Ok(())
    }

    pub(super) fn push(&mut self, mut pass: Pass) {
        #[cfg(test)]
        pass.commands.retain(|command| !(self.omit_barriers && matches!(command, Command::Barriers(_))));
        pass.new_images.append(&mut self.new_images);
        self.passes.push(pass);
    }

    /// Returns the recorded passes, with their final store ops.
    pub(super) fn take_passes(&mut self) -> Vec<Pass> {
        let mut passes = std::mem::take(&mut self.passes);
        let unread = self.gpu.images.unused().map(Image::raw).chain(self.new_images.drain(..));
        discard_unread_attachments(&mut passes, unread.collect());
        passes
    }

    /// Submits the passes recorded so far, without ending the frame.
    pub(super) fn flush(&mut self) -> Result<()> {
        let passes = self.take_passes();
        self.gpu.submit(passes, std::mem::take(&mut self.next))
    }

    pub fn submit(mut self) -> Result<()> {
        self.end()
    }

    pub(super) fn end(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.ended, true) {
            return Ok(());
        }
        let submitted = self.flush();
        self.gpu.end_frame();
        submitted
    }
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        // A frame is only dropped unsubmitted after another error, which is the one to report.
        let _ = self.end();
    }
}
