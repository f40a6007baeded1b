//! Descriptor sets. Each layout has its own growing pools, and a retired set is written again rather than freed,
//! so pools never fragment and a steady frame allocates nothing.

use std::collections::hash_map::Entry;

use ash::vk;
use rustc_hash::FxHashMap;

use super::Device;
use crate::Result;
use crate::gpu::error::Doing;
use crate::gpu::program::{Binding, SetLayout};

/// Shading a material with every texture takes nearly this many.
const SAMPLERS_WANTED: u32 = 32;

impl Device {
    /// MoltenVK gives ordinary sets 16 samplers, and hundreds to sets that could be updated after they are bound.
    fn has_late_sets(&self) -> bool {
        let ordinary = self.limits().max_per_stage_descriptor_samplers;
        ordinary < SAMPLERS_WANTED && ordinary < self.adapter.most_late_samplers
    }

    /// In one stage.
    pub(in crate::gpu) fn most_samplers(&self) -> u32 {
        if self.has_late_sets() {
            self.adapter.most_late_samplers
        } else {
            self.limits().max_per_stage_descriptor_samplers
        }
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

    pub fn take(&mut self, device: &Device, layout: &'static SetLayout) -> Result<vk::DescriptorSet> {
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
    /// The device must be idle, and every descriptor set gone.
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
