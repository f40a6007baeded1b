//! The logical device, with its memory and the caches of small immutable objects.

mod creation;
mod deletion_queue;
mod descriptor_pools;
mod fault_injector;
mod memory;
mod queue;
mod render_pass_cache;
mod sampler_cache;

use std::ffi::CString;
use std::fmt::Display;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ash::{ext, khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use parking_lot::Mutex;

use super::adapter::{Adapter, DeviceInfo, DeviceOptions};
use super::capabilities::Capabilities;
use super::error::VkResultExt;
use super::instance::{Instance, LOADER_LOCK};
use crate::{Error, Result};
use deletion_queue::DeletionQueue;
pub use deletion_queue::{DeferredObject, Owned};
use descriptor_pools::DescriptorPools;
pub use descriptor_pools::{UsedBinding, UsedSetLayout};
use fault_injector::FaultInjector;
pub use queue::Queue;
use render_pass_cache::RenderPassCache;
pub use render_pass_cache::{AttachmentKey, FramebufferKey, RenderPassKey};
use sampler_cache::SamplerCache;

const MEMORY_BLOCK_BYTES: u64 = 64 << 20;

pub struct Device {
    pub(super) raw: ash::Device,
    /// The queue for graphics, compute and presentation.
    pub(super) queue: Queue,
    pub(super) transfer_queue: Option<Queue>,
    pub(super) adapter: Adapter,
    /// Whether profiled passes get timestamps.
    pub(super) times_passes: bool,
    pub(super) debug_utils: Option<ext::debug_utils::Device>,
    pub(super) acceleration: Option<khr::acceleration_structure::Device>,
    pub(super) deletion_queue: Mutex<DeletionQueue>,
    pub(super) descriptor_pools: Mutex<DescriptorPools>,
    pub(super) render_passes: Mutex<RenderPassCache>,
    pub(super) samplers: Mutex<SamplerCache>,
    pub(super) instance: Arc<Instance>,
    fault_injector: FaultInjector,
    allocated_bytes: AtomicU64,
    allocator: ManuallyDrop<Mutex<Allocator>>,
}

impl Device {
    pub(super) fn new(
        instance: Arc<Instance>,
        adapter: Adapter,
        options: &DeviceOptions,
        needs_swapchain: bool,
    ) -> Result<Arc<Self>> {
        let guard = LOADER_LOCK.write();
        let raw = creation::create_device(&instance.raw, &adapter, needs_swapchain)?;
        let has_ray_query = adapter.capabilities.has_ray_query;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: has_ray_query,
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
        })
        .map_err(|error| {
            // SAFETY: no object has been created from the device.
            unsafe { raw.destroy_device(None) };
            Error::Device(format!("creating the allocator: {error}"))
        })?;
        let debug_utils = instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw));
        let acceleration = has_ray_query.then(|| khr::acceleration_structure::Device::new(&instance.raw, &raw));
        drop(guard);
        // SAFETY: the device was created with a queue of each of the adapter's families.
        let queue = |family| unsafe { Queue::new(&raw, family) };
        Ok(Arc::new(Self {
            queue: queue(adapter.queue_family),
            transfer_queue: adapter.transfer_family.map(queue),
            times_passes: !options.no_timestamps,
            debug_utils,
            acceleration,
            allocated_bytes: AtomicU64::new(0),
            deletion_queue: Mutex::default(),
            descriptor_pools: Mutex::default(),
            render_passes: Mutex::default(),
            samplers: Mutex::default(),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            fault_injector: FaultInjector::new(options),
            raw,
            adapter,
            instance,
        }))
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.adapter.info
    }

    /// Whether the driver runs on the CPU, where some performance trade-offs differ.
    pub fn is_software(&self) -> bool {
        self.adapter.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.adapter.capabilities
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.capabilities().limits
    }

    /// The optional features that are enabled.
    pub fn features(&self) -> &vk::PhysicalDeviceFeatures {
        &self.capabilities().features
    }

    /// Fails unless the feature is enabled, with a message that names the feature and `what` needs it.
    pub fn require(&self, enabled: vk::Bool32, feature: &str, what: &str) -> Result<()> {
        if enabled == vk::TRUE {
            return Ok(());
        }
        Err(Error::Unsupported(format!("{what} needs the feature {feature}, which {} lacks", self.info().name)))
    }

    /// Returns the first of `candidates` that supports `features` with optimal tiling, or an error that names `what`.
    pub fn find_format(
        &self,
        what: impl Display,
        candidates: &[vk::Format],
        features: vk::FormatFeatureFlags,
    ) -> Result<vk::Format> {
        candidates.iter().copied().find(|&format| self.capabilities().supports(format, features)).ok_or_else(|| {
            let device = &self.info().name;
            Error::Unsupported(format!("{what} needs {features:?} on one of {candidates:?}, which {device} lacks"))
        })
    }

    pub(super) fn semaphore(self: &Arc<Self>, name: &str) -> Result<Owned<vk::Semaphore>> {
        // SAFETY: the default create info is valid.
        let raw = unsafe { self.raw.create_semaphore(&Default::default(), None) }.context("creating a semaphore")?;
        Ok(self.own(raw, DeferredObject::Semaphore, name))
    }

    /// Names a new object for validation messages and debuggers. Every object passes through here once, so this also
    /// counts objects for the tests.
    pub(super) fn set_debug_name(&self, object: impl vk::Handle, name: &str) {
        self.fault_injector.count_object();
        if let (Some(debug_utils), Ok(name)) = (&self.debug_utils, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            let _guard = LOADER_LOCK.read();
            // SAFETY: callers name an object just after creating it. A failure only loses the name.
            let _ = unsafe { debug_utils.set_debug_utils_object_name(&info) };
        }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: by ownership no handle is left, and after the wait no work is pending. A lost device counts as idle.
        unsafe {
            // A device that can only compile, such as RADV's null device, crashes if it is asked to wait.
            if [&self.queue].into_iter().chain(&self.transfer_queue).any(|queue| queue.lock().submission_count > 0) {
                let _ = self.raw.device_wait_idle();
            }
            self.destroy_deferred(u64::MAX);
            self.descriptor_pools.get_mut().destroy(&self.raw);
            self.render_passes.get_mut().destroy(&self.raw);
            self.samplers.get_mut().destroy(&self.raw);
            ManuallyDrop::drop(&mut self.allocator);
            let _guard = LOADER_LOCK.write();
            self.raw.destroy_device(None);
        }
    }
}
