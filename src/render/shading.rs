//! Shading objects as they are rasterised, for the passes that do so in their different orders.

use glam::Vec4;

use super::draw::Brush;
use super::job::Job;
use super::lighting::Lighting;
use super::object::Object;
use super::style::Style;
use super::view::{Purpose, View};
use crate::gpu::shaders::*;
use crate::gpu::{BoundProgram, Image, RasterPass, Sampler, vk};
use crate::settings::ShadingRate;
use crate::{Background, Result};

/// A view, with what lights it.
#[derive(Clone, Copy)]
pub struct Shading<'a> {
    pub job: &'a Job<'a>,
    pub view: &'a View,
    pub lighting: &'a Lighting,
}

impl<'a> Shading<'a> {
    /// Whether the environment fills what nothing covers.
    pub fn shows_sky(self) -> bool {
        self.job.scene.background == Background::Environment || self.is_reflection()
    }

    /// Whether the view is what some surface reflects.
    pub fn is_reflection(self) -> bool {
        matches!(self.view.purpose, Purpose::CubeFace(_)) || self.view.mirroring.is_some()
    }

    /// `backdrop` is what glass shows of the picture so far.
    pub fn bindings<'b>(self, backdrop: Option<&'b Image>) -> forward::Bindings<'b>
    where
        'a: 'b,
    {
        let job = self.job;
        forward::Bindings {
            backdrop: backdrop.unwrap_or(&job.shared.white).sampled(Sampler::TRILINEAR),
            background: if self.shows_sky() {
                Vec4::ZERO
            } else if self.view.is_main() {
                job.backing()
            } else {
                job.background_color()
            },
            backdrop_distance: (0.25 * job.stage.bounds.radius().min(job.camera.to_target().length())) as f32,
        }
    }

    pub fn brush<B, S>(self, program: &'a BoundProgram<B>, style: S) -> Brush<'a, B, S> {
        Brush { view: self.view, program, lighting: Some(&self.lighting.set), style }
    }

    /// Draws objects in the order given, in their own style as `restyle` changes it.
    pub fn in_order(
        self,
        pass: &mut RasterPass,
        objects: &[&Object],
        restyle: impl Fn(Style<forward::Constants>) -> Style<forward::Constants>,
    ) -> Result<()> {
        let program = &pass.frame.program(self.bindings(None))?;
        self.brush(program, |object: &Object| restyle(self.style(object))).in_order(pass, objects)
    }

    pub fn style(self, object: &Object) -> Style<forward::Constants> {
        let variant = object.variant;
        let rate = match self.job.settings.shading.rate {
            _ if !object.has_area() || variant.has(FEATURE_UNLIT | FEATURE_SHADOW_CATCHER) => 0,
            ShadingRate::Pixel => 0,
            ShadingRate::Vertex if variant.has(FEATURE_NORMALS) => LIGHTING_PER_VERTEX,
            // Without normals a vertex has nothing to be lit by.
            ShadingRate::Vertex | ShadingRate::Flat => LIGHTING_PER_FACE,
        };
        // An unlit surface is the same under any lights, and needs no pipeline for each.
        let (key_lights, flags) = if variant.has(FEATURE_UNLIT) { (0, 0) } else { self.lighting.constants_for(object) };
        let mut style = Style::operated(object, variant, forward::Constants { key_lights, lighting: flags | rate });
        if variant.has(FEATURE_ALPHA_BLEND) && object.material.double_sided && object.has_area() {
            style.culls = &[vk::CullModeFlags::FRONT, vk::CullModeFlags::BACK];
        }
        style
    }
}
