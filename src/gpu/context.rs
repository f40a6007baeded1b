//! One thread's use of a device: its pipelines, its transient resources and its frames in flight.

use std::sync::Arc;
use std::time::Duration;

use super::adapter::{Adapter, DeviceOptions};
use super::buffer::Buffer;
use super::device::Device;
use super::image::{Image, ImageDesc};
use super::instance::Instance;
use super::pass::Pass;
use super::pipeline::Pipelines;
use super::pipeline_cache::PipelineCache;
#[cfg(feature = "shader-reload")]
use super::reload::Shaders;
use super::slot::FrameSlot;
use super::stopwatch::Stopwatch;
use super::submission::{SubmissionDesc, Submissions};
use super::timer::Profile;
use super::timestamp_flush::TimestampFlusher;
use super::transient::TransientPool;
use crate::{Error, PassReport, Result};

/// The host records one frame while the device executes the other.
pub const FRAMES_IN_FLIGHT: usize = 2;
/// How long one submission should take. It is far below any watchdog's timeout.
const SUBMISSION_TIME: Duration = Duration::from_millis(100);
/// The same, on a queue where a window's frames wait behind the submission.
#[cfg(feature = "viewer")]
const INTERACTIVE_SUBMISSION_TIME: Duration = Duration::from_millis(20);

