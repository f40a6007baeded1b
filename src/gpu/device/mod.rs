//! The logical device, with its memory and the caches of small immutable objects.

mod deletion_queue;
mod descriptor_pools;
mod fault_injector;
mod render_pass_cache;
mod sampler_cache;

use std::ffi::CString;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::{ext, khr, vk};
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc};
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation};
use parking_lot::Mutex;

use super::adapter::{Adapter, DeviceInfo, DeviceOptions};
use super::error::VkResultExt;
use super::instance::{Instance, LOADER_LOCK, has_extension};
use crate::{Error, Result};
use deletion_queue::DeletionQueue;
pub use deletion_queue::{DeferredObject, Owned};
use descriptor_pools::DescriptorPools;
use fault_injector::FaultInjector;
use render_pass_cache::RenderPassCache;
pub use render_pass_cache::{AttachmentKey, FramebufferKey, RenderPassKey};
use sampler_cache::SamplerCache;

const MEMORY_BLOCK_BYTES: u64 = 64 << 20;
/// The specification's minimum for `maxPerStageDescriptorSamplers`.
const GUARANTEED_SAMPLERS_PER_STAGE: u32 = 16;

pub struct Device {
    pub(super) raw: ash::Device,
    pub(super) queue: vk::Queue,
    pub(super) adapter: Adapter,
    pub(super) debug_utils: Option<ext::debug_utils::Device>,
    pub(super) deletion_queue: Mutex<DeletionQueue>,
    pub(super) descriptor_pools: Mutex<DescriptorPools>,
    pub(super) render_passes: Mutex<RenderPassCache>,
    pub(super) samplers: Mutex<SamplerCache>,
    pub(super) instance: Arc<Instance>,
    pub(super) fault_injector: FaultInjector,
    features: vk::PhysicalDeviceFeatures,
    allocated_bytes: AtomicU64,
    allocator: ManuallyDrop<Mutex<Allocator>>,
}

/// Returns the supported features that some technique uses.
fn wanted_features(
    supported: vk::PhysicalDeviceFeatures,
    fault_injector: &FaultInjector,
) -> vk::PhysicalDeviceFeatures {
    let enable = |name, supported| if fault_injector.hides(name) { vk::FALSE } else { supported };
    vk::PhysicalDeviceFeatures {
        depth_clamp: enable("depthClamp", supported.depth_clamp),
        dual_src_blend: enable("dualSrcBlend", supported.dual_src_blend),
        fill_mode_non_solid: enable("fillModeNonSolid", supported.fill_mode_non_solid),
        full_draw_index_uint32: enable("fullDrawIndexUint32", supported.full_draw_index_uint32),
        geometry_shader: enable("geometryShader", supported.geometry_shader),
        large_points: enable("largePoints", supported.large_points),
        logic_op: enable("logicOp", supported.logic_op),
        pipeline_statistics_query: enable("pipelineStatisticsQuery", supported.pipeline_statistics_query),
        sample_rate_shading: enable("sampleRateShading", supported.sample_rate_shading),
        sampler_anisotropy: enable("samplerAnisotropy", supported.sampler_anisotropy),
        shader_clip_distance: enable("shaderClipDistance", supported.shader_clip_distance),
        tessellation_shader: enable("tessellationShader", supported.tessellation_shader),
        ..Default::default()
    }
}

