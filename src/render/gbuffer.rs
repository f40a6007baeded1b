//! The G-buffer: what lighting needs of each pixel's surface, in 16 bytes beside its depth.

use super::canvas::Canvas;
use super::draw::Brush;
use super::job::Job;
use super::object::Object;
use super::passes::HDR;
use super::style::Style;
use super::view::View;
use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Attachment, Frame, Image, ImageDesc, Sampled, Sampler, vk};

/// The features that need more than the G-buffer has room for.
pub const UNHELD_FEATURES: u32 = FEATURE_UNLIT
    | FEATURE_ALPHA_BLEND
    | FEATURE_CLEARCOAT
    | FEATURE_SHEEN
    | FEATURE_TRANSMISSION
    | FEATURE_ANISOTROPY
    | FEATURE_IRIDESCENCE
    | FEATURE_CUBE_REFLECTION
    | FEATURE_CUBE_REFRACTION;

/// Colours, normals and glosses, as `lib/gbuffer.glsl` packs them.
pub struct GBuffer([Image; 3]);

impl GBuffer {
    /// Also writes emission and depth to the canvas. `phong` keeps the materials' own Phong factors, in wider texels.
    pub fn draw(
        frame: &mut Frame,
        job: &Job,
        view: &View,
        canvas: &mut Canvas,
        phong: bool,
        is_wanted: impl Fn(&Object) -> bool,
    ) -> Result<Self> {
        let mut image = |name, format| {
            frame.image(name, ImageDesc::target(format, view.size).with_samples(canvas.color.desc().samples))
        };
        let images = [
            image("G-buffer colours", vk::Format::R8G8B8A8_SRGB)?,
            image("G-buffer normals", HDR)?,
            image("G-buffer glosses", if phong { HDR } else { vk::Format::R8G8B8A8_UNORM })?,
        ];
        let program = &frame.program(gbuffer::Bindings {})?;
        let style = |object: &Object| {
            Style::solid(object, object.variant.keeping(!UNHELD_FEATURES, !0), gbuffer::Constants { phong })
        };
        let mut pass = canvas.begin_with(frame, "G-buffer", &images.each_ref().map(Attachment::cleared))?;
        Brush { view, program, lighting: None, style }.nearest(&mut pass, job, is_wanted)?;
        pass.finish()?;
        Ok(Self(images))
    }

    pub fn sampled(&self) -> [Sampled<'_>; 3] {
        self.0.each_ref().map(|image| image.sampled(Sampler::NEAREST))
    }
}
