//! Converts Vulkan result codes to this crate's errors.

use ash::vk;

use crate::{Error, Result};

/// Adds context to a Vulkan error code, and converts it to an [`Error`].
pub trait VkResultExt<T> {
    /// `what` completes the sentence "Vulkan failed while …".
    fn context(self, what: impl std::fmt::Display) -> Result<T>;
}

impl<T> VkResultExt<T> for ash::prelude::VkResult<T> {
    fn context(self, what: impl std::fmt::Display) -> Result<T> {
        self.map_err(|code| match code {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => {
                Error::OutOfMemory(what.to_string())
            }
            _ => Error::Device(format!("{what}: {code:?}")),
        })
    }
}
