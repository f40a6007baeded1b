//! What a renderer is asked for.

use crate::{Aov, Camera, Scene, Settings};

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

impl Shot {
    /// A display picture with the scene's own camera and settings.
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, camera: None, settings: None, linear: false, deep: false, aovs: Vec::new() }
    }

    pub(crate) fn settings_for<'a>(&'a self, scene: &'a Scene) -> &'a Settings {
        self.settings.as_ref().unwrap_or(&scene.settings)
    }

    /// `size` is the shot's own, or that of one eye's part of it.
    pub(crate) fn camera_for(&self, scene: &Scene, size: [u32; 2]) -> Camera {
        self.camera.unwrap_or_else(|| scene.camera(size))
    }
}
