//! Makes a device seem weaker or less reliable than it is, so that tests reach the paths that others would take.

use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

use super::DeviceOptions;

pub struct Handicap {
    without: Vec<String>,
    failing_step: Option<u64>,
    steps: AtomicU64,
}

impl Handicap {
    pub fn new(options: &DeviceOptions) -> Self {
        Self { without: options.without.clone(), failing_step: options.failing_step, steps: AtomicU64::new(0) }
    }

    pub fn hides(&self, name: &str) -> bool {
        self.without.iter().any(|hidden| hidden == name)
    }

    pub fn hides_format(&self, format: vk::Format) -> bool {
        !self.without.is_empty() && self.hides(&format!("{format:?}"))
    }

    /// Counts a step that can fail with `code`, and fails if its turn has come.
    pub fn risk(&self, code: vk::Result) -> ash::prelude::VkResult<()> {
        match self.failing_step {
            Some(step) if self.steps.fetch_add(1, Ordering::Relaxed) == step => Err(code),
            _ => Ok(()),
        }
    }
}
