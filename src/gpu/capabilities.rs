//! What a physical device can do: its limits, its optional features and its formats.

use std::ffi::CStr;

use ash::khr;
use ash::vk::{self, Format, FormatFeatureFlags};
use glam::UVec2;

use super::instance::has_extension;

/// The core formats have consecutive values, up to this one.
const LAST_CORE_FORMAT: Format = Format::ASTC_12X12_SRGB_BLOCK;
/// Every device can allocate this much at once.
const GUARANTEED_ALLOCATION_BYTES: u64 = 1 << 30;

pub const RAY_QUERY_EXTENSIONS: [&CStr; 3] =
    [khr::ray_query::NAME, khr::acceleration_structure::NAME, khr::deferred_host_operations::NAME];

pub struct Capabilities {
    pub limits: vk::PhysicalDeviceLimits,
    /// The supported features that some technique uses. All of them are enabled.
    pub features: vk::PhysicalDeviceFeatures,
    /// Whether it has ray queries and acceleration structures, which are then enabled.
    pub has_ray_query: bool,
    /// 0 if the graphics queue has no timestamps.
    pub timestamp_valid_bits: u32,
    pub max_allocation_bytes: u64,
    /// The size of the largest device-local heap.
    pub memory_bytes: u64,
    pub(super) memory_types: Vec<vk::MemoryType>,
    /// The features of each core format, with optimal tiling.
    format_features: Vec<FormatFeatureFlags>,
}

impl Capabilities {
    /// `hidden` is [`DeviceOptions::without`](super::DeviceOptions::without).
    pub(super) fn query(
        instance: &ash::Instance,
        device: vk::PhysicalDevice,
        extensions: &[vk::ExtensionProperties],
        timestamp_valid_bits: u32,
        hidden: &[String],
    ) -> Self {
        let hides = |name: &str| hidden.iter().any(|hidden| hidden == name);
        let mut maintenance3 = vk::PhysicalDeviceMaintenance3Properties::default();
        // SAFETY: these only query a device of this instance, and the chained struct is core in Vulkan 1.1.
        let (properties, supported, memory) = unsafe {
            let properties = instance.get_physical_device_properties(device);
            if properties.api_version >= vk::API_VERSION_1_1 {
                let mut extended = vk::PhysicalDeviceProperties2::default().push_next(&mut maintenance3);
                instance.get_physical_device_properties2(device, &mut extended);
            }
            let memory = instance.get_physical_device_memory_properties(device);
            (properties, instance.get_physical_device_features(device), memory)
        };
        let format_features = |format: Format| match !hidden.is_empty() && hides(&format!("{format:?}")) {
            true => FormatFeatureFlags::empty(),
            // SAFETY: as above.
            false => unsafe { instance.get_physical_device_format_properties(device, format) }.optimal_tiling_features,
        };
        let heaps = memory.memory_heaps_as_slice().iter();
        let local_heaps = heaps.filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        let mut capabilities = Self {
            limits: properties.limits,
            features: wanted_features(supported, hides),
            has_ray_query: !hides("rayQuery")
                && properties.api_version >= vk::API_VERSION_1_2
                && RayQueryFeatures::are_supported(instance, device, extensions),
            timestamp_valid_bits: if hides("timestamps") { 0 } else { timestamp_valid_bits },
            max_allocation_bytes: maintenance3.max_memory_allocation_size.max(GUARANTEED_ALLOCATION_BYTES),
            memory_bytes: local_heaps.map(|heap| heap.size).max().unwrap_or(0),
            memory_types: memory.memory_types_as_slice().into(),
            format_features: (0..=LAST_CORE_FORMAT.as_raw()).map(Format::from_raw).map(format_features).collect(),
        };
        if hides("coherentCachedMemory") {
            let coherent =
                |memory: &&mut vk::MemoryType| memory.property_flags.contains(vk::MemoryPropertyFlags::HOST_COHERENT);
            capabilities
                .memory_types
                .iter_mut()
                .filter(coherent)
                .for_each(|memory| memory.property_flags &= !vk::MemoryPropertyFlags::HOST_CACHED);
        }
        if hides("aboveMinimum") {
            capabilities.lower_to_minimum();
        }
        if hides("largeFramebuffers") {
            (capabilities.limits.max_framebuffer_width, capabilities.limits.max_framebuffer_height) = (256, 256);
        }
        capabilities
    }

    /// Whether a format has all of `features` with optimal tiling.
    pub fn supports(&self, format: Format, features: FormatFeatureFlags) -> bool {
        self.format_features.get(format.as_raw() as usize).is_some_and(|supported| supported.contains(features))
    }

    /// The largest image that can be both drawn into and sampled.
    pub fn max_target_size(&self) -> UVec2 {
        let limits = &self.limits;
        UVec2::new(limits.max_framebuffer_width, limits.max_framebuffer_height)
            .min(limits.max_viewport_dimensions.into())
            .min(UVec2::splat(limits.max_image_dimension2_d))
    }

