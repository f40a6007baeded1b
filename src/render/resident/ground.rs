//! The shadow catcher: an unseen disc under the scene, as dark as the light that the scene keeps from it.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use super::DeviceMaterial;
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::FEATURE_SHADOW_CATCHER;
use crate::scene::material::{AlphaMode, Material};
use crate::scene::mesh::{Geometry, Primitive};
use crate::scene::pose::Instance;

const SPOKES: u32 = 32;
const RINGS: u32 = 12;
/// In radii of the scene. Long shadows fade out toward the rim instead of ending at it.
const RADIUS: f64 = 3.0;

#[derive(Clone)]
pub struct Ground(Primitive);

impl Ground {
    pub fn new() -> Self {
        let mut disc = Geometry::default();
        for (ring, spoke) in (0..=RINGS).flat_map(|ring| (0..SPOKES).map(move |spoke| (ring, spoke))) {
            let radius = ring as f32 / RINGS as f32;
            let around = Vec2::from_angle(TAU * spoke as f32 / SPOKES as f32);
            let fade = (1.5 - 1.5 * radius).min(1.0);
            disc.positions.push(Vec3::new(around.y, 0.0, around.x) * radius);
            disc.normals.push(Vec3::Y);
            disc.colors.push(Vec4::W * fade * fade * (3.0 - 2.0 * fade));
            if ring < RINGS {
                let [here, next] = [spoke, (spoke + 1) % SPOKES].map(|spoke| ring * SPOKES + spoke);
                disc.indices.extend([here, here + SPOKES, next + SPOKES, here, next + SPOKES, next]);
            }
        }
        let material = Material { name: "ground".into(), alpha: AlphaMode::Blend, ..Material::default() };
        Self(Primitive { geometry: Arc::new(disc), material: Arc::new(material) })
    }

    pub fn under(&self, scene: Aabb) -> Option<Instance<'_>> {
        // A hair below the lowest point, so that a flat base does not fight with it for depth.
        let centre = scene.centre().with_y(scene.min.y - 1e-3 * scene.radius());
        let world_from_object =
            DAffine3::from_translation(centre) * DAffine3::from_scale(DVec3::splat(RADIUS * scene.radius()));
        let bounds = self.0.geometry.extents().rest.transformed(&world_from_object);
        (!scene.is_empty()).then_some(Instance {
            primitive: &self.0,
            id: 0,
            world_from_object,
            deformation: None,
            not_shadow_caster: true,
            bounds,
        })
    }

    pub fn mark(&self, material: &Arc<Material>, uploaded: &mut DeviceMaterial) {
        if Arc::ptr_eq(material, &self.0.material) {
            uploaded.variant.features |= FEATURE_SHADOW_CATCHER;
        }
    }
}