/// Records frames for a device. Several can share one device, each on its own thread.
pub struct Gpu {
    pub(super) device: Arc<Device>,
    pub(super) pipelines: Pipelines,
    pub(super) flusher: Option<TimestampFlusher>,
    pub(super) images: TransientPool<(&'static str, ImageDesc), Image>,
    pub(super) buffers: TransientPool<(&'static str, u64), Buffer>,
    /// While this is `Some`, it captures the frames' transient images for inspection.
    pub captured_images: Option<Vec<Image>>,
    /// The index of the newest frame's slot.
    pub(super) slot_index: usize,
    slots: [FrameSlot; FRAMES_IN_FLIGHT],
    submissions: Submissions,
    /// Whether a submission has failed. Its barriers and uploads never ran, so the tracked state and the contents of
    /// all resources are unreliable.
    has_failed: bool,
    encoding: Stopwatch,
}

impl Gpu {
    pub fn new(options: &DeviceOptions) -> Result<Self> {
        let instance = Instance::new(options.validate, &[])?;
        let adapter = Adapter::choose(&instance, options, None)?;
        let needs_swapchain = false;
        Self::with_device(Device::new(instance, adapter, options, needs_swapchain)?, SUBMISSION_TIME)
    }

    /// Records for a device that presents to a window.
    #[cfg(feature = "viewer")]
    pub fn interactive(device: Arc<Device>) -> Result<Self> {
        Self::with_device(device, INTERACTIVE_SUBMISSION_TIME)
    }

    fn with_device(device: Arc<Device>, submission_time: Duration) -> Result<Self> {
        let cache = PipelineCache::open(&device, dirs::cache_dir().map(|folder| folder.join("glanz")).as_deref())?;
        Ok(Self {
            pipelines: Pipelines::new(&device, cache),
            flusher: TimestampFlusher::new(&device)?,
            images: TransientPool::new(Image::is_shared),
            buffers: TransientPool::new(Buffer::is_shared),
            captured_images: None,
            slot_index: 0,
            slots: std::array::from_fn(|_| FrameSlot::new(&device)),
            submissions: Submissions::new(&device, submission_time)?,
            has_failed: false,
            encoding: Stopwatch::default(),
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

    /// How much work one submission should hold, as a count of vertices, pixels and invocations.
    pub fn work_budget(&self) -> u64 {
        self.submissions.budget.work
    }

    /// Waits for the oldest frame in flight, and gives its slot to a new one.
    pub(super) fn advance_frame(&mut self) -> Result<()> {
        let index = (self.slot_index + 1) % FRAMES_IN_FLIGHT;
        self.wait_for_frame(self.slots[index].frame_number)?;
        // The lock must be released first, because resetting the slot drops buffers.
        let frame_number = self.device.deletion_queue.lock().begin_frame();
        self.slots[index].reset(frame_number);
        self.slot_index = index;
        Ok(())
    }

    pub(super) fn end_frame(&mut self) {
        let FrameSlot { frame_number, last_serial, .. } = self.slots[self.slot_index];
        self.device.deletion_queue.lock().end_frame(frame_number, last_serial);
    }

    /// Compiles the passes' missing pipelines, and submits the passes in as many parts as the work budget asks for.
    pub(super) fn submit(&mut self, mut passes: Vec<Pass>, desc: SubmissionDesc) -> Result<()> {
        self.check_not_failed()?;
        // The tracked state and the cached resources already assume these passes, so nothing can go on without them.
        self.pipelines.compile_new().inspect_err(|_| self.has_failed = true)?;
        self.trim_heap_after_compiling();
        // A semaphore has to be waited on even if the frame failed before its first pass.
        if passes.is_empty() && desc.wait.is_some() {
            passes.push(Pass::new("wait", 0));
        }
        self.submit_in_parts(passes, desc).inspect_err(|_| self.has_failed = true)?;
        // The device has work now, so the time that this takes is not lost.
        self.pipelines.cache.save();
        Ok(())
    }

    fn submit_in_parts(&mut self, passes: Vec<Pass>, mut desc: SubmissionDesc) -> Result<()> {
        let Self { device, slots, slot_index, submissions, encoding, .. } = self;
        let slot = &mut slots[*slot_index];
        let mut passes = passes.into_iter().peekable();
        while let Some(first) = passes.next() {
            submissions.make_room()?;
            let _running = encoding.start();
            let mut work = first.work;
            let mut part = vec![first];
            while let Some(pass) = passes.next_if(|pass| work + pass.work <= submissions.budget.work) {
                work += pass.work;
                part.push(pass);
            }
            let signal = desc.signal.take_if(|_| passes.peek().is_none());
            let part_desc =
                SubmissionDesc { uploads: std::mem::take(&mut desc.uploads), wait: desc.wait.take(), signal, work };
            // SAFETY: the passes come in their order with their pipelines compiled, and each closes any render pass
            // that it opens. Only the swapchain sets semaphores, each for one submission.
            unsafe {
                submissions.submit(part_desc, |buffer| {
                    part.into_iter().try_for_each(|pass| pass.encode(device, buffer, &mut slot.timer))
                })
            }?;
            slot.last_serial = submissions.newest_serial;
        }
        Ok(())
    }

    /// Evicts the transient resources and pipelines that recent pictures did not use. One picture may take many frames.
    pub fn begin_picture(&mut self) {
        self.images.evict_unused();
        self.buffers.evict_unused();
        self.pipelines.evict_unused();
    }

    /// Frees the transient pools and the upload memory, to make room for images of another size.
    pub fn trim(&mut self) -> Result<()> {
        self.images.clear();
        self.buffers.clear();
        self.free_staging_memory()
    }

    /// Frees the staging memory after loading, so that the frame's images can reuse it.
    pub fn free_staging_memory(&mut self) -> Result<()> {
        self.wait_idle()?;
        self.slots.iter_mut().for_each(FrameSlot::free_upload_chunks);
        // SAFETY: every submission of ours has finished.
        unsafe { self.device.destroy_deferred(self.submissions.newest_serial) };
        self.trim_heap();
        Ok(())
    }

    fn check_not_failed(&self) -> Result<()> {
        match self.has_failed {
            true => {
                Err(Error::Device("drawing on a device that has failed before; only a new renderer can go on".into()))
            }
            false => Ok(()),
        }
    }

    /// Waits for one submitted frame and those before it. Later ones stay in flight.
    pub(super) fn wait_for_frame(&mut self, frame_number: u64) -> Result<()> {
        self.check_not_failed()?;
        // A frame that has lost its slot has finished.
        for slot in self.slots.iter_mut().filter(|slot| slot.frame_number <= frame_number) {
            self.submissions.wait(slot.last_serial)?;
            slot.timer.finish();
        }
        Ok(())
    }

    pub fn wait_idle(&mut self) -> Result<()> {
        self.wait_for_frame(u64::MAX)?;
        self.trim_heap_after_compiling();
        Ok(())
    }

    /// Waits for a profiled frame, and returns the reports of its passes.
    pub fn wait_for_passes(&mut self, profile: Profile) -> Result<Vec<PassReport>> {
        self.wait_for_frame(profile.frame_number)?;
        Ok(profile.take())
    }

    /// Compiling pipelines leaves megabytes of freed heap memory, just before the first picture reaches its peak use.
    fn trim_heap_after_compiling(&self) {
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
    pub fn pipeline_time(&self) -> Duration {
        self.pipelines.stopwatch.total()
    }

    /// The total time spent encoding and submitting command buffers, without any waiting.
    pub fn encoding_time(&self) -> Duration {
        self.encoding.total()
    }

    /// Fails if the validation layers have reported anything since the last check.
    pub fn check_validation(&self) -> Result<()> {
        self.device.instance.messages.check()
    }

    /// Destroys the device, which nothing else may share any more. Fails if there is an unchecked validation message,
    /// or if an object has leaked.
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

    /// The newest frame's slot.
    pub(super) fn slot(&mut self) -> &mut FrameSlot {
        &mut self.slots[self.slot_index]
    }
}
