//! The depth and the normal of the opaque surface in each pixel, from which screen-space techniques start.

use glam::UVec2;

use super::draw::Brush;
use super::job::Job;
use super::object::Object;
use super::passes::HDR;
use super::style::Style;
use super::view::View;
use crate::Result;
use crate::gpu::shaders::{FEATURE_NORMALS, surface_normals};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, vk};

pub struct Surfaces {
    pub depths: Image,
    /// In world space, before normal mapping, with roughness in alpha.
    pub normals: Image,
}

impl Surfaces {
    /// `maps` are the textures to read, beside any that cuts holes.
    pub fn draw(
        frame: &mut Frame,
        job: &Job,
        view: &View,
        size: UVec2,
        depth_format: vk::Format,
        maps: u32,
    ) -> Result<Self> {
        let depths = frame.image("surface depths", ImageDesc::target(depth_format, size))?;
        let normals = frame.image("surface normals", ImageDesc::target(HDR, size))?;
        let program = &frame.program(surface_normals::Bindings {})?;
        let style = |object: &Object| Style::solid(object, object.variant.shape_with(FEATURE_NORMALS, maps), ());
        let targets =
            Attachments { colors: &[Attachment::cleared(&normals)], depth: Some(Attachment::cleared(&depths)) };
        let mut pass = frame.raster("surfaces", targets)?;
        Brush { view, program, lighting: None, style }.nearest(&mut pass, job, |object| view.measures(object))?;
        pass.finish()?;
        Ok(Self { depths, normals })
    }
}
