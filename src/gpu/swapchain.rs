//! The swapchain: acquires and presents a window's images, and is recreated when the window is resized or the swapchain
//! is out of date or suboptimal.

use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::access::Access;
use super::adapter::{Adapter, DeviceOptions};
use super::barriers::PassAccesses;
use super::context::{FRAMES_IN_FLIGHT, Gpu};
use super::device::{Device, Owned};
use super::error::VkResultExt;
use super::frame::Frame;
use super::image::{Image, ImageDesc};
use super::instance::LOADER_LOCK;
use super::surface::Surface;
use super::tracker::ResourceState;
use crate::Result;

/// The only pipeline stage that accesses a swapchain image. Its semaphores are waited on and signalled at this stage.
const SEMAPHORE_STAGE: vk::PipelineStageFlags2 = vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT;

pub struct Swapchain {
    device: Arc<Device>,
    functions: khr::swapchain::Device,
    raw: vk::SwapchainKHR,
    images: Vec<SwapchainImage>,
    /// One semaphore per frame in flight. The frame's fence proves that the wait on it has completed.
    image_acquired: [Owned<vk::Semaphore>; FRAMES_IN_FLIGHT],
    /// The window size that the swapchain was created for, or `None` if it must be recreated.
    window_size: Option<UVec2>,
    surface: Surface,
}

struct SwapchainImage {
    image: Image,
    /// Each image has its own, because only acquiring the image again proves that its present has waited on it.
    render_finished: Owned<vk::Semaphore>,
}

impl Swapchain {
    /// Chooses a device that can present to the window, and creates it and the swapchain.
    pub fn with_gpu<W>(window: Arc<W>, options: &DeviceOptions) -> Result<(Self, Gpu)>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        let surface = Surface::new(window, options.validate)?;
        let can_present = |device, family| surface.supports_present(device, family);
        let adapter = Adapter::choose(&surface.instance, options, Some(&can_present))?;
        let needs_swapchain = true;
        let device = Device::new(surface.instance.clone(), adapter, options, needs_swapchain)?;
        let gpu = Gpu::interactive(device.clone())?;
        let functions = khr::swapchain::Device::new(&surface.instance.raw, &device.raw);
        let image_acquired = [device.semaphore("image acquired")?, device.semaphore("image acquired")?];
        Ok((
            Self {
                device,
                functions,
                raw: vk::SwapchainKHR::null(),
                images: Vec::new(),
                image_acquired,
                window_size: None,
                surface,
            },
            gpu,
        ))
    }

    /// Recreates the swapchain if the window's size has changed, or if it was out of date or suboptimal. Call this
    /// between frames. Returns the extent of its images, or `None` if the window has no area.
    pub fn recreate_if_needed(&mut self, gpu: &mut Gpu, window_size: UVec2) -> Result<Option<UVec2>> {
        if self.window_size != Some(window_size) {
            let Some(info) = self.surface.swapchain_info(&self.device, window_size)? else { return Ok(None) };
            gpu.wait_idle()?;
            self.recreate(info)?;
            self.window_size = Some(window_size);
        }
        Ok(self.images.first().map(|first| first.image.extent()))
    }

    fn recreate(&mut self, info: vk::SwapchainCreateInfoKHR) -> Result<()> {
        let guard = LOADER_LOCK.read();
        // SAFETY: `info` was just derived from the surface's capabilities.
        let created = unsafe { self.functions.create_swapchain(&info.old_swapchain(self.raw), None) };
        drop(guard);
        // The old swapchain is retired even if the creation failed.
        self.destroy();
        self.raw = created.context("creating the swapchain")?;
        self.device.set_debug_name(self.raw, "swapchain");
        let desc = ImageDesc::new(
            info.image_format,
            UVec2::new(info.image_extent.width, info.image_extent.height),
            info.image_usage,
        );
        // SAFETY: this only queries our own swapchain.
        for raw in unsafe { self.functions.get_swapchain_images(self.raw) }.context("listing swapchain images")? {
            let image = self.device.swapchain_image("window", desc, raw);
            self.images.push(SwapchainImage { image, render_finished: self.device.semaphore("render finished")? });
        }
        Ok(())
    }

    fn destroy(&mut self) {
        self.window_size = None;
        self.images.clear();
        if self.raw == vk::SwapchainKHR::null() {
            return;
        }
        // SAFETY: no frame that draws into the images is recording, since it would borrow `self`. A present signals no
        // fence, so only an idle queue proves that the images and semaphores are unused.
        unsafe {
            let queue = self.device.queue.lock();
            let _ = self.device.raw.queue_wait_idle(queue.raw);
            self.device.destroy_deferred(queue.submission_count);
            drop(queue);
            self.functions.destroy_swapchain(std::mem::take(&mut self.raw), None);
        }
    }

    /// Acquires the next image, lets `draw` fill it, ends the frame and presents the image. Returns false if nothing
    /// was presented because the swapchain must be recreated. `before_present` runs just before the image is presented.
    pub fn present(
        &mut self,
        mut frame: Frame,
        draw: impl FnOnce(&mut Frame, &Image) -> Result<()>,
        before_present: impl FnOnce(),
    ) -> Result<bool> {
        // Submit now, so that the device can work while we wait for an image.
        frame.flush()?;
        // The size is restored only after a successful present, so any early return makes the next frame recreate the
        // swapchain.
        let Some(window_size) = self.window_size.take() else { return Ok(false) };
        let image_acquired = self.image_acquired[frame.gpu.slot_index].raw;
        // SAFETY: the frame that last waited for this semaphore had this frame's slot, so it has finished.
        let next = unsafe { self.functions.acquire_next_image(self.raw, u64::MAX, image_acquired, vk::Fence::null()) };
        let Some((index, acquired_suboptimal)) = unless_out_of_date(next).context("acquiring the window's image")?
        else {
            return Ok(false);
        };
        let SwapchainImage { image, render_finished } = &self.images[index as usize];
        let at_stage =
            |semaphore| Some(vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(SEMAPHORE_STAGE));
        frame.next.wait = at_stage(image_acquired);
        image.update_states(|_, state| *state = ResourceState::after_semaphore_wait(SEMAPHORE_STAGE));
        draw(&mut frame, image)?;
        frame.pass("present", PassAccesses::default().image(image, Access::Present), 0, Vec::new())?;
        frame.next.signal = at_stage(render_finished.raw);
        frame.end()?;

        let waits = [render_finished.raw];
        let swapchains = [self.raw];
        let indices = [index];
        let info =
            vk::PresentInfoKHR::default().wait_semaphores(&waits).swapchains(&swapchains).image_indices(&indices);
        before_present();
        let queue = self.device.queue.lock();
        // When this image is acquired again, validation layers 1.3.239 restore the accesses that are pending now, but
        // not the barriers that follow them. That would give false hazards, so nothing is left pending.
        if self.device.instance.has_old_validation {
            // SAFETY: the queue's lock is held.
            unsafe { self.device.raw.queue_wait_idle(queue.raw) }.context("waiting for the window's frame")?;
        }
        // SAFETY: the image is acquired, and is in the present layout once `render_finished` is signalled.
        let presented = unsafe { self.functions.queue_present(queue.raw, &info) };
        let suboptimal = unless_out_of_date(presented).context("presenting")?;
        self.window_size = (suboptimal == Some(false) && !acquired_suboptimal).then_some(window_size);
        Ok(suboptimal.is_some())
    }
}

fn unless_out_of_date<T>(result: ash::prelude::VkResult<T>) -> ash::prelude::VkResult<Option<T>> {
    match result {
        Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => Ok(None),
        other => other.map(Some),
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.destroy();
    }
}
