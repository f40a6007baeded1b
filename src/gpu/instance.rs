//! The Vulkan instance.

use std::ffi::{CStr, c_char};
use std::sync::{Arc, LazyLock};

use ash::{ext, khr, vk};
use parking_lot::RwLock;

use super::error::VkResultExt;
use super::validation::{self, LayerConfig, ValidationMessages};
use crate::{Error, Result};

/// The Vulkan loader. It is never unloaded, because drivers leave threads and exit handlers behind.
// SAFETY: loading the system's Vulkan loader runs its initializers, which we have to trust.
static ENTRY: LazyLock<Option<ash::Entry>> = LazyLock::new(|| unsafe { ash::Entry::load() }.ok());
/// The loader keeps one list of all instances, drivers and devices, and some versions walk it without a lock. Calls
/// that change the list hold this lock for writing, and calls that look up a device hold it for reading.
pub static LOADER_LOCK: RwLock<()> = RwLock::new(());

pub struct Instance {
    pub entry: &'static ash::Entry,
    pub raw: ash::Instance,
    /// Whether objects and passes can be named for debuggers.
    pub has_debug_utils: bool,
    pub messages: ValidationMessages,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

pub fn no_driver_error() -> Error {
    Error::Unsupported(
        "no Vulkan driver was found: install your GPU's driver or, to render on the CPU, lavapipe (on Debian or \
         Ubuntu: `apt install mesa-vulkan-drivers libvulkan1`; on macOS: the Vulkan SDK). With no driver at all, \
         `glanz render --set pipeline=software` still draws a simpler picture"
            .into(),
    )
}

pub fn has_extension(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Instance {
    pub fn new(validate: bool, window_extensions: &'static [*const c_char]) -> Result<Arc<Self>> {
        let _guard = LOADER_LOCK.write();
        let entry = ENTRY.as_ref().ok_or_else(no_driver_error)?;
        let validation = validate.then(|| LayerConfig::detect(entry)).transpose()?;
        // SAFETY: this query has no preconditions.
        let supported = unsafe { entry.enumerate_instance_extension_properties(None) }.context("listing extensions")?;
        let has_debug_utils = validate || has_extension(&supported, ext::debug_utils::NAME);
        // The loader lists MoltenVK only if portability enumeration is enabled.
        let has_portability_enumeration = has_extension(&supported, khr::portability_enumeration::NAME);

        let mut extensions = window_extensions.to_vec();
        extensions.extend(has_debug_utils.then_some(ext::debug_utils::NAME.as_ptr()));
        extensions.extend(has_portability_enumeration.then_some(khr::portability_enumeration::NAME.as_ptr()));
        extensions.extend(validation.map(|config| config.extension().as_ptr()));
        let flags = if has_portability_enumeration {
            vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR
        } else {
            Default::default()
        };
        let application = vk::ApplicationInfo::default().engine_name(c"glanz").api_version(vk::API_VERSION_1_3);
        let info = vk::InstanceCreateInfo::default().flags(flags).application_info(&application);

        let messages = ValidationMessages::default();
        let raw = create_instance(entry, info.enabled_extension_names(&extensions), validation, &messages)?;
        let mut instance = Self { entry, raw, has_debug_utils, messages, messenger: None };
        if validate {
            let info = instance.messages.messenger_info();
            // SAFETY: `drop` destroys the messenger before `messages` is dropped.
            let messenger = unsafe { instance.debug_utils().create_debug_utils_messenger(&info, None) };
            instance.messenger = Some(messenger.context("listening to the validation layers")?);
        }
        Ok(Arc::new(instance))
    }

    fn debug_utils(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(self.entry, &self.raw)
    }
}

fn create_instance(
    entry: &ash::Entry,
    info: vk::InstanceCreateInfo,
    validation: Option<LayerConfig>,
    messages: &ValidationMessages,
) -> Result<ash::Instance> {
    let layers = [validation::LAYER.as_ptr()];
    let sync_settings = validation::sync_settings();
    let mut messenger = messages.messenger_info();
    let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&sync_settings);
    let mut features = vk::ValidationFeaturesEXT::default()
        .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
    let validated = info.enabled_layer_names(&layers).push_next(&mut messenger);
    let info = match validation {
        None => info,
        Some(LayerConfig::LayerSettings) => validated.push_next(&mut settings),
        Some(LayerConfig::ValidationFeatures) => {
            validation::enable_submit_time_validation();
            validated.push_next(&mut features)
        }
    };
    // SAFETY: everything that `info` points to outlives the call, and the caller keeps `messages` with the instance.
    match unsafe { entry.create_instance(&info, None) } {
        Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER | vk::Result::ERROR_EXTENSION_NOT_PRESENT) => Err(no_driver_error()),
        result => result.context("creating the instance"),
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let _guard = LOADER_LOCK.write();
        // SAFETY: by ownership, every device and surface of this instance is gone.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.debug_utils().destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}
