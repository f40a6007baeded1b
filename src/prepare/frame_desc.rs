//! The description of one frame to draw.

use glam::{DVec3, UVec2};

use super::tile::Tile;
use crate::settings::{AntialiasingTechnique, ShadowTechnique};
use crate::{Aov, Camera, Error, Result, Scene, Settings};

/// Everything that one frame depends on. A shot with stereo or accumulation needs several frames that differ slightly.
#[derive(Clone, Copy)]
pub struct FrameDesc<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub camera: Camera,
    /// The camera that billboards face. It is the same for both eyes and for all accumulation samples.
    pub billboard_camera: Camera,
    /// The size to draw at, which in side-by-side stereo is one eye's half of `output_size`.
    pub size: UVec2,
    pub output_size: UVec2,
    /// The part of the picture to draw. For an overview it is the whole, at a smaller size than `size`.
    pub tile: Tile,
    pub format: OutputFormat,
    pub aovs: &'a [Aov],
    /// The time in seconds. `None` is the rest pose.
    pub time: Option<f64>,
    /// The factor that auto exposure has chosen for every light's intensity.
    pub light_scale: f32,
    /// Whether the frame is one sample of an accumulation.
    pub is_accumulated: bool,
    /// The point in the unit ball, scaled by each light's radius, from which shadows are cast.
    pub shadow_offset: DVec3,
}

#[derive(Clone, Copy, PartialEq)]
pub enum OutputFormat {
    Srgb8,
    Srgb16,
    /// Radiance, with no exposure or tone mapping.
    Linear,
}

impl FrameDesc<'_> {
    /// Refuses a size that `device` cannot draw, and a camera that has no projection.
    pub fn check_view(&self, device: &str, max_dimension: u32) -> Result<()> {
        let UVec2 { x: width, y: height } = self.output_size;
        if [width, height].iter().any(|side| !(1..=max_dimension).contains(side)) {
            return Err(Error::Argument(format!(
                "a picture of {width}x{height} is outside the 1 to {max_dimension} pixels a side that {device} can draw"
            )));
        }
        self.camera.check()
    }

    /// The size of what one tile outputs. In side-by-side stereo that holds the tile of each eye.
    pub fn tile_output_size(&self) -> UVec2 {
        if self.tile.is_whole() { self.output_size } else { self.tile.size * UVec2::new(self.eyes_across(), 1) }
    }

    /// The number of pictures that lie side by side in the output.
    pub fn eyes_across(&self) -> u32 {
        self.output_size.x.div_ceil(self.size.x.max(1))
    }

    /// The time for what moves without an animation, such as ripples and particles.
    pub fn seconds(&self) -> f64 {
        self.time.unwrap_or(0.0)
    }

    pub fn focus_distance(&self) -> f64 {
        self.settings.lens.focus_distance(self.camera.to_target().length())
    }

    pub fn is_linear(&self) -> bool {
        self.format == OutputFormat::Linear
    }

    pub fn is_multisampled(&self) -> bool {
        self.settings.antialiasing.technique == AntialiasingTechnique::Msaa
    }

    /// Whether a debug view replaces the lit picture.
    pub fn replaces_shading(&self) -> bool {
        self.settings.debug.view.replaces_shading()
    }

    /// The technique of the raster passes. A ray-traced pipeline runs them only for AOVs, and since it traces its own
    /// shadows, its shadow AOV must be traced too.
    pub fn shadow_technique(&self) -> ShadowTechnique {
        match self.settings.is_traced() {
            true if self.aovs.contains(&Aov::Shadow) => ShadowTechnique::Raytraced,
            true => ShadowTechnique::None,
            false => self.settings.shadows.technique,
        }
    }
}
