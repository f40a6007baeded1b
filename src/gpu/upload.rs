//! Staged uploads, and the generation of mips.
//!
//! Where the device has a transfer queue, its DMA engine fills new buffers and images while the graphics queue draws.
//! That queue then releases each resource, and the graphics queue acquires it.

use std::marker::PhantomData;

use ash::vk;
use glam::UVec2;

use super::access::Access;
use super::barriers::{PassAccesses, Resource};
use super::block::{Block, write_array};
use super::buffer::{Buffer, Uniform};
use super::command::Command;
use super::frame::Frame;
use super::image::{Image, ImageDesc};
use super::pass::Pass;
use crate::{Error, Result};

/// Copying this many bytes counts as much toward a submission's work as one vertex or pixel.
pub(super) const BYTES_PER_WORK_UNIT: u64 = 16;

/// A rectangle in one layer of an image's base mip level.
#[derive(Clone, Copy, Default)]
pub struct ImageRegion {
    pub layer: u32,
    pub offset: UVec2,
    pub size: UVec2,
}

impl Frame<'_> {
    /// Creates a device-local buffer, and uploads the bytes that `fill` writes.
    pub fn upload_buffer(
        &mut self,
        name: &str,
        usage: vk::BufferUsageFlags,
        size: u64,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<Buffer> {
        let buffer = self.device().buffer(name, size, usage | vk::BufferUsageFlags::TRANSFER_DST)?;
        let staging = self.gpu.slot().upload(size, fill)?;
        let region = vk::BufferCopy { src_offset: staging.offset(), dst_offset: 0, size: buffer.size() };
        let copy = Command::CopyBuffer(staging.raw(), buffer.raw(), region);
        self.fill_new(&Resource::Buffer(buffer.clone()), &staging, copy, Access::CopySrc)?;
        Ok(buffer)
    }

    /// Like [`Frame::array`], for a device-local storage buffer that outlives the frame.
    pub fn upload_array<T: Block>(&mut self, name: &str, values: &[T]) -> Result<Buffer> {
        let size = (T::SIZE * values.len()) as u64;
        self.upload_buffer(name, vk::BufferUsageFlags::STORAGE_BUFFER, size, |bytes| {
            write_array(values, T::SIZE, bytes)
        })
    }

    /// Like [`Frame::array`], for a transient storage buffer in device memory. It lasts as long as it is held.
    pub fn device_array<T: Block>(&mut self, name: &'static str, values: &[T]) -> Result<Buffer> {
        let buffer = self.buffer_of::<T>(name, values.len().max(1) as u32)?;
        self.write_buffer(&buffer, |bytes| write_array(values, T::SIZE, bytes)).map(|()| buffer)
    }

    /// Like [`Frame::uniform`], for a device-local buffer that outlives the frame.
    pub fn upload_uniform<T: Block>(&mut self, name: &str, value: &T) -> Result<Uniform<T>> {
        let buffer =
            self.upload_buffer(name, vk::BufferUsageFlags::UNIFORM_BUFFER, T::SIZE as u64, |bytes| value.write(bytes))?;
        Ok(Uniform(buffer, PhantomData))
    }

    /// Creates an image and uploads `texels` to its base mip level, layer after layer. The other levels are generated.
    pub fn upload_image(&mut self, name: &str, desc: ImageDesc, texels: &[u8]) -> Result<Image> {
        let image = self.device().image(name, desc.with_usage(vk::ImageUsageFlags::TRANSFER_DST))?;
        let base_mip = image.mip(0);
        if texels.len() as u64 != base_mip.byte_count()? {
            return Err(Error::Device(format!("uploading {image}, whose data is not of its size")));
        }
        let staging = self.bytes(texels)?;
        let copy = Command::CopyBufferToImage(staging.raw(), image.raw(), base_mip.copy_region(&staging));
        let first_use = match desc {
            ImageDesc { mips: 2.., .. } => Access::BlitSrc,
            _ if desc.usage.contains(vk::ImageUsageFlags::SAMPLED) => Access::Sampled(vk::ShaderStageFlags::FRAGMENT),
            _ => Access::CopyDst,
        };
        self.fill_new(&Resource::Image(base_mip), &staging, copy, first_use)?;
        self.generate_mips(&image).map(|()| image)
    }

    /// Runs `copy`, which fills a resource that nothing has used yet. A transfer of ownership has to name an access on
    /// the graphics queue, which is `first_use`. Any other access then gets its barrier as usual.
    fn fill_new(&mut self, target: &Resource, staging: &Buffer, copy: Command, first_use: Access) -> Result<()> {
        let device = self.device().clone();
        let mut accesses = PassAccesses::default();
        accesses.buffer(staging, Access::CopySrc).add(target, Access::CopyDst);
        let work = staging.size() / BYTES_PER_WORK_UNIT;
        // Only a graphics queue can copy to a depth image.
        let is_depth = matches!(target, Resource::Image(image) if image.read_aspect() == vk::ImageAspectFlags::DEPTH);
        let Some(transfer_queue) = device.transfer_queue.as_ref().filter(|_| !is_depth) else {
            return self.pass("upload", &accesses, work, vec![copy]);
        };
        let before_copy = accesses.transition()?;
        let mut accesses = PassAccesses::default();
        accesses.add(target, first_use);
        let (release, acquire) =
            accesses.transition()?.into_ownership_transfer(transfer_queue.family, device.queue.family);
        self.next.uploads.extend([Command::Barriers(before_copy), copy, Command::Barriers(release)]);
        self.push(Pass { commands: vec![Command::Barriers(acquire)], ..Pass::new("upload", work) });
        Ok(())
    }

    /// Overwrites a range of a buffer with the bytes that `fill` writes.
    pub(super) fn write_buffer(&mut self, buffer: &Buffer, fill: impl FnOnce(&mut [u8])) -> Result<()> {
        let staging = self.gpu.slot().upload(buffer.size(), fill)?;
        let region = vk::BufferCopy { src_offset: staging.offset(), dst_offset: buffer.offset(), size: buffer.size() };
        let mut accesses = PassAccesses::default();
        accesses.buffer(&staging, Access::CopySrc).buffer(buffer, Access::CopyDst);
        let copy = Command::CopyBuffer(staging.raw(), buffer.raw(), region);
        self.pass("upload", &accesses, buffer.size() / BYTES_PER_WORK_UNIT, vec![copy])
    }

    /// Overwrites regions of an image, which must not overlap. `fill` writes their rows, one region after another.
    pub fn write_image(&mut self, image: &Image, regions: &[ImageRegion], fill: impl FnOnce(&mut [u8])) -> Result<()> {
        let texel_bytes = image.texel_bytes()?;
        let byte_count = |region: &ImageRegion| texel_bytes * u64::from(region.size.x) * u64::from(region.size.y);
        let staging = self.gpu.slot().upload(regions.iter().map(byte_count).sum(), fill)?;
        let mut accesses = PassAccesses::default();
        accesses.buffer(&staging, Access::CopySrc);
        let mut start = 0;
        let copy = |region: &ImageRegion| {
            let layer = image.layer(region.layer);
            accesses.image(&layer, Access::CopyDst);
            let source = staging.slice(start, byte_count(region));
            start += source.size();
            let whole = layer.copy_region(&source);
            let part =
                (whole.image_offset(vk::Offset3D { x: region.offset.x as i32, y: region.offset.y as i32, z: 0 }))
                    .image_extent(vk::Extent3D { width: region.size.x, height: region.size.y, depth: 1 });
            Command::CopyBufferToImage(staging.raw(), image.raw(), part)
        };
        let copies = regions.iter().map(copy).collect();
        self.pass("upload", &accesses, staging.size() / BYTES_PER_WORK_UNIT, copies)
    }

    /// Fills a range of a buffer with zeros.
    pub fn clear_buffer(&mut self, name: &str, buffer: &Buffer) -> Result<()> {
        let clear = Command::ClearBuffer(buffer.raw(), buffer.offset()..buffer.offset() + buffer.size());
        self.pass(name, PassAccesses::default().buffer(buffer, Access::Clear), 0, vec![clear])
    }

    /// Transitions an image for sampling in fragment shaders now, rather than in the pass that reads it. Reading it
    /// then needs no barrier, so another thread's frames can do so.
    #[cfg(feature = "viewer")]
    pub fn transition_for_sampling(&mut self, image: &Image) -> Result<()> {
        let access = Access::Sampled(vk::ShaderStageFlags::FRAGMENT);
        self.pass("ready for sampling", PassAccesses::default().image(image, access), 0, Vec::new())
    }

    /// Generates each mip level after the base by blitting from the previous one.
    pub fn generate_mips(&mut self, image: &Image) -> Result<()> {
        use vk::FormatFeatureFlags as Feature;
        let &ImageDesc { format, mips, extent, .. } = image.desc();
        if mips == 1 {
            return Ok(());
        }
        let features = Feature::BLIT_SRC | Feature::BLIT_DST | Feature::SAMPLED_IMAGE_FILTER_LINEAR;
        self.device().find_format(format_args!("making the mips of {image}"), &[format], features)?;
        let mut pass = Pass::new("mips", u64::from(extent.x) * u64::from(extent.y));
        for (source, target) in (1..mips).map(|mip| (image.mip(mip - 1), image.mip(mip))) {
            pass.add_barriers(PassAccesses::default().image(&source, Access::BlitSrc).image(&target, Access::BlitDst))?;
            let corners = |mip: &Image| {
                [Default::default(), vk::Offset3D { x: mip.extent().x as i32, y: mip.extent().y as i32, z: 1 }]
            };
            let region = vk::ImageBlit {
                src_subresource: source.subresource_layers(),
                src_offsets: corners(&source),
                dst_subresource: target.subresource_layers(),
                dst_offsets: corners(&target),
            };
            pass.commands.push(Command::BlitMip(image.raw(), region));
        }
        self.push(pass);
        Ok(())
    }
}
