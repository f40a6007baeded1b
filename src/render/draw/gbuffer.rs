//! The G-buffer: what lighting needs of each pixel's surface, in 16 bytes besides its depth.

use super::draw_state::DrawState;
use super::mesh_pass::MeshPass;
use super::targets::ViewTargets;
use super::view::View;
use crate::Result;
use crate::gpu::shaders::gbuffer;
use crate::gpu::{Attachment, Frame, Image, ImageDesc, Sampled, Sampler, vk};
use crate::prepare::MeshKey;
use crate::render::assets::GpuObject;
use crate::render::assets::formats::HDR;
use crate::settings::ShadingModel;

/// Colours, normals and material parameters, as `lib/gbuffer.glsl` packs them.
pub struct GBuffer([Image; 3]);

impl GBuffer {
    /// The features that need more than the G-buffer has room for.
    pub const UNSUPPORTED: MeshKey = (MeshKey::UNLIT.with(MeshKey::ALPHA_BLEND))
        .with(MeshKey::CLEARCOAT)
        .with(MeshKey::SHEEN)
        .with(MeshKey::TRANSMISSION)
        .with(MeshKey::DIFFUSE_TRANSMISSION)
        .with(MeshKey::ANISOTROPY)
        .with(MeshKey::IRIDESCENCE)
        .with(MeshKey::CUBE_REFLECTION)
        .with(MeshKey::CUBE_REFRACTION);

    /// Also writes emission and depth to `targets`. Under any model but PBR it stores the materials' own Phong factors,
    /// in wider texels.
    pub fn draw(
        frame: &mut Frame,
        view: &View,
        targets: &mut ViewTargets,
        model: ShadingModel,
        filter: impl Fn(&GpuObject) -> bool,
    ) -> Result<Self> {
        let phong = model != ShadingModel::Pbr;
        let samples = targets.color.desc().samples;
        let mut image =
            |name, format| frame.image(name, ImageDesc::target(format, view.desc.size()).with_samples(samples));
        let images = [
            image("G-buffer colours", vk::Format::R8G8B8A8_SRGB)?,
            image("G-buffer normals", HDR)?,
            image("G-buffer materials", if phong { HDR } else { vk::Format::R8G8B8A8_UNORM })?,
        ];
        let program = &frame.program(gbuffer::Bindings {});
        let state = |object: &GpuObject| {
            DrawState::opaque(object, object.key.retain(!Self::UNSUPPORTED), gbuffer::Constants { phong })
        };
        let mut pass =
            targets.begin_with_extra_colors(frame, "G-buffer", &images.each_ref().map(Attachment::cleared))?;
        MeshPass::new(view, program, state).draw_with_triangle_culling(&mut pass, filter)?;
        pass.finish()?;
        Ok(Self(images))
    }

    pub fn sampled(&self) -> [Sampled<'_>; 3] {
        self.0.each_ref().map(|image| image.sampled(Sampler::NEAREST))
    }
}
