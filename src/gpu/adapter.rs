//! Lists the physical devices and chooses one.

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ash::{ext, khr, vk};
use serde::Serialize;

use super::capabilities::Capabilities;
use super::error::VkResultExt;
use super::instance::{Instance, LOADER_LOCK, has_extension, no_driver_error};
use crate::{Error, Result};

/// The extensions that stand in for Vulkan 1.3.
pub const EXTENSIONS_FOR_1_2: [&CStr; 2] = [khr::synchronization2::NAME, ext::extended_dynamic_state::NAME];

/// Which device to render on, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// An index into [`devices`](crate::devices), or part of a device's name, driver or kind. Without one a discrete
    /// GPU comes first and a software driver last.
    pub device: Option<String>,
    /// Runs under core and synchronization validation, and turns any message into [`Error::Validation`].
    ///
    /// Layers that predate `VK_EXT_layer_settings` can be configured only through the environment. With them, glanz
    /// adds to `VK_LAYER_ENABLES` once, so start the renderer before other threads call C code that reads variables.
    pub validate: bool,
    /// Leaves out the timestamps around each pass, which cost a little time on some devices.
    /// [`PassReport::gpu_ms`](crate::PassReport::gpu_ms) is then `None`.
    pub no_timestamps: bool,
    /// For tests: the Vulkan names of features and formats to treat as unsupported. These names are known too:
    /// `timestamps`, `vulkan13`, `coherentCachedMemory`, `largeFramebuffers` for those over 256 pixels, and
    /// `aboveMinimum` for all that the specification does not require.
    #[doc(hidden)]
    pub without: Vec<String>,
    /// For tests: the device runs out of memory beyond this many bytes.
    #[doc(hidden)]
    pub memory_limit: Option<u64>,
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
    /// Its index in the list of [`devices`](crate::devices).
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
    /// What it cannot do, each with what glanz does instead.
    pub lacks: Vec<String>,
}

/// Lists the Vulkan devices of this machine, with what each can do.
pub fn devices() -> Result<Vec<(DeviceInfo, Capabilities)>> {
    let validate = false;
    let adapters = Adapter::enumerate(&*Instance::new(validate, &[])?, &DeviceOptions::default(), None)?;
    Ok(adapters.into_iter().map(|adapter| (adapter.info, adapter.capabilities)).collect())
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
    /// The index of a queue family that only transfers, which on a discrete GPU is its DMA engine.
    pub transfer_family: Option<u32>,
    pub has_vulkan_1_3: bool,
    pub extensions: Vec<vk::ExtensionProperties>,
    pub capabilities: Capabilities,
    /// Whether the device is to be created for reading shader statistics.
    pub captures_statistics: bool,
}

impl Adapter {
    pub fn choose(instance: &Instance, options: &DeviceOptions, can_present: Option<CanPresent>) -> Result<Self> {
        let mut adapters = Self::enumerate(instance, options, can_present)?;
        let devices = Vec::from_iter(adapters.iter().map(|adapter| adapter.info.clone()));
        let index = choose(&devices, options.device.as_deref())?;
        if options.device.is_none() {
            passed_over(&devices, index).iter().for_each(|warning| log::warn!("{warning}"));
        }
        Ok(adapters.swap_remove(index))
    }

    fn enumerate(instance: &Instance, options: &DeviceOptions, can_present: Option<CanPresent>) -> Result<Vec<Self>> {
        let _guard = LOADER_LOCK.write();
        // SAFETY: this only queries a live instance.
        let handles = match unsafe { instance.raw.enumerate_physical_devices() } {
            // The loader returns this when no installed driver finds its hardware.
            Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
            result => result.context("listing devices")?,
        };
        if handles.is_empty() {
            return Err(no_driver_error("the loader lists no device"));
        }
        let adapter = |(index, raw)| Self::new(&instance.raw, index, raw, &options.without, can_present);
        Ok(handles.into_iter().enumerate().map(adapter).collect())
    }

