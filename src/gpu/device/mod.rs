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
use super::error::Doing;
use super::instance::{Instance, LOADER, lists};
use crate::{Error, Result};
use deletion_queue::Graveyard;
pub use deletion_queue::{Garbage, Owned};
use descriptor_pools::DescriptorPools;
use fault_injector::Handicap;
use render_pass_cache::RenderPasses;
pub use render_pass_cache::{AttachmentKey, FramebufferKey, RenderPassKey};
use sampler_cache::Samplers;

const MEMORY_BLOCK_BYTES: u64 = 64 << 20;

pub struct Device {
    pub(super) raw: ash::Device,
    pub(super) queue: vk::Queue,
    pub(super) adapter: Adapter,
    pub(super) debug_utils: Option<ext::debug_utils::Device>,
    pub(super) graveyard: Mutex<Graveyard>,
    pub(super) descriptor_pools: Mutex<DescriptorPools>,
    pub(super) render_passes: Mutex<RenderPasses>,
    pub(super) samplers: Mutex<Samplers>,
    pub(super) instance: Arc<Instance>,
    pub(super) handicap: Handicap,
    features: vk::PhysicalDeviceFeatures,
    allocated_bytes: AtomicU64,
    allocator: ManuallyDrop<Mutex<Allocator>>,
}

/// The optional features that some technique uses, where the device has them.
fn wanted_features(offered: vk::PhysicalDeviceFeatures, handicap: &Handicap) -> vk::PhysicalDeviceFeatures {
    let take = |name, offered| if handicap.hides(name) { vk::FALSE } else { offered };
    vk::PhysicalDeviceFeatures {
        depth_clamp: take("depthClamp", offered.depth_clamp),
        dual_src_blend: take("dualSrcBlend", offered.dual_src_blend),
        fill_mode_non_solid: take("fillModeNonSolid", offered.fill_mode_non_solid),
        full_draw_index_uint32: take("fullDrawIndexUint32", offered.full_draw_index_uint32),
        geometry_shader: take("geometryShader", offered.geometry_shader),
        large_points: take("largePoints", offered.large_points),
        logic_op: take("logicOp", offered.logic_op),
        pipeline_statistics_query: take("pipelineStatisticsQuery", offered.pipeline_statistics_query),
        sample_rate_shading: take("sampleRateShading", offered.sample_rate_shading),
        sampler_anisotropy: take("samplerAnisotropy", offered.sampler_anisotropy),
        shader_clip_distance: take("shaderClipDistance", offered.shader_clip_distance),
        tessellation_shader: take("tessellationShader", offered.tessellation_shader),
        ..Default::default()
    }
}

