//! Device memory, through gpu-allocator.

use std::sync::atomic::Ordering;

use ash::vk::{self, MemoryPropertyFlags};
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};
use gpu_allocator::{AllocationError, MemoryLocation};

use super::Device;
use crate::gpu::error::VkResultExt;
use crate::{Error, Result};

impl Device {
    /// The size of the memory that is allocated to images and buffers.
    pub fn allocated_bytes(&self) -> u64 {
        self.allocated_bytes.load(Ordering::Relaxed)
    }

    pub(in crate::gpu) fn allocate(
        &self,
        name: &str,
        mut requirements: vk::MemoryRequirements,
        mut location: MemoryLocation,
        tiling: vk::ImageTiling,
    ) -> Result<Allocation> {
        let context = format!("allocating {} MiB for {name}", requirements.size.div_ceil(1 << 20));
        self.fault_injector.maybe_fail(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY).context(&context)?;
        if requirements.size > self.capabilities().max_allocation_bytes
            || self.fault_injector.exceeds_memory(self.allocated_bytes() + requirements.size)
        {
            return Err(Error::OutOfMemory(context));
        }
        // gpu-allocator takes only coherent memory for the host to read. Where that is uncached, reading it is many
        // times slower than invalidating cached memory, which works in whole atoms.
        if location == MemoryLocation::GpuToCpu
            && let Some(index) = cached_memory_type(&self.capabilities().memory_types, requirements.memory_type_bits)
        {
            let atom = self.limits().non_coherent_atom_size.max(1);
            requirements.memory_type_bits = 1 << index;
            requirements.alignment = requirements.alignment.max(atom);
            requirements.size = requirements.size.next_multiple_of(atom);
            location = MemoryLocation::Unknown;
        }
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let linear = tiling == vk::ImageTiling::LINEAR;
        let request = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let allocation = self.allocator.lock().allocate(&request).map_err(|error| match error {
            AllocationError::OutOfMemory => Error::OutOfMemory(context),
            _ => Error::Device(format!("{context}: {error}")),
        })?;
        self.allocated_bytes.fetch_add(allocation.size(), Ordering::Relaxed);
        Ok(allocation)
    }

    pub(in crate::gpu) fn free(&self, allocation: Allocation) {
        self.allocated_bytes.fetch_sub(allocation.size(), Ordering::Relaxed);
        if let Err(error) = self.allocator.lock().free(allocation) {
            log::warn!("device memory could not be freed: {error}");
        }
    }
}

/// The index of a memory type that the host reads through its cache, and of a coherent one if there is a choice.
fn cached_memory_type(types: &[vk::MemoryType], allowed_bits: u32) -> Option<usize> {
    let cached = MemoryPropertyFlags::HOST_VISIBLE | MemoryPropertyFlags::HOST_CACHED;
    [cached | MemoryPropertyFlags::HOST_COHERENT, cached].into_iter().find_map(|wanted| {
        (0..types.len()).find(|&index| allowed_bits & 1 << index != 0 && types[index].property_flags.contains(wanted))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readback_prefers_cached_memory_to_coherent_memory() {
        let [visible, coherent, cached] =
            [MemoryPropertyFlags::HOST_VISIBLE, MemoryPropertyFlags::HOST_COHERENT, MemoryPropertyFlags::HOST_CACHED];
        let flags =
            [MemoryPropertyFlags::DEVICE_LOCAL, visible | coherent, visible | cached, visible | coherent | cached];
        let types = flags.map(|property_flags| vk::MemoryType { property_flags, heap_index: 0 });
        assert_eq!([0b1111, 0b0111, 0b0011].map(|bits| cached_memory_type(&types, bits)), [Some(3), Some(2), None]);
    }
}
