//! Enables the validation layers and collects their messages.

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::error::VkResultExt;
use crate::{Error, Result};

pub const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
/// An error repeats every frame, and only the first messages are useful.
const MAX_MESSAGES: usize = 100;

/// The collected messages. They outlive the instance, because leaks are reported while it is destroyed.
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
            // General messages are left out: they are the loader's warnings about other installed software.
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

/// How the installed validation layer is configured.
#[derive(Clone, Copy, PartialEq)]
pub enum LayerConfig {
    /// Newer layers take `VK_EXT_layer_settings`.
    LayerSettings,
    /// Older layers take `VK_EXT_validation_features` and environment variables.
    ValidationFeatures,
}

impl LayerConfig {
    pub fn detect(entry: &ash::Entry) -> Result<Self> {
        // SAFETY: this query has no preconditions.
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

/// The layer settings that enable synchronization validation, including its optional checks of shader accesses and of
/// hazards between submissions.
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

/// Older layers check for hazards between submissions only if an environment variable enables it.
pub fn enable_submit_time_validation() {
    const VARIABLE: &str = "VK_LAYER_ENABLES";
    const CHECK: &str = "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT";
    let enabled = std::env::var_os(VARIABLE).unwrap_or_default();
    let mut enabled: Vec<_> = std::env::split_paths(&enabled).filter(|name| !name.as_os_str().is_empty()).collect();
    if !enabled.iter().any(|name| name.as_os_str() == CHECK) {
        enabled.push(CHECK.into());
        // SAFETY: Rust code that reads the environment takes the same lock as this call, and the caller's lock keeps
        // other instances from being created meanwhile. C code elsewhere in the process could still race with it, as
        // `DeviceOptions::validate` documents.
        unsafe { std::env::set_var(VARIABLE, std::env::join_paths(enabled).unwrap_or_else(|_| CHECK.into())) };
    }
}
