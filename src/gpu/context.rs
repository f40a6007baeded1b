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
use super::slot::Slot;
use super::timer::PassReport;
use super::timestamp_flush::Pacer;
use super::transient::Pool;
use crate::{Error, Result};

/// The host records one frame while the device draws the other.
pub(super) const FRAMES_IN_FLIGHT: usize = 2;

pub struct Gpu {
    pub(super) device: Arc<Device>,
    pub(super) pipelines: Pipelines,
    pub(super) pacer: Option<Pacer>,
    pub(super) images: Pool<(&'static str, ImageDesc), Image>,
    pub(super) buffers: Pool<(&'static str, u64), Buffer>,
    /// The number of the newest frame, from 1.
    pub(super) frame_number: u64,
    /// Whether a submission has failed. Its barriers and uploads never ran, so nothing that is known of the device's
    /// resources holds any more.
    pub(super) is_broken: bool,
    /// While set, this gathers the images that frames take from the pool, and passes leave none of them unstored.
    pub kept_images: Option<Vec<Image>>,
    slots: [Slot; FRAMES_IN_FLIGHT],
}

impl Gpu {
    pub fn new(options: &DeviceOptions) -> Result<Self> {
        Self::on(Instance::new(options.validate, &[])?, options, None)
    }

    pub(super) fn on(
        instance: Arc<Instance>,
        options: &DeviceOptions,
        can_present: Option<CanPresent>,
    ) -> Result<Self> {
        let adapter = Adapter::choose(&instance, options.device.as_deref(), can_present)?;
        let device = Device::new(instance, adapter, options, can_present.is_some())?;
        let cache = PipelineCache::open(&device, dirs::cache_dir().map(|folder| folder.join("glanz")).as_deref())?;
        Ok(Self {
            pipelines: Pipelines::new(&device, cache),
            pacer: Pacer::new(&device)?,
            images: Pool::new(Image::is_shared),
            buffers: Pool::new(Buffer::is_shared),
            frame_number: 0,
            is_broken: false,
            kept_images: None,
            slots: [Slot::new(&device)?, Slot::new(&device)?],
            device,
        })
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    /// Returns whether they are new.
    #[cfg(feature = "shader-reload")]
    pub fn use_shaders(&mut self, shaders: &Shaders) -> bool {
        self.pipelines.reload(shaders)
    }

    /// Moves on to the next frame number, and resets that frame's slot.
    pub(super) fn advance_frame(&mut self) -> Result<()> {
        self.check_unbroken()?;
        self.slots[(self.frame_number + 1) as usize % FRAMES_IN_FLIGHT].reset()?;
        self.frame_number += 1;
        self.device.graveyard.lock().newest_frame = self.frame_number;
        Ok(())
    }

    /// Lets go of pooled resources that recent pictures did without. One picture may take many frames.
    pub fn begin_picture(&mut self) {
        self.images.age();
        self.buffers.age();
        self.pipelines.age();
    }

    /// Frees all that is only kept for reuse, so that a smaller picture may fit where the last one did not.
    pub fn trim(&mut self) -> Result<()> {
        self.wait_idle()?;
        self.slots.iter_mut().for_each(Slot::drop_uploads);
        self.images.clear();
        self.buffers.clear();
        // SAFETY: both slots have been waited for, and no frame is recording, since one would borrow `self`.
        unsafe { self.device.destroy_retired(u64::MAX) };
        Ok(())
    }

    pub(super) fn check_unbroken(&self) -> Result<()> {
        match self.is_broken {
            true => {
                Err(Error::Device("drawing on a device that has failed before; only a new renderer can go on".into()))
            }
            false => Ok(()),
        }
    }

    /// Waits for every frame, and reports the passes of the newest.
    pub fn wait(&mut self) -> Result<Vec<PassReport>> {
        self.wait_idle()?;
        self.tidy_after_compiling();
        self.slot().timer.take_passes()
    }

    /// Waits for the frame before the newest, as the next frame would anyway, and reports its passes.
    #[cfg(feature = "viewer")]
    pub fn wait_for_previous(&mut self) -> Result<Vec<PassReport>> {
        let slot = &mut self.slots[(self.frame_number + 1) as usize % FRAMES_IN_FLIGHT];
        slot.wait()?;
        slot.timer.take_passes()
    }

    /// Between loading and drawing: frees the staging memory for the frame's images to reuse.
    pub fn tidy(&mut self) -> Result<()> {
        self.wait_idle()?;
        self.slots.iter_mut().for_each(Slot::drop_uploads);
        // SAFETY: every frame has finished.
        unsafe { self.device.destroy_retired(self.frame_number) };
        self.return_freed_memory();
        Ok(())
    }

    /// Compiling leaves megabytes of freed memory behind, just before a first picture needs its most.
    pub(super) fn tidy_after_compiling(&self) {
        if self.pipelines.has_grown() {
            self.return_freed_memory();
        }
    }

    /// Under a software driver the device's memory is the host's, and glibc keeps what each thread has freed.
    fn return_freed_memory(&self) {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if self.device.is_software() {
            unsafe extern "C" {
                safe fn malloc_trim(kept_bytes: usize) -> std::ffi::c_int;
            }
            malloc_trim(0);
        }
    }

    /// The time so far spent on making pipelines.
    pub fn pipeline_time(&self) -> std::time::Duration {
        self.pipelines.time
    }

    /// Fails if the validation layers have said anything since the last check.
    pub fn check_validation(&self) -> Result<()> {
        self.device.instance.messages.check()
    }

    /// Destroys the device, and fails if that or anything before it upset the validation layers, or leaked.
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
        self.check_unbroken()?;
        self.slots.iter_mut().try_for_each(Slot::wait)
    }

    /// The newest frame's slot.
    pub(super) fn slot(&mut self) -> &mut Slot {
        &mut self.slots[self.frame_number as usize % FRAMES_IN_FLIGHT]
    }
}
