//! Renders one side of the view, with the outline of the selected node.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glanz::{Aov, Camera, DeviceOptions, Error, FrameReport, Picture, Renderer, Scene, Settings, Shot};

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
    pub outline: Option<Outline>,
    /// Whether the renderer keeps the frame's intermediate images, so that they can be listed and read back.
    pub captures_images: bool,
    /// The name of the intermediate image to read back.
    pub image: Option<String>,
    #[cfg(feature = "shader-reload")]
    pub shaders: Option<glanz::unstable::Shaders>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Outline {
    pub node: u32,
    pub width_pixels: usize,
}

/// The result for one side. Both fields are `None` if nothing was requested, and both are set if the settings were
/// refused and earlier ones were used instead.
#[derive(Default)]
pub struct RenderResult {
    pub output: Option<RenderOutput>,
    pub error: Option<Error>,
}

pub struct RenderOutput {
    pub picture: Arc<Picture>,
    /// The outline as premultiplied RGBA pixels, at the picture's size.
    pub outline: Option<Vec<u8>>,
    pub image_names: Vec<String>,
    pub image: Option<Arc<Picture>>,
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
    pub fn new(device: &DeviceOptions) -> glanz::Result<Self> {
        Ok(Self { renderer: Renderer::with_options(device)?, last_good_settings: None })
    }

    pub fn close(self) -> glanz::Result<()> {
        self.renderer.close()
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
        shot.aovs.extend(request.outline.map(|_| Aov::Id));
        #[cfg(feature = "shader-reload")]
        request.shaders.iter().try_for_each(|shaders| renderer.use_shaders(shaders))?;
        renderer.capture_images(request.captures_images);
        let picture = renderer.refine(&request.scene, &shot)?;
        let wall_time = started.elapsed();
        let report = renderer.last_frame().clone();
        let image_names = renderer.captured_images();
        let image_index = image_names.iter().position(|name| request.image.as_ref() == Some(name));
        let image = image_index.map(|index| renderer.captured_image(index, request.size).map(Arc::new)).transpose()?;
        let outline = request.outline.zip(picture.aov(Aov::Id)).map(|(outline, ids)| {
            let mask = subtree_mask(&request.scene, outline.node, ids);
            draw_outline(&mask, request.size[0] as usize, outline.width_pixels)
        });
        let device = renderer.device().name.clone();
        Ok(RenderOutput { picture: picture.into(), outline, image_names, image, report, wall_time, device })
    }
}

/// For each pixel, whether it shows the node or one of its descendants.
fn subtree_mask(scene: &Scene, node: u32, ids: &[f32]) -> Vec<bool> {
    let mut is_inside = vec![false];
    for other in scene.nodes() {
        is_inside.push(other.id == node || is_inside[other.parent.unwrap_or(0) as usize]);
    }
    ids.iter().map(|&id| is_inside.get(id as usize) == Some(&true)).collect()
}

/// Colours the pixels that lie just outside the mask.
fn draw_outline(mask: &[bool], width: usize, line_width: usize) -> Vec<u8> {
    let mut pixels = vec![[0; 4]; mask.len()];
    let height = mask.len() / width;
    for index in (0..mask.len()).filter(|&index| mask[index]) {
        let (x, y) = (index % width, index / width);
        for (dx, dy) in [(1, 0), (-1, 0), (0, 1), (0, -1)] {
            for distance in 1..=line_width as isize {
                let x = x.wrapping_add_signed(dx * distance);
                let y = y.wrapping_add_signed(dy * distance);
                if x >= width || y >= height || mask[y * width + x] {
                    break;
                }
                pixels[y * width + x] = ACCENT.to_array();
            }
        }
    }
    pixels.into_flattened()
}
