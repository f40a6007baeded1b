//! The one step from radiance to display colour: exposure, a tone curve, the background, sRGB encoding and dither.
//! `lib/tone_curves.glsl` has the curves and their sources.
//!
//! Every curve clips what is far brighter than white, and ACES and AgX shift the colours below white too.

use glam::{UVec2, Vec3};

use crate::Result;
use crate::geometry::srgb;
use crate::gpu::shaders::{self, tonemap, tonemap_msaa};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, PipelineState, Sampler, vk};
use crate::prepare::{FrameBackground, OutputFormat};
use crate::render::assets::formats;
use crate::settings::{Tonemap, TonemapOperator};

/// The settings that only encode, for pictures of data.
pub const IDENTITY: Tonemap =
    Tonemap { operator: TonemapOperator::None, exposure: 0.0, auto_exposure: None, dither: false };

/// Outside `screen_bounds`, if there are any, the radiance must hold only background.
pub fn apply(
    frame: &mut Frame,
    radiance: &Image,
    settings: &Tonemap,
    output: OutputFormat,
    background: &FrameBackground,
    screen_bounds: Option<[UVec2; 2]>,
    tile_offset: UVec2,
) -> Result<Image> {
    let is_16_bit = output == OutputFormat::Srgb16;
    let format = formats::picture(frame.device(), output)?;
    let desc = ImageDesc::target(format, radiance.extent()).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
    let picture = frame.image("picture", desc)?;
    let curve = match settings.operator {
        TonemapOperator::None => shaders::CURVE_NONE,
        TonemapOperator::Neutral => shaders::CURVE_NEUTRAL,
        TonemapOperator::Aces => shaders::CURVE_ACES,
        TonemapOperator::Agx => shaders::CURVE_AGX,
    };
    let is_multisampled = radiance.desc().samples != vk::SampleCountFlags::TYPE_1;
    let radiance = radiance.sampled(Sampler::NEAREST);
    let tile_offset = tile_offset.as_vec2();
    let exposure = settings.exposure.exp2();
    let dither = settings.dither && !is_16_bit;
    let includes_background = background.radiance.is_some();
    let background = background.color;
    // Rounding here makes the clear and the shader store the same bytes.
    let max_code = if is_16_bit { 65535.0 } else { 255.0 };
    let encoded_background =
        (background.truncate().min(Vec3::ONE).map(srgb::encode).extend(background.w) * max_code).round() / max_code;
    // A clear fills the pixels outside the bounds more cheaply than the shader would.
    let target = match screen_bounds {
        Some(_) => Attachment::cleared_to(&picture, encoded_background.into()),
        None => Attachment::overwritten(&picture),
    };
    let mut pass = frame.raster("tone map", Attachments { colors: &[target], depth: None })?;
    macro_rules! bind {
        ($program:ident) => {{
            let program = pass.frame.program($program::Bindings {
                radiance,
                background,
                encoded_background,
                tile_offset,
                exposure,
            });
            let constants = $program::Constants { curve, dither, includes_background };
            pass.bind_pipeline(&program, constants, PipelineState::DEFAULT, &[])?
        }};
    }
    match is_multisampled {
        true => bind!(tonemap_msaa),
        false => bind!(tonemap),
    }
    pass.set_scissor(screen_bounds);
    pass.draw(0..3, 0..1);
    pass.finish().map(|()| picture)
}
