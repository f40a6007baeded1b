//! Lists the physical devices and chooses one.

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ash::vk;
use serde::Serialize;

use super::error::VkResultExt;
use super::instance::{Instance, LOADER_LOCK, no_driver_error};
use crate::{Error, Result};

/// Which device to render on, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// An index into [`devices`], or part of a device's name, driver or kind. Without one a discrete GPU comes first
    /// and a software driver last.
    pub device: Option<String>,
    /// Runs under core and synchronization validation, and turns any message into [`Error::Validation`].
    ///
    /// Layers that predate `VK_EXT_layer_settings` can be configured only through the environment. With them, glanz
    /// adds to `VK_LAYER_ENABLES` once, so start the renderer before other threads call C code that reads variables.
    pub validate: bool,
    /// For tests: the Vulkan names of features and formats to treat as unsupported. Three more names are known:
    /// `timestamps` hides timestamp queries, `manySamplers` lowers the per-stage sampler limit to the guaranteed 16,
    /// and `updateAfterBind` hides the higher limit of update-after-bind descriptor sets.
    #[doc(hidden)]
    pub without: Vec<String>,
    /// For tests: each allocation and submission decrements this counter, and the one that takes it to 0 fails.
    #[doc(hidden)]
    pub failing_step: Arc<AtomicU64>,
    /// For tests: counts the Vulkan objects that are created.
    #[doc(hidden)]
    pub objects_made: Arc<AtomicU64>,
}

/// A Vulkan device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Its index in the list of [`devices`].
    pub index: usize,
    /// The name that its driver gives it.
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `other` or `software`.
    pub kind: String,
    /// The driver's name and version.
    pub driver: String,
    /// The highest Vulkan version that it supports.
    pub vulkan_version: String,
    /// Why glanz cannot use it, if it cannot.
    pub unusable: Option<String>,
}

/// Lists the Vulkan devices of this machine.
pub fn devices() -> Result<Vec<DeviceInfo>> {
    let validate = false;
    let adapters = Adapter::enumerate(&*Instance::new(validate, &[])?, None)?;
    Ok(adapters.into_iter().map(|adapter| adapter.info).collect())
}

/// The device types and their names, in order of preference.
const DEVICE_TYPES: [(vk::PhysicalDeviceType, &str); 5] = [
    (vk::PhysicalDeviceType::DISCRETE_GPU, "discrete"),
    (vk::PhysicalDeviceType::INTEGRATED_GPU, "integrated"),
    (vk::PhysicalDeviceType::VIRTUAL_GPU, "virtual"),
    (vk::PhysicalDeviceType::OTHER, "other"),
    (vk::PhysicalDeviceType::CPU, "software"),
];

/// Says whether a queue family of a device can present to the window.
pub type CanPresent<'a> = &'a dyn Fn(vk::PhysicalDevice, u32) -> bool;

/// A physical device and its properties.
pub struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub properties: vk::PhysicalDeviceProperties,
    /// The index of a queue family that supports graphics, compute and, if there is a window, presentation.
    pub queue_family: u32,
    pub timestamp_valid_bits: u32,
    /// The per-stage sampler limit for update-after-bind descriptor sets.
    pub max_update_after_bind_samplers: u32,
}

impl Adapter {
    pub fn choose(instance: &Instance, wanted: Option<&str>, can_present: Option<CanPresent>) -> Result<Self> {
        let mut adapters = Self::enumerate(instance, can_present)?;
        let index = choose(&adapters.iter().map(|adapter| adapter.info.clone()).collect::<Vec<_>>(), wanted)?;
        Ok(adapters.swap_remove(index))
    }

    fn enumerate(instance: &Instance, can_present: Option<CanPresent>) -> Result<Vec<Self>> {
        let _guard = LOADER_LOCK.write();
        // SAFETY: this only queries a live instance.
        let handles = match unsafe { instance.raw.enumerate_physical_devices() } {
            // The loader returns this when no installed driver finds its hardware.
            Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
            result => result.context("listing devices")?,
        };
        if handles.is_empty() {
            return Err(no_driver_error());
        }
        Ok(handles
            .into_iter()
            .enumerate()
            .map(|(index, raw)| Self::new(&instance.raw, index, raw, can_present))
            .collect())
    }

