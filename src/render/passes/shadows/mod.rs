//! Shadows of the key lights. A technique produces either shadow maps, in which any surface can be looked up, or a
//! screen-space mask, which serves the surface that the prepass found in each pixel.

mod cascades;
mod floor;
mod layered;
mod light_views;
mod mask;
mod planar;
mod projected;
mod shadow_map;
mod shadow_rays;
mod variance;
mod volume;

pub use shadow_rays::ShadowRays;

use crate::Result;
use crate::gpu::Frame;
use crate::render::draw::View;
use crate::render::draw::lighting::Shadows;
use crate::scene::pose::PlacedLight;
use crate::settings::{self, ShadowTechnique};

/// `rays` must be given for the ray-traced technique.
pub fn draw(
    frame: &mut Frame,
    view: &View,
    lights: &[PlacedLight],
    settings: &settings::Shadows,
    rays: Option<&ShadowRays>,
) -> Result<Shadows> {
    if view.scene.caster_bounds.is_empty() || !lights.iter().any(|placed| placed.light.casts_shadows) {
        return Ok(Shadows::default());
    }
    match settings.technique {
        ShadowTechnique::None => Ok(Shadows::default()),
        ShadowTechnique::Map | ShadowTechnique::Cascaded => shadow_map::draw(frame, view, lights, settings),
        ShadowTechnique::Planar => mask::rasterise(frame, view, lights, settings, planar::draw),
        ShadowTechnique::Projected => mask::rasterise(frame, view, lights, settings, projected::draw),
        ShadowTechnique::Volume => mask::rasterise(frame, view, lights, settings, volume::draw),
        ShadowTechnique::Raytraced => rays.map_or(Ok(Shadows::default()), |rays| rays.trace(frame, view, lights)),
    }
}
