//! Renders one side of the view, with the outline of the selected node.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glanz::unstable::{Outline, SharedDevice, SharedImage, SharedPicture};
use glanz::{Camera, Error, FrameReport, Renderer, Scene, Settings, Shot};

use super::theme::ACCENT;
use crate::app::costs;
use crate::app::error::Result;

/// Everything that determines the picture on one side of the view.
#[derive(Clone)]
pub struct RenderRequest {
    pub scene: Arc<Scene>,
    pub camera: Camera,
    pub size: [u32; 2],
    pub settings: Settings,
    pub outline: Option<OutlineRequest>,
    /// Whether the renderer keeps the frame's intermediate images, so that they can be listed and shown.
    pub captures_images: bool,
    /// The name of the intermediate image to show.
    pub image: Option<String>,
    #[cfg(feature = "shader-reload")]
    pub shaders: Option<glanz::unstable::Shaders>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct OutlineRequest {
    pub node: u32,
    pub width_pixels: u32,
}

/// The result for one side. Both fields are `None` if nothing was requested, and both are set if the settings were
/// refused and earlier ones were used instead.
#[derive(Default)]
pub struct RenderResult {
    pub output: Option<RenderOutput>,
    pub error: Option<Error>,
}

pub struct RenderOutput {
    pub picture: SharedPicture,
    pub image_names: Vec<String>,
    pub image: Option<SharedImage>,
    /// Its GPU times are those of the previous picture, until this one has finished.
    pub report: FrameReport,
    wall_time: Duration,
    pub device: String,
}

/// Each side has its own renderer, so that different settings do not keep evicting each other's meshes and accumulated
/// samples.
pub struct ViewRenderer {
    renderer: Renderer,
    last_good_settings: Option<Settings>,
}

impl PartialEq for RenderRequest {
    fn eq(&self, other: &Self) -> bool {
        #[cfg(feature = "shader-reload")]
        if self.shaders != other.shaders {
            return false;
        }
        Arc::ptr_eq(&self.scene, &other.scene)
            && (self.camera, self.size, self.outline) == (other.camera, other.size, other.outline)
            && (&self.settings, self.captures_images, &self.image)
                == (&other.settings, other.captures_images, &other.image)
    }
}

impl RenderOutput {
    /// The GPU time, which excludes compiling and uploading, or the wall time if the device has no timestamps.
    pub fn milliseconds(&self) -> f64 {
        costs::gpu_ms(&self.report).filter(|&ms| ms > 0.0).unwrap_or(self.wall_time.as_secs_f64() * 1e3)
    }
}

impl ViewRenderer {
    pub fn new(device: &SharedDevice) -> glanz::Result<Self> {
        Ok(Self { renderer: Renderer::on_device(device)?, last_good_settings: None })
    }

    /// Waits for the picture in flight, if there is one, and returns its complete report.
    pub fn wait_for_report(&mut self) -> glanz::Result<Option<FrameReport>> {
        Ok(self.renderer.wait_for_report()?.then(|| self.renderer.last_frame().clone()))
    }

    /// If the settings are refused, renders with the last ones that worked, so that the camera still moves. Only device
    /// and validation errors are returned as `Err`.
    pub fn render_or_fall_back(&mut self, request: &RenderRequest) -> Result<RenderResult> {
        match self.render(request, &request.settings) {
            Ok(output) => {
                self.last_good_settings = Some(request.settings.clone());
                Ok(RenderResult { output: Some(output), error: None })
            }
            Err(error @ (Error::Device(_) | Error::Validation(_))) => Err(error.into()),
            // The outline needs the id AOV, which some settings, such as stereo, cannot produce.
            Err(_) if request.outline.is_some() => {
                self.render_or_fall_back(&RenderRequest { outline: None, ..request.clone() })
            }
            Err(error) => {
                let fallback = self.last_good_settings.clone().filter(|settings| *settings != request.settings);
                let output = fallback.and_then(|settings| self.render(request, &settings).ok());
                Ok(RenderResult { output, error: Some(error) })
            }
        }
    }

    fn render(&mut self, request: &RenderRequest, settings: &Settings) -> glanz::Result<RenderOutput> {
        let renderer = &mut self.renderer;
        let started = Instant::now();
        let mut shot = Shot::new(request.size);
        shot.camera = Some(request.camera);
        shot.settings = Some(settings.clone());
        #[cfg(feature = "shader-reload")]
        request.shaders.iter().try_for_each(|shaders| renderer.use_shaders(shaders))?;
        renderer.capture_images(request.captures_images);
        let outline = request.outline.map(|outline| outline.resolve(&request.scene));
        let picture = renderer.draw_shared(&request.scene, &shot, outline.as_ref())?;
        let wall_time = started.elapsed();
        let report = renderer.last_frame().clone();
        let image_names = renderer.captured_images();
        let image_index = image_names.iter().position(|name| request.image.as_ref() == Some(name));
        let image = image_index.map(|index| renderer.captured_image(index, request.size)).transpose()?;
        let device = renderer.device().name.clone();
        Ok(RenderOutput { picture, image_names, image, report, wall_time, device })
    }
}

impl OutlineRequest {
    /// The outline of the node and its descendants.
    fn resolve(self, scene: &Scene) -> Outline {
        let mut is_selected = vec![false];
        for other in scene.nodes() {
            is_selected.push(other.id == self.node || is_selected[other.parent.unwrap_or(0) as usize]);
        }
        Outline { is_selected, width_pixels: self.width_pixels, color: ACCENT.to_array() }
    }
}
