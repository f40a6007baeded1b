//! Transfer passes: staged uploads, mip generation and readback.

use std::marker::PhantomData;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::access::Access;
use super::barriers::{PassAccesses, Resource};
use super::block::{Block, write_array};
use super::buffer::{Buffer, Uniform};
use super::context::Gpu;
use super::frame::Frame;
use super::image::{Image, ImageDesc};
use super::recorder::Recorder;
use crate::{Error, Result};

/// Copying this many bytes counts as much toward a submission's work as one vertex or pixel.
const BYTES_PER_WORK_UNIT: u64 = 16;

/// A host-visible buffer that receives a copy of an image or buffer. [`Gpu::read`] returns its bytes.
pub struct Readback(Buffer);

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
        let mut accesses = PassAccesses::default();
        accesses.buffer(&staging, Access::CopySrc).buffer(&buffer, Access::CopyDst);
        self.pass("upload", &accesses, size / BYTES_PER_WORK_UNIT, |recorder| {
            // SAFETY: both ranges have this size.
            unsafe { recorder.device.cmd_copy_buffer(recorder.command_buffer, staging.raw(), buffer.raw(), &[region]) };
            Ok(())
        })?;
        Ok(buffer)
    }

    /// Like [`Frame::array`], for a device-local storage buffer that outlives the frame.
    pub fn upload_array<T: Block>(&mut self, name: &str, values: &[T]) -> Result<Buffer> {
        let size = (T::SIZE * values.len()) as u64;
        self.upload_buffer(name, vk::BufferUsageFlags::STORAGE_BUFFER, size, |bytes| {
            write_array(values, T::SIZE, bytes)
        })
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
        self.update_image(&image, texels).map(|()| image)
    }

    /// Replaces the contents of an image that [`Frame::upload_image`] created.
    pub fn update_image(&mut self, image: &Image, texels: &[u8]) -> Result<()> {
        let base_mip = image.mip(0);
        if texels.len() as u64 != base_mip_bytes(&base_mip)? {
            return Err(Error::Device(format!("uploading {image}, whose data is not of its size")));
        }
        let staging = self.bytes(texels)?;
        let mut accesses = PassAccesses::default();
        accesses.buffer(&staging, Access::CopySrc).image(&base_mip, Access::CopyDst);
        self.pass("upload", &accesses, staging.size() / BYTES_PER_WORK_UNIT, |recorder| {
            let layout = Access::CopyDst.info().layout;
            let region = buffer_region(&staging, &base_mip);
            // SAFETY: the buffer holds exactly the mip's texels.
            unsafe {
                recorder.device.cmd_copy_buffer_to_image(
                    recorder.command_buffer,
                    staging.raw(),
                    base_mip.raw(),
                    layout,
                    &[region],
                )
            };
            Ok(())
        })?;
        self.generate_mips(image)
    }

    /// Transitions an image for sampling in fragment shaders now, rather than in the pass that reads it. This avoids a
    /// false hazard in validation layers 1.3.239: when a swapchain image is acquired again, they restore the reads of
    /// the frame that last used it, although its fence has been waited on, and report a layout transition in the same
    /// submission.
    #[cfg(feature = "viewer")]
    pub fn transition_for_sampling(&mut self, image: &Image) -> Result<()> {
        let access = Access::Sampled(vk::ShaderStageFlags::FRAGMENT);
        self.pass("ready for sampling", PassAccesses::default().image(image, access), 0, |_| Ok(()))
    }

    /// Generates each mip level after the base by blitting from the previous one.
    pub fn generate_mips(&mut self, image: &Image) -> Result<()> {
        use vk::FormatFeatureFlags as Feature;
        let &ImageDesc { format, mips, extent, .. } = image.desc();
        if mips == 1 {
            return Ok(());
        }
        let features = Feature::BLIT_SRC | Feature::BLIT_DST | Feature::SAMPLED_IMAGE_FILTER_LINEAR;
        self.device().find_format(&format!("making the mips of {image}"), &[format], features)?;
        self.pass("mips", &PassAccesses::default(), u64::from(extent.x) * u64::from(extent.y), |recorder| {
            for (source, target) in (1..mips).map(|mip| (image.mip(mip - 1), image.mip(mip))) {
                recorder.barriers(
                    PassAccesses::default().image(&source, Access::BlitSrc).image(&target, Access::BlitDst),
                )?;
                let corners = |mip: &Image| {
                    [Default::default(), vk::Offset3D { x: mip.extent().x as i32, y: mip.extent().y as i32, z: 1 }]
                };
                let region = vk::ImageBlit {
                    src_subresource: subresource_layers(&source),
                    src_offsets: corners(&source),
                    dst_subresource: subresource_layers(&target),
                    dst_offsets: corners(&target),
                };
                let [from, to] = [Access::BlitSrc, Access::BlitDst].map(|access| access.info().layout);
                // SAFETY: the format can be blitted, and each region is one whole mip.
                unsafe {
                    recorder.device.cmd_blit_image(
                        recorder.command_buffer,
                        image.raw(),
                        from,
                        image.raw(),
                        to,
                        &[region],
                        vk::Filter::LINEAR,
                    )
                };
            }
            Ok(())
        })
    }

    /// Copies an image's base mip level to host-visible memory, for [`Gpu::read`].
    pub fn read_back(&mut self, image: &Image) -> Result<Readback> {
        self.copy_to_host(Resource::Image(image.clone()), base_mip_bytes(image)?, |recorder, target| {
            let layout = Access::CopySrc.info().layout;
            let region = buffer_region(target, image);
            // SAFETY: the buffer has room for exactly these texels.
            unsafe {
                recorder.device.cmd_copy_image_to_buffer(
                    recorder.command_buffer,
                    image.raw(),
                    layout,
                    target.raw(),
                    &[region],
                )
            };
        })
    }

    pub fn read_back_buffer(&mut self, buffer: &Buffer) -> Result<Readback> {
        self.copy_to_host(Resource::Buffer(buffer.clone()), buffer.size(), |recorder, target| {
            let region = vk::BufferCopy { src_offset: buffer.offset(), dst_offset: 0, size: buffer.size() };
            // SAFETY: both ranges have this size.
            unsafe { recorder.device.cmd_copy_buffer(recorder.command_buffer, buffer.raw(), target.raw(), &[region]) };
        })
    }

    fn copy_to_host(&mut self, source: Resource, size: u64, copy: impl FnOnce(&Recorder, &Buffer)) -> Result<Readback> {
        let name = "read-back";
        let usage = vk::BufferUsageFlags::TRANSFER_DST;
        let Gpu { device, buffers, .. } = &mut *self.gpu;
        let target = buffers.take((name, size), || device.buffer_in(MemoryLocation::GpuToCpu, name, size, usage))?;
        let mut accesses = PassAccesses::default();
        accesses.buffer(&target, Access::CopyDst).add(&source, Access::CopySrc);
        self.pass(name, &accesses, size / BYTES_PER_WORK_UNIT, |recorder| {
            copy(recorder, &target);
            // A fence alone does not make the device's writes visible to the host.
            recorder.barriers(PassAccesses::default().buffer(&target, Access::HostRead))
        })?;
        Ok(Readback(target))
    }
}

