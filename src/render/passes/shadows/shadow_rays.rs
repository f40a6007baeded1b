//! Ray-traced shadows on rasterised surfaces. They are exact for a point light, and noisy in the penumbra of a larger
//! one.
//!
//! Only the nearest opaque surface of each pixel is known, so only that surface receives them.

use std::sync::Arc;

use glam::UVec3;

use super::mask::{self, LIGHTS_PER_LAYER};
use crate::Result;
use crate::gpu::shaders::shadow_rays::{Bindings, Constants};
use crate::gpu::{Frame, ImageDesc, ProgramBindings, Sampler, WORK_PER_RAY};
use crate::prepare::MeshKey;
use crate::render::assets::formats::{self, HDR};
use crate::render::assets::ray_scene::RayScene;
use crate::render::draw::lighting::Shadows;
use crate::render::draw::{DepthNormalPrepass, View};
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;

/// The rays of each pixel in one dispatch. This keeps it far from lavapipe's limit on loops.
const RAYS_PER_DISPATCH: u32 = 8;

pub struct ShadowRays {
    pub scene: Arc<RayScene>,
    /// The rays per pixel toward a light that has a radius.
    pub samples: u32,
    pub seed: u32,
}

impl ShadowRays {
    pub(super) fn trace(&self, frame: &mut Frame, view: &View, lights: &[PlacedLight]) -> Result<Shadows> {
        let scene = &self.scene;
        let size = view.desc.size();
        let prepass = DepthNormalPrepass::draw(frame, view, size, formats::depth(frame.device())?, MeshKey::EMPTY)?;
        let layers = (lights.len() as u32).div_ceil(LIGHTS_PER_LAYER);
        let mask = frame.image("shadow mask", ImageDesc::storage(HDR, size).with_layers(layers))?;
        let constants = Constants {
            vertex_key: scene.key.vertex,
            material_key: scene.key.material,
            maps: scene.key.maps,
            geometry_key: scene.key.geometry,
            trace: scene.trace_flags,
        };
        for (light_index, placed) in (0..).zip(lights) {
            let is_directional = placed.light.kind == LightKind::Directional;
            let centre = if is_directional { -placed.direction } else { placed.position - scene.origin };
            let ray_count = if placed.light.radius > 0.0 { self.samples } else { 1 };
            let layer = mask.layer(light_index / LIGHTS_PER_LAYER);
            let work_per_pixel = WORK_PER_RAY * u64::from(ray_count.min(RAYS_PER_DISPATCH));
            let rows = rows_per_dispatch(frame.gpu().work_budget() / work_per_pixel / u64::from(size.x));
            let bands = |first_ray| (0..size.y).step_by(rows as usize).map(move |first_row| (first_ray, first_row));
            for (first_ray, first_row) in (0..ray_count).step_by(RAYS_PER_DISPATCH as usize).flat_map(bands) {
                let bindings = Bindings {
                    records: &scene.records,
                    tlas: scene.tlas.as_ref(),
                    materials: &scene.materials,
                    color_atlas: scene.atlas.colors.sampled(Sampler::BILINEAR),
                    data_atlas: scene.atlas.data.sampled(Sampler::BILINEAR),
                    depths: prepass.depth.sampled(Sampler::NEAREST),
                    normals: prepass.normals.sampled(Sampler::NEAREST),
                    mask: &layer,
                    view_origin: (view.settings.origin - scene.origin).as_vec3(),
                    bvh_root: scene.bvh_root,
                    light_centre: centre.as_vec3(),
                    light_radius: placed.light.radius,
                    is_directional: is_directional.into(),
                    light_index,
                    first_ray,
                    end_ray: ray_count.min(first_ray + RAYS_PER_DISPATCH),
                    ray_count,
                    seed: self.seed,
                    first_row,
                };
                frame
                    .compute("shadow rays", bindings)
                    .with_sets(&[&view.set])
                    .specialize(constants)
                    .with_work(work_per_pixel)
                    .dispatch(UVec3::new(size.x, rows.min(size.y - first_row), 1))?;
            }
        }
        Ok(mask::shadows(view, lights, mask, prepass.depth))
    }
}

/// A dispatch takes the rows that one submission can afford, so that no watchdog resets the device. They are whole
/// workgroups, or the bands would overlap.
fn rows_per_dispatch(affordable: u64) -> u32 {
    let workgroup_rows = Bindings::PROGRAM.workgroup_size[1];
    (affordable as u32 / workgroup_rows).max(1) * workgroup_rows
}
