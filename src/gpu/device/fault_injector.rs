//! Injects errors, so that tests reach the paths that handle them.

use std::sync::atomic::Ordering::Relaxed;

use ash::vk;

use crate::gpu::adapter::DeviceOptions;

pub struct FaultInjector(DeviceOptions);

impl FaultInjector {
    pub fn new(options: &DeviceOptions) -> Self {
        Self(options.clone())
    }

    /// Whether the device is to run out of memory before it holds this many bytes.
    pub fn exceeds_memory(&self, bytes: u64) -> bool {
        self.0.memory_limit.is_some_and(|limit| bytes > limit)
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