    fn new(instance: &ash::Instance, index: usize, raw: vk::PhysicalDevice, can_present: Option<CanPresent>) -> Self {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut indexing = vk::PhysicalDeviceDescriptorIndexingProperties::default();
        // SAFETY: these are queries on a device of this instance, and both chained structs are core in Vulkan 1.2.
        let (properties, families) = unsafe {
            let properties = instance.get_physical_device_properties(raw);
            if properties.api_version >= vk::API_VERSION_1_2 {
                let mut extended =
                    vk::PhysicalDeviceProperties2::default().push_next(&mut driver).push_next(&mut indexing);
                instance.get_physical_device_properties2(raw, &mut extended);
            }
            (properties, instance.get_physical_device_queue_family_properties(raw))
        };
        let family = (0..).zip(&families).find(|(family_index, family)| {
            family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
                && can_present.is_none_or(|can_present| can_present(raw, *family_index))
        });
        let unusable = match family {
            _ if properties.api_version < vk::API_VERSION_1_3 => Some("it lacks Vulkan 1.3; a newer driver may help"),
            None if can_present.is_some() => Some("it cannot present to this window"),
            None => Some("it cannot draw"),
            Some(_) => None,
        };
        let text = |text: Result<&CStr, _>| text.unwrap_or_default().to_string_lossy().into_owned();
        let version = [vk::api_version_major, vk::api_version_minor, vk::api_version_patch];
        let info = DeviceInfo {
            index,
            name: text(properties.device_name_as_c_str()),
            kind: DEVICE_TYPES
                .iter()
                .find(|(ty, _)| *ty == properties.device_type)
                .map_or("other", |&(_, name)| name)
                .into(),
            driver: format!("{} {}", text(driver.driver_name_as_c_str()), text(driver.driver_info_as_c_str())),
            vulkan_version: version.map(|part| part(properties.api_version).to_string()).join("."),
            unusable: unusable.map(Into::into),
        };
        let (queue_family, timestamp_valid_bits) =
            family.map_or((0, 0), |(family_index, family)| (family_index, family.timestamp_valid_bits));
        let max_update_after_bind_samplers = indexing.max_per_stage_descriptor_update_after_bind_samplers;
        Self { raw, info, properties, queue_family, timestamp_valid_bits, max_update_after_bind_samplers }
    }
}

fn choose(devices: &[DeviceInfo], wanted: Option<&str>) -> Result<usize> {
    let is_wanted = |device: &&DeviceInfo| match wanted.map(|wanted| (wanted.parse::<usize>(), wanted.to_lowercase())) {
        None => true,
        Some((Ok(index), _)) if index < devices.len() => device.index == index,
        // A number below 100 is an index that is out of range. A larger one may be a model number.
        Some((Ok(0..100), _)) => false,
        // lavapipe reports its name as llvmpipe.
        Some((_, part)) => [&device.name, &device.driver, &device.kind]
            .iter()
            .any(|text| text.to_lowercase().contains(&part.replace("lavapipe", "llvmpipe"))),
    };
    let rank = |device: &&DeviceInfo| {
        (device.unusable.is_some(), DEVICE_TYPES.iter().position(|&(_, name)| name == device.kind))
    };
    match devices.iter().filter(is_wanted).min_by_key(rank) {
        Some(DeviceInfo { unusable: None, index, .. }) => Ok(*index),
        Some(DeviceInfo { unusable: Some(reason), name, .. }) => {
            Err(Error::Unsupported(format!("cannot use {name}: {reason}")))
        }
        None => {
            let names: Vec<_> = devices.iter().map(|device| format!("{}: {}", device.index, device.name)).collect();
            let wanted = wanted.unwrap_or_default();
            Err(Error::Unsupported(format!("no device matches {wanted:?}; this machine has {}", names.join(", "))))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example_devices() -> Vec<DeviceInfo> {
        let devices = [("llvmpipe", "software"), ("Old", "discrete"), ("Iris", "integrated"), ("RTX 4070", "discrete")];
        let describe = |(index, (name, kind)): (usize, (&str, &str))| DeviceInfo {
            index,
            name: name.into(),
            kind: kind.into(),
            driver: "Mesa 22.7".into(),
            vulkan_version: String::new(),
            unusable: (name == "Old").then(|| "it lacks Vulkan 1.3".into()),
        };
        devices.into_iter().enumerate().map(describe).collect()
    }

    #[test]
    fn a_usable_discrete_gpu_comes_first_and_software_last() {
        assert_eq!(choose(&example_devices(), None).unwrap(), 3);
        assert_eq!(choose(&example_devices()[..3], None).unwrap(), 2);
        assert_eq!(choose(&example_devices()[..2], None).unwrap(), 0);
    }

    #[test]
    fn a_device_is_found_by_index_name_or_kind() {
        for (wanted, index) in [("2", 2), ("iris", 2), ("4070", 3), ("lavapipe", 0), ("software", 0)] {
            assert_eq!(choose(&example_devices(), Some(wanted)).unwrap(), index, "{wanted}");
        }
    }

    #[test]
    fn an_unusable_or_unknown_device_is_refused_with_the_reason() {
        assert!(choose(&example_devices(), Some("old")).unwrap_err().to_string().contains("Vulkan 1.3"));
        assert!(choose(&example_devices(), Some("7")).unwrap_err().to_string().contains("3: RTX 4070"));
    }
}