impl Device {
    pub(super) fn new(
        instance: Arc<Instance>,
        mut adapter: Adapter,
        options: &DeviceOptions,
        presents: bool,
    ) -> Result<Arc<Self>> {
        let handicap = Handicap::new(options);
        if handicap.hides("timestamps") {
            adapter.timestamp_bits = 0;
        }
        if handicap.hides("manySamplers") {
            adapter.properties.limits.max_per_stage_descriptor_samplers = 16;
        }
        if handicap.hides("updateAfterBind") {
            adapter.most_late_samplers = 0;
        }
        // SAFETY: queries on a device of this instance.
        let (features, offered) = unsafe {
            let features = wanted_features(instance.raw.get_physical_device_features(adapter.raw), &handicap);
            (features, instance.raw.enumerate_device_extension_properties(adapter.raw).doing("listing extensions")?)
        };
        let mut extensions = Vec::from_iter(presents.then_some(khr::swapchain::NAME.as_ptr()));
        let mut vulkan13 = vk::PhysicalDeviceVulkan13Features::default().synchronization2(true);
        let mut portability = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        let queues =
            [vk::DeviceQueueCreateInfo::default().queue_family_index(adapter.queue_family).queue_priorities(&[1.0])];
        let mut info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&features);
        if lists(&offered, khr::portability_subset::NAME) {
            // A portability driver must be acknowledged, and even comparison samplers are optional there.
            extensions.push(khr::portability_subset::NAME.as_ptr());
            let mut query = vk::PhysicalDeviceFeatures2::default().push_next(&mut portability);
            // SAFETY: as above.
            unsafe { instance.raw.get_physical_device_features2(adapter.raw, &mut query) };
            info = info.push_next(&mut portability);
        }
        let info = info.enabled_extension_names(&extensions).push_next(&mut vulkan13);
        let alone = LOADER.write();
        // SAFETY: the adapter has Vulkan 1.3, and everything else that is enabled was queried.
        let raw = unsafe { instance.raw.create_device(adapter.raw, &info, None) }.doing("creating the device")?;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
        })
        .map_err(|error| {
            // SAFETY: nothing has been made from the device.
            unsafe { raw.destroy_device(None) };
            Error::Device(format!("creating the allocator: {error}"))
        })?;
        let debug_utils = instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw));
        drop(alone);
        Ok(Arc::new(Self {
            // SAFETY: this queue was asked for above.
            queue: unsafe { raw.get_device_queue(adapter.queue_family, 0) },
            debug_utils,
            allocated_bytes: AtomicU64::new(0),
            graveyard: Mutex::default(),
            descriptor_pools: Mutex::default(),
            render_passes: Mutex::default(),
            samplers: Mutex::default(),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            raw,
            adapter,
            instance,
            handicap,
            features,
        }))
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.adapter.info
    }

    /// Whether the driver draws on the CPU, where some choices are best made otherwise.
    pub fn is_software(&self) -> bool {
        self.adapter.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }

    /// The memory in live images and buffers.
    pub fn allocated_bytes(&self) -> u64 {
        self.allocated_bytes.load(Ordering::Relaxed)
    }

    /// The optional features that are enabled.
    pub fn features(&self) -> &vk::PhysicalDeviceFeatures {
        &self.features
    }

    /// Refuses `what` by name unless the device has the feature.
    pub fn require(&self, enabled: vk::Bool32, feature: &str, what: &str) -> Result<()> {
        if enabled == vk::TRUE {
            return Ok(());
        }
        Err(Error::Unsupported(format!("{what} needs the feature {feature}, which {} lacks", self.info().name)))
    }

    /// The first of `candidates` that has all of `features`. With none, `what` is refused by name.
    pub fn format_for(
        &self,
        what: &str,
        candidates: &[vk::Format],
        features: vk::FormatFeatureFlags,
    ) -> Result<vk::Format> {
        // SAFETY: a query on our own physical device.
        let properties =
            |format| unsafe { self.instance.raw.get_physical_device_format_properties(self.adapter.raw, format) };
        candidates
            .iter()
            .copied()
            .filter(|&format| !self.handicap.hides_format(format))
            .find(|&format| properties(format).optimal_tiling_features.contains(features))
            .ok_or_else(|| {
                let device = &self.info().name;
                Error::Unsupported(format!("{what} needs {features:?} on one of {candidates:?}, which {device} lacks"))
            })
    }

    /// Names a new object for validation messages and debuggers.
    pub(super) fn name(&self, object: impl vk::Handle, name: &str) {
        self.handicap.count_object();
        if let (Some(debug_utils), Ok(name)) = (&self.debug_utils, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            let _unchanging = LOADER.read();
            // SAFETY: callers name an object just after making it. A name that is lost does no harm.
            let _ = unsafe { debug_utils.set_debug_utils_object_name(&info) };
        }
    }

    pub(super) fn allocate(
        &self,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Allocation> {
        self.handicap.risk(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY).doing(format_args!("allocating {name}"))?;
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let request = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        let count = |allocation: &Allocation| _ = self.allocated_bytes.fetch_add(allocation.size(), Ordering::Relaxed);
        self.allocator.lock().allocate(&request).inspect(count).map_err(|error| {
            let doing = format!("allocating {} MiB for {name}", requirements.size.div_ceil(1 << 20));
            match error {
                AllocationError::OutOfMemory => Error::OutOfMemory(doing),
                _ => Error::Device(format!("{doing}: {error}")),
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
        // SAFETY: by ownership no handle is left, and after the wait no work is. A lost device counts as idle.
        unsafe {
            let _ = self.raw.device_wait_idle();
            self.destroy_retired(u64::MAX);
            self.descriptor_pools.get_mut().destroy(&self.raw);
            self.render_passes.get_mut().destroy(&self.raw);
            self.samplers.get_mut().destroy(&self.raw);
            ManuallyDrop::drop(&mut self.allocator);
            let _alone = LOADER.write();
            self.raw.destroy_device(None);
        }
    }
}
