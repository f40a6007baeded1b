//! The renderer's methods for windows: presenting, for programs that bring their own, and what the viewer needs.

use std::sync::Arc;

use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::renderer::Renderer;
use super::shot::Shot;
use crate::gpu::{Gpu, Swapchain};
use crate::render::VulkanBackend;
use crate::render::viewer::{Outline, SharedDevice, SharedImage, SharedPicture, image_inspector};
use crate::settings::Pipeline;
use crate::{Aov, DeviceOptions, Error, Result, Scene};

impl Renderer {
    /// Starts the best device that can show pictures in `window`.
    pub fn for_window<W>(window: Arc<W>, options: &DeviceOptions) -> Result<Self>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        let (swapchain, gpu) = Swapchain::with_gpu(window, options)?;
        Ok(Self { vulkan: Some(VulkanBackend::with_swapchain(gpu, swapchain)?), ..Self::software() })
    }

    /// Draws a picture and shows it in the window. The shot's size must be the window's inner size.
    ///
    /// Returns false if nothing was shown, because the window has no area or has just changed. Under Wayland, call
    /// winit's `pre_present_notify` first, so that this does not block while the window is hidden.
    pub fn present(&mut self, scene: &Scene, shot: &Shot) -> Result<bool> {
        let vulkan = self.vulkan.as_mut().ok_or_else(VulkanBackend::no_window)?;
        let Some(size) = vulkan.window_size(shot.size)? else { return Ok(false) };
        let shot = Shot { size, linear: false, deep: false, aovs: Vec::new(), ..shot.clone() };
        let (shot, light_scale) = self.auto_exposure.apply(scene, &shot);
        let desc = shot.frame_desc(scene, light_scale)?;
        if desc.settings.pipeline == Pipeline::Software {
            let (picture, report) = self.cpu.render(&desc)?;
            self.report = report;
            return vulkan.present_picture(&picture);
        }
        let (is_shown, report) = vulkan.present(desc)?;
        self.report = report;
        Ok(is_shown)
    }
}

#[doc(hidden)]
impl Renderer {
    /// Starts a renderer on the device of a window. Drop it instead of closing it.
    pub fn on_device(device: &SharedDevice) -> Result<Self> {
        Ok(Self { vulkan: Some(VulkanBackend::new(Gpu::interactive(device.0.clone())?)?), ..Self::software() })
    }

    /// Like [`Renderer::refine`], but it leaves the picture on the device, and does not wait for it.
    pub fn draw_shared(&mut self, scene: &Scene, shot: &Shot, outline: Option<&Outline>) -> Result<SharedPicture> {
        let vulkan = self.vulkan.as_mut().ok_or_else(VulkanBackend::no_window)?;
        let shot = Shot { linear: false, deep: false, aovs: Vec::from_iter(outline.map(|_| Aov::Id)), ..shot.clone() };
        let (shot, light_scale) = self.auto_exposure.apply(scene, &shot);
        let desc = shot.frame_desc(scene, light_scale)?;
        let (picture, report) = if desc.settings.pipeline == Pipeline::Software {
            vulkan.wait_for_report()?;
            vulkan.gpu.begin_picture();
            let (picture, report) = self.cpu.render(&desc)?;
            (vulkan.upload_shared(&picture, outline)?, report)
        } else {
            vulkan.draw_shared(desc, outline)?
        };
        self.report = report;
        Ok(picture)
    }

    /// Waits for the picture in flight, and gives [`Renderer::last_frame`] its own times. Returns false if there is
    /// none.
    pub fn wait_for_report(&mut self) -> Result<bool> {
        let report = self.vulkan.as_mut().map_or(Ok(None), VulkanBackend::wait_for_report)?;
        Ok(report.map(|report| self.report = report.clone()).is_some())
    }

    /// Releases the images captured so far, and sets whether the next picture's intermediate images are captured.
    pub fn capture_images(&mut self, is_enabled: bool) {
        self.vulkan.iter_mut().for_each(|vulkan| vulkan.gpu.captured_images = is_enabled.then(Vec::new));
    }

    /// A unique name for each layer of each captured image, in the order in which they were made.
    pub fn captured_images(&self) -> Vec<String> {
        self.vulkan.as_ref().map(|vulkan| image_inspector::names(&vulkan.gpu)).unwrap_or_default()
    }

    /// One of [`Renderer::captured_images`] in false colours, scaled down to `max_size` if it is larger.
    pub fn captured_image(&mut self, index: usize, max_size: [u32; 2]) -> Result<SharedImage> {
        let image = self.vulkan.as_ref().and_then(|vulkan| image_inspector::layers(&vulkan.gpu).nth(index));
        match image.zip(self.vulkan.as_mut()) {
            Some((image, vulkan)) => {
                let picture = image_inspector::picture(&mut vulkan.gpu, &image, max_size.into())?;
                Ok(vulkan.upload_shared(&picture, None)?.colors)
            }
            None => Err(Error::Argument(format!("no image {index} was captured"))),
        }
    }
}
