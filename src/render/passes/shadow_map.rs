//! Shadow maps (Williams 1978): the depth of the nearest caster, seen from each light. A directional light's map is
//! fitted to what the camera sees; a point light, or a very wide spot, has six.
//!
//! Edges show the map's texels where it is magnified, and the bias moves each shadow by a texel or two.

use glam::{DAffine3, DVec3, UVec2};

use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::frustum;
use crate::geometry::projection::{Lens, world_from_view};
use crate::gpu::shaders::{LIGHT_SHADOW_CUBE, LIGHT_SHADOW_MAP};
use crate::gpu::{Frame, ImageDesc};
use crate::render::draw;
use crate::render::frame::Job;
use crate::render::lighting::{Shadows, shadow_lookup, split_key_lights};
use crate::render::view::{View, Viewpoint};
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;
use crate::settings::ShadowTechnique;

/// Room at a map's edges for the filter and the normal bias.
const BORDER_TEXELS: f64 = 5.0;
/// One perspective map serves a cone up to this half angle.
const WIDEST_SPOT_RADIANS: f32 = 1.1;

pub fn draw(frame: &mut Frame, job: &Job, camera: &View) -> Result<Shadows> {
    let (settings, (lights, _)) = (&job.settings.shadows, split_key_lights(&job.lights));
    if settings.technique == ShadowTechnique::None || job.stage.caster_bounds.is_empty() {
        return Ok(Shadows::default());
    }
    let cube_count = lights.iter().filter(|light| needs_cube(light)).count();
    let mut array = |name, size, layers: usize| {
        let desc = ImageDesc::target(job.shared.depth_format, UVec2::splat(size)).with_layers(layers as u32);
        (layers > 0).then(|| frame.image(name, desc)).transpose()
    };
    let maps = array("shadow maps", settings.resolution, lights.len() - cube_count)?;
    let cubes = array("shadow cubes", settings.resolution / 2, 6 * cube_count)?;

    let (mut per_light, mut next_layers) = (Vec::new(), [0, 0]);
    for light in lights {
        let is_cube = needs_cube(light);
        let (Some(array), layer) = (if is_cube { &cubes } else { &maps }, &mut next_layers[usize::from(is_cube)])
        else {
            continue;
        };
        let widening = 1.0 / (1.0 - 2.0 * BORDER_TEXELS / f64::from(array.extent().x));
        let (lookup, faces) = viewpoints(light, job, camera, widening);
        per_light.push((
            if is_cube { LIGHT_SHADOW_CUBE } else { LIGHT_SHADOW_MAP },
            shadow_lookup(&lookup, camera.origin, array, *layer),
        ));
        for face in faces {
            let view = View::new(frame, job, face, array.extent())?;
            draw::shadow_casters(frame, "shadow map", job, &view, &array.layer(*layer))?;
            *layer += 1;
        }
    }
    Ok(Shadows { maps, cubes, per_light })
}

fn needs_cube(placed: &PlacedLight) -> bool {
    match placed.light.kind {
        LightKind::Directional => false,
        LightKind::Point => true,
        LightKind::Spot { outer_radians, .. } => outer_radians > WIDEST_SPOT_RADIANS,
    }
}

/// The viewpoint that shaders look up through, and those that are drawn.
fn viewpoints(placed: &PlacedLight, job: &Job, camera: &View, widening: f64) -> (Viewpoint, Vec<Viewpoint>) {
    let casters = job.stage.caster_bounds;
    let cone = |half_angle: f64| Lens::perspective(2.0 * (half_angle.tan() * widening).atan().to_degrees(), 1.0);
    let single = match placed.light.kind {
        LightKind::Directional => Viewpoint::parallel(
            placed.direction,
            casters,
            &frustum::corners(&camera.point.clip_from_world().inverse()),
            widening,
        ),
        LightKind::Spot { outer_radians, .. } if !needs_cube(placed) => Viewpoint::fitted(
            world_from_view(placed.position, placed.direction, DVec3::Y),
            cone(outer_radians.max(1e-3).into()),
            casters,
        ),
        LightKind::Point | LightKind::Spot { .. } => {
            return cube(placed.position, cone(std::f64::consts::FRAC_PI_4), casters);
        }
    };
    (single, vec![single])
}

/// Faces in the order and the roll that `turn_to_cube_face` expects.
fn cube(position: DVec3, lens: Lens, casters: Aabb) -> (Viewpoint, Vec<Viewpoint>) {
    let far = 1.01 * (casters.centre().distance(position) + casters.radius());
    let whole = Viewpoint { world_from_view: DAffine3::from_translation(position), lens, near: 1e-4 * far, far };
    let face = |face: usize| {
        let forward = DVec3::AXES[face / 2] * if face.is_multiple_of(2) { 1.0 } else { -1.0 };
        Viewpoint { world_from_view: world_from_view(position, forward, DVec3::AXES[(face / 2 + 1) % 3]), ..whole }
    };
    (whole, (0..6).map(face).collect())
}
