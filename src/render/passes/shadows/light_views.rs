//! The views from which a light sees its casters.

use glam::{DAffine3, DVec3};

use crate::geometry::bounds::Aabb;
use crate::geometry::projection::{Lens, world_from_view};
use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::{LIGHT_SHADOW_CUBE, LIGHT_SHADOW_MAP};
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;

/// A map has a border this wide for the filter and the normal bias.
const BORDER_TEXELS: f64 = 6.0;
/// One perspective map serves a cone up to this half angle.
const MAX_SPOT_RADIANS: f32 = 1.1;
const MAX_PENUMBRA_MARGIN: f64 = 0.25;
const CUBE_NEAR_OVER_FAR: f64 = 1e-4;
/// A cube's far plane lies this factor beyond the casters' bounding sphere.
const CUBE_FAR_MARGIN: f64 = 1.01;

pub struct LightViews {
    /// `LIGHT_SHADOW_MAP` or `LIGHT_SHADOW_CUBE`.
    pub kind: u32,
    /// The viewpoint through which shaders look points up.
    pub lookup: Viewpoint,
    /// The viewpoint from which each layer is drawn.
    pub layers: Vec<Viewpoint>,
}

/// A cube's six faces each get half of a map's width.
pub fn size_texels(kind: u32, resolution: u32) -> u32 {
    if kind == LIGHT_SHADOW_CUBE { resolution / 2 } else { resolution }
}

/// The factor by which a map is wider than its contents.
fn margin(size_texels: u32) -> f64 {
    1.0 / (1.0 - 2.0 * BORDER_TEXELS / f64::from(size_texels))
}

/// A directional light's map is wider still, because PCSS taps beyond its edge must find no casters.
pub fn directional_margin(placed: &PlacedLight, size_texels: u32) -> f64 {
    margin(size_texels) + (2.0 * f64::from(placed.light.radius)).min(MAX_PENUMBRA_MARGIN)
}

impl LightViews {
    /// A directional light's view is fitted to what the camera sees. A point light, or a very wide spot, has six.
    pub fn new(placed: &PlacedLight, casters: Aabb, camera: &Viewpoint, resolution: u32) -> Self {
        let cone = |half_angle: f64, kind| {
            Lens::perspective(2.0 * (half_angle.tan() * margin(size_texels(kind, resolution))).atan().to_degrees(), 1.0)
        };
        let lookup = match placed.light.kind {
            LightKind::Directional => Viewpoint::for_directional_light(
                placed.direction,
                casters,
                &camera.corners(),
                directional_margin(placed, resolution),
            ),
            LightKind::Spot { outer_radians, .. } if outer_radians <= MAX_SPOT_RADIANS => {
                let lens = cone(outer_radians.max(1e-3).into(), LIGHT_SHADOW_MAP);
                Viewpoint::fitted(world_from_view(placed.position, placed.direction, DVec3::Y), lens, casters)
            }
            LightKind::Point | LightKind::Spot { .. } => {
                return Self::cube(placed.position, cone(std::f64::consts::FRAC_PI_4, LIGHT_SHADOW_CUBE), casters);
            }
        };
        Self { kind: LIGHT_SHADOW_MAP, lookup, layers: vec![lookup] }
    }

    /// The faces have the order and the roll that `lib/shadow_map.glsl` expects.
    fn cube(position: DVec3, lens: Lens, casters: Aabb) -> Self {
        let far = (CUBE_FAR_MARGIN * (casters.centre().distance(position) + casters.radius())).max(1e-20);
        let lookup = Viewpoint {
            world_from_view: DAffine3::from_translation(position),
            lens,
            near: CUBE_NEAR_OVER_FAR * far,
            far,
        };
        let face = |face: usize| {
            let forward = DVec3::AXES[face / 2] * if face.is_multiple_of(2) { 1.0 } else { -1.0 };
            Viewpoint { world_from_view: world_from_view(position, forward, DVec3::AXES[(face / 2 + 1) % 3]), ..lookup }
        };
        Self { kind: LIGHT_SHADOW_CUBE, lookup, layers: (0..6).map(face).collect() }
    }
}
