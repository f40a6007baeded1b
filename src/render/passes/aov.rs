//! Outputs that hold numbers rather than colours, at one sample per pixel.

use crate::gpu::shaders::{FEATURE_NORMALS, LIGHTING_MULTISAMPLED, shadow_aov};
use crate::gpu::{Attachment, Frame, Image, ImageDesc, Targets, vk};
use crate::render::draw::{Brush, Style};
use crate::render::frame::Job;
use crate::render::lighting::Lighting;
use crate::render::stage::{Object, Variant};
use crate::render::view::View;
use crate::{Aov, Result};

/// An image of 32-bit floats, with the output's channels.
pub fn draw(frame: &mut Frame, job: &Job, view: &View, lighting: &Lighting, kind: Aov) -> Result<Image> {
    if kind != Aov::Shadow {
        return Err(crate::Error::Unsupported(format!("rasterisation has no {kind} output")));
    }
    let desc = ImageDesc::target(vk::Format::R32_SFLOAT, view.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
    let (values, depth) = (
        frame.image("shadow output", desc)?,
        frame.image("output depth", ImageDesc::target(job.shared.depth_format, view.size))?,
    );
    let program = &frame.program(shadow_aov::Bindings {})?;
    let style = |object: &Object| {
        let Variant { features, maps, maps_on_second_uv } = object.variant.shape_with(FEATURE_NORMALS, 0);
        let (key_lights, lighting) = (lighting.key_lights, lighting.flags & !LIGHTING_MULTISAMPLED);
        Style::solid(object, shadow_aov::Constants { features, maps, maps_on_second_uv, key_lights, lighting })
    };
    let targets =
        Targets { colors: &[Attachment::cleared(&values)], depth: Some(Attachment::cleared(&depth).kept(false)) };
    let mut pass = frame.raster("shadow output", targets)?;
    Brush { view, program, lighting: Some(&lighting.set), style }.visible(&mut pass, job, Object::is_screen_surface)?;
    pass.finish()?;
    Ok(values)
}
