//! A device, with the frames that are in flight on it.

use std::sync::Arc;

use super::adapter::{Adapter, CanPresent, DeviceOptions};
use super::buffer::Buffer;
use super::device::Device;
use super::image::{Image, ImageDesc};
use super::instance::Instance;
use super::pipeline::Pipelines;
use super::pipeline_cache::PipelineCache;
#[cfg(feature = "shader-reload")]
use super::reload::Shaders;
use super::slot::FrameSlot;
use super::timestamp_flush::TimestampFlusher;
use super::transient::TransientPool;
use crate::{Error, PassReport, Result};

/// The host records one frame while the device executes the other.
pub(super) const FRAMES_IN_FLIGHT: usize = 2;

/// A device with its pipelines, transient resources and frames in flight.
pub struct Gpu {
    pub(super) device: Arc<Device>,
    pub(super) pipelines: Pipelines,
    pub(super) flusher: Option<TimestampFlusher>,
    pub(super) images: TransientPool<(&'static str, ImageDesc), Image>,
    pub(super) buffers: TransientPool<(&'static str, u64), Buffer>,
    /// The number of the newest frame. The first frame is 1.
    pub(super) frame_number: u64,
    /// Whether a submission has failed. Its barriers and uploads never ran, so the tracked state and the contents of
    /// all resources are unreliable.
    pub(super) has_failed: bool,
    /// While this is `Some`, it captures the frames' transient images for inspection, and raster passes store all their
    /// attachments.
    pub captured_images: Option<Vec<Image>>,
    slots: [FrameSlot; FRAMES_IN_FLIGHT],
}

impl Gpu {
    pub fn new(options: &DeviceOptions) -> Result<Self> {
        Self::with_instance(Instance::new(options.validate, &[])?, options, None)
    }

    pub(super) fn with_instance(
        instance: Arc<Instance>,
        options: &DeviceOptions,
        can_present: Option<CanPresent>,
    ) -> Result<Self> {
        let adapter = Adapter::choose(&instance, options.device.as_deref(), can_present)?;
        let needs_swapchain = can_present.is_some();
        let device = Device::new(instance, adapter, options, needs_swapchain)?;
        let cache = PipelineCache::open(&device, dirs::cache_dir().map(|folder| folder.join("glanz")).as_deref())?;
        Ok(Self {
            pipelines: Pipelines::new(&device, cache),
            flusher: TimestampFlusher::new(&device)?,
            images: TransientPool::new(Image::is_shared),
            buffers: TransientPool::new(Buffer::is_shared),
            frame_number: 0,
            has_failed: false,
            captured_images: None,
            slots: [FrameSlot::new(&device)?, FrameSlot::new(&device)?],
            device,
        })
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    /// Replaces the embedded shaders. Returns false if these shaders were already in use.
    #[cfg(feature = "shader-reload")]
    pub fn use_shaders(&mut self, shaders: &Shaders) -> bool {
        self.pipelines.reload(shaders)
    }

    /// Moves on to the next frame number, and resets that frame's slot.
    pub(super) fn advance_frame(&mut self) -> Result<()> {
        self.check_not_failed()?;
        self.slots[(self.frame_number + 1) as usize % FRAMES_IN_FLIGHT].reset()?;
        self.frame_number += 1;
        self.device.deletion_queue.lock().newest_frame = self.frame_number;
        Ok(())
    }

    /// Evicts the transient resources and pipelines that recent pictures did not use. One picture may take many frames.
    pub fn begin_picture(&mut self) {
        self.images.evict_unused();
        self.buffers.evict_unused();
        self.pipelines.evict_unused();
    }

    /// Frees the transient pools and the upload memory, so that a smaller picture may fit after a large one has run out
    /// of memory.
    pub fn trim(&mut self) -> Result<()> {
        self.wait_idle()?;
        self.slots.iter_mut().for_each(FrameSlot::free_upload_chunks);
        self.images.clear();
        self.buffers.clear();
        // SAFETY: both slots have been waited for, and no frame is recording, since one would borrow `self`.
        unsafe { self.device.destroy_deferred(u64::MAX) };
        Ok(())
    }

    pub(super) fn check_not_failed(&self) -> Result<()> {
        match self.has_failed {
            true => {
                Err(Error::Device("drawing on a device that has failed before; only a new renderer can go on".into()))
            }
            false => Ok(()),
        }
    }

    /// Waits for all frames, and returns the pass reports of the newest.
    pub fn wait(&mut self) -> Result<Vec<PassReport>> {
        self.wait_idle()?;
        self.trim_heap_after_compiling();
        self.slot().timer.take_passes()
    }

    /// Waits for the frame before the newest, as the next frame would anyway, and returns its pass reports.
    #[cfg(feature = "viewer")]
    pub fn wait_for_previous(&mut self) -> Result<Vec<PassReport>> {
        let slot = &mut self.slots[(self.frame_number + 1) as usize % FRAMES_IN_FLIGHT];
        slot.wait()?;
        slot.timer.take_passes()
    }

    /// Frees the staging memory after loading, so that the frame's images can reuse it.
    pub fn free_staging_memory(&mut self) -> Result<()> {
        self.wait_idle()?;
        self.slots.iter_mut().for_each(FrameSlot::free_upload_chunks);
        // SAFETY: every frame has finished.
        unsafe { self.device.destroy_deferred(self.frame_number) };
        self.trim_heap();
        Ok(())
    }

    /// Compiling pipelines leaves megabytes of freed heap memory, just before the first picture reaches its peak use.
    pub(super) fn trim_heap_after_compiling(&self) {
        if self.pipelines.compiled_for_this_picture() {
            self.trim_heap();
        }
    }

    /// Returns freed heap memory to the system. A software driver allocates device memory from the heap, and glibc
    /// retains what each thread has freed.
    fn trim_heap(&self) {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if self.device.is_software() {
            unsafe extern "C" {
                safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
            }
            malloc_trim(0);
        }
    }

    /// The total time spent creating pipelines.
    pub fn pipeline_time(&self) -> std::time::Duration {
        self.pipelines.compile_time
    }

    /// Fails if the validation layers have reported anything since the last check.
    pub fn check_validation(&self) -> Result<()> {
        self.device.instance.messages.check()
    }

    /// Destroys the device. Fails if there is an unchecked validation message, or if an object has leaked.
    pub fn close(self) -> Result<()> {
        let messages = self.device.instance.messages.clone();
        let device = Arc::downgrade(&self.device);
        drop(self);
        messages.check()?;
        match device.strong_count() {
            0 => Ok(()),
            leaks => Err(Error::Validation(vec![format!("{leaks} object(s) outlived the device")])),
        }
    }

    pub(super) fn wait_idle(&mut self) -> Result<()> {
        self.check_not_failed()?;
        self.slots.iter_mut().try_for_each(FrameSlot::wait)
    }

    /// The newest frame's slot.
    pub(super) fn slot(&mut self) -> &mut FrameSlot {
        &mut self.slots[self.frame_number as usize % FRAMES_IN_FLIGHT]
    }
}
