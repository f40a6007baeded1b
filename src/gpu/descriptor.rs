//! Descriptor sets. Each layout has its own growing pools, and a retired set is written again rather than freed,
//! so pools never fragment and a steady frame allocates nothing.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::access::{Access, Storage};
use super::barriers::{Resource, Uses};
use super::garbage::Garbage;
use super::program::{Binding, Kind, SetBindings, SetLayout};
use super::{Buffer, Device, Doing, Image, Sampled, Sampler, Uniform};
use crate::{Error, Result};

/// Shading a material with every texture takes nearly this many.
const SAMPLERS_WANTED: u32 = 32;

/// A fully written descriptor set, which keeps its resources alive.
pub struct Set {
    device: Arc<Device>,
    pub(super) raw: vk::DescriptorSet,
    pub(super) layout: &'static SetLayout,
    resources: Vec<(Resource, &'static Binding)>,
}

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
    pub fn set<B: SetBindings>(self: &Arc<Self>, bindings: &B) -> Result<Set> {
        let raw = self.descriptor_pools.lock().take(self, B::LAYOUT)?;
        let mut set = Set { device: self.clone(), raw, layout: B::LAYOUT, resources: Vec::new() };
        let elements = B::LAYOUT.bindings.iter().flat_map(|binding| (0..binding.count).map(move |i| (binding, i)));
        for ((binding, element), descriptor) in elements.zip(bindings.descriptors()) {
            set.write(binding, element, descriptor)?;
        }
        Ok(set)
    }

    /// MoltenVK gives ordinary sets 16 samplers, and hundreds to sets that could be updated after they are bound.
    fn has_late_sets(&self) -> bool {
        let ordinary = self.limits().max_per_stage_descriptor_samplers;
        ordinary < SAMPLERS_WANTED && ordinary < self.adapter.most_late_samplers
    }

    /// In one stage.
    pub(super) fn most_samplers(&self) -> u32 {
        if self.has_late_sets() {
            self.adapter.most_late_samplers
        } else {
            self.limits().max_per_stage_descriptor_samplers
        }
    }

    fn buffer_info(&self, buffer: &Buffer, kind: Kind) -> Result<vk::DescriptorBufferInfo> {
        // Most devices ask for less. Refusing here keeps us right on those that do not.
        if !buffer.offset().is_multiple_of(Buffer::ALIGNMENT) {
            return Err(Error::Device(format!(
                "binding {} at the unaligned offset {}",
                buffer.name(),
                buffer.offset()
            )));
        }
        let most = self.limits().max_storage_buffer_range;
        if matches!(kind, Kind::Storage(_)) && buffer.size() > most.into() {
            let name = buffer.name();
            let device = &self.info().name;
            let needed = buffer.size() >> 20;
            let most = most >> 20;
            return Err(Error::Unsupported(format!(
                "{name} takes {needed} MiB, but shaders on {device} reach {most} MiB"
            )));
        }
        Ok(vk::DescriptorBufferInfo { buffer: buffer.raw(), offset: buffer.offset(), range: buffer.size() })
    }

    fn image_info(&self, image: &Image, sampler: Option<Sampler>, kind: Kind) -> Result<vk::DescriptorImageInfo> {
        let view_type = match kind {
            Kind::Sampled(view_type) | Kind::StorageImage(view_type, _) => view_type,
            Kind::Uniform | Kind::Storage(_) => unreachable!("generated bindings put images only where images go"),
        };
        Ok(vk::DescriptorImageInfo {
            sampler: sampler.map(|sampler| self.samplers.lock().get(self, sampler)).transpose()?.unwrap_or_default(),
            image_view: image.view(view_type, image.main_aspect())?,
            image_layout: access(kind, vk::ShaderStageFlags::empty()).usage().layout,
        })
    }
}

fn access(kind: Kind, stages: vk::ShaderStageFlags) -> Access {
    let storage = |storage: Storage| Access::Storage(stages, storage);
    match kind {
        Kind::Uniform => Access::Uniform(stages),
        Kind::Sampled(_) => Access::Sampled(stages),
        Kind::Storage(how) | Kind::StorageImage(_, how) => storage(how),
    }
}

