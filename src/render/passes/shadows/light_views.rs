//! The views from which a light sees its casters.

use glam::{DAffine3, DVec3};

use crate::geometry::bounds::Aabb;
use crate::geometry::projection::{Lens, world_from_view};
use crate::gpu::shaders::{LIGHT_SHADOW_CUBE, LIGHT_SHADOW_MAP};
use crate::render::view::Viewpoint;
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;

/// Room at a map's edges for the filter and the normal bias.
const BORDER_TEXELS: f64 = 6.0;
/// One perspective map serves a cone up to this half angle.
const WIDEST_SPOT_RADIANS: f32 = 1.1;

pub struct LightViews {
    /// `LIGHT_SHADOW_MAP` or `LIGHT_SHADOW_CUBE`.
    pub kind: u32,
    /// The one that shaders look up through.
    pub lookup: Viewpoint,
    /// One per layer.
    pub drawn: Vec<Viewpoint>,
}

/// A cube's six faces each get half of a map's width.
pub fn size_texels(kind: u32, resolution: u32) -> u32 {
    if kind == LIGHT_SHADOW_CUBE { resolution / 2 } else { resolution }
}

/// How much wider than its contents a map is.
fn widening(size_texels: u32) -> f64 {
    1.0 / (1.0 - 2.0 * BORDER_TEXELS / f64::from(size_texels))
}

/// The same for a directional light. A soft shadow's taps reach aside, and must find nothing beyond the map's edge.
pub fn parallel_widening(placed: &PlacedLight, size_texels: u32) -> f64 {
    widening(size_texels) + (2.0 * f64::from(placed.light.radius)).min(0.25)
}

impl LightViews {
    /// A directional light's view is fitted to what the camera sees. A point light, or a very wide spot, has six.
    pub fn new(placed: &PlacedLight, casters: Aabb, camera: &Viewpoint, resolution: u32) -> Self {
        let cone = |half_angle: f64, kind| {
            Lens::perspective(
                2.0 * (half_angle.tan() * widening(size_texels(kind, resolution))).atan().to_degrees(),
                1.0,
            )
        };
        let lookup = match placed.light.kind {
            LightKind::Directional => Viewpoint::for_directional_light(
                placed.direction,
                casters,
                &camera.corners(),
                parallel_widening(placed, resolution),
            ),
            LightKind::Spot { outer_radians, .. } if outer_radians <= WIDEST_SPOT_RADIANS => {
                let lens = cone(outer_radians.max(1e-3).into(), LIGHT_SHADOW_MAP);
                Viewpoint::fitted(world_from_view(placed.position, placed.direction, DVec3::Y), lens, casters)
            }
            LightKind::Point | LightKind::Spot { .. } => {
                return Self::cube(placed.position, cone(std::f64::consts::FRAC_PI_4, LIGHT_SHADOW_CUBE), casters);
            }
        };
        Self { kind: LIGHT_SHADOW_MAP, lookup, drawn: vec![lookup] }
    }

    /// Faces in the order and the roll that `turn_to_cube_face` expects.
    fn cube(position: DVec3, lens: Lens, casters: Aabb) -> Self {
        let far = (1.01 * (casters.centre().distance(position) + casters.radius())).max(1e-20);
        let lookup = Viewpoint { world_from_view: DAffine3::from_translation(position), lens, near: 1e-4 * far, far };
        let face = |face: usize| {
            let forward = DVec3::AXES[face / 2] * if face.is_multiple_of(2) { 1.0 } else { -1.0 };
            Viewpoint { world_from_view: world_from_view(position, forward, DVec3::AXES[(face / 2 + 1) % 3]), ..lookup }
        };
        Self { kind: LIGHT_SHADOW_CUBE, lookup, drawn: (0..6).map(face).collect() }
    }
}
