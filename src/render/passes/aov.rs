//! Arbitrary output variables (AOVs): outputs that hold numbers rather than colours, at one sample per pixel. Each is a
//! mesh pass of its own, specialized to the little that it needs.
//!
//! Edges are never antialiased, and a blended surface counts as opaque unless it is nearly invisible.

use crate::gpu::shaders::*;
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, vk};
use crate::prepare::MeshKey;
use crate::render::assets::{GpuObject, formats};
use crate::render::draw::{DrawState, Lighting, MeshPass, View};
use crate::{Aov, Result};

/// Returns an image of 32-bit floats, with one channel if the AOV has one, and otherwise four.
pub fn draw(frame: &mut Frame, view: &View, lighting: &Lighting, aov: Aov) -> Result<Image> {
    let relief = MeshKey::NORMALS
        | MeshKey::TANGENTS
        | MeshKey::BUMP
        | MeshKey::PARALLAX
        | MeshKey::PARALLAX_OCCLUSION
        | MeshKey::HEIGHT_MAP;
    // UVs reach the fragment stage only along with a map, so the UV output claims one whose value it ignores.
    let placeholder_map = MeshKey::OCCLUSION_MAP.when(aov == Aov::Uv);
    let (kind, needed) = match aov {
        Aov::Depth => (AOV_DEPTH, MeshKey::EMPTY),
        Aov::Normal => (AOV_NORMAL, relief | MeshKey::NORMAL_MAP),
        Aov::Position => (AOV_POSITION, MeshKey::EMPTY),
        Aov::Albedo => (AOV_ALBEDO, relief | MeshKey::COLORS | MeshKey::BASE_COLOR_MAP),
        Aov::Uv => (AOV_UV, placeholder_map),
        Aov::Id => (AOV_ID, MeshKey::INSTANCE_IDS),
        Aov::Shadow => (AOV_SHADOW, MeshKey::NORMALS),
    };
    let is_shadow = aov == Aov::Shadow;
    let constants = match is_shadow {
        true => aov::Constants {
            key_lights: lighting.key.key_lights,
            lighting: lighting.key.flags & !LIGHTING_MULTISAMPLED,
            kind,
        },
        false => aov::Constants { key_lights: 0, lighting: 0, kind },
    };
    let state = |object: &GpuObject| {
        let key = object.lit_key | MeshKey::INSTANCE_IDS | placeholder_map;
        let reads_alpha = key.has(MeshKey::ALPHA_BLEND) && !is_shadow;
        let alpha = (MeshKey::ALPHA_BLEND | MeshKey::COLORS | MeshKey::BASE_COLOR_MAP).when(reads_alpha);
        DrawState::opaque(object, key.retain_with_alpha_test(needed | alpha), constants)
    };

    let size = view.desc.size();
    let format = if aov.channels() == 1 { vk::Format::R32_SFLOAT } else { vk::Format::R32G32B32A32_SFLOAT };
    let values = frame.image("AOV", ImageDesc::target(format, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC))?;
    let depth = frame.image("AOV depth", ImageDesc::target(formats::depth(frame.device())?, size))?;
    let program = &frame.program(aov::Bindings {});
    let name = format!("{aov} AOV");
    let attachments = Attachments { colors: &[Attachment::cleared(&values)], depth: Some(Attachment::cleared(&depth)) };
    let mut pass = frame.raster(&name, attachments)?;
    let filter = if is_shadow { GpuObject::is_in_prepass } else { GpuObject::is_scene_geometry };
    MeshPass::new(view, program, state).lit_by(&lighting.set).draw_visible(&mut pass, filter)?;
    pass.finish()?;
    Ok(values)
}
