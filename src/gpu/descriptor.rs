//! Descriptor sets, and the traits through which the generated structs fill them.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::acceleration::AccelerationStructure;
use super::access::Access;
use super::barriers::PassAccesses;
use super::buffer::{Buffer, Uniform};
use super::device::{DeferredObject, Device, UsedBinding, UsedSetLayout};
use super::image::{Image, Sampled};
use super::program::{DescriptorKind, Program, SetLayout, Specialization};
use super::sampler::Sampler;
use crate::{Error, Result};

/// A resource for every binding that a set declares. A pipeline uses only some of them, so a Vulkan set is written for
/// each layout that this one is bound with.
pub struct DescriptorSet {
    device: Arc<Device>,
    pub(super) layout: &'static SetLayout,
    descriptors: Vec<Descriptor>,
    written: Mutex<Vec<(vk::DescriptorSetLayout, vk::DescriptorSet)>>,
}

/// The resources to write to one descriptor set.
pub trait SetBindings {
    const LAYOUT: &'static SetLayout;

    /// Returns one descriptor for each binding and array element, in the layout's order.
    fn descriptors(&self) -> Vec<Descriptor>;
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
pub enum Descriptor {
    Buffer(Buffer),
    Image(Image, Option<Sampler>),
    Sampler(Sampler),
    /// Without one, the program runs the stage set that has no ray queries.
    Tlas(Option<AccelerationStructure>),
}

impl From<Option<&AccelerationStructure>> for Descriptor {
    fn from(tlas: Option<&AccelerationStructure>) -> Self {
        Self::Tlas(tlas.cloned())
    }
}

impl From<&Buffer> for Descriptor {
    fn from(buffer: &Buffer) -> Self {
        Self::Buffer(buffer.clone())
    }
}

impl<T> From<&Uniform<T>> for Descriptor {
    fn from(uniform: &Uniform<T>) -> Self {
        Self::Buffer(uniform.0.clone())
    }
}

impl From<&Image> for Descriptor {
    fn from(image: &Image) -> Self {
        Self::Image(image.clone(), None)
    }
}

impl From<Sampled<'_>> for Descriptor {
    fn from(sampled: Sampled) -> Self {
        Self::Image(sampled.image.clone(), Some(sampled.sampler))
    }
}

impl From<Sampler> for Descriptor {
    fn from(sampler: Sampler) -> Self {
        Self::Sampler(sampler)
    }
}

impl Device {
    pub fn descriptor_set<B: SetBindings>(self: &Arc<Self>, bindings: &B) -> DescriptorSet {
        let descriptors = bindings.descriptors();
        DescriptorSet { device: self.clone(), layout: B::LAYOUT, descriptors, written: Mutex::default() }
    }

    fn buffer_info(&self, buffer: &Buffer, kind: DescriptorKind) -> Result<vk::DescriptorBufferInfo> {
        let name = buffer.name();
        // Most devices need less alignment. Requiring the maximum everywhere catches code that would fail on the
        // others.
        if !buffer.offset().is_multiple_of(Buffer::ALIGNMENT) {
            return Err(Error::Device(format!("binding {name} at the unaligned offset {}", buffer.offset())));
        }
        let max_range = match kind {
            DescriptorKind::Uniform => self.limits().max_uniform_buffer_range,
            _ => self.limits().max_storage_buffer_range,
        };
        if buffer.size() > max_range.into() {
            let device = &self.info().name;
            let (size_kib, max_kib) = (buffer.size().div_ceil(1 << 10), max_range >> 10);
            return Err(Error::Unsupported(format!(
                "{name} takes {size_kib} KiB, but shaders on {device} reach {max_kib} KiB"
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
        // Depth comparisons may be filtered whatever the format.
        if sampler.is_some_and(|sampler| sampler.is_linear() && sampler.compare_op.is_none()) {
            let linear = vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR;
            self.find_format(format_args!("filtering {image}"), &[image.desc().format], linear)?;
        }
        let view_type = kind.view_type().expect("generated bindings put images only where images go");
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
        DescriptorKind::Sampled(_) | DescriptorKind::Texture(_) | DescriptorKind::Sampler => Access::Sampled(stages),
        DescriptorKind::Storage(storage) | DescriptorKind::StorageImage(_, storage) => Access::Storage(stages, storage),
        DescriptorKind::AccelerationStructure => Access::RayQuery(stages),
    }
}

impl DescriptorSet {
    pub(super) fn has_tlas(&self) -> bool {
        self.descriptors.iter().any(|descriptor| matches!(descriptor, Descriptor::Tlas(Some(_))))
    }

    /// Returns the Vulkan set that holds the descriptors of `used`, and writes it on first use.
    pub(super) fn raw(&self, used: &UsedSetLayout) -> Result<vk::DescriptorSet> {
        let mut written = self.written.lock();
        if let Some(&(_, set)) = written.iter().find(|(layout, _)| *layout == used.raw) {
            return Ok(set);
        }
        let set = self.device.descriptor_pools.lock().allocate(&self.device, used, self.layout.name)?;
        let outcome = used.bindings.iter().try_for_each(|binding| self.write(set, binding));
        match outcome {
            Ok(()) => written.push((used.raw, set)),
            Err(_) => self.device.descriptor_pools.lock().recycle(used.raw, set),
        }
        outcome.map(|()| set)
    }

    fn write(&self, set: vk::DescriptorSet, binding: &UsedBinding) -> Result<()> {
        let device = &self.device;
        let kind = self.layout.kind(binding.index);
        let (buffer_info, image_info, structures, mut structure_info);
        let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding.index);
        let write = match &self.descriptors[binding.index as usize] {
            Descriptor::Buffer(buffer) => {
                buffer_info = [device.buffer_info(buffer, kind)?];
                write.buffer_info(&buffer_info)
            }
            Descriptor::Image(image, sampler) => {
                image_info = [device.image_info(image, *sampler, kind)?];
                write.image_info(&image_info)
            }
            Descriptor::Sampler(sampler) => {
                image_info =
                    [vk::DescriptorImageInfo::default().sampler(device.samplers.lock().get(device, *sampler)?)];
                write.image_info(&image_info)
            }
            Descriptor::Tlas(tlas) => {
                structures = [tlas.as_ref().expect("ray queries run only with a TLAS").raw()];
                structure_info =
                    vk::WriteDescriptorSetAccelerationStructureKHR::default().acceleration_structures(&structures);
                write.descriptor_count(1).push_next(&mut structure_info)
            }
        };
        // SAFETY: by deferred destruction no frame uses this set, and its layout and the descriptor come from the same
        // reflection.
        unsafe { device.raw.update_descriptor_sets(&[write.descriptor_type(binding.descriptor_type)], &[]) };
        Ok(())
    }

    /// Adds the accesses that a pipeline with this layout makes through the set.
    pub(super) fn declare_accesses(&self, used: &UsedSetLayout, accesses: &mut PassAccesses) {
        for binding in &used.bindings {
            let access = access(self.layout.kind(binding.index), binding.stages);
            match &self.descriptors[binding.index as usize] {
                Descriptor::Buffer(buffer) => _ = accesses.buffer(buffer, access),
                Descriptor::Image(image, _) => _ = accesses.image(image, access),
                Descriptor::Tlas(tlas) => tlas.iter().for_each(|tlas| tlas.declare_read(access, accesses)),
                Descriptor::Sampler(_) => {}
            }
        }
    }
}

impl Drop for DescriptorSet {
    fn drop(&mut self) {
        for (layout, set) in self.written.get_mut().drain(..) {
            self.device.defer_destroy(DeferredObject::DescriptorSet(layout, set));
        }
    }
}
