//! Drawing straight to a window, for programs that bring their own.

use std::sync::Arc;

use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::passes::copy::to_window;
use super::passes::raytrace::Effort;
use super::vulkan::Vulkan;
use crate::gpu::{Frame, Image, ImageDesc, Swapchain, vk};
use crate::settings::Pipeline;
use crate::{DeviceOptions, Error, Renderer, Result, Scene, Shot};

impl Renderer {
    /// Starts the best device that can show pictures in `window`.
    pub fn for_window<W>(window: Arc<W>, options: &DeviceOptions) -> Result<Self>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        let (swapchain, gpu) = Swapchain::with_gpu(window, options)?;
        Ok(Self { vulkan: Some(Vulkan { swapchain: Some(swapchain), ..Vulkan::on(gpu)? }), ..Self::software() })
    }

    /// Draws a picture and shows it in the window, whose inner size the shot must have.
    ///
    /// Returns false if nothing was shown, because the window has no area or has just changed.
    pub fn present(&mut self, scene: &Scene, shot: &Shot) -> Result<bool> {
        let Some(Vulkan { studio, swapchain: Some(swapchain), gpu }) = &mut self.vulkan else {
            return Err(Error::Argument("only a renderer that was made for a window can present".into()));
        };
        let Some(size) = swapchain.recreate_if_needed(gpu, shot.size.into())? else { return Ok(false) };
        let shot = Shot { size: size.into(), linear: false, deep: false, aovs: Vec::new(), ..shot.clone() };
        let shown;
        if shot.settings_for(scene).pipeline == Pipeline::Software {
            let picture;
            (picture, self.report) = self.software.render(scene, &shot)?;
            gpu.begin_picture();
            let mut frame = gpu.frame()?;
            let desc = ImageDesc::new(vk::Format::R8G8B8A8_UNORM, size, vk::ImageUsageFlags::SAMPLED);
            let image = frame.upload_image("software picture", desc, picture.rgba8().unwrap_or_default())?;
            shown = show(swapchain, frame, &image)?;
        } else {
            let (frame, taken) = studio.take(gpu, scene, &shot, Effort::Step)?;
            shown = show(swapchain, frame, &taken.image)?;
            let passes = gpu.wait_for_previous()?;
            self.report = studio.report(gpu, taken, passes)?;
        }
        gpu.check_validation().map(|()| shown)
    }
}

fn show(swapchain: &mut Swapchain, mut frame: Frame, picture: &Image) -> Result<bool> {
    frame.transition_for_sampling(picture)?;
    swapchain.present(frame, |frame, window| to_window(frame, picture, window))
}
