//! The description of a picture to render.

use crate::{Aov, Camera, Scene, Settings};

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

    pub(crate) fn settings_for<'a>(&'a self, scene: &'a Scene) -> &'a Settings {
        self.settings.as_ref().unwrap_or(&scene.settings)
    }

    /// The camera to render with. `size` is the size of the shot, or in stereo that of one eye's part of it.
    pub(crate) fn camera_for(&self, scene: &Scene, size: [u32; 2]) -> Camera {
        self.camera.unwrap_or_else(|| scene.camera(size))
    }
}
