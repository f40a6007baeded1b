//! Cascaded shadow maps (Zhang et al. 2006): the view is cut by distance, and each part gets a map of its own. Each map
//! spans its part's bounding sphere and moves by whole texels, so that nothing shimmers as the camera moves or turns
//! (Valient 2008).
//!
//! Sharpness drops in steps with distance, and a sphere wastes more texels than a tight fit would.

use glam::{DVec2, DVec3};

use super::light_views::{LightViews, parallel_widening};
use crate::geometry::bounds::Aabb;
use crate::geometry::projection::Lens;
use crate::gpu::shaders::LIGHT_SHADOW_MAP;
use crate::render::view::Viewpoint;
use crate::scene::pose::PlacedLight;
use crate::settings::Shadows;

const LEAST_NEAR_OVER_FAR: f64 = 1.0 / 256.0;
/// A cascade starts this much early, to cover the band in which the one before fades into it.
const OVERLAP: f64 = 0.85;

/// The distances between which the cascades lie, from 0 to the last one's end.
pub fn splits(camera: &Viewpoint, settings: &Shadows) -> Vec<f64> {
    // The clip planes follow the camera. Rounding them to powers of two keeps the maps' sizes still.
    let far = camera.far.log2().ceil().exp2();
    let near = camera.near.max(far * LEAST_NEAR_OVER_FAR).log2().floor().exp2();
    let end = |cascade: u32| {
        let share = f64::from(cascade) / f64::from(settings.cascades);
        let even = near + (far - near) * share;
        let logarithmic = near * (far / near).powf(share);
        even + (logarithmic - even) * f64::from(settings.split)
    };
    std::iter::once(0.0).chain((1..=settings.cascades).map(end)).collect()
}

pub fn views(placed: &PlacedLight, casters: Aabb, camera: &Viewpoint, splits: &[f64], resolution: u32) -> LightViews {
    let widening = parallel_widening(placed, resolution);
    let whole = Viewpoint::for_directional_light(placed.direction, casters, &[], widening);
    let cascade = |range: &[f64]| {
        let corners = Viewpoint { near: (range[0] * OVERLAP).max(range[1] * 1e-3), far: range[1], ..*camera }.corners();
        let centre = corners.iter().sum::<DVec3>() / 8.0;
        // Rounded, or the last digits would change as the camera turns.
        let radius =
            f64::from(corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max) as f32) * widening;
        let texel = 2.0 * radius / f64::from(resolution);
        let across = whole.world_from_view.inverse().transform_point3(centre).truncate();
        let lens = Lens::orthographic(DVec2::splat(radius), (across / texel).round() * texel);
        if radius < whole.lens.half_extent.max_element() { Viewpoint { lens, ..whole } } else { whole }
    };
    LightViews { kind: LIGHT_SHADOW_MAP, lookup: whole, drawn: splits.windows(2).map(cascade).collect() }
}
