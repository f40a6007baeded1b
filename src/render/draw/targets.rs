//! The colour and depth images that a view's passes draw into, one after another.

use super::view::View;
use crate::Result;
use crate::gpu::shaders::{depth_copy, depth_copy_msaa};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, RasterPass, Sampler, Stencil, vk};
use crate::render::assets::formats::{self, HDR};

pub struct ViewTargets {
    /// Radiance, linear and premultiplied.
    pub color: Image,
    pub depth: Image,
    /// A stencil test that confines all drawing.
    pub stencil_mask: Option<Stencil>,
    /// Whether a pass has drawn into each image. The first one to do so clears it.
    is_color_written: bool,
    is_depth_written: bool,
}

impl ViewTargets {
    pub fn new(frame: &mut Frame, view: &View, samples: vk::SampleCountFlags) -> Result<Self> {
        let color = ImageDesc::target(HDR, view.desc.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        let needs_stencil = view.scene.uses_stencil || view.desc.reflection.is_some_and(|plane| plane.is_masked);
        let format =
            if needs_stencil { formats::depth_stencil(frame.device())? } else { formats::depth(frame.device())? };
        Ok(Self {
            color: frame.image("radiance", color.with_samples(samples))?,
            depth: frame.image("depth", ImageDesc::target(format, view.desc.size).with_samples(samples))?,
            stencil_mask: None,
            is_color_written: false,
            is_depth_written: false,
        })
    }

    pub fn is_multisampled(&self) -> bool {
        self.color.desc().samples != vk::SampleCountFlags::TYPE_1
    }

    /// Begins a pass into the colour and the depth.
    pub fn begin<'f, 'g>(&mut self, frame: &'f mut Frame<'g>, name: &'f str) -> Result<RasterPass<'f, 'g>> {
        self.begin_with_extra_colors(frame, name, &[])
    }

    /// Begins a pass into the colour, these further colour attachments, and the depth.
    pub fn begin_with_extra_colors<'f, 'g>(
        &mut self,
        frame: &'f mut Frame<'g>,
        name: &'f str,
        extra: &[Attachment],
    ) -> Result<RasterPass<'f, 'g>> {
        let color = self.color.clone();
        let first = load_or_clear(&color, &mut self.is_color_written);
        self.begin_with_other_colors(frame, name, &[&[first], extra].concat())
    }

    /// Begins a pass into the depth and these colour attachments, which may be none.
    pub fn begin_with_other_colors<'f, 'g>(
        &mut self,
        frame: &'f mut Frame<'g>,
        name: &'f str,
        colors: &[Attachment],
    ) -> Result<RasterPass<'f, 'g>> {
        let depth = Some(load_or_clear(&self.depth, &mut self.is_depth_written));
        let mut pass = frame.raster(name, Attachments { colors, depth })?;
        pass.default_stencil = self.stencil_mask;
        Ok(pass)
    }

    /// The colour so far, with one sample per pixel.
    pub fn resolve(&self, frame: &mut Frame) -> Result<Image> {
        if !self.is_multisampled() {
            return Ok(self.color.clone());
        }
        let resolved =
            frame.image("resolved radiance", self.color.desc().with_samples(vk::SampleCountFlags::TYPE_1))?;
        let colors = &[Attachment::loaded(&self.color).resolved_into(Some(&resolved))];
        frame.raster("resolve", Attachments { colors, depth: None })?.finish().map(|()| resolved)
    }

    /// A copy of the depth so far, which a pass can read while it tests against the original.
    pub fn copy_depth(&self, frame: &mut Frame) -> Result<Image> {
        let name = "depth copy";
        let depths = self.depth.sampled(Sampler::NEAREST);
        let copy = frame.image(name, ImageDesc::target(vk::Format::R32_SFLOAT, self.depth.extent()))?;
        match self.is_multisampled() {
            true => frame.fullscreen(name, &copy, depth_copy_msaa::Bindings { depths }, (), &[])?,
            false => frame.fullscreen(name, &copy, depth_copy::Bindings { depths }, (), &[])?,
        }
        Ok(copy)
    }
}

fn load_or_clear<'a>(image: &'a Image, is_written: &mut bool) -> Attachment<'a> {
    if std::mem::replace(is_written, true) { Attachment::loaded(image) } else { Attachment::cleared(image) }
}
