//! The entry point of the Vulkan renderer. It takes frame descriptions, and returns pictures or shows them in a window.

use super::passes::raytrace::Progress;
#[cfg(feature = "viewer")]
use super::present;
use super::readback::PictureReadback;
use super::scene_renderer::SceneRenderer;
use crate::gpu::Gpu;
#[cfg(feature = "viewer")]
use crate::gpu::Swapchain;
use crate::prepare::FrameDesc;
use crate::{Error, FrameReport, Picture, Result};

pub struct VulkanBackend {
    renderer: SceneRenderer,
    #[cfg(feature = "viewer")]
    swapchain: Option<Swapchain>,
    pub gpu: Gpu,
}

impl VulkanBackend {
    pub fn new(mut gpu: Gpu) -> Result<Self> {
        Ok(Self {
            renderer: SceneRenderer::new(&mut gpu)?,
            #[cfg(feature = "viewer")]
            swapchain: None,
            gpu,
        })
    }

    /// Draws a picture, and waits until it is in host memory.
    pub fn render(&mut self, desc: FrameDesc, progress: Progress) -> Result<(Picture, FrameReport)> {
        let result = self.render_and_read_back(desc, progress);
        if let Err(Error::OutOfMemory(_)) = result {
            // This makes room for a smaller picture. If it fails too, the first error is still the one to report.
            let _ = self.gpu.trim();
        }
        result
    }

    fn render_and_read_back(&mut self, desc: FrameDesc, progress: Progress) -> Result<(Picture, FrameReport)> {
        let (mut frame, outputs) = self.renderer.render(&mut self.gpu, desc, progress)?;
        let readback = PictureReadback::record(&mut frame, &outputs)?;
        frame.submit()?;
        let last_passes = self.gpu.wait()?;
        let report = self.renderer.report(&mut self.gpu, outputs, last_passes)?;
        self.gpu.check_validation()?;
        Ok((readback.read(&mut self.gpu, &desc)?, report))
    }

    /// Draws with these shaders from now on. What the old ones made, such as a prefiltered environment, is made again.
    #[cfg(feature = "shader-reload")]
    pub fn use_shaders(&mut self, shaders: &crate::gpu::Shaders) -> Result<()> {
        if self.gpu.use_shaders(shaders) {
            self.renderer = SceneRenderer::new(&mut self.gpu)?;
        }
        Ok(())
    }

    pub fn close(self) -> Result<()> {
        drop(self.renderer);
        #[cfg(feature = "viewer")]
        drop(self.swapchain);
        self.gpu.close()
    }
}

#[cfg(feature = "viewer")]
impl VulkanBackend {
    pub fn with_swapchain(gpu: Gpu, swapchain: Swapchain) -> Result<Self> {
        Ok(Self { swapchain: Some(swapchain), ..Self::new(gpu)? })
    }

    /// Fits the swapchain to the window. Returns the size to draw at, unless the window has no area.
    pub fn window_size(&mut self, inner_size: [u32; 2]) -> Result<Option<[u32; 2]>> {
        let swapchain = self.swapchain.as_mut().ok_or_else(Self::no_window)?;
        Ok(swapchain.recreate_if_needed(&mut self.gpu, inner_size.into())?.map(Into::into))
    }

    /// Draws a picture and shows it. Returns whether it was shown. The report has the times of the previous frame.
    pub fn present(&mut self, desc: FrameDesc) -> Result<(bool, FrameReport)> {
        let swapchain = self.swapchain.as_mut().ok_or_else(Self::no_window)?;
        let (frame, outputs) = self.renderer.render(&mut self.gpu, desc, Progress::Step)?;
        let is_shown = present::image(swapchain, frame, &outputs.image)?;
        let passes = self.gpu.wait_for_previous()?;
        let report = self.renderer.report(&mut self.gpu, outputs, passes)?;
        self.gpu.check_validation().map(|()| (is_shown, report))
    }

    /// Shows a picture that another device has drawn. Returns whether it was shown.
    pub fn present_picture(&mut self, picture: &Picture) -> Result<bool> {
        let swapchain = self.swapchain.as_mut().ok_or_else(Self::no_window)?;
        let is_shown = present::host_picture(swapchain, &mut self.gpu, picture)?;
        self.gpu.check_validation().map(|()| is_shown)
    }

    pub fn no_window() -> Error {
        Error::Argument("only a renderer that was made for a window can present".into())
    }
}
