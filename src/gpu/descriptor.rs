//! Descriptor sets, and the traits through which the generated structs fill them.

use std::sync::Arc;

use ash::vk;

use super::access::Access;
use super::barriers::{PassAccesses, Resource};
use super::buffer::{Buffer, Uniform};
use super::device::{DeferredObject, Device};
use super::image::{Image, Sampled};
use super::program::{Binding, DescriptorKind, Program, SetLayout, Specialization};
use super::sampler::Sampler;
use crate::{Error, Result};

/// A fully written descriptor set, which keeps its resources alive.
pub struct DescriptorSet {
    device: Arc<Device>,
    pub(super) raw: vk::DescriptorSet,
    pub(super) layout: &'static SetLayout,
    resources: Vec<(Resource, &'static Binding)>,
}

/// The resources to write to one descriptor set.
pub trait SetBindings {
    const LAYOUT: &'static SetLayout;

    /// Returns one descriptor for each binding and array element, in the layout's order.
    fn descriptors(&self) -> Vec<Descriptor<'_>>;
}

/// The resources of a program's pass set, and its push constants. The type also identifies the program.
pub trait ProgramBindings: SetBindings {
    const PROGRAM: &'static Program;
    type Constants: Specialization;

    fn write_push_constants(&self, bytes: &mut [u8]);

    fn push_constants(&self) -> Vec<u8> {
        let mut bytes = vec![0; Self::PROGRAM.push_size];
        self.write_push_constants(&mut bytes);
        bytes
    }
}

/// The resource that is written to one descriptor.
pub enum Descriptor<'a> {
    Buffer(&'a Buffer),
    Image(&'a Image, Option<Sampler>),
}

impl<'a> From<&'a Buffer> for Descriptor<'a> {
    fn from(buffer: &'a Buffer) -> Self {
        Self::Buffer(buffer)
    }
}

impl<'a, T> From<&'a Uniform<T>> for Descriptor<'a> {
    fn from(uniform: &'a Uniform<T>) -> Self {
        Self::Buffer(&uniform.0)
    }
}

impl<'a> From<&'a Image> for Descriptor<'a> {
    fn from(image: &'a Image) -> Self {
        Self::Image(image, None)
    }
}

impl<'a> From<Sampled<'a>> for Descriptor<'a> {
    fn from(sampled: Sampled<'a>) -> Self {
        Self::Image(sampled.image, Some(sampled.sampler))
    }
}

impl Device {
    pub fn descriptor_set<B: SetBindings>(self: &Arc<Self>, bindings: &B) -> Result<DescriptorSet> {
        let raw = self.descriptor_pools.lock().allocate(self, B::LAYOUT)?;
        let mut set = DescriptorSet { device: self.clone(), raw, layout: B::LAYOUT, resources: Vec::new() };
        let elements = B::LAYOUT.bindings.iter().flat_map(|binding| (0..binding.count).map(move |i| (binding, i)));
        for ((binding, element), descriptor) in elements.zip(bindings.descriptors()) {
            set.write(binding, element, descriptor)?;
        }
        Ok(set)
    }

    fn buffer_info(&self, buffer: &Buffer, kind: DescriptorKind) -> Result<vk::DescriptorBufferInfo> {
        // Most devices need less alignment. Requiring the maximum everywhere catches code that would fail on the
        // others.
        if !buffer.offset().is_multiple_of(Buffer::ALIGNMENT) {
            return Err(Error::Device(format!(
                "binding {} at the unaligned offset {}",
                buffer.name(),
                buffer.offset()
            )));
        }
        let max_range = self.limits().max_storage_buffer_range;
        if matches!(kind, DescriptorKind::Storage(_)) && buffer.size() > max_range.into() {
            let name = buffer.name();
            let device = &self.info().name;
            let size_mib = buffer.size() >> 20;
            let max_mib = max_range >> 20;
            return Err(Error::Unsupported(format!(
                "{name} takes {size_mib} MiB, but shaders on {device} reach {max_mib} MiB"
            )));
        }
        Ok(vk::DescriptorBufferInfo { buffer: buffer.raw(), offset: buffer.offset(), range: buffer.size() })
    }

    fn image_info(
        &self,
        image: &Image,
        sampler: Option<Sampler>,
        kind: DescriptorKind,
    ) -> Result<vk::DescriptorImageInfo> {
        let view_type = match kind {
            DescriptorKind::Sampled(view_type) | DescriptorKind::StorageImage(view_type, _) => view_type,
            DescriptorKind::Uniform | DescriptorKind::Storage(_) => {
                unreachable!("generated bindings put images only where images go")
            }
        };
        Ok(vk::DescriptorImageInfo {
            sampler: sampler.map(|sampler| self.samplers.lock().get(self, sampler)).transpose()?.unwrap_or_default(),
            image_view: image.view(view_type, image.read_aspect())?,
            image_layout: access(kind, vk::ShaderStageFlags::empty()).info().layout,
        })
    }
}

fn access(kind: DescriptorKind, stages: vk::ShaderStageFlags) -> Access {
    match kind {
        DescriptorKind::Uniform => Access::Uniform(stages),
        DescriptorKind::Sampled(_) => Access::Sampled(stages),
        DescriptorKind::Storage(storage) | DescriptorKind::StorageImage(_, storage) => Access::Storage(stages, storage),
    }
}

impl DescriptorSet {
    fn write(&mut self, binding: &'static Binding, element: u32, descriptor: Descriptor) -> Result<()> {
        let (buffer_info, image_info);
        let write =
            vk::WriteDescriptorSet::default().dst_set(self.raw).dst_binding(binding.number).dst_array_element(element);
        let (write, resource) = match descriptor {
            Descriptor::Buffer(buffer) => {
                buffer_info = [self.device.buffer_info(buffer, binding.kind)?];
                (write.buffer_info(&buffer_info), Resource::Buffer(buffer.clone()))
            }
            Descriptor::Image(image, sampler) => {
                image_info = [self.device.image_info(image, sampler, binding.kind)?];
                (write.image_info(&image_info), Resource::Image(image.clone()))
            }
        };
        // SAFETY: by deferred destruction no frame uses this set, and its layout and the descriptor come from the same
        // reflection.
        unsafe {
            self.device.raw.update_descriptor_sets(&[write.descriptor_type(binding.kind.descriptor_type())], &[])
        };
        self.resources.push((resource, binding));
        Ok(())
    }

    /// Adds the accesses that a program with these shader stages makes through this set.
    pub(super) fn declare_accesses(&self, stages: vk::ShaderStageFlags, accesses: &mut PassAccesses) {
        for (resource, binding) in self.resources.iter().filter(|(_, binding)| binding.stages.intersects(stages)) {
            accesses.add(resource, access(binding.kind, binding.stages & stages));
        }
    }
}

impl Drop for DescriptorSet {
    fn drop(&mut self) {
        self.device.defer_destroy(DeferredObject::DescriptorSet(self.layout, self.raw));
    }
}
