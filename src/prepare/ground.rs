//! The ground: a shadow catcher under the scene. It is an invisible disc whose alpha is the fraction of light that the
//! scene blocks.

use std::borrow::Cow;
use std::f32::consts::TAU;
use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use crate::geometry::bounds::Aabb;
use crate::scene::material::{AlphaMode, Material};
use crate::scene::mesh::{Geometry, Primitive};
use crate::scene::pose::Instance;

const SEGMENTS: u32 = 32;
const RINGS: u32 = 12;
/// The disc's radius over the scene's. Long shadows fade out toward the rim instead of ending at it.
const RELATIVE_RADIUS: f64 = 3.0;
/// The disc lies this fraction of the scene's radius below the lowest point, so that a flat base does not z-fight.
const RELATIVE_GAP: f64 = 1e-3;

static DISC: LazyLock<Primitive> = LazyLock::new(|| {
    let mut disc = Geometry::default();
    for (ring, segment) in (0..=RINGS).flat_map(|ring| (0..SEGMENTS).map(move |segment| (ring, segment))) {
        let radius = ring as f32 / RINGS as f32;
        let around = Vec2::from_angle(TAU * segment as f32 / SEGMENTS as f32);
        // Alpha is 1 over the inner third, and falls to 0 along a smoothstep.
        let fade = (1.5 - 1.5 * radius).min(1.0);
        disc.positions.push(Vec3::new(around.y, 0.0, around.x) * radius);
        disc.normals.push(Vec3::Y);
        disc.colors.push(Vec4::W * fade * fade * (3.0 - 2.0 * fade));
        if ring < RINGS {
            let [here, next] = [segment, (segment + 1) % SEGMENTS].map(|segment| ring * SEGMENTS + segment);
            disc.indices.extend([here, here + SEGMENTS, next + SEGMENTS, here, next + SEGMENTS, next]);
        }
    }
    let material = Material { name: "ground".into(), alpha: AlphaMode::Blend, ..Material::default() };
    Primitive { geometry: Arc::new(disc), material: Arc::new(material) }
});

/// The ground under a scene with these bounds. An empty scene has none.
pub fn instance(scene: Aabb) -> Option<Instance<'static>> {
    let centre = scene.centre().with_y(scene.min.y - RELATIVE_GAP * scene.radius());
    let world_from_object =
        DAffine3::from_translation(centre) * DAffine3::from_scale(DVec3::splat(RELATIVE_RADIUS * scene.radius()));
    (!scene.is_empty()).then(|| Instance {
        untessellated: None,
        primitive: Cow::Borrowed(&DISC),
        id: 0,
        world_from_object,
        deformation: None,
        not_shadow_caster: true,
        bounds: DISC.geometry.extents().rest.transformed(&world_from_object),
    })
}

pub fn is_shadow_catcher(material: &Material) -> bool {
    std::ptr::eq(material, &*DISC.material)
}
