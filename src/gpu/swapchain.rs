//! Presenting to a window.

use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::access::Access;
use super::adapter::DeviceOptions;
use super::barriers::Uses;
use super::context::{FRAMES_IN_FLIGHT, Gpu};
use super::device::{Device, Garbage, Owned};
use super::error::Doing;
use super::frame::Frame;
use super::image::{Image, ImageDesc};
use super::instance::LOADER;
use super::surface::Surface;
use super::tracker::History;
use crate::Result;

/// The one stage that touches a swapchain image, and so the one that its semaphores guard.
const STAGE: vk::PipelineStageFlags2 = vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT;

pub struct Swapchain {
    device: Arc<Device>,
    functions: khr::swapchain::Device,
    raw: vk::SwapchainKHR,
    /// Each with its own "drawn" semaphore: only getting the image back shows that a present has consumed it.
    images: Vec<(Image, Owned<vk::Semaphore>)>,
    /// One per frame in flight, whose fence shows that it has been consumed.
    acquired: [Owned<vk::Semaphore>; FRAMES_IN_FLIGHT],
    /// The window size that the images were made for. `None` when they must be made again.
    fits: Option<UVec2>,
    surface: Surface,
}

fn semaphore(device: &Arc<Device>, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: a plain creation.
    let raw = unsafe { device.raw.create_semaphore(&Default::default(), None) }.doing("creating a semaphore")?;
    Ok(device.own(raw, Garbage::Semaphore, name))
}

impl Swapchain {
    /// Chooses a device that can present to the window.
    pub fn with_gpu<W>(window: Arc<W>, options: &DeviceOptions) -> Result<(Self, Gpu)>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        let surface = Surface::new(window, options.validate)?;
        let gpu = Gpu::on(
            surface.instance.clone(),
            options,
            Some(&|device, family| surface.is_reachable_from(device, family)),
        )?;
        let device = gpu.device().clone();
        let functions = khr::swapchain::Device::new(&surface.instance.raw, &device.raw);
        let acquired = [semaphore(&device, "image acquired")?, semaphore(&device, "image acquired")?];
        Ok((
            Self {
                device,
                functions,
                raw: vk::SwapchainKHR::null(),
                images: Vec::new(),
                acquired,
                fits: None,
                surface,
            },
            gpu,
        ))
    }

    /// Fits the images to the window, between frames. Returns the size to draw at, unless the window has no area.
    pub fn prepare(&mut self, gpu: &mut Gpu, window_size: UVec2) -> Result<Option<UVec2>> {
        if self.fits != Some(window_size) {
            let Some(info) = self.surface.swapchain_info(&self.device, window_size)? else { return Ok(None) };
            gpu.wait_idle()?;
            self.recreate(info)?;
            self.fits = Some(window_size);
        }
        Ok(self.images.first().map(|(image, _)| image.extent()))
    }

    fn recreate(&mut self, info: vk::SwapchainCreateInfoKHR) -> Result<()> {
        let unchanging = LOADER.read();
        // SAFETY: `info` was fitted to the surface just now.
        let made = unsafe { self.functions.create_swapchain(&info.old_swapchain(self.raw), None) };
        drop(unchanging);
        // The old swapchain is spent even if that failed.
        self.destroy();
        self.raw = made.doing("creating the swapchain")?;
        self.device.name(self.raw, "swapchain");
        let desc = ImageDesc::new(
            info.image_format,
            UVec2::new(info.image_extent.width, info.image_extent.height),
            info.image_usage,
        );
        // SAFETY: a query on our own swapchain.
        for raw in unsafe { self.functions.get_swapchain_images(self.raw) }.doing("listing swapchain images")? {
            self.images
                .push((self.device.borrowed_image("window", desc, raw), semaphore(&self.device, "image drawn")?));
        }
        Ok(())
    }

    fn destroy(&mut self) {
        self.fits = None;
        self.images.clear();
        // SAFETY: no frame is recording, since one would borrow the `Gpu` that our callers hold or are dropping. No
        // fence follows a present, so only an idle device shows that the images and semaphores are free.
        unsafe {
            let _ = self.device.raw.device_wait_idle();
            self.device.destroy_retired(u64::MAX);
            self.functions.destroy_swapchain(std::mem::take(&mut self.raw), None);
        }
    }

    /// Ends the frame: `draw` fills the window's next image, which is then shown. False if the window had changed.
    pub fn present(&mut self, mut frame: Frame, draw: impl FnOnce(&mut Frame, &Image) -> Result<()>) -> Result<bool> {
        // Everything drawn so far can run while we wait for an image.
        frame.split()?;
        // Until the image is safely presented, any way out must leave the swapchain to be made again.
        let Some(fits) = self.fits.take() else { return Ok(false) };
        let acquired = self.acquired[frame.gpu.frame_number as usize % FRAMES_IN_FLIGHT].raw;
        // SAFETY: the frame that last waited for this semaphore had this frame's slot, so it has finished.
        let next = unsafe { self.functions.acquire_next_image(self.raw, u64::MAX, acquired, vk::Fence::null()) };
        let Some((index, acquired_suboptimal)) = unless_out_of_date(next).doing("acquiring the window's image")? else {
            return Ok(false);
        };
        let (image, drawn) = &self.images[index as usize];
        let at_stage = |semaphore| Some(vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(STAGE));
        frame.semaphores.wait = at_stage(acquired);
        image.advance(|_, history| *history = History::released_to(STAGE));
        draw(&mut frame, image)?;
        frame.pass("present", Uses::default().image(image, Access::Present), 0, |_| Ok(()))?;
        frame.semaphores.signal = at_stage(drawn.raw);
        frame.end()?;

        let (waits, swapchains, indices) = ([drawn.raw], [self.raw], [index]);
        let info =
            vk::PresentInfoKHR::default().wait_semaphores(&waits).swapchains(&swapchains).image_indices(&indices);
        // SAFETY: the image is ours, and in the present layout once `drawn` is signalled. `frame` holds the queue.
        let suboptimal = unless_out_of_date(unsafe { self.functions.queue_present(self.device.queue, &info) })
            .doing("presenting")?;
        self.fits = (suboptimal == Some(false) && !acquired_suboptimal).then_some(fits);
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
