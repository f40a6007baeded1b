//! Creates the Vulkan device. On Vulkan 1.2, two extensions supply the little that glanz uses of 1.3.

use std::ffi::CStr;

use ash::{khr, vk};

use crate::Result;
use crate::gpu::adapter::{Adapter, EXTENSIONS_FOR_1_2};
use crate::gpu::capabilities::{RAY_QUERY_EXTENSIONS, RayQueryFeatures};
use crate::gpu::error::VkResultExt;
use crate::gpu::instance::has_extension;

/// Each Vulkan 1.3 function that glanz calls, and its name in those extensions.
const ALIASES: [(&CStr, &CStr); 5] = [
    (c"vkCmdPipelineBarrier2", c"vkCmdPipelineBarrier2KHR"),
    (c"vkCmdWriteTimestamp2", c"vkCmdWriteTimestamp2KHR"),
    (c"vkQueueSubmit2", c"vkQueueSubmit2KHR"),
    (c"vkCmdSetCullMode", c"vkCmdSetCullModeEXT"),
    (c"vkCmdSetFrontFace", c"vkCmdSetFrontFaceEXT"),
];

/// The adapter must be usable. The device gets one queue of each of the adapter's families.
pub fn create_device(instance: &ash::Instance, adapter: &Adapter, needs_swapchain: bool) -> Result<ash::Device> {
    let queue = |family| vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0]);
    let queues = Vec::from_iter([adapter.queue_family].into_iter().chain(adapter.transfer_family).map(queue));
    let mut extensions = Vec::from_iter(needs_swapchain.then_some(khr::swapchain::NAME));
    let mut synchronization2 = vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
    let mut dynamic_state = vk::PhysicalDeviceExtendedDynamicStateFeaturesEXT::default().extended_dynamic_state(true);
    let mut portability = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
    let mut statistics =
        vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
    let mut ray_query = RayQueryFeatures::enabled();
    let mut info = (vk::DeviceCreateInfo::default().queue_create_infos(&queues))
        .enabled_features(&adapter.capabilities.features)
        .push_next(&mut synchronization2);
    if !adapter.has_vulkan_1_3 {
        extensions.extend(EXTENSIONS_FOR_1_2);
        info = info.push_next(&mut dynamic_state);
    }
    if has_extension(&adapter.extensions, khr::portability_subset::NAME) {
        // A device that has this extension requires it to be enabled. Even comparison samplers are optional there, so
        // all of its supported features are enabled too.
        extensions.push(khr::portability_subset::NAME);
        let mut query = vk::PhysicalDeviceFeatures2::default().push_next(&mut portability);
        // SAFETY: this only queries a device of this instance.
        unsafe { instance.get_physical_device_features2(adapter.raw, &mut query) };
        info = info.push_next(&mut portability);
    }
    if adapter.capabilities.has_ray_query {
        extensions.extend(RAY_QUERY_EXTENSIONS);
        let RayQueryFeatures { query, structures, addresses } = &mut ray_query;
        info = info.push_next(query).push_next(structures).push_next(addresses);
    }
    if adapter.captures_statistics {
        extensions.push(khr::pipeline_executable_properties::NAME);
        info = info.push_next(&mut statistics);
    }
    let extensions = Vec::from_iter(extensions.into_iter().map(CStr::as_ptr));
    // SAFETY: everything that is enabled was queried, or is required of a device that has the extension or version.
    let device = unsafe { instance.create_device(adapter.raw, &info.enabled_extension_names(&extensions), None) };
    let device = device.context("creating the device")?;
    if adapter.has_vulkan_1_3 {
        return Ok(device);
    }
    let load = |name: &CStr| {
        let name = ALIASES.iter().find(|(core, _)| *core == name).map_or(name, |(_, alias)| alias);
        // SAFETY: the device is alive, and an unknown name gives `None`.
        let function = unsafe { instance.get_device_proc_addr(device.handle(), name.as_ptr()) };
        function.map_or(std::ptr::null(), |function| function as *const _)
    };
    // SAFETY: each alias has the signature of the core function.
    Ok(unsafe { ash::Device::load_with(load, device.handle()) })
}
