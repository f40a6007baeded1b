//! The resources of one frame in flight: its queries and its upload memory.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::buffer::Buffer;
use super::device::Device;
use super::timer::GpuTimer;
use crate::Result;

/// A frame that uploads no more than this allocates nothing.
pub const MIN_CHUNK_BYTES: u64 = 1 << 20;

pub struct FrameSlot {
    device: Arc<Device>,
    /// The number of the frame that has the slot.
    pub frame_number: u64,
    /// The serial number of the frame's last submission.
    pub last_serial: u64,
    upload_chunks: Vec<UploadChunk>,
    pub timer: GpuTimer,
}

/// A host-visible buffer that a frame fills from the start.
struct UploadChunk {
    buffer: Buffer,
    used_bytes: u64,
}

impl FrameSlot {
    pub fn new(device: &Arc<Device>) -> Self {
        let timer = GpuTimer::new(device);
        Self { device: device.clone(), frame_number: 0, last_serial: 0, upload_chunks: Vec::new(), timer }
    }

    /// Gives the slot to another frame. The last one must have finished.
    pub fn reset(&mut self, frame_number: u64) {
        self.frame_number = frame_number;
        // A chunk with a live slice cannot be reused, so it is left to the slice's owner. A chunk that the last frame
        // did not use is freed, unless it is the first and has the minimum size.
        let mut is_first = true;
        self.upload_chunks.retain_mut(|UploadChunk { buffer, used_bytes }| {
            let is_spare = std::mem::take(&mut is_first) && buffer.size() == MIN_CHUNK_BYTES;
            (std::mem::take(used_bytes) > 0 || is_spare) && !buffer.is_shared()
        });
    }

    pub fn free_upload_chunks(&mut self) {
        self.upload_chunks.clear();
    }

    /// Allocates `size` host-visible bytes, which `fill` writes now and the device reads during the frame.
    pub fn upload(&mut self, size: u64, fill: impl FnOnce(&mut [u8])) -> Result<Buffer> {
        use vk::BufferUsageFlags as Usage;
        let aligned_size = size.max(1).next_multiple_of(Buffer::ALIGNMENT);
        let has_space = |chunk: &UploadChunk| chunk.used_bytes + aligned_size <= chunk.buffer.size();
        let index = match self.upload_chunks.iter().position(has_space) {
            Some(index) => index,
            None => {
                let usage = Usage::TRANSFER_SRC
                    | Usage::UNIFORM_BUFFER
                    | Usage::STORAGE_BUFFER
                    | Usage::VERTEX_BUFFER
                    | Usage::INDEX_BUFFER;
                let size = aligned_size.next_multiple_of(MIN_CHUNK_BYTES);
                let buffer = self.device.buffer_in(MemoryLocation::CpuToGpu, "host uploads", size, usage)?;
                self.upload_chunks.push(UploadChunk { buffer, used_bytes: 0 });
                self.upload_chunks.len() - 1
            }
        };
        let chunk = &mut self.upload_chunks[index];
        let slice = chunk.buffer.slice(chunk.used_bytes, size.max(1));
        chunk.used_bytes += aligned_size;
        // SAFETY: the range has not been allocated since `reset`, before which the device had finished with it.
        fill(&mut unsafe { &mut *slice.mapped()? }[..size as usize]);
        Ok(slice)
    }
}