impl Device {
    pub(super) fn new(
        instance: Arc<Instance>,
        mut adapter: Adapter,
        options: &DeviceOptions,
        needs_swapchain: bool,
    ) -> Result<Arc<Self>> {
        let fault_injector = FaultInjector::new(options);
        if fault_injector.hides("timestamps") {
            adapter.timestamp_valid_bits = 0;
        }
        if fault_injector.hides("manySamplers") {
            adapter.properties.limits.max_per_stage_descriptor_samplers = GUARANTEED_SAMPLERS_PER_STAGE;
        }
        if fault_injector.hides("updateAfterBind") {
            adapter.max_update_after_bind_samplers = 0;
        }
        // SAFETY: these only query a device of this instance.
        let (features, supported) = unsafe {
            let features = wanted_features(instance.raw.get_physical_device_features(adapter.raw), &fault_injector);
            (features, instance.raw.enumerate_device_extension_properties(adapter.raw).context("listing extensions")?)
        };
        let mut extensions = Vec::from_iter(needs_swapchain.then_some(khr::swapchain::NAME.as_ptr()));
        let mut vulkan13 = vk::PhysicalDeviceVulkan13Features::default().synchronization2(true);
        let mut portability = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        let queues =
            [vk::DeviceQueueCreateInfo::default().queue_family_index(adapter.queue_family).queue_priorities(&[1.0])];
        let mut info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&features);
        if has_extension(&supported, khr::portability_subset::NAME) {
            // A device that has this extension requires it to be enabled. Even comparison samplers are optional there,
            // so all of its supported features are enabled too.
            extensions.push(khr::portability_subset::NAME.as_ptr());
            let mut query = vk::PhysicalDeviceFeatures2::default().push_next(&mut portability);
            // SAFETY: as above.
            unsafe { instance.raw.get_physical_device_features2(adapter.raw, &mut query) };
            info = info.push_next(&mut portability);
        }
        let info = info.enabled_extension_names(&extensions).push_next(&mut vulkan13);
        let guard = LOADER_LOCK.write();
        // SAFETY: the adapter has Vulkan 1.3, and everything else that is enabled was queried.
        let raw = unsafe { instance.raw.create_device(adapter.raw, &info, None) }.context("creating the device")?;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
        })
        .map_err(|error| {
            // SAFETY: no object has been created from the device.
            unsafe { raw.destroy_device(None) };
            Error::Device(format!("creating the allocator: {error}"))
        })?;
        let debug_utils = instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw));
        drop(guard);
        Ok(Arc::new(Self {
            // SAFETY: this queue was requested above.
            queue: unsafe { raw.get_device_queue(adapter.queue_family, 0) },
            debug_utils,
            allocated_bytes: AtomicU64::new(0),
            deletion_queue: Mutex::default(),
            descriptor_pools: Mutex::default(),
            render_passes: Mutex::default(),
            samplers: Mutex::default(),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            raw,
            adapter,
            instance,
            fault_injector,
            features,
        }))
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.adapter.info
    }

    /// Whether the driver runs on the CPU, where some performance trade-offs differ.
    pub fn is_software(&self) -> bool {
        self.adapter.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }

    /// The size of the memory that is allocated to images and buffers.
    pub fn allocated_bytes(&self) -> u64 {
        self.allocated_bytes.load(Ordering::Relaxed)
    }

    /// The optional features that are enabled.
    pub fn features(&self) -> &vk::PhysicalDeviceFeatures {
        &self.features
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
        what: &str,
        candidates: &[vk::Format],
        features: vk::FormatFeatureFlags,
    ) -> Result<vk::Format> {
        // SAFETY: this only queries our own physical device.
        let properties =
            |format| unsafe { self.instance.raw.get_physical_device_format_properties(self.adapter.raw, format) };
        candidates
            .iter()
            .copied()
            .filter(|&format| !self.fault_injector.hides_format(format))
            .find(|&format| properties(format).optimal_tiling_features.contains(features))
            .ok_or_else(|| {
                let device = &self.info().name;
                Error::Unsupported(format!("{what} needs {features:?} on one of {candidates:?}, which {device} lacks"))
            })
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

    pub(super) fn allocate(
        &self,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        tiling: vk::ImageTiling,
    ) -> Result<Allocation> {
        self.fault_injector
            .maybe_fail(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)
            .context(format_args!("allocating {name}"))?;
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let linear = tiling == vk::ImageTiling::LINEAR;
        let request = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let add_size =
            |allocation: &Allocation| _ = self.allocated_bytes.fetch_add(allocation.size(), Ordering::Relaxed);
        self.allocator.lock().allocate(&request).inspect(add_size).map_err(|error| {
            let context = format!("allocating {} MiB for {name}", requirements.size.div_ceil(1 << 20));
            match error {
                AllocationError::OutOfMemory => Error::OutOfMemory(context),
                _ => Error::Device(format!("{context}: {error}")),
            }
        })
    }

    pub(super) fn free(&self, allocation: Allocation) {
        self.allocated_bytes.fetch_sub(allocation.size(), Ordering::Relaxed);
        if let Err(error) = self.allocator.lock().free(allocation) {
            log::warn!("device memory could not be freed: {error}");
        }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: by ownership no handle is left, and after the wait no work is pending. A lost device counts as idle.
        unsafe {
            let _ = self.raw.device_wait_idle();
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
