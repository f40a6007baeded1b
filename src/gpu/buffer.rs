//! Buffers, and slices of them.

use std::marker::PhantomData;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;
use parking_lot::Mutex;

use super::access::AccessInfo;
use super::device::{DeferredObject, Device};
use super::error::VkResultExt;
use super::tracker::{Barrier, ResourceState};
use crate::{Error, Result};

/// A range of a buffer. Clones and slices share the buffer, which lives as long as any of them.
#[derive(Clone)]
pub struct Buffer {
    shared: Arc<Shared>,
    offset: u64,
    size: u64,
}

/// A uniform buffer that holds one `T`, in the layout that its shader declares.
pub struct Uniform<T>(pub(super) Buffer, pub(super) PhantomData<T>);

struct Shared {
    device: Arc<Device>,
    name: String,
    raw: vk::Buffer,
    memory: Allocation,
    location: MemoryLocation,
    state: Mutex<ResourceState>,
}

impl Device {
    /// Creates a device-local buffer, which the host never maps.
    pub fn buffer(self: &Arc<Self>, name: &str, size: u64, usage: vk::BufferUsageFlags) -> Result<Buffer> {
        self.buffer_in(MemoryLocation::GpuOnly, name, size, usage)
    }

    pub(super) fn buffer_in(
        self: &Arc<Self>,
        location: MemoryLocation,
        name: &str,
        size: u64,
        usage: vk::BufferUsageFlags,
    ) -> Result<Buffer> {
        let size = size.max(1);
        let mut info = vk::BufferCreateInfo::default().size(size).usage(usage);
        // Both queues read upload memory, and it has no contents worth a transfer of ownership.
        let families = self.transfer_queue.as_ref().map(|transfer| [self.queue.family, transfer.family]);
        if let Some(families) = families.as_ref().filter(|_| location == MemoryLocation::CpuToGpu) {
            info = info.sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(families);
        }
        // SAFETY: the size is not zero. From here on `shared` owns the buffer, so an early return does not leak it.
        let raw = unsafe { self.raw.create_buffer(&info, None) }.context(format_args!("creating {name}"))?;
        let device = self.clone();
        let memory = Allocation::default();
        let state = Mutex::default();
        let mut shared = Shared { device, name: name.into(), raw, memory, location, state };
        // SAFETY: the memory is allocated to the buffer's own requirements.
        unsafe {
            let mut requirements = self.raw.get_buffer_memory_requirements(raw);
            // An aligned offset into the buffer must also be an aligned address.
            if usage.contains(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS) {
                requirements.alignment = requirements.alignment.max(Buffer::ALIGNMENT);
            }
            shared.memory = self.allocate(name, requirements, location, vk::ImageTiling::LINEAR)?;
            self.raw.bind_buffer_memory(raw, shared.memory.memory(), shared.memory.offset())
        }
        .context(format_args!("binding {name}"))?;
        self.set_debug_name(raw, name);
        Ok(Buffer { shared: Arc::new(shared), offset: 0, size })
    }
}

impl Buffer {
    /// The largest offset alignment that Vulkan allows a device to require of a buffer binding.
    pub const ALIGNMENT: u64 = 256;

    pub fn size(&self) -> u64 {
        self.size
    }

    /// # Panics
    /// If the range is not inside this one.
    pub fn slice(&self, offset: u64, size: u64) -> Self {
        assert!(offset + size <= self.size, "a slice reaches outside {}", self.name());
        Self { shared: self.shared.clone(), offset: self.offset + offset, size }
    }

    /// The range from the start of this slice to the end of a later one of the same buffer.
    pub fn through(&self, last: &Self) -> Self {
        assert!(
            Arc::ptr_eq(&self.shared, &last.shared) && self.offset <= last.offset,
            "{} is not one range",
            self.name()
        );
        Self { size: self.size.max(last.offset + last.size - self.offset), ..self.clone() }
    }

    pub(super) fn name(&self) -> &str {
        &self.shared.name
    }

    pub(super) fn raw(&self) -> vk::Buffer {
        self.shared.raw
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The device address of this range. The buffer must have been created with the usage for that.
    pub(super) fn address(&self) -> vk::DeviceAddress {
        let info = vk::BufferDeviceAddressInfo::default().buffer(self.raw());
        // SAFETY: the buffer is bound to memory, and the allocator gives all memory an address where one can be had.
        self.offset + unsafe { self.shared.device.raw.get_buffer_device_address(&info) }
    }

    /// Whether any other clone or slice of the buffer exists.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.shared) > 1
    }

    /// Updates the tracked state for an access, and returns the barrier that must precede it.
    pub(super) fn transition(&self, access: AccessInfo) -> Option<Barrier> {
        let mut state = self.shared.state.lock();
        let (next, barrier) = state.transition(access);
        *state = next;
        barrier
    }

    /// Makes the device's writes to a readback buffer visible through the host's cache.
    pub(super) fn invalidate(&self) -> Result<()> {
        let Shared { device, memory, .. } = &*self.shared;
        if memory.memory_properties().contains(vk::MemoryPropertyFlags::HOST_COHERENT) {
            return Ok(());
        }
        // SAFETY: the allocation is mapped, and was aligned to whole atoms.
        unsafe {
            let range =
                vk::MappedMemoryRange::default().memory(memory.memory()).offset(memory.offset()).size(memory.size());
            device.raw.invalidate_mapped_memory_ranges(&[range]).context("reading back")
        }
    }

    /// Returns the host's mapping of this range. Memory that the host writes is coherent, so it needs no flush.
    pub(super) fn mapped(&self) -> Result<*mut [u8]> {
        // On some devices all memory is host-visible. Refusing to map device-local memory everywhere catches code that
        // would fail on the others.
        let pointer = self.shared.memory.mapped_ptr().filter(|_| self.shared.location != MemoryLocation::GpuOnly);
        let pointer = pointer.ok_or_else(|| Error::Device(format!("mapping {}", self.name())))?;
        let start = pointer.as_ptr().cast::<u8>().wrapping_add(self.offset as usize);
        Ok(std::ptr::slice_from_raw_parts_mut(start, self.size as usize))
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.device.defer_destroy(DeferredObject::Buffer(self.raw));
        self.device.defer_destroy(DeferredObject::Memory(std::mem::take(&mut self.memory)));
    }
}
