//! Where in a frame the background colour is composited.
//!
//! It normally goes behind the picture after tone mapping, so that its colour is exact. If anything adds to it or tints
//! it, it is drawn as radiance instead. Tone mapping then adds (1 − alpha) · (background − curve(background)), which
//! makes it exact again wherever nothing has touched it.

use glam::{Vec3, Vec4};

use super::frame_desc::FrameDesc;
use super::render_scene::RenderScene;
use crate::Background;

/// This is safely below the largest half float.
const MAX_RADIANCE: f32 = 6e4;

#[derive(Clone, Copy, PartialEq)]
pub struct FrameBackground {
    /// The colour, linear and premultiplied.
    pub color: Vec4,
    /// Whether the environment shows in place of the colour.
    pub is_skybox: bool,
    /// The colour as radiance, if it must be drawn as such.
    pub radiance: Option<Vec3>,
}

impl FrameBackground {
    pub fn new<R>(desc: &FrameDesc, scene: &RenderScene<R>) -> Self {
        let color = desc.scene.background.premultiplied();
        let exposure = if desc.is_linear() { 1.0 } else { desc.settings.tonemap.exposure.exp2() };
        let is_drawn = (scene.modifies_background || desc.settings.bloom.enabled) && !desc.replaces_shading();
        Self {
            color,
            is_skybox: desc.scene.background == Background::Environment,
            radiance: is_drawn.then(|| (color.truncate() / exposure).min(Vec3::splat(MAX_RADIANCE))),
        }
    }

    /// What remains to be composited behind the radiance: the whole colour, or only its alpha if it was drawn.
    pub fn color_to_composite(&self) -> Vec4 {
        self.color * if self.radiance.is_some() { Vec4::W } else { Vec4::ONE }
    }
}
