//! The description of a picture to render.

use glam::DVec3;

use crate::prepare::{FrameDesc, OutputFormat, Tile, stereo};
use crate::{Aov, Camera, Result, Scene, Settings};

/// One picture of a scene to render: its size, camera, settings and outputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shot {
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// The camera. `None` uses the scene's.
    pub camera: Option<Camera>,
    /// The settings. `None` uses the scene's.
    pub settings: Option<Settings>,
    /// Whether to output linear radiance instead of display colours, as an EXR file needs.
    pub linear: bool,
    /// Whether to output display colours in 16 bits instead of 8, without dithering. It does not affect linear output.
    pub deep: bool,
    /// The AOVs to output beside the colours.
    pub aovs: Vec<Aov>,
}

impl Shot {
    /// A shot in 8-bit display colours, with the scene's own camera and settings.
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, camera: None, settings: None, linear: false, deep: false, aovs: Vec::new() }
    }

    /// Fills in what the shot leaves to the scene, and refuses settings or a scene that are out of range.
    pub(super) fn frame_desc<'a>(&'a self, scene: &'a Scene, light_scale: f32) -> Result<FrameDesc<'a>> {
        let settings = self.settings.as_ref().unwrap_or(&scene.settings);
        settings.check()?;
        scene.check()?;
        let size = stereo::eye_size(settings.stereo.mode, self.size.into());
        let camera = self.camera.unwrap_or_else(|| scene.camera(size.into()));
        let format = match (self.linear, self.deep) {
            (true, _) => OutputFormat::Linear,
            (false, true) => OutputFormat::Srgb16,
            (false, false) => OutputFormat::Srgb8,
        };
        Ok(FrameDesc {
            scene,
            settings,
            camera,
            billboard_camera: camera,
            size,
            output_size: self.size.into(),
            tile: Tile::whole(size),
            format,
            aovs: &self.aovs,
            time: scene.time_seconds,
            light_scale,
            is_accumulated: false,
            shadow_offset: DVec3::ZERO,
        })
    }
}
