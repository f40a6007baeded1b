//! Shadows of the key lights. A technique answers with maps, which any surface can look itself up in, or with a mask
//! of the screen, which serves the opaque surface in each pixel.

mod cascades;
mod layered;
mod light_views;
mod map;
mod planar;
mod projected;
mod variance;
mod volume;

use super::HDR;
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::LIGHT_SHADOW_SCREEN;
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, RasterPass, vk};
use crate::render::job::Job;
use crate::render::lighting::{LightShadow, Shadows, split_key_lights};
use crate::render::object::{Object, Phase};
use crate::render::resident::stencil_format;
use crate::render::stage::Stage;
use crate::render::surfaces::Surfaces;
use crate::render::view::View;
use crate::scene::pose::PlacedLight;
use crate::settings::ShadowTechnique;

/// `trace` gives the mask that shadow rays find for a view's surfaces.
pub fn draw(
    frame: &mut Frame,
    job: &Job,
    view: &View,
    trace: fn(&mut Frame, &Job, &View, &Surfaces) -> Result<Option<Image>>,
) -> Result<Shadows> {
    let lights: &[_] =
        &Vec::from_iter(split_key_lights(&job.lights).0.iter().map(|&light| job.as_shadow_source(light)));
    if job.stage.caster_bounds.is_empty() || !lights.iter().any(|placed| placed.light.casts_shadows) {
        return Ok(Shadows::default());
    }
    match job.shadow_technique() {
        ShadowTechnique::None => Ok(Shadows::default()),
        ShadowTechnique::Map | ShadowTechnique::Cascaded => map::draw(frame, job, view, lights),
        ShadowTechnique::Planar => on_screen(frame, job, view, lights, planar::draw),
        ShadowTechnique::Projected => on_screen(frame, job, view, lights, projected::draw),
        ShadowTechnique::Volume => on_screen(frame, job, view, lights, volume::draw),
        ShadowTechnique::Raytraced => {
            let surfaces = Surfaces::draw(frame, job, view, view.size, job.shared.depth_format, 0)?;
            let mask = trace(frame, job, view, &surfaces)?;
            Ok(mask.map(|mask| masked(lights, mask, surfaces.depths)).unwrap_or_default())
        }
    }
}

/// One light's channel of the mask, which starts fully lit, over the view's depth and an empty stencil.
struct Channel<'a> {
    light: &'a PlacedLight,
    color: Attachment<'a>,
    depth: &'a Image,
    color_write_mask: vk::ColorComponentFlags,
}

impl Channel<'_> {
    /// A technique must leave the stencil empty again.
    fn begin<'f, 'g>(&self, frame: &'f mut Frame<'g>, name: &'f str) -> Result<RasterPass<'f, 'g>> {
        frame.raster(name, Attachments { colors: &[self.color], depth: Some(Attachment::loaded(self.depth)) })
    }
}

/// Lets a technique darken each light's channel of the mask in turn.
fn on_screen(
    frame: &mut Frame,
    job: &Job,
    view: &View,
    lights: &[PlacedLight],
    darken: fn(&mut Frame, &Job, &View, Channel) -> Result<()>,
) -> Result<Shadows> {
    let format = stencil_format(frame.device())?;
    let depths = Surfaces::draw(frame, job, view, view.size, format, 0)?.depths;
    let mask =
        frame.image("shadow mask", ImageDesc::target(HDR, view.size).with_layers(lights.len().div_ceil(4) as u32))?;
    for (layer, lights) in (0..).zip(lights.chunks(4)) {
        let layer = mask.layer(layer);
        let casting = (0..).zip(lights).filter(|(_, placed)| placed.light.casts_shadows);
        for (order, (channel, light)) in casting.enumerate() {
            let color = if order == 0 { Attachment::cleared_to_one(&layer) } else { Attachment::loaded(&layer) };
            let color_write_mask = vk::ColorComponentFlags::from_raw(1 << channel);
            darken(frame, job, view, Channel { light, color, depth: &depths, color_write_mask })?;
        }
    }
    Ok(masked(lights, mask, depths))
}

fn masked(lights: &[PlacedLight], mask: Image, depths: Image) -> Shadows {
    let shadow = |placed: &PlacedLight| LightShadow {
        kind: if placed.light.casts_shadows { LIGHT_SHADOW_SCREEN } else { 0 },
        ..LightShadow::NONE
    };
    Shadows { values: [Some(mask), Some(depths)], per_light: lights.iter().map(shadow).collect(), ..Shadows::default() }
}

/// For techniques that keep casters and receivers apart: the widest of the objects that cast no shadow, or else of the
/// slabs in the scene's lower half, or else of all.
fn floor(stage: &Stage) -> Option<&Object> {
    let footprint = |object: &Object| object.bounds.half_extent().x * object.bounds.half_extent().z;
    let is_low = |object: &Object| object.bounds.centre().y <= stage.bounds.centre().y;
    let rank = |object: &Object| (object.not_shadow_caster, is_slab(&object.bounds) && is_low(object));
    let surfaces = stage.leaders().filter(|object| object.is_screen_surface() || object.phase == Phase::Water);
    surfaces.max_by(|a, b| rank(a).cmp(&rank(b)).then(footprint(a).total_cmp(&footprint(b))))
}

/// Whether it is level, and far wider than it is high.
fn is_slab(bounds: &Aabb) -> bool {
    bounds.half_extent().y < 0.1 * bounds.half_extent().x.min(bounds.half_extent().z)
}
