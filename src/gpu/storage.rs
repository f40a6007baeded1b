//! Storage buffers of structs, sized and laid out as their shaders declare them.

use ash::vk;

use super::block::Block;
use super::{Buffer, Device};
use crate::Result;

impl Device {
    /// Lasting room for `count` values, of undefined contents.
    pub fn array<T: Block>(self: &std::sync::Arc<Self>, name: &str, count: u32) -> Result<Buffer> {
        self.buffer(name, T::SIZE as u64 * u64::from(count.max(1)), vk::BufferUsageFlags::STORAGE_BUFFER)
    }
}