    /// For tests: leaves only what the specification requires of every device, in the respects that glanz could exceed.
    fn lower_to_minimum(&mut self) {
        use FormatFeatureFlags as Feature;
        self.features = Default::default();
        self.has_ray_query = false;
        self.timestamp_valid_bits = 0;
        self.max_allocation_bytes = GUARANTEED_ALLOCATION_BYTES;
        self.limits = minimum_limits(self.limits);
        let unfiltered = !(Feature::SAMPLED_IMAGE_FILTER_LINEAR | Feature::COLOR_ATTACHMENT_BLEND);
        let required: [(&[Format], Feature); 4] = [
            (
                &[Format::R32_SFLOAT, Format::R32G32_SFLOAT, Format::R32G32B32A32_SFLOAT, Format::R32G32B32A32_UINT],
                unfiltered,
            ),
            (&[Format::D16_UNORM, Format::D32_SFLOAT], unfiltered),
            // One format with stencil must exist, but only as an attachment.
            (&[Format::D24_UNORM_S8_UINT], Feature::DEPTH_STENCIL_ATTACHMENT),
            (
                &[Format::R8G8B8A8_UNORM, Format::R8G8B8A8_SRGB, Format::R16_SFLOAT, Format::R16G16B16A16_SFLOAT],
                !Feature::empty(),
            ),
        ];
        for (format, features) in (0..).map(Format::from_raw).zip(&mut self.format_features) {
            let row = required.iter().find(|(formats, _)| formats.contains(&format));
            *features &= row.map_or(Feature::empty(), |&(_, features)| features);
        }
    }
}

/// The features that ray queries need.
#[derive(Default)]
pub(super) struct RayQueryFeatures {
    pub query: vk::PhysicalDeviceRayQueryFeaturesKHR<'static>,
    pub structures: vk::PhysicalDeviceAccelerationStructureFeaturesKHR<'static>,
    pub addresses: vk::PhysicalDeviceBufferDeviceAddressFeatures<'static>,
}

impl RayQueryFeatures {
    pub fn enabled() -> Self {
        let Self { query, structures, addresses } = Self::default();
        Self {
            query: query.ray_query(true),
            structures: structures.acceleration_structure(true),
            addresses: addresses.buffer_device_address(true),
        }
    }

    /// The device must have Vulkan 1.2.
    fn are_supported(
        instance: &ash::Instance,
        device: vk::PhysicalDevice,
        extensions: &[vk::ExtensionProperties],
    ) -> bool {
        if !RAY_QUERY_EXTENSIONS.iter().all(|name| has_extension(extensions, name)) {
            return false;
        }
        let Self { mut query, mut structures, mut addresses } = Self::default();
        let all = vk::PhysicalDeviceFeatures2::default().push_next(&mut query).push_next(&mut structures);
        // SAFETY: this only queries a device of this instance, which has the extensions of the chained structs.
        unsafe { instance.get_physical_device_features2(device, &mut all.push_next(&mut addresses)) };
        ![query.ray_query, structures.acceleration_structure, addresses.buffer_device_address].contains(&vk::FALSE)
    }
}

/// Replaces the limits that glanz reads with the specification's required ones.
pub(super) fn minimum_limits(limits: vk::PhysicalDeviceLimits) -> vk::PhysicalDeviceLimits {
    vk::PhysicalDeviceLimits {
        max_image_dimension2_d: 4096,
        max_image_array_layers: 256,
        max_uniform_buffer_range: 1 << 14,
        max_storage_buffer_range: 1 << 27,
        max_per_stage_descriptor_samplers: 16,
        max_per_stage_descriptor_sampled_images: 16,
        max_per_stage_descriptor_storage_images: 4,
        max_per_stage_descriptor_storage_buffers: 4,
        max_per_stage_descriptor_uniform_buffers: 12,
        max_descriptor_set_samplers: 48,
        max_descriptor_set_sampled_images: 48,
        max_descriptor_set_storage_images: 12,
        max_descriptor_set_storage_buffers: 12,
        max_descriptor_set_uniform_buffers: 36,
        max_compute_work_group_count: [65535; 3],
        max_draw_indexed_index_value: (1 << 24) - 1,
        sub_pixel_precision_bits: 4,
        standard_sample_locations: vk::FALSE,
        point_size_range: [1.0; 2],
        ..limits
    }
}

fn wanted_features(supported: vk::PhysicalDeviceFeatures, hides: impl Fn(&str) -> bool) -> vk::PhysicalDeviceFeatures {
    let enable = |name, supported| if hides(name) { vk::FALSE } else { supported };
    vk::PhysicalDeviceFeatures {
        depth_clamp: enable("depthClamp", supported.depth_clamp),
        dual_src_blend: enable("dualSrcBlend", supported.dual_src_blend),
        fill_mode_non_solid: enable("fillModeNonSolid", supported.fill_mode_non_solid),
        full_draw_index_uint32: enable("fullDrawIndexUint32", supported.full_draw_index_uint32),
        geometry_shader: enable("geometryShader", supported.geometry_shader),
        large_points: enable("largePoints", supported.large_points),
        logic_op: enable("logicOp", supported.logic_op),
        pipeline_statistics_query: enable("pipelineStatisticsQuery", supported.pipeline_statistics_query),
        sampler_anisotropy: enable("samplerAnisotropy", supported.sampler_anisotropy),
        shader_clip_distance: enable("shaderClipDistance", supported.shader_clip_distance),
        tessellation_shader: enable("tessellationShader", supported.tessellation_shader),
        ..Default::default()
    }
}
