//! Hides capabilities of the device and injects errors, so that tests reach the fallback and error paths.

use std::sync::atomic::Ordering::Relaxed;

use ash::vk;

use crate::gpu::adapter::DeviceOptions;

pub struct FaultInjector(DeviceOptions);

impl FaultInjector {
    pub fn new(options: &DeviceOptions) -> Self {
        Self(options.clone())
    }

    pub fn hides(&self, name: &str) -> bool {
        self.0.without.iter().any(|hidden| hidden == name)
    }

    pub fn hides_format(&self, format: vk::Format) -> bool {
        !self.0.without.is_empty() && self.hides(&format!("{format:?}"))
    }

    /// Counts an allocation or submission, and returns `code` if it is the one that is chosen to fail.
    pub fn maybe_fail(&self, code: vk::Result) -> ash::prelude::VkResult<()> {
        match self.0.failing_step.fetch_update(Relaxed, Relaxed, |remaining| remaining.checked_sub(1)) {
            Ok(1) => Err(code),
            _ => Ok(()),
        }
    }

    pub fn count_object(&self) {
        self.0.objects_made.fetch_add(1, Relaxed);
    }
}
