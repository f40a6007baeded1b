//! Copies images and buffers to host memory.

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::access::Access;
use super::barriers::{PassAccesses, Resource};
use super::buffer::Buffer;
use super::command::Command;
use super::context::Gpu;
use super::frame::Frame;
use super::image::Image;
use super::pass::Pass;
use super::upload::BYTES_PER_WORK_UNIT;
use crate::Result;

/// A host-visible buffer that receives a copy of an image or buffer. [`Gpu::read`] returns its bytes.
pub struct Readback {
    buffer: Buffer,
    frame_number: u64,
}

impl Frame<'_> {
    /// Copies an image's base mip level.
    pub fn read_back(&mut self, image: &Image) -> Result<Readback> {
        self.copy_to_host(&Resource::Image(image.clone()), image.byte_count()?, |target| {
            Command::CopyImageToBuffer(image.raw(), target.raw(), image.copy_region(target))
        })
    }

    pub fn read_back_buffer(&mut self, buffer: &Buffer) -> Result<Readback> {
        let region = vk::BufferCopy { src_offset: buffer.offset(), dst_offset: 0, size: buffer.size() };
        self.copy_to_host(&Resource::Buffer(buffer.clone()), buffer.size(), |target| {
            Command::CopyBuffer(buffer.raw(), target.raw(), region)
        })
    }

    fn copy_to_host(
        &mut self,
        source: &Resource,
        size: u64,
        copy: impl FnOnce(&Buffer) -> Command,
    ) -> Result<Readback> {
        let name = "read-back";
        let usage = vk::BufferUsageFlags::TRANSFER_DST;
        let Gpu { device, buffers, .. } = &mut *self.gpu;
        let buffer = buffers.take((name, size), || device.buffer_in(MemoryLocation::GpuToCpu, name, size, usage))?;
        let mut accesses = PassAccesses::default();
        accesses.buffer(&buffer, Access::CopyDst).add(source, Access::CopySrc);
        let mut pass = Pass::new(name, size / BYTES_PER_WORK_UNIT);
        pass.add_barriers(&accesses)?;
        pass.commands.push(copy(&buffer));
        // A fence alone does not make the device's writes visible to the host.
        pass.add_barriers(PassAccesses::default().buffer(&buffer, Access::HostRead))?;
        self.push(pass);
        Ok(Readback { buffer, frame_number: self.gpu.slot().frame_number })
    }
}

impl Gpu {
    /// Waits for the frame that made the copy, and returns its bytes.
    pub fn read<'r>(&mut self, readback: &'r Readback) -> Result<&'r [u8]> {
        self.wait_for_frame(readback.frame_number)?;
        readback.buffer.invalidate()?;
        // SAFETY: the copy has finished, and the pool does not reuse the buffer while `readback` holds it.
        Ok(unsafe { &*readback.buffer.mapped()? })
    }
}
