//! Descriptor set layouts and pools. Each layout has its own growing list of pools. A dropped set is recycled rather
//! than freed, so pools never fragment and a frame in the steady state allocates nothing.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::Device;
use crate::Result;
use crate::gpu::error::VkResultExt;

const MIN_SETS_PER_POOL: u32 = 4;
const MAX_POOL_DOUBLINGS: usize = 7;

/// One descriptor that a pipeline uses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct UsedBinding {
    /// Its index among the descriptors that the set declares, which is also its binding number.
    pub index: u32,
    pub descriptor_type: vk::DescriptorType,
    pub stages: vk::ShaderStageFlags,
}

/// The layout of the part of a set that a pipeline uses. Equal layouts share one handle.
pub struct UsedSetLayout {
    pub raw: vk::DescriptorSetLayout,
    pub bindings: Vec<UsedBinding>,
}

#[derive(Default)]
pub struct DescriptorPools {
    layouts: FxHashMap<Vec<UsedBinding>, Arc<UsedSetLayout>>,
    pools: FxHashMap<vk::DescriptorSetLayout, LayoutPools>,
}

#[derive(Default)]
struct LayoutPools {
    pools: Vec<vk::DescriptorPool>,
    free_sets: Vec<vk::DescriptorSet>,
}

impl DescriptorPools {
    pub fn layout(&mut self, device: &Device, bindings: &[UsedBinding]) -> Result<Arc<UsedSetLayout>> {
        if let Some(known) = self.layouts.get(bindings) {
            return Ok(known.clone());
        }
        let describe = |binding: &UsedBinding| {
            let described = vk::DescriptorSetLayoutBinding::default().binding(binding.index).descriptor_count(1);
            described.descriptor_type(binding.descriptor_type).stage_flags(binding.stages)
        };
        let described: Vec<_> = bindings.iter().map(describe).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&described);
        // SAFETY: each binding has its own number.
        let raw = unsafe { device.raw.create_descriptor_set_layout(&info, None) }.context("creating a set layout")?;
        device.set_debug_name(raw, &format!("set of {} descriptors", bindings.len()));
        let layout = Arc::new(UsedSetLayout { raw, bindings: bindings.into() });
        Ok(self.layouts.entry(bindings.into()).or_insert(layout).clone())
    }

    /// `name` is given to any new objects.
    pub fn allocate(&mut self, device: &Device, layout: &UsedSetLayout, name: &str) -> Result<vk::DescriptorSet> {
        let pools = self.pools.entry(layout.raw).or_default();
        loop {
            match pools.free_sets.pop() {
                Some(set) => return Ok(set),
                None => pools.grow(device, layout, name)?,
            }
        }
    }

    pub fn recycle(&mut self, layout: vk::DescriptorSetLayout, set: vk::DescriptorSet) {
        self.pools.entry(layout).or_default().free_sets.push(set);
    }

    /// # Safety
    /// The device must be idle, and every descriptor set must have been dropped.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            self.pools
                .drain()
                .flat_map(|(_, all)| all.pools)
                .for_each(|pool| device.destroy_descriptor_pool(pool, None));
            self.layouts.drain().for_each(|(_, layout)| device.destroy_descriptor_set_layout(layout.raw, None));
        }
    }
}

impl LayoutPools {
    /// Adds a pool with twice as many sets as the last, up to a maximum, and allocates all of them at once.
    fn grow(&mut self, device: &Device, layout: &UsedSetLayout, name: &str) -> Result<()> {
        let count = MIN_SETS_PER_POOL << self.pools.len().min(MAX_POOL_DOUBLINGS);
        let size =
            |binding: &UsedBinding| vk::DescriptorPoolSize { ty: binding.descriptor_type, descriptor_count: count };
        let sizes: Vec<_> = layout.bindings.iter().map(size).collect();
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(count).pool_sizes(&sizes);
        // SAFETY: every count is above zero.
        let pool = unsafe { device.raw.create_descriptor_pool(&info, None) }.context("creating a descriptor pool")?;
        device.set_debug_name(pool, name);
        self.pools.push(pool);
        let layouts = vec![layout.raw; count as usize];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        // SAFETY: the pool was sized for exactly these sets.
        self.free_sets = unsafe { device.raw.allocate_descriptor_sets(&info) }.context("allocating descriptor sets")?;
        self.free_sets.iter().for_each(|&set| device.set_debug_name(set, name));
        Ok(())
    }
}
