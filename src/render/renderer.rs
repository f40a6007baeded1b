//! The public face of rendering.

use std::sync::LazyLock;

use half::f16;
use half::slice::HalfFloatSliceExt;
use serde::Serialize;

use super::HostTimes;
use super::culling::Counts;
use super::passes::raytrace::Effort;
use super::take::{Studio, Taken};
use crate::gpu::{DeviceInfo, DeviceOptions, Gpu, PassReport};
use crate::picture::Samples;
use crate::settings::Pipeline;
use crate::software::Rasteriser;
use crate::{Aov, Camera, Error, Picture, Result, Scene, Settings};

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
    pub(super) vulkan: Option<Vulkan>,
    software: Rasteriser,
    report: FrameReport,
}

pub(super) struct Vulkan {
    studio: Studio,
    #[cfg(feature = "viewer")]
    swapchain: Option<crate::gpu::Swapchain>,
    pub gpu: Gpu,
}

/// What a renderer with no Vulkan gives as its device.
static NO_DEVICE: LazyLock<DeviceInfo> = LazyLock::new(|| DeviceInfo {
    index: 0,
    name: "the software pipeline".into(),
    kind: "software".into(),
    driver: "none".into(),
    vulkan_version: "none".into(),
    unusable: None,
});

/// One picture to take of a scene.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shot {
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// `None` takes the scene's.
    pub camera: Option<Camera>,
    /// `None` takes the scene's.
    pub settings: Option<Settings>,
    /// Gives linear radiance in place of display colours, as an EXR file wants.
    pub linear: bool,
    /// Gives display colours in 16 bits in place of 8, with no dither. Linear radiance is as it is.
    pub deep: bool,
    /// Outputs to give beside the colours.
    pub aovs: Vec<Aov>,
}

/// What one frame did, and what it cost.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FrameReport {
    /// In the order in which they ran.
    pub passes: Vec<PassReport>,
    /// What the host did for them.
    pub host: HostTimes,
    /// Uses of a mesh's primitives that the camera's view drew.
    pub objects_drawn: u64,
    /// Those that it skipped.
    pub objects_culled: u64,
    /// Triangles in the objects drawn.
    pub triangles_drawn: u64,
    /// Triangles in the objects skipped.
    pub triangles_culled: u64,
    /// The device memory held in images and buffers, the scene's own included.
    pub memory_bytes: u64,
    /// Whether refining or presenting the same shot again would improve it, as it does while a path tracer converges.
    #[serde(skip)]
    pub is_refining: bool,
}

impl Shot {
    /// A display picture with the scene's own camera and settings.
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, camera: None, settings: None, linear: false, deep: false, aovs: Vec::new() }
    }

    fn pipeline(&self, scene: &Scene) -> Pipeline {
        self.settings.as_ref().unwrap_or(&scene.settings).pipeline
    }
}

impl FrameReport {
    fn new(gpu: &Gpu, passes: Vec<PassReport>, drawn: Counts, all: Counts) -> Self {
        let (objects_culled, triangles_culled) = (all.objects - drawn.objects, all.triangles - drawn.triangles);
        Self {
            passes,
            host: HostTimes::default(),
            objects_drawn: drawn.objects,
            objects_culled,
            triangles_drawn: drawn.triangles,
            triangles_culled,
            memory_bytes: gpu.device().allocated_bytes(),
            is_refining: false,
        }
    }
}

impl Renderer {
    /// Starts the best device, with no window.
    pub fn new() -> Result<Self> {
        Self::with_options(&DeviceOptions::default())
    }

    /// Like [`Renderer::new`], with choices.
    pub fn with_options(options: &DeviceOptions) -> Result<Self> {
        Ok(Self { vulkan: Some(Vulkan::on(Gpu::new(options)?)?), ..Self::software() })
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
        Self { vulkan: None, software: Rasteriser::default(), report: FrameReport::default() }
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        self.vulkan.as_ref().map_or_else(|| &*NO_DEVICE, |vulkan| vulkan.gpu.device().info())
    }

