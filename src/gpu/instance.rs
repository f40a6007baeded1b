//! The Vulkan instance.

use std::ffi::{CStr, c_char};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use ash::{ext, khr, vk};
use parking_lot::RwLock;

use super::error::VkResultExt;
use super::validation::{self, LayerConfig, ValidationMessages};
use crate::{Error, Result};

/// The Vulkan loader. It is never unloaded, because drivers leave threads and exit handlers behind.
static ENTRY: LazyLock<Result<ash::Entry, String>> = LazyLock::new(load_entry);
/// The loader keeps one list of all instances, drivers and devices, and some versions walk it without a lock. Calls
/// that change the list hold this lock for writing, and calls that look up a device hold it for reading.
pub static LOADER_LOCK: RwLock<()> = RwLock::new(());

pub struct Instance {
    pub entry: &'static ash::Entry,
    /// Whether validation is on, with layers that predate `VK_EXT_layer_settings`.
    #[cfg(feature = "viewer")]
    pub has_old_validation: bool,
    pub raw: ash::Instance,
    /// Whether objects and passes can be named for debuggers.
    pub has_debug_utils: bool,
    pub messages: ValidationMessages,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

/// Loads the system's loader. On macOS, the SDK and Homebrew install it where the dynamic linker does not look.
fn load_entry() -> Result<ash::Entry, String> {
    let sdk = std::env::var_os("VULKAN_SDK").map(PathBuf::from);
    let elsewhere = if cfg!(target_os = "macos") { macos_loader_paths(sdk, dirs::home_dir()) } else { Vec::new() };
    // SAFETY: loading the system's Vulkan loader runs its initializers, which we have to trust.
    let mut entry = unsafe { ash::Entry::load() };
    for path in elsewhere.iter().filter(|path| path.exists()) {
        // SAFETY: as above.
        entry = entry.or_else(|_| unsafe { ash::Entry::load_from(path) });
    }
    entry.map_err(|error| error.to_string())
}

/// The places of the loader, in order: the chosen SDK, Homebrew on Apple silicon, the SDK's or Homebrew's system-wide
/// copy, MacPorts, and the SDKs in the home folder from the newest.
fn macos_loader_paths(sdk: Option<PathBuf>, home: Option<PathBuf>) -> Vec<PathBuf> {
    let versions = home.and_then(|home| home.join("VulkanSDK").read_dir().ok()).into_iter().flatten().flatten();
    let mut home_sdks = Vec::from_iter(versions.map(|version| version.path().join("macOS")));
    home_sdks.sort();
    let system = ["/opt/homebrew", "/usr/local", "/opt/local"].map(PathBuf::from);
    let prefixes = sdk.into_iter().chain(system).chain(home_sdks.into_iter().rev());
    prefixes.map(|prefix| prefix.join("lib/libvulkan.1.dylib")).collect()
}

/// `cause` is what the dynamic linker or the loader reported.
pub fn no_driver_error(cause: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!(
        "no Vulkan driver was found ({cause}): install your GPU's driver or, to render on the CPU, lavapipe (on Debian \
         or Ubuntu: `apt install mesa-vulkan-drivers libvulkan1`; on macOS: the Vulkan SDK). With no driver at all, \
         `glanz render --set pipeline=software` still draws a simpler picture"
    ))
}

pub fn has_extension(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Instance {
    pub fn new(validate: bool, window_extensions: &'static [*const c_char]) -> Result<Arc<Self>> {
        let guard = LOADER_LOCK.write();
        let entry = ENTRY.as_ref().map_err(no_driver_error)?;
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
        let mut instance = Self {
            entry,
            #[cfg(feature = "viewer")]
            has_old_validation: matches!(validation, Some(LayerConfig::ValidationFeatures)),
            raw,
            has_debug_utils,
            messages,
            messenger: None,
        };
        if validate {
            let info = instance.messages.messenger_info();
            // SAFETY: `drop` destroys the messenger before `messages` is dropped.
            let messenger = unsafe { instance.debug_utils().create_debug_utils_messenger(&info, None) };
            // Dropping the instance after an error takes the lock again.
            drop(guard);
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
        Err(code @ (vk::Result::ERROR_INCOMPATIBLE_DRIVER | vk::Result::ERROR_EXTENSION_NOT_PRESENT)) => {
            Err(no_driver_error(format_args!("creating the instance gave {code:?}")))
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_macos_the_chosen_sdk_comes_first_and_the_oldest_one_last() {
        let home = tempfile::tempdir().unwrap();
        let sdk = |version: &str| home.path().join("VulkanSDK").join(version);
        ["1.4.309.0", "1.3.296.0"].iter().for_each(|version| std::fs::create_dir_all(sdk(version)).unwrap());
        let paths = macos_loader_paths(Some("/chosen".into()), Some(home.path().into()));
        assert_eq!(
            paths[..2],
            ["/chosen/lib/libvulkan.1.dylib", "/opt/homebrew/lib/libvulkan.1.dylib"].map(PathBuf::from)
        );
        assert_eq!(
            paths[4..],
            ["1.4.309.0", "1.3.296.0"].map(|version| sdk(version).join("macOS/lib/libvulkan.1.dylib"))
        );
    }
}