    fn new(
        instance: &ash::Instance,
        index: usize,
        raw: vk::PhysicalDevice,
        hidden: &[String],
        can_present: Option<CanPresent>,
    ) -> Self {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        // SAFETY: these are queries on a device of this instance, and the chained struct is core in Vulkan 1.2.
        let (properties, families, extensions) = unsafe {
            let properties = instance.get_physical_device_properties(raw);
            if properties.api_version >= vk::API_VERSION_1_2 {
                let mut extended = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
                instance.get_physical_device_properties2(raw, &mut extended);
            }
            let extensions = instance.enumerate_device_extension_properties(raw).unwrap_or_default();
            (properties, instance.get_physical_device_queue_family_properties(raw), extensions)
        };
        let family = (0..).zip(&families).find(|(family_index, family)| {
            family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
                && can_present.is_none_or(|can_present| can_present(raw, *family_index))
        });
        let has_vulkan_1_3 =
            properties.api_version >= vk::API_VERSION_1_3 && !hidden.iter().any(|name| name == "vulkan13");
        let missing_extension =
            EXTENSIONS_FOR_1_2.into_iter().find(|name| !has_vulkan_1_3 && !has_extension(&extensions, name));
        let unusable = match (family, missing_extension) {
            _ if properties.api_version < vk::API_VERSION_1_2 => {
                Some("it lacks Vulkan 1.2, which a newer driver may bring".into())
            }
            (_, Some(name)) => {
                Some(format!("it lacks both Vulkan 1.3 and {}, which a newer driver may bring", name.to_string_lossy()))
            }
            (None, _) if can_present.is_some() => Some("it cannot present to this window".into()),
            (None, _) => Some("it cannot draw".into()),
            (Some(_), None) => None,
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
            unusable,
            lacks: Vec::new(),
        };
        let (queue_family, timestamp_valid_bits) =
            family.map_or((0, 0), |(family_index, family)| (family_index, family.timestamp_valid_bits));
        let capabilities = Capabilities::query(instance, raw, &extensions, timestamp_valid_bits, hidden);
        let transfer_family = transfer_family(&families);
        Self {
            raw,
            info,
            properties,
            queue_family,
            transfer_family,
            has_vulkan_1_3,
            extensions,
            capabilities,
            captures_statistics: false,
        }
    }
}

/// Finds a dedicated transfer queue family. It prefers the one with the fewest other capabilities, such as video.
fn transfer_family(families: &[vk::QueueFamilyProperties]) -> Option<u32> {
    let general = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
    let flags = (0..).zip(families.iter().map(|family| family.queue_flags));
    let candidates = flags.filter(|(_, flags)| flags.contains(vk::QueueFlags::TRANSFER) && !flags.intersects(general));
    candidates.min_by_key(|(_, flags)| flags.as_raw()).map(|(index, _)| index)
}

/// The warnings for the GPUs that cannot be used, if that leaves a software driver to draw.
fn passed_over(devices: &[DeviceInfo], chosen: usize) -> Vec<String> {
    let DeviceInfo { name: software, kind, .. } = &devices[chosen];
    let gpus = devices.iter().filter(|device| kind == "software" && device.kind != "software");
    let warning = |DeviceInfo { name, unusable, .. }: &DeviceInfo| {
        Some(format!("{name} is not used, because {}. {software} draws instead, on the CPU", unusable.as_ref()?))
    };
    gpus.filter_map(warning).collect()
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
            lacks: Vec::new(),
            unusable: (name == "Old").then(|| "it lacks Vulkan 1.2".into()),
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
    fn a_gpu_that_is_passed_over_for_a_software_driver_is_named() {
        let devices = example_devices();
        let warning = "Old is not used, because it lacks Vulkan 1.2. llvmpipe draws instead, on the CPU";
        assert_eq!(passed_over(&devices[..2], 0), [warning]);
        assert!(passed_over(&devices, 3).is_empty());
    }

    #[test]
    fn a_device_is_found_by_index_name_or_kind() {
        for (wanted, index) in [("2", 2), ("iris", 2), ("4070", 3), ("lavapipe", 0), ("software", 0)] {
            assert_eq!(choose(&example_devices(), Some(wanted)).unwrap(), index, "{wanted}");
        }
    }

    #[test]
    fn an_unusable_or_unknown_device_is_refused_with_the_reason() {
        assert!(choose(&example_devices(), Some("old")).unwrap_err().to_string().contains("Vulkan 1.2"));
        assert!(choose(&example_devices(), Some("7")).unwrap_err().to_string().contains("3: RTX 4070"));
    }
}
