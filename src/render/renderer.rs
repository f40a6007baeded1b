//! The public face of rendering.

use half::f16;
use half::slice::HalfFloatSliceExt;
use serde::Serialize;

use super::draw::Counts;
use super::frame::{self, Job};
use super::resident::Resident;
use crate::gpu::{DeviceInfo, DeviceOptions, Gpu, PassReport};
use crate::picture::Samples;
use crate::{Camera, Picture, Result, Scene, Settings};

/// Draws scenes on one Vulkan device. It keeps their meshes and textures there for as long as the scenes live.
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
    resident: Resident,
    report: FrameReport,
    #[cfg(feature = "viewer")]
    swapchain: Option<crate::gpu::Swapchain>,
    gpu: Gpu,
}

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
    /// Keeps nothing that an earlier frame drew, as a benchmark wants.
    pub redraw_all: bool,
}

/// What one frame did, and what it cost.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FrameReport {
    /// In the order in which they ran.
    pub passes: Vec<PassReport>,
    /// Uses of a mesh's primitives that the camera's view drew.
    pub objects_drawn: u64,
    /// Those that it skipped.
    pub objects_culled: u64,
    /// Triangles in the objects drawn.
    pub triangles_drawn: u64,
    /// Triangles in the objects skipped.
    pub triangles_culled: u64,
}

impl Shot {
    /// A display picture with the scene's own camera and settings.
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, camera: None, settings: None, linear: false, redraw_all: false }
    }
}

impl FrameReport {
    fn new(passes: Vec<PassReport>, drawn: Counts, all: Counts) -> Self {
        let (objects_culled, triangles_culled) = (all.objects - drawn.objects, all.triangles - drawn.triangles);
        Self {
            passes,
            objects_drawn: drawn.objects,
            objects_culled,
            triangles_drawn: drawn.triangles,
            triangles_culled,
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
        Self::on(Gpu::new(options)?)
    }

    fn on(mut gpu: Gpu) -> Result<Self> {
        Ok(Self {
            resident: Resident::new(&mut gpu)?,
            report: FrameReport::default(),
            #[cfg(feature = "viewer")]
            swapchain: None,
            gpu,
        })
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        self.gpu.device().info()
    }

    /// Draws a picture, and waits until it is in host memory.
    pub fn render(&mut self, scene: &Scene, shot: &Shot) -> Result<Picture> {
        let job = Job::prepare(&mut self.gpu, &mut self.resident, scene, shot)?;
        let mut frame = self.gpu.frame()?;
        let (mut image, drawn) = frame::radiance(&mut frame, &job)?;
        if !shot.linear {
            image = frame::display(&mut frame, &job, &image)?;
        }
        let readback = frame.read_back(&image)?;
        frame.submit()?;
        self.report = FrameReport::new(self.gpu.wait()?, drawn, job.stage.counts);
        self.gpu.check_validation()?;
        let bytes = self.gpu.read(&readback)?;
        let samples = match shot.linear {
            true => Samples::Linear(over_background(bytes, job.background_color())),
            false => Samples::Display(bytes.to_vec()),
        };
        Ok(Picture { size: shot.size, samples })
    }

    /// The last picture's passes and counts. In a window, the times are those of the frame before it.
    pub fn last_frame(&self) -> &FrameReport {
        &self.report
    }

    /// Shuts the device down. Unlike dropping, this reports leaks and any last validation messages.
    pub fn close(self) -> Result<()> {
        drop(self.resident);
        #[cfg(feature = "viewer")]
        drop(self.swapchain);
        self.gpu.close()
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
        Ok(Self { swapchain: Some(swapchain), ..Self::on(gpu)? })
    }

    /// Draws a picture and shows it in the window, whose inner size the shot must have.
    ///
    /// Returns false if nothing was shown, because the window has no area or has just changed.
    pub fn present(&mut self, scene: &Scene, shot: &Shot) -> Result<bool> {
        let no_window = || crate::Error::Argument("only a renderer that was made for a window can present".into());
        let swapchain = self.swapchain.as_mut().ok_or_else(no_window)?;
        let Some(size) = swapchain.prepare(&mut self.gpu, shot.size.into())? else { return Ok(false) };
        let shot = Shot { size: size.into(), ..shot.clone() };
        let job = Job::prepare(&mut self.gpu, &mut self.resident, scene, &shot)?;
        let mut frame = self.gpu.frame()?;
        let (radiance, drawn) = frame::radiance(&mut frame, &job)?;
        let picture = frame::display(&mut frame, &job, &radiance)?;
        let shown =
            swapchain.present(frame, |frame, window| super::passes::copy::to_window(frame, &picture, window))?;
        self.report = FrameReport::new(self.gpu.wait_for_previous()?, drawn, job.stage.counts);
        self.gpu.check_validation().map(|()| shown)
    }
}

/// Widens premultiplied half-float RGBA, and lays it over a premultiplied colour.
fn over_background(bytes: &[u8], background: glam::Vec4) -> Vec<f32> {
    let mut values = bytemuck::cast_slice::<u8, f16>(bytes).to_f32_vec();
    for pixel in values.chunks_exact_mut(4) {
        (glam::Vec4::from_slice(pixel) + background * (1.0 - pixel[3])).write_to_slice(pixel);
    }
    values
}
