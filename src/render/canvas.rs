//! The colour and depth that a view's shading passes draw into, one after another.

use super::job::Job;
use super::passes::HDR;
use super::resident::stencil_format;
use super::view::View;
use crate::Result;
use crate::gpu::shaders::{depth_copy, farthest_depth};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, RasterPass, Sampler, Stencil, vk};

pub struct Canvas {
    /// Linear and premultiplied.
    pub color: Image,
    pub depth: Image,
    /// A stencil test that confines all drawing.
    pub mask: Option<Stencil>,
    /// Whether a pass has drawn into each. Until then the next one clears it.
    has_color: bool,
    has_depth: bool,
}

impl Canvas {
    pub fn new(frame: &mut Frame, job: &Job, view: &View) -> Result<Self> {
        let samples = if job.is_multisampled() { vk::SampleCountFlags::TYPE_4 } else { vk::SampleCountFlags::TYPE_1 };
        Self::with_samples(frame, job, view, samples)
    }

    pub fn with_samples(frame: &mut Frame, job: &Job, view: &View, samples: vk::SampleCountFlags) -> Result<Self> {
        let color = ImageDesc::target(HDR, view.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        let is_masked = view.mirroring.is_some_and(|mirroring| !job.stage.reflectors[mirroring.reflector].is_water);
        let format =
            if job.stage.has_stencil || is_masked { stencil_format(frame.device())? } else { job.shared.depth_format };
        Ok(Self {
            color: frame.image("radiance", color.with_samples(samples))?,
            depth: frame.image("depth", ImageDesc::target(format, view.size).with_samples(samples))?,
            mask: None,
            has_color: false,
            has_depth: false,
        })
    }

    pub fn is_multisampled(&self) -> bool {
        self.color.desc().samples != vk::SampleCountFlags::TYPE_1
    }

    /// A pass into the colour and the depth.
    pub fn begin<'f, 'g>(&mut self, frame: &'f mut Frame<'g>, name: &'f str) -> Result<RasterPass<'f, 'g>> {
        self.begin_with(frame, name, &[])
    }

    /// A pass into the colour, these further colours, and the depth.
    pub fn begin_with<'f, 'g>(
        &mut self,
        frame: &'f mut Frame<'g>,
        name: &'f str,
        more: &[Attachment],
    ) -> Result<RasterPass<'f, 'g>> {
        let color = self.color.clone();
        let first = start(&color, &mut self.has_color);
        self.begin_beside(frame, name, &[&[first], more].concat())
    }

    /// A pass into other colours, or none, and the depth.
    pub fn begin_beside<'f, 'g>(
        &mut self,
        frame: &'f mut Frame<'g>,
        name: &'f str,
        colors: &[Attachment],
    ) -> Result<RasterPass<'f, 'g>> {
        let mut pass =
            frame.raster(name, Attachments { colors, depth: Some(start(&self.depth, &mut self.has_depth)) })?;
        pass.default_stencil = self.mask;
        Ok(pass)
    }

    /// The colour so far, with one sample per pixel.
    pub fn resolved(&self, frame: &mut Frame) -> Result<Image> {
        if !self.is_multisampled() {
            return Ok(self.color.clone());
        }
        let mean = frame.image("resolved radiance", self.color.desc().with_samples(vk::SampleCountFlags::TYPE_1))?;
        let colors = &[Attachment::loaded(&self.color).resolved_into(Some(&mean))];
        frame.raster("resolve", Attachments { colors, depth: None })?.finish().map(|()| mean)
    }

    /// The depth so far, for a pass to read while it tests against the depth itself.
    pub fn depth_copy(&self, frame: &mut Frame) -> Result<Image> {
        let (name, depths) = ("depth copy", self.depth.sampled(Sampler::NEAREST));
        let copy = frame.image(name, ImageDesc::target(vk::Format::R32_SFLOAT, self.depth.extent()))?;
        match self.is_multisampled() {
            true => frame.fullscreen(name, &copy, farthest_depth::Bindings { depths }, (), &[])?,
            false => frame.fullscreen(name, &copy, depth_copy::Bindings { depths }, (), &[])?,
        }
        Ok(copy)
    }
}

fn start<'a>(image: &'a Image, is_drawn: &mut bool) -> Attachment<'a> {
    if std::mem::replace(is_drawn, true) { Attachment::loaded(image) } else { Attachment::cleared(image) }
}
