//! Cascaded shadow maps (Zhang et al. 2006): the view is split by depth, and each slice gets a map of its own. Each
//! map spans its slice's bounding sphere and moves by whole texels, so that nothing shimmers as the camera moves or
//! turns (Valient 2008).
//!
//! Sharpness drops in steps with distance, and a sphere wastes more texels than a tight fit would.

use glam::{DVec2, DVec3};

use super::light_views::{LightViews, directional_margin};
use crate::geometry::bounds::Aabb;
use crate::geometry::projection::Lens;
use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::LIGHT_SHADOW_MAP;
use crate::scene::pose::PlacedLight;
use crate::settings::Shadows;

/// The splits assume at most this range of depths, or the logarithmic ones would crowd at the near plane.
const MIN_NEAR_OVER_FAR: f64 = 1.0 / 256.0;
/// A cascade starts at this fraction of its split, to cover the band in which the previous one fades into it.
const OVERLAP: f64 = 0.85;
/// The first cascade starts at this fraction of its end, since a frustum cannot start at 0.
const MIN_START_OVER_END: f64 = 1e-3;

/// The view depths between which the cascades lie, from 0 to the end of the last one.
pub fn splits(camera: &Viewpoint, settings: &Shadows) -> Vec<f64> {
    // The clip planes follow the camera. Rounding them to powers of two keeps the cascades' sizes stable.
    let far = camera.far.log2().ceil().exp2();
    let near = camera.near.max(far * MIN_NEAR_OVER_FAR).log2().floor().exp2();
    let end = |cascade: u32| {
        let fraction = f64::from(cascade) / f64::from(settings.cascades);
        let uniform = near + (far - near) * fraction;
        let logarithmic = near * (far / near).powf(fraction);
        uniform + (logarithmic - uniform) * f64::from(settings.split)
    };
    std::iter::once(0.0).chain((1..=settings.cascades).map(end)).collect()
}

pub fn views(placed: &PlacedLight, casters: Aabb, camera: &Viewpoint, splits: &[f64], resolution: u32) -> LightViews {
    let margin = directional_margin(placed, resolution);
    let whole = Viewpoint::for_directional_light(placed.direction, casters, &[], margin);
    let cascade = |range: &[f64]| {
        let corners =
            Viewpoint { near: (range[0] * OVERLAP).max(range[1] * MIN_START_OVER_END), far: range[1], ..*camera }
                .corners();
        let centre = corners.iter().sum::<DVec3>() / 8.0;
        // The radius is rounded to a float, or its last digits would change as the camera turns.
        let radius =
            f64::from(corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max) as f32) * margin;
        let texel = 2.0 * radius / f64::from(resolution);
        let across = whole.world_from_view.inverse().transform_point3(centre).truncate();
        let lens = Lens::orthographic(DVec2::splat(radius), (across / texel).round() * texel);
        if radius < whole.lens.half_extent.max_element() { Viewpoint { lens, ..whole } } else { whole }
    };
    LightViews { kind: LIGHT_SHADOW_MAP, lookup: whole, layers: splits.windows(2).map(cascade).collect() }
}
