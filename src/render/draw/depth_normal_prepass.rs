//! The depth and normal prepass, from which screen-space AO and shadows start.

use glam::UVec2;

use super::draw_state::DrawState;
use super::mesh_pass::MeshPass;
use super::view::View;
use crate::Result;
use crate::gpu::shaders::prepass;
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, vk};
use crate::prepare::MeshKey;
use crate::render::assets::GpuObject;
use crate::render::assets::formats::{self, HDR};

pub struct DepthNormalPrepass {
    pub depth: Image,
    /// World-space normals before normal mapping, with roughness in alpha.
    pub normals: Image,
}

impl DepthNormalPrepass {
    /// `maps` are the textures to read, besides any that the alpha test needs.
    pub fn draw(frame: &mut Frame, view: &View, size: UVec2, depth_format: vk::Format, maps: MeshKey) -> Result<Self> {
        let depth = frame.image("prepass depth", formats::depth_target(frame.device(), depth_format, size))?;
        let normals = frame.image("prepass normals", ImageDesc::target(HDR, size))?;
        let program = &frame.program(prepass::Bindings {});
        let state = |object: &GpuObject| {
            DrawState::opaque(object, object.key.retain_with_alpha_test(MeshKey::NORMALS | maps), ())
        };
        let attachments =
            Attachments { colors: &[Attachment::cleared(&normals)], depth: Some(Attachment::cleared(&depth)) };
        let mut pass = frame.raster("prepass", attachments)?;
        MeshPass::new(view, program, state)
            .draw_with_triangle_culling(&mut pass, |object| view.is_in_prepass(object))?;
        pass.finish()?;
        Ok(Self { depth, normals })
    }
}
