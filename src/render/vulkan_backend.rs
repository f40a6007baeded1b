//! The entry point of the Vulkan renderer. It takes frame descriptions, and returns pictures or shows them in a window.

use super::missing_features::lacks;
use super::passes::raytrace::Progress;
#[cfg(feature = "viewer")]
use super::pending_report::PendingReport;
#[cfg(feature = "viewer")]
use super::present;
use super::readback::PictureReadback;
#[cfg(feature = "viewer")]
use super::scene_renderer::FrameOutputs;
use super::scene_renderer::SceneRenderer;
use super::tiling::{MAX_PICTURE_SIDE, TileLimits};
#[cfg(feature = "viewer")]
use super::viewer::{Outline, SharedPicture};
use crate::gpu::Gpu;
#[cfg(feature = "viewer")]
use crate::gpu::Swapchain;
use crate::prepare::FrameDesc;
use crate::{DeviceInfo, Error, FrameReport, Picture, Result};

pub struct VulkanBackend {
    renderer: SceneRenderer,
    #[cfg(feature = "viewer")]
    swapchain: Option<Swapchain>,
    /// The reports of the picture for a window that may still be in flight, and of the last one that has finished.
    #[cfg(feature = "viewer")]
    in_flight: Option<PendingReport>,
    #[cfg(feature = "viewer")]
    finished: FrameReport,
    pub info: DeviceInfo,
    pub gpu: Gpu,
}

impl VulkanBackend {
    pub fn new(mut gpu: Gpu) -> Result<Self> {
        Ok(Self {
            renderer: SceneRenderer::new(&mut gpu)?,
            #[cfg(feature = "viewer")]
            swapchain: None,
            #[cfg(feature = "viewer")]
            in_flight: None,
            #[cfg(feature = "viewer")]
            finished: FrameReport::default(),
            info: DeviceInfo { lacks: lacks(gpu.device().capabilities()), ..gpu.device().info().clone() },
            gpu,
        })
    }

    /// Draws a picture, and waits until it is in host memory.
    pub fn render(&mut self, desc: FrameDesc, progress: Progress) -> Result<(Picture, FrameReport)> {
        desc.check_view(&self.info.name, MAX_PICTURE_SIDE)?;
        let mut limits = TileLimits::new(self.gpu.device().capabilities(), &desc);
        loop {
            let result = match limits.fit_whole(&desc) {
                true => self.render_and_read_back(desc, progress),
                false => limits.render_tiles(desc, |tile| self.render_and_read_back(tile, Progress::Complete)),
            };
            let Err(Error::OutOfMemory(_)) = result else { return result };
            // Trimming makes room for a smaller picture. If it fails too, the first error is still the one to report.
            let Some(smaller) = self.gpu.trim().ok().and(limits.smaller(&desc)) else { return result };
            limits = smaller;
        }
    }

    fn render_and_read_back(&mut self, desc: FrameDesc, progress: Progress) -> Result<(Picture, FrameReport)> {
        let (mut frame, outputs) = self.renderer.render(&mut self.gpu, desc, progress)?;
        let readback = PictureReadback::record(&mut frame, &outputs)?;
        frame.submit()?;
        let report = self.renderer.report(&self.gpu, outputs).wait(&mut self.gpu)?;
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
        drop((self.swapchain, self.in_flight));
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
        self.check_untiled_view(&desc)?;
        let swapchain = self.swapchain.as_mut().ok_or_else(Self::no_window)?;
        let (frame, outputs) = self.renderer.render(&mut self.gpu, desc, Progress::Step)?;
        let is_shown = present::image(swapchain, frame, &outputs.image)?;
        self.report_without_waiting(outputs).map(|report| (is_shown, report))
    }

    /// Like [`Self::present`], but the picture stays on the device for the viewer to show. `desc` must ask for the id
    /// AOV if there is an outline.
    pub fn draw_shared(&mut self, desc: FrameDesc, outline: Option<&Outline>) -> Result<(SharedPicture, FrameReport)> {
        self.check_untiled_view(&desc)?;
        let (mut frame, outputs) = self.renderer.render(&mut self.gpu, desc, Progress::Step)?;
        let picture = SharedPicture::new(&mut frame, outputs.image.clone(), outputs.aovs.first(), outline)?;
        frame.submit()?;
        self.report_without_waiting(outputs).map(|report| (picture, report))
    }

    /// Like [`Self::draw_shared`], for a picture that another device has drawn.
    pub fn upload_shared(&mut self, picture: &Picture, outline: Option<&Outline>) -> Result<SharedPicture> {
        let mut frame = self.gpu.frame()?;
        let shared = SharedPicture::upload(&mut frame, picture, outline)?;
        frame.submit().map(|()| shared)
    }

    fn check_untiled_view(&self, desc: &FrameDesc) -> Result<()> {
        desc.check_view(&self.info.name, self.gpu.device().capabilities().max_target_size().max_element())
    }

    /// Leaves the new picture in flight, and takes the device's times from the one before it.
    fn report_without_waiting(&mut self, outputs: FrameOutputs) -> Result<FrameReport> {
        let pending = self.renderer.report(&self.gpu, outputs);
        self.wait_for_report()?;
        Ok(self.in_flight.insert(pending).or_previous(self.finished.clone()))
    }

    /// Waits for the picture in flight, if there is one, and returns its complete report.
    pub fn wait_for_report(&mut self) -> Result<Option<&FrameReport>> {
        let report = self.in_flight.take().map(|pending| pending.wait(&mut self.gpu)).transpose()?;
        self.gpu.check_validation()?;
        Ok(report.map(|report| {
            self.finished = report;
            &self.finished
        }))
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
