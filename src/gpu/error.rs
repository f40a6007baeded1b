//! Converts Vulkan result codes to this crate's errors.

use ash::vk;

use crate::{Error, Result};

/// Turns a Vulkan result into ours.
pub trait Doing<T> {
    /// `what` completes the sentence "Vulkan failed while …".
    fn doing(self, what: impl std::fmt::Display) -> Result<T>;
}

impl<T> Doing<T> for ash::prelude::VkResult<T> {
    fn doing(self, what: impl std::fmt::Display) -> Result<T> {
        self.map_err(|code| match code {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => {
                Error::OutOfMemory(what.to_string())
            }
            _ => Error::Device(format!("{what}: {code:?}")),
        })
    }
}