impl Gpu {
    /// Waits for the device, and returns the copied bytes.
    pub fn read<'r>(&mut self, readback: &'r Readback) -> Result<&'r [u8]> {
        self.wait_idle()?;
        // SAFETY: the copy has finished, and the pool does not reuse the buffer while `readback` holds it.
        Ok(unsafe { &*readback.0.mapped()? })
    }
}

fn subresource_layers(image: &Image) -> vk::ImageSubresourceLayers {
    let vk::ImageSubresourceRange { base_mip_level, base_array_layer, layer_count, .. } = image.subresources();
    vk::ImageSubresourceLayers {
        aspect_mask: image.read_aspect(),
        mip_level: base_mip_level,
        base_array_layer,
        layer_count,
    }
}

fn buffer_region(buffer: &Buffer, image: &Image) -> vk::BufferImageCopy {
    let extent = vk::Extent3D { width: image.extent().x, height: image.extent().y, depth: 1 };
    vk::BufferImageCopy::default()
        .buffer_offset(buffer.offset())
        .image_subresource(subresource_layers(image))
        .image_extent(extent)
}

/// The size of the base mip level over all layers.
fn base_mip_bytes(image: &Image) -> Result<u64> {
    use vk::Format;
    let texel_bytes = match image.desc().format {
        Format::D16_UNORM | Format::R16_UNORM | Format::R16_SFLOAT => 2,
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB | Format::R32_SFLOAT | Format::D32_SFLOAT => 4,
        Format::R16G16B16A16_SFLOAT | Format::R16G16B16A16_UNORM => 8,
        Format::R32G32B32A32_SFLOAT => 16,
        other => return Err(Error::Device(format!("copying {image}, whose format {other:?} has no known size"))),
    };
    Ok([image.extent().x, image.extent().y, subresource_layers(image).layer_count, texel_bytes]
        .map(u64::from)
        .iter()
        .product())
}
