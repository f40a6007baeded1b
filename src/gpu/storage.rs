//! Storage buffers of structs, sized and laid out as their shaders declare them.

use ash::vk;

use super::block::{Block, write_array};
use super::{Buffer, Device, Frame};
use crate::Result;

impl Frame<'_> {
    /// Like [`Frame::array`], for values that outlast the frame.
    pub fn upload_array<T: Block>(&mut self, name: &str, values: &[T]) -> Result<Buffer> {
        let size = (T::SIZE * values.len().max(1)) as u64;
        self.upload_buffer(name, vk::BufferUsageFlags::STORAGE_BUFFER, size, |bytes| {
            write_array(values, T::SIZE, bytes)
        })
    }
}

impl Device {
    /// Lasting room for `count` values, of undefined contents.
    pub fn array<T: Block>(self: &std::sync::Arc<Self>, name: &str, count: u32) -> Result<Buffer> {
        self.buffer(name, T::SIZE as u64 * u64::from(count.max(1)), vk::BufferUsageFlags::STORAGE_BUFFER)
    }
}
