//! The Vulkan instance.

use std::ffi::{CStr, c_char};
use std::sync::{Arc, LazyLock};

use ash::{ext, khr, vk};
use parking_lot::RwLock;

use super::error::Doing;
use super::validation::{self, Generation, Messages};
use crate::{Error, Result};

/// Loaded once and never unloaded: drivers leave threads and exit handlers behind.
// SAFETY: loading the system's Vulkan loader runs its initializers, which we have to trust.
static ENTRY: LazyLock<Option<ash::Entry>> = LazyLock::new(|| unsafe { ash::Entry::load() }.ok());
/// The loader keeps one list of all instances, drivers and devices, and some versions walk it unguarded. Calls that
/// change the list hold this for writing, and calls that look a device up in it hold it for reading.
pub static LOADER: RwLock<()> = RwLock::new(());

pub struct Instance {
    pub entry: &'static ash::Entry,
    pub raw: ash::Instance,
    /// Whether objects and passes can be named for debuggers.
    pub has_debug_utils: bool,
    pub messages: Messages,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

pub fn no_driver() -> Error {
    Error::Unsupported(
        "no Vulkan driver was found: install your GPU's driver or, to render on the CPU, lavapipe (on Debian or \
         Ubuntu: `apt install mesa-vulkan-drivers libvulkan1`; on macOS: the Vulkan SDK). With no driver at all, \
         `glanz render --set pipeline=software` still draws a simpler picture"
            .into(),
    )
}

pub fn lists(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Instance {
    pub fn new(validate: bool, window_extensions: &'static [*const c_char]) -> Result<Arc<Self>> {
        let _alone = LOADER.write();
        let entry = ENTRY.as_ref().ok_or_else(no_driver)?;
        let validation = validate.then(|| Generation::installed(entry)).transpose()?;
        // SAFETY: a query with no preconditions.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }.doing("listing extensions")?;
        let has_debug_utils = validate || lists(&offered, ext::debug_utils::NAME);
        // MoltenVK stays hidden unless portability drivers are asked for.
        let portable = lists(&offered, khr::portability_enumeration::NAME);

        let mut extensions = window_extensions.to_vec();
        extensions.extend(has_debug_utils.then_some(ext::debug_utils::NAME.as_ptr()));
        extensions.extend(portable.then_some(khr::portability_enumeration::NAME.as_ptr()));
        extensions.extend(validation.map(|generation| generation.extension().as_ptr()));
        let flags = if portable { vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR } else { Default::default() };
        let application = vk::ApplicationInfo::default().engine_name(c"glanz").api_version(vk::API_VERSION_1_3);
        let info = vk::InstanceCreateInfo::default().flags(flags).application_info(&application);

        let messages = Messages::default();
        let raw = create(entry, info.enabled_extension_names(&extensions), validation, &messages)?;
        let mut instance = Self { entry, raw, has_debug_utils, messages, messenger: None };
        if validate {
            let info = instance.messages.messenger_info();
            // SAFETY: `drop` destroys the messenger before the messages go.
            let messenger = unsafe { instance.debug_utils().create_debug_utils_messenger(&info, None) };
            instance.messenger = Some(messenger.doing("listening to the validation layers")?);
        }
        Ok(Arc::new(instance))
    }

    fn debug_utils(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(self.entry, &self.raw)
    }
}

fn create(
    entry: &ash::Entry,
    info: vk::InstanceCreateInfo,
    validation: Option<Generation>,
    messages: &Messages,
) -> Result<ash::Instance> {
    let (layers, sync_settings) = ([validation::LAYER.as_ptr()], validation::sync_settings());
    let mut messenger = messages.messenger_info();
    let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&sync_settings);
    let mut features = vk::ValidationFeaturesEXT::default()
        .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
    let validated = info.enabled_layer_names(&layers).push_next(&mut messenger);
    let info = match validation {
        None => info,
        Some(Generation::Settings) => validated.push_next(&mut settings),
        Some(Generation::Features) => {
            validation::request_submit_checks();
            validated.push_next(&mut features)
        }
    };
    // SAFETY: all that `info` points to lives through the call, and the caller keeps `messages` with the instance.
    match unsafe { entry.create_instance(&info, None) } {
        Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER | vk::Result::ERROR_EXTENSION_NOT_PRESENT) => Err(no_driver()),
        result => result.doing("creating the instance"),
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let _alone = LOADER.write();
        // SAFETY: by ownership, every device and surface of this instance is gone.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.debug_utils().destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}