impl Set {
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
        // SAFETY: by retirement no frame uses this set, and its layout and the descriptor come from one reflection.
        unsafe {
            self.device.raw.update_descriptor_sets(&[write.descriptor_type(binding.kind.descriptor_type())], &[])
        };
        self.resources.push((resource, binding));
        Ok(())
    }

    /// Declares what a program with these stages touches through this set.
    pub(super) fn declare(&self, stages: vk::ShaderStageFlags, uses: &mut Uses) {
        for (resource, binding) in self.resources.iter().filter(|(_, binding)| binding.stages.intersects(stages)) {
            uses.add(resource, access(binding.kind, binding.stages & stages));
        }
    }
}

impl Drop for Set {
    fn drop(&mut self) {
        self.device.retire(Garbage::Set(self.layout, self.raw));
    }
}

#[derive(Default)]
pub struct DescriptorPools(FxHashMap<&'static str, LayoutPools>);

struct LayoutPools {
    layout: vk::DescriptorSetLayout,
    pools: Vec<vk::DescriptorPool>,
    spare: Vec<vk::DescriptorSet>,
}

impl DescriptorPools {
    pub fn layout(&mut self, device: &Device, layout: &'static SetLayout) -> Result<vk::DescriptorSetLayout> {
        Ok(self.pools(device, layout)?.layout)
    }

    fn pools(&mut self, device: &Device, layout: &'static SetLayout) -> Result<&mut LayoutPools> {
        let vacant = match self.0.entry(layout.name) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let describe = |binding: &Binding| {
            (vk::DescriptorSetLayoutBinding::default().binding(binding.number).stage_flags(binding.stages))
                .descriptor_type(binding.kind.descriptor_type())
                .descriptor_count(binding.count)
        };
        let bindings: Vec<_> = layout.bindings.iter().map(describe).collect();
        let mut info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        if device.has_late_sets() {
            info.flags = vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL;
        }
        // SAFETY: reflection gives each binding its own number.
        let raw = unsafe { device.raw.create_descriptor_set_layout(&info, None) }.doing("creating a set layout")?;
        device.name(raw, layout.name);
        Ok(vacant.insert(LayoutPools { layout: raw, pools: Vec::new(), spare: Vec::new() }))
    }

    fn take(&mut self, device: &Device, layout: &'static SetLayout) -> Result<vk::DescriptorSet> {
        let pools = self.pools(device, layout)?;
        loop {
            match pools.spare.pop() {
                Some(set) => return Ok(set),
                None => pools.grow(device, layout)?,
            }
        }
    }

    pub fn recycle(&mut self, layout: &'static SetLayout, set: vk::DescriptorSet) {
        self.0.entry(layout.name).and_modify(|pools| pools.spare.push(set));
    }

    /// # Safety
    /// The device must be idle, and every [`Set`] gone.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        for (_, LayoutPools { layout, pools, .. }) in self.0.drain() {
            // SAFETY: the caller's promise.
            unsafe {
                pools.into_iter().for_each(|pool| device.destroy_descriptor_pool(pool, None));
                device.destroy_descriptor_set_layout(layout, None);
            }
        }
    }
}

impl LayoutPools {
    /// Each pool is twice the last, up to a point, and all of its sets are allocated at once.
    fn grow(&mut self, device: &Device, layout: &SetLayout) -> Result<()> {
        let count = 4 << self.pools.len().min(7);
        let size = |binding: &Binding| vk::DescriptorPoolSize {
            ty: binding.kind.descriptor_type(),
            descriptor_count: binding.count * count,
        };
        let sizes: Vec<_> = layout.bindings.iter().map(size).collect();
        let mut info = vk::DescriptorPoolCreateInfo::default().max_sets(count).pool_sizes(&sizes);
        if device.has_late_sets() {
            info.flags = vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND;
        }
        // SAFETY: every count is above zero.
        let pool = unsafe { device.raw.create_descriptor_pool(&info, None) }.doing("creating a descriptor pool")?;
        device.name(pool, layout.name);
        self.pools.push(pool);
        let layouts = vec![self.layout; count as usize];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        // SAFETY: the pool was sized for exactly these sets.
        self.spare = unsafe { device.raw.allocate_descriptor_sets(&info) }.doing("allocating descriptor sets")?;
        self.spare.iter().for_each(|&set| device.name(set, layout.name));
        Ok(())
    }
}
