//! Turning the validation layers on, and collecting what they say.

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::error::VkResultExt;
use crate::{Error, Result};

pub const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
/// A fault repeats every frame, and the first reports are the useful ones.
const MAX_MESSAGES: usize = 100;

/// Outlives the instance, because leaks are reported while that is destroyed.
#[derive(Clone, Default)]
pub struct ValidationMessages(Arc<Mutex<Vec<String>>>);

impl ValidationMessages {
    /// Fails with the messages that have arrived since the last check.
    pub fn check(&self) -> Result<()> {
        let messages = std::mem::take(&mut *self.0.lock());
        if messages.is_empty() { Ok(()) } else { Err(Error::Validation(messages)) }
    }

    /// The messenger must not outlive `self`.
    pub fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type};
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            // General messages are the loader's remarks on other software installed here.
            .message_type(Type::VALIDATION | Type::PERFORMANCE)
            .pfn_user_callback(Some(debug_callback))
            .user_data(Arc::as_ptr(&self.0).cast_mut().cast())
    }
}

unsafe extern "system" fn debug_callback(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    sink: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data for the length of the call, and `sink` comes from `messenger_info`.
    let (id, text, sink) = unsafe {
        ((*data).message_id_name_as_c_str(), (*data).message_as_c_str(), &*sink.cast::<Mutex<Vec<String>>>())
    };
    let [id, text] = [id, text].map(|part| part.unwrap_or_default().to_string_lossy());
    let mut messages = sink.lock();
    if messages.len() < MAX_MESSAGES {
        messages.push(if text.contains(&*id) { text.into() } else { format!("[{id}] {text}") });
    }
    vk::FALSE
}

/// How the installed layer takes its settings.
#[derive(Clone, Copy, PartialEq)]
pub enum LayerConfig {
    /// Through `VK_EXT_layer_settings`.
    LayerSettings,
    /// Through `VK_EXT_validation_features` and the environment.
    ValidationFeatures,
}

impl LayerConfig {
    pub fn detect(entry: &ash::Entry) -> Result<Self> {
        // SAFETY: a query with no preconditions.
        let layers = unsafe { entry.enumerate_instance_layer_properties() }.context("listing layers")?;
        if !layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(LAYER)) {
            return Err(Error::Unsupported(
                "validation needs the Khronos validation layer, which is not installed: on Debian or Ubuntu run \
                 `apt install vulkan-validationlayers`; elsewhere install the Vulkan SDK"
                    .into(),
            ));
        }
        // SAFETY: as above.
        let extensions =
            unsafe { entry.enumerate_instance_extension_properties(Some(LAYER)) }.context("listing extensions")?;
        let has_layer_settings = extensions
            .iter()
            .any(|extension| extension.extension_name_as_c_str() == Ok(ash::ext::layer_settings::NAME));
        Ok(if has_layer_settings { Self::LayerSettings } else { Self::ValidationFeatures })
    }

    pub fn extension(self) -> &'static CStr {
        match self {
            Self::LayerSettings => ash::ext::layer_settings::NAME,
            Self::ValidationFeatures => ash::ext::validation_features::NAME,
        }
    }
}

/// Synchronization validation, with the checks of descriptors and across submissions that are off by default.
pub fn sync_settings() -> [vk::LayerSettingEXT<'static>; 3] {
    static ON: vk::Bool32 = vk::TRUE;
    [c"validate_sync", c"syncval_submit_time_validation", c"syncval_shader_accesses_heuristic"].map(|name| {
        let setting = vk::LayerSettingEXT::default().layer_name(LAYER).setting_name(name);
        vk::LayerSettingEXT {
            value_count: 1,
            p_values: (&raw const ON).cast(),
            ..setting.ty(vk::LayerSettingTypeEXT::BOOL32)
        }
    })
}

/// Old layers check across submissions only when the environment asks them to.
pub fn enable_submit_time_validation() {
    const VARIABLE: &str = "VK_LAYER_ENABLES";
    const CHECK: &str = "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT";
    let enabled = std::env::var_os(VARIABLE).unwrap_or_default();
    let mut enabled: Vec<_> = std::env::split_paths(&enabled).filter(|name| !name.as_os_str().is_empty()).collect();
    if !enabled.iter().any(|name| name.as_os_str() == CHECK) {
        enabled.push(CHECK.into());
        // SAFETY: Rust's own readers take the same lock as this call, and the caller keeps other instances from
        // starting meanwhile. C code elsewhere in the process is beyond us: `DeviceOptions::validate` says so.
        unsafe { std::env::set_var(VARIABLE, std::env::join_paths(enabled).unwrap_or_else(|_| CHECK.into())) };
    }
}