    /// Draws a picture, and waits until it is in host memory.
    ///
    /// After [`Error::OutOfMemory`] a smaller picture may still succeed. Once the device is lost, every call fails.
    pub fn render(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture> {
        self.picture(scene, shot, Effort::Whole)
    }

    /// Like [`Renderer::render`], but a traced picture comes back after a moment. While [`FrameReport::is_refining`],
    /// asking for the same shot again adds to it.
    #[cfg(feature = "viewer")]
    pub fn refine(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture> {
        self.picture(scene, shot, Effort::Step)
    }

    fn picture(&mut self, scene: &Scene, shot: &Shot, effort: Effort) -> Result<Picture> {
        let picture;
        (picture, self.report) = match (shot.pipeline(scene), &mut self.vulkan) {
            (Pipeline::Software, _) => self.software.render(scene, shot)?,
            (_, Some(vulkan)) => vulkan.render(scene, shot, effort).inspect_err(|error| vulkan.recover(error))?,
            (pipeline, None) => {
                let pipeline = serde_json::json!(pipeline);
                return Err(Error::Argument(format!(
                    "pipeline = {pipeline} needs Vulkan, which a software renderer lacks"
                )));
            }
        };
        Ok(picture)
    }

    /// The last picture's passes and counts. In a window, the times are those of the frame before it.
    pub fn last_frame(&self) -> &FrameReport {
        &self.report
    }

    /// Draws with these from now on. What the old ones made, such as a filtered environment, is made again.
    #[cfg(feature = "shader-reload")]
    #[doc(hidden)]
    pub fn use_shaders(&mut self, shaders: &crate::Shaders) -> Result<()> {
        if let Some(Vulkan { studio, gpu, .. }) = &mut self.vulkan
            && gpu.use_shaders(shaders)
        {
            *studio = Studio::new(gpu)?;
        }
        Ok(())
    }

    /// Shuts the device down. Unlike dropping, this reports leaks and any last validation messages.
    pub fn close(self) -> Result<()> {
        let Some(vulkan) = self.vulkan else { return Ok(()) };
        drop(vulkan.studio);
        #[cfg(feature = "viewer")]
        drop(vulkan.swapchain);
        vulkan.gpu.close()
    }
}

impl Vulkan {
    fn on(mut gpu: Gpu) -> Result<Self> {
        Ok(Self {
            studio: Studio::new(&mut gpu)?,
            #[cfg(feature = "viewer")]
            swapchain: None,
            gpu,
        })
    }

    fn recover(&mut self, error: &Error) {
        if matches!(error, Error::OutOfMemory(_)) {
            // If this fails too, the first error is still the one to report.
            let _ = self.gpu.trim();
        }
    }

    fn render(&mut self, scene: &Scene, shot: &Shot, effort: Effort) -> Result<(Picture, FrameReport)> {
        let (mut frame, Taken { image, backing, aovs, drawn, all, mut passes, is_finished }) =
            self.studio.take(&mut self.gpu, scene, shot, effort)?;
        let readbacks =
            [&image].into_iter().chain(&aovs).map(|image| frame.read_back(image)).collect::<Result<Vec<_>>>()?;
        frame.submit()?;
        passes.extend(self.gpu.wait()?);
        let counts = drawn.finish(&mut self.gpu)?;
        let report = FrameReport {
            is_refining: !is_finished,
            host: self.studio.times,
            ..FrameReport::new(&self.gpu, passes, counts, all)
        };
        self.gpu.check_validation()?;
        let bytes = readbacks.iter().map(|readback| self.gpu.read(readback)).collect::<Result<Vec<_>>>()?;
        let samples = match shot.linear {
            true => Samples::Linear(over_background(bytes[0], backing)),
            false if shot.deep => Samples::Deep(bytemuck::pod_collect_to_vec(bytes[0])),
            false => Samples::Display(bytes[0].to_vec()),
        };
        let aovs =
            shot.aovs.iter().zip(&bytes[1..]).map(|(&kind, bytes)| (kind, channels(bytes, kind.channels()))).collect();
        Ok((Picture { size: shot.size, samples, aovs }, report))
    }
}

#[cfg(feature = "viewer")]
impl Renderer {
    /// Starts the best device that can show pictures in `window`.
    pub fn for_window<W>(window: std::sync::Arc<W>, options: &DeviceOptions) -> Result<Self>
    where
        W: raw_window_handle::HasWindowHandle + raw_window_handle::HasDisplayHandle + Send + Sync + 'static,
    {
        let (swapchain, gpu) = crate::gpu::Swapchain::with_gpu(window, options)?;
        Ok(Self { vulkan: Some(Vulkan { swapchain: Some(swapchain), ..Vulkan::on(gpu)? }), ..Self::software() })
    }

    /// Draws a picture and shows it in the window, whose inner size the shot must have.
    ///
    /// Returns false if nothing was shown, because the window has no area or has just changed.
    pub fn present(&mut self, scene: &Scene, shot: &Shot) -> Result<bool> {
        use super::passes::copy::to_window;
        use crate::gpu::{ImageDesc, vk};
        let Some(Vulkan { studio, swapchain: Some(swapchain), gpu }) = &mut self.vulkan else {
            return Err(Error::Argument("only a renderer that was made for a window can present".into()));
        };
        let Some(size) = swapchain.prepare(gpu, shot.size.into())? else { return Ok(false) };
        let shot = Shot { size: size.into(), linear: false, deep: false, aovs: Vec::new(), ..shot.clone() };
        if shot.pipeline(scene) == Pipeline::Software {
            let picture;
            (picture, self.report) = self.software.render(scene, &shot)?;
            gpu.begin_picture();
            let (mut frame, desc) =
                (gpu.frame()?, ImageDesc::new(vk::Format::R8G8B8A8_UNORM, size, vk::ImageUsageFlags::SAMPLED));
            let picture = frame.upload_image("software picture", desc, picture.rgba8().unwrap_or_default())?;
            frame.ready_for_sampling(&picture)?;
            let shown = swapchain.present(frame, |frame, window| to_window(frame, &picture, window))?;
            return gpu.check_validation().map(|()| shown);
        }
        let (mut frame, Taken { image: picture, drawn, all, mut passes, is_finished, .. }) =
            studio.take(gpu, scene, &shot, Effort::Step)?;
        frame.ready_for_sampling(&picture)?;
        let shown = swapchain.present(frame, |frame, window| to_window(frame, &picture, window))?;
        passes.extend(gpu.wait_for_previous()?);
        let counts = drawn.finish(gpu)?;
        self.report =
            FrameReport { is_refining: !is_finished, host: studio.times, ..FrameReport::new(gpu, passes, counts, all) };
        gpu.check_validation().map(|()| shown)
    }
}

/// The first `count` floats of each texel, which has one or four.
fn channels(bytes: &[u8], count: usize) -> Vec<f32> {
    let texels = bytemuck::cast_slice::<u8, f32>(bytes).chunks_exact(if count == 1 { 1 } else { 4 });
    texels.flat_map(|texel| &texel[..count]).copied().collect()
}

/// Widens premultiplied half-float RGBA, and lays it over a premultiplied colour.
fn over_background(bytes: &[u8], background: glam::Vec4) -> Vec<f32> {
    let mut values = bytemuck::cast_slice::<u8, f16>(bytes).to_f32_vec();
    for pixel in values.chunks_exact_mut(4) {
        (glam::Vec4::from_slice(pixel) + background * (1.0 - pixel[3])).write_to_slice(pixel);
    }
    values
}
