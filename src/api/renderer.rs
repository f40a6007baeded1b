//! The renderer, which hands each shot to Vulkan or to the software pipeline.

use std::sync::LazyLock;

use super::auto_exposure::AutoExposure;
use super::empty_picture;
use super::shot::Shot;
use crate::base::warnings::Warnings;
use crate::cpu::Rasteriser;
use crate::gpu::{self, DeviceInfo, DeviceOptions, Gpu};
use crate::render::{self, Progress, VulkanBackend};
use crate::settings::Pipeline;
use crate::{Error, FrameReport, Picture, Result, Scene};

/// Draws scenes on one Vulkan device. It keeps their meshes and textures there for as long as the scenes live.
///
/// It can move to another thread, and shares nothing with other renderers.
///
/// ```
/// use glanz::{Renderer, Scene, Shot};
///
/// let scene = Scene::open("showcase")?;
/// let picture = Renderer::new()?.render(&scene, &Shot::new([160, 90]))?;
/// assert_eq!(picture.rgba8().map(<[u8]>::len), Some(160 * 90 * 4));
/// # Ok::<(), glanz::Error>(())
/// ```
pub struct Renderer {
    pub(super) vulkan: Option<VulkanBackend>,
    pub(super) cpu: Rasteriser,
    pub(super) report: FrameReport,
    pub(super) auto_exposure: AutoExposure,
    pub(super) warnings: Warnings,
}

/// The device that a renderer without Vulkan reports.
static NO_DEVICE: LazyLock<DeviceInfo> = LazyLock::new(|| DeviceInfo {
    index: 0,
    name: "the software pipeline".into(),
    kind: "software".into(),
    driver: "none".into(),
    vulkan_version: "none".into(),
    unusable: None,
    lacks: Vec::new(),
});

/// Lists the Vulkan devices of this machine.
pub fn devices() -> Result<Vec<DeviceInfo>> {
    let devices = gpu::devices()?.into_iter();
    Ok(devices.map(|(info, capabilities)| DeviceInfo { lacks: render::lacks(&capabilities), ..info }).collect())
}

impl Renderer {
    /// Starts the best device, with no window.
    pub fn new() -> Result<Self> {
        Self::with_options(&DeviceOptions::default())
    }

    /// Like [`Renderer::new`], with options.
    pub fn with_options(options: &DeviceOptions) -> Result<Self> {
        Ok(Self { vulkan: Some(VulkanBackend::new(Gpu::new(options)?)?), ..Self::software() })
    }

    /// Starts no Vulkan, and so works with no driver. It draws only shots whose pipeline is [`Pipeline::Software`].
    ///
    /// ```
    /// let mut scene = glanz::Scene::open("cornell")?;
    /// let mut settings = scene.settings().clone();
    /// settings.apply(&glanz::Preset::open("software")?);
    /// scene.set_settings(settings);
    /// let picture = glanz::Renderer::software().render(&scene, &glanz::Shot::new([32, 32]))?;
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn software() -> Self {
        Self {
            vulkan: None,
            cpu: Rasteriser::default(),
            report: FrameReport::default(),
            auto_exposure: AutoExposure::default(),
            warnings: Warnings::default(),
        }
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        self.vulkan.as_ref().map_or_else(|| &*NO_DEVICE, |vulkan| &vulkan.info)
    }

    /// Draws a picture, and waits until it is in host memory.
    ///
    /// A picture that exceeds the device's limits or its memory is drawn in tiles. After [`Error::OutOfMemory`] a
    /// smaller scene may still succeed. Once the device is lost, every call fails.
    pub fn render(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture> {
        self.picture(scene, shot, Progress::Complete)
    }

    /// Like [`Renderer::render`], but a traced picture comes back after a moment. While [`FrameReport::is_refining`],
    /// asking for the same shot again adds to it.
    #[cfg(feature = "viewer")]
    pub fn refine(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture> {
        self.picture(scene, shot, Progress::Step)
    }

    fn picture(&mut self, scene: &Scene, shot: &Shot, progress: Progress) -> Result<Picture> {
        let (shot, light_scale) = self.auto_exposure.apply(scene, shot);
        let desc = shot.frame_desc(scene, light_scale)?;
        let (picture, report) = match (desc.settings.pipeline, &mut self.vulkan) {
            (Pipeline::Software, _) => self.cpu.render(&desc)?,
            (_, Some(vulkan)) => vulkan.render(desc, progress)?,
            (pipeline, None) => {
                let pipeline = serde_json::json!(pipeline);
                return Err(Error::Argument(format!(
                    "pipeline = {pipeline} needs Vulkan, which a software renderer lacks"
                )));
            }
        };
        empty_picture::explain(&desc, &picture, &report).inspect(|warning| self.warnings.once(warning));
        self.report = report;
        Ok(picture)
    }

    /// The last picture's passes and counts. In a window, the times are those of the frame before it.
    pub fn last_frame(&self) -> &FrameReport {
        &self.report
    }

    /// Draws with these shaders from now on. What the old ones made, such as a prefiltered environment, is made again.
    #[cfg(feature = "shader-reload")]
    #[doc(hidden)]
    pub fn use_shaders(&mut self, shaders: &crate::gpu::Shaders) -> Result<()> {
        self.vulkan.as_mut().map_or(Ok(()), |vulkan| vulkan.use_shaders(shaders))
    }

    /// For benches: compiles the pipelines used so far for another device, and returns what its compiler reports.
    #[doc(hidden)]
    pub fn shader_statistics(&self, device: &str) -> Result<Vec<gpu::ShaderStatistics>> {
        self.vulkan.as_ref().map_or(Ok(Vec::new()), |vulkan| vulkan.gpu.shader_statistics(device))
    }

    /// Shuts the device down. Unlike dropping, this reports leaks and any last validation messages.
    pub fn close(self) -> Result<()> {
        self.vulkan.map_or(Ok(()), VulkanBackend::close)
    }
}
