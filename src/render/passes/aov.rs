//! Outputs that hold numbers rather than colours, at one sample per pixel: each is a pass of its own through the
//! meshes, specialized to the little that it needs.
//!
//! Edges are never smoothed, and a blended surface counts as solid unless it is nearly clear.

use crate::gpu::shaders::*;
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, vk};
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::style::Style;
use crate::{Aov, Result};

/// An image of 32-bit floats: one channel if the output has one, and otherwise four.
pub fn draw(frame: &mut Frame, shading: Shading, aov: Aov) -> Result<Image> {
    let Shading { job, view, lighting } = shading;
    let relief = FEATURE_NORMALS | FEATURE_TANGENTS | FEATURE_BUMP | FEATURE_PARALLAX | FEATURE_PARALLAX_OCCLUSION;
    let (kind, features, maps) = match aov {
        Aov::Depth => (AOV_DEPTH, 0, 0),
        Aov::Normal => (AOV_NORMAL, relief, 1 << MAP_NORMAL | 1 << MAP_HEIGHT),
        Aov::Position => (AOV_POSITION, 0, 0),
        Aov::Albedo => (AOV_ALBEDO, relief | FEATURE_COLORS, 1 << MAP_BASE_COLOR | 1 << MAP_HEIGHT),
        Aov::Uv => (AOV_UV, 0, 1 << MAP_OCCLUSION),
        Aov::Id => (AOV_ID, FEATURE_LABELS, 0),
        Aov::Shadow => (AOV_SHADOW, FEATURE_NORMALS, 0),
    };
    let is_shadow = aov == Aov::Shadow;
    let (key_lights, lighting) =
        if is_shadow { (lighting.key_lights, lighting.flags & !LIGHTING_MULTISAMPLED) } else { (0, 0) };
    let style = |object: &Object| {
        let mut variant = object.lit_variant.with(FEATURE_LABELS);
        // Coordinates reach the fragment stage only with a texture, and the stand-in of one that nothing reads serves.
        variant.maps |= maps & 1 << MAP_OCCLUSION;
        let variant = match variant.has(FEATURE_ALPHA_BLEND) && !is_shadow {
            true => variant.shape_with(features | FEATURE_ALPHA_BLEND | FEATURE_COLORS, maps | 1 << MAP_BASE_COLOR),
            false => variant.shape_with(features, maps),
        };
        Style::solid(object, variant, aov::Constants { key_lights, lighting, kind })
    };

    let format = if aov.channels() == 1 { vk::Format::R32_SFLOAT } else { vk::Format::R32G32B32A32_SFLOAT };
    let values =
        frame.image("output", ImageDesc::target(format, view.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC))?;
    let depth = frame.image("output depth", ImageDesc::target(job.shared.depth_format, view.size))?;
    let (program, name) = (&frame.program(aov::Bindings {})?, format!("{aov} output"));
    let targets =
        Attachments { colors: &[Attachment::cleared(&values)], depth: Some(Attachment::cleared(&depth).discarded()) };
    let mut pass = frame.raster(&name, targets)?;
    let is_wanted = if is_shadow { Object::is_screen_surface } else { Object::is_thing };
    shading.brush(program, style).visible(&mut pass, job, is_wanted)?;
    pass.finish()?;
    Ok(values)
}
