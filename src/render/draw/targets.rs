//! The colour and depth images that a view's passes draw into, one after another.

use super::draw_state::DrawState;
use super::mesh_pass::MeshPass;
use super::view::View;
use crate::Result;
use crate::gpu::shaders::{depth, depth_copy, depth_copy_msaa};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, RasterPass, Sampler, Stencil, vk};
use crate::render::assets::GpuObject;
use crate::render::assets::formats::{self, HDR};

pub struct ViewTargets {
    /// Radiance, linear and premultiplied.
    pub color: Image,
    pub depth: Image,
    /// A stencil test that confines all drawing.
    pub stencil_mask: Option<Stencil>,
    pub transmission_sources: TransmissionSources,
    /// Whether the water's surface is in the depth image yet.
    pub is_water_drawn: bool,
    /// Whether a pass has drawn into each image. The first one to do so clears it.
    is_color_written: bool,
    is_depth_written: bool,
}

/// Where glass gets the pictures that it refracts, one for each layer of glass.
pub enum TransmissionSources {
    /// They are copies of the colour so far.
    Own,
    /// The same, and they are kept for a tile.
    Kept(Vec<Image>),
    /// A tile takes those of the overview, because glass can show what lies outside the tile.
    Given(std::vec::IntoIter<Image>),
}

impl TransmissionSources {
    /// What a tile takes from the sources that an overview has kept.
    pub fn into_given(self) -> Self {
        if let Self::Kept(sources) = self { Self::Given(sources.into_iter()) } else { self }
    }
}

impl ViewTargets {
    pub fn new(frame: &mut Frame, view: &View, samples: vk::SampleCountFlags) -> Result<Self> {
        let color = ImageDesc::target(HDR, view.desc.size()).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        let needs_stencil = view.scene.uses_stencil || view.desc.reflection.is_some_and(|plane| plane.is_masked);
        let format =
            if needs_stencil { formats::depth_stencil(frame.device())? } else { formats::depth(frame.device())? };
        Ok(Self {
            color: frame.image("radiance", color.with_samples(samples))?,
            depth: frame.image(
                "depth",
                formats::depth_target(frame.device(), format, view.desc.size()).with_samples(samples),
            )?,
            stencil_mask: None,
            transmission_sources: TransmissionSources::Own,
            is_water_drawn: false,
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
        frame.resolve(&self.color, &resolved).map(|()| resolved)
    }

    /// The depth so far, for a pass to sample. If the device cannot sample its stencil format, this draws the depth of
    /// the objects that pass `filter` again.
    pub fn sampled_depth(&self, frame: &mut Frame, view: &View, filter: impl Fn(&GpuObject) -> bool) -> Result<Image> {
        if self.depth.desc().is_sampled() {
            return Ok(self.depth.clone());
        }
        let name = "sampled depth";
        let desc = ImageDesc::target(formats::depth(frame.device())?, self.depth.extent());
        let image = frame.image(name, desc.with_samples(self.depth.desc().samples))?;
        let program = &frame.program(depth::Bindings {});
        let mut pass = frame.raster(name, Attachments { colors: &[], depth: Some(Attachment::cleared(&image)) })?;
        MeshPass::new(view, program, DrawState::alpha_test_only).draw_visible(&mut pass, filter)?;
        pass.finish().map(|()| image)
    }

    /// A copy of the depth so far, which a pass can read while it tests against the original.
    pub fn copy_depth(&self, frame: &mut Frame, view: &View) -> Result<Image> {
        let name = "depth copy";
        let depth = self.sampled_depth(frame, view, GpuObject::occludes_later_phases)?;
        let depths = depth.sampled(Sampler::NEAREST);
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
