//! The screen-space shadow mask. Key light i has its visibility in channel i % 4 of layer i / 4.

use crate::Result;
use crate::gpu::shaders::{LIGHT_SHADOW_SCREEN, LIGHTING_MULTISAMPLED, LIGHTING_SHADOW_MASK};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, RasterPass, vk};
use crate::prepare::MeshKey;
use crate::render::assets::formats::{self, HDR};
use crate::render::draw::lighting::{LightShadow, Shadows};
use crate::render::draw::{DepthNormalPrepass, View};
use crate::scene::pose::PlacedLight;
use crate::settings;

pub const LIGHTS_PER_LAYER: u32 = 4;

/// One light's channel of the mask. It starts fully lit, and comes with the view's depth and a zeroed stencil.
pub struct MaskChannel<'a> {
    pub light: &'a PlacedLight,
    pub color_write_mask: vk::ColorComponentFlags,
    color: Attachment<'a>,
    depth: &'a Image,
}

impl MaskChannel<'_> {
    /// The pass must leave the stencil zeroed again.
    pub fn begin<'f, 'g>(&self, frame: &'f mut Frame<'g>, name: &'f str) -> Result<RasterPass<'f, 'g>> {
        frame.raster(name, Attachments { colors: &[self.color], depth: Some(Attachment::loaded(self.depth)) })
    }
}

/// Calls `draw_shadow` for the channel of each light that casts shadows.
pub fn rasterise(
    frame: &mut Frame,
    view: &View,
    lights: &[PlacedLight],
    settings: &settings::Shadows,
    draw_shadow: fn(&mut Frame, &View, MaskChannel, &settings::Shadows) -> Result<()>,
) -> Result<Shadows> {
    let format = formats::depth_stencil(frame.device())?;
    let depth = DepthNormalPrepass::draw(frame, view, view.desc.size(), format, MeshKey::EMPTY)?.depth;
    let layers = (lights.len() as u32).div_ceil(LIGHTS_PER_LAYER);
    let mask = frame.image("shadow mask", ImageDesc::target(HDR, view.desc.size()).with_layers(layers))?;
    for (layer, lights) in (0..).zip(lights.chunks(LIGHTS_PER_LAYER as usize)) {
        let layer = mask.layer(layer);
        let casting = (0..).zip(lights).filter(|(_, placed)| placed.light.casts_shadows);
        for (order, (channel, light)) in casting.enumerate() {
            let color = if order == 0 { Attachment::cleared_to_one(&layer) } else { Attachment::loaded(&layer) };
            let color_write_mask = vk::ColorComponentFlags::from_raw(1 << channel);
            draw_shadow(frame, view, MaskChannel { light, color_write_mask, color, depth: &depth }, settings)?;
        }
    }
    if depth.desc().is_sampled() {
        return Ok(shadows(view, lights, mask, depth));
    }
    // Shading samples the depth, which this device cannot do with its stencil format.
    let prepass =
        DepthNormalPrepass::draw(frame, view, view.desc.size(), formats::depth(frame.device())?, MeshKey::EMPTY)?;
    Ok(shadows(view, lights, mask, prepass.depth))
}

/// Describes a finished mask to shading. `depth` is that of the surfaces that the mask was made for.
pub fn shadows(view: &View, lights: &[PlacedLight], mask: Image, depth: Image) -> Shadows {
    let shadow = |placed: &PlacedLight| LightShadow {
        kind: if placed.light.casts_shadows { LIGHT_SHADOW_SCREEN } else { 0 },
        ..LightShadow::NONE
    };
    Shadows {
        values: [Some(mask), Some(depth)],
        per_light: lights.iter().map(shadow).collect(),
        flags: LIGHTING_SHADOW_MASK
            | if view.settings.samples == vk::SampleCountFlags::TYPE_1 { 0 } else { LIGHTING_MULTISAMPLED },
        ..Shadows::default()
    }
}
