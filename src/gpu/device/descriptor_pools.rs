//! Descriptor set layouts and pools. Each layout has its own growing list of pools. A dropped set is recycled rather
//! than freed, so pools never fragment and a frame in the steady state allocates nothing.

use std::collections::hash_map::Entry;

use ash::vk;
use rustc_hash::FxHashMap;

use super::Device;
use crate::Result;
use crate::gpu::error::VkResultExt;
use crate::gpu::program::{Binding, SetLayout};

/// Shading a material that has every texture needs nearly this many samplers.
const WANTED_SAMPLERS_PER_STAGE: u32 = 32;
const MIN_SETS_PER_POOL: u32 = 4;
const MAX_POOL_DOUBLINGS: usize = 7;

impl Device {
    /// Whether descriptor sets are created as update-after-bind, to raise the sampler limit. MoltenVK allows 16
    /// samplers per stage in ordinary sets, and hundreds in those.
    fn uses_update_after_bind(&self) -> bool {
        let ordinary_limit = self.limits().max_per_stage_descriptor_samplers;
        ordinary_limit < WANTED_SAMPLERS_PER_STAGE && ordinary_limit < self.adapter.max_update_after_bind_samplers
    }

    pub(in crate::gpu) fn max_samplers_per_stage(&self) -> u32 {
        if self.uses_update_after_bind() {
            self.adapter.max_update_after_bind_samplers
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
    free_sets: Vec<vk::DescriptorSet>,
}

impl DescriptorPools {
    pub fn layout(&mut self, device: &Device, layout: &'static SetLayout) -> Result<vk::DescriptorSetLayout> {
        Ok(self.pools(device, layout)?.layout)
    }

    fn pools(&mut self, device: &Device, layout: &'static SetLayout) -> Result<&mut LayoutPools> {
        let vacant = match self.0.entry(layout.name) {
            Entry::Occupied(cached) => return Ok(cached.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let describe = |binding: &Binding| {
            (vk::DescriptorSetLayoutBinding::default().binding(binding.number).stage_flags(binding.stages))
                .descriptor_type(binding.kind.descriptor_type())
                .descriptor_count(binding.count)
        };
        let bindings: Vec<_> = layout.bindings.iter().map(describe).collect();
        let mut info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        if device.uses_update_after_bind() {
            info.flags = vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL;
        }
        // SAFETY: reflection gives each binding its own number.
        let raw = unsafe { device.raw.create_descriptor_set_layout(&info, None) }.context("creating a set layout")?;
        device.set_debug_name(raw, layout.name);
        Ok(vacant.insert(LayoutPools { layout: raw, pools: Vec::new(), free_sets: Vec::new() }))
    }

    pub fn allocate(&mut self, device: &Device, layout: &'static SetLayout) -> Result<vk::DescriptorSet> {
        let pools = self.pools(device, layout)?;
        loop {
            match pools.free_sets.pop() {
                Some(set) => return Ok(set),
                None => pools.grow(device, layout)?,
            }
        }
    }

    pub fn recycle(&mut self, layout: &'static SetLayout, set: vk::DescriptorSet) {
        self.0.entry(layout.name).and_modify(|pools| pools.free_sets.push(set));
    }

    /// # Safety
    /// The device must be idle, and every descriptor set must have been dropped.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        for (_, LayoutPools { layout, pools, .. }) in self.0.drain() {
            // SAFETY: the caller upholds this function's contract.
            unsafe {
                pools.into_iter().for_each(|pool| device.destroy_descriptor_pool(pool, None));
                device.destroy_descriptor_set_layout(layout, None);
            }
        }
    }
}

impl LayoutPools {
    /// Adds a pool with twice as many sets as the last, up to a maximum, and allocates all of them at once.
    fn grow(&mut self, device: &Device, layout: &SetLayout) -> Result<()> {
        let count = MIN_SETS_PER_POOL << self.pools.len().min(MAX_POOL_DOUBLINGS);
        let size = |binding: &Binding| vk::DescriptorPoolSize {
            ty: binding.kind.descriptor_type(),
            descriptor_count: binding.count * count,
        };
        let sizes: Vec<_> = layout.bindings.iter().map(size).collect();
        let mut info = vk::DescriptorPoolCreateInfo::default().max_sets(count).pool_sizes(&sizes);
        if device.uses_update_after_bind() {
            info.flags = vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND;
        }
        // SAFETY: every count is above zero.
        let pool = unsafe { device.raw.create_descriptor_pool(&info, None) }.context("creating a descriptor pool")?;
        device.set_debug_name(pool, layout.name);
        self.pools.push(pool);
        let layouts = vec![self.layout; count as usize];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        // SAFETY: the pool was sized for exactly these sets.
        self.free_sets = unsafe { device.raw.allocate_descriptor_sets(&info) }.context("allocating descriptor sets")?;
        self.free_sets.iter().for_each(|&set| device.set_debug_name(set, layout.name));
        Ok(())
    }
}
