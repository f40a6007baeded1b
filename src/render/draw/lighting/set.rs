//! Writes the lighting descriptor set, and the specialization constants that go with it.

use glam::{DVec3, Mat3, UVec2, Vec2, Vec3};

use super::inputs::{LightShadow, SceneLighting, ViewLighting};
use super::light_data::{light_data, light_kind, unused_light};
use crate::Result;
use crate::base::bits::flags_if;
use crate::gpu::shaders::{self, *};
use crate::gpu::{DescriptorSet, Frame, Sampler};
use crate::render::assets::GpuObject;
use crate::settings::ShadingModel;

/// A cascade that is not in use ends beyond any surface.
const INFINITE_DISTANCE: f32 = 1e30;

pub struct Lighting {
    pub set: DescriptorSet,
    pub key: LightingKey,
}

/// The specialization constants `KEY_LIGHTS` and `LIGHTING`.
#[derive(Clone, Copy, Default)]
pub struct LightingKey {
    pub key_lights: u32,
    pub flags: u32,
}

impl Lighting {
    /// Shaders see the lights relative to `origin`.
    pub fn new(frame: &mut Frame, scene: &SceneLighting, view: &ViewLighting, origin: DVec3) -> Result<Self> {
        let ViewLighting { shadows, clusters, ambient_occlusion, bounce } = view;
        let shared = &scene.shared;
        let ibl = scene.ibl.as_deref();
        let lighting = &frame.uniform(&uniform(scene, view, origin))?;
        let extra_lights: Vec<_> = scene.lights.extra_lights().iter().map(|light| light_data(light, origin)).collect();
        let extra_lights = &frame.array(&extra_lights)?;
        let [shadow_maps, shadow_cubes] =
            shadows.depths.each_ref().map(|image| image.as_ref().unwrap_or(&shared.far_depth).sampled(Sampler::SHADOW));
        let [shadow_map_values, shadow_cube_values] =
            shadows.values.each_ref().map(|image| image.as_ref().unwrap_or(&shared.white).sampled(Sampler::NEAREST));
        let set = frame.descriptor_set(&LightingSet {
            lighting,
            extra_lights,
            clusters: clusters.as_ref().map_or(extra_lights, |clusters| &clusters.lists),
            light_cookies: scene.cookies.as_ref().unwrap_or(&shared.white).sampled(Sampler::BILINEAR),
            brdf_lut: shared.brdf_lut.sampled(Sampler::BILINEAR),
            prefiltered_radiance: ibl.map_or(&shared.black_cube, |ibl| &ibl.prefiltered).sampled(Sampler::TRILINEAR),
            irradiance: ibl.map_or(&shared.black_cube, |ibl| &ibl.irradiance).sampled(Sampler::BILINEAR),
            shadow_maps,
            shadow_cubes,
            shadow_map_values,
            shadow_cube_values,
            ambient_occlusion: ambient_occlusion
                .as_ref()
                .map_or(&shared.white, |ao| &ao.image)
                .sampled(Sampler::NEAREST),
            bounce: bounce.as_ref().unwrap_or(&shared.white).sampled(Sampler::NEAREST),
        });
        Ok(Self { set, key: key(scene, view) })
    }

    /// Screen-space AO and shadows do not apply to objects that the prepass left out, such as blended ones.
    pub fn key_for(&self, object: &GpuObject) -> LightingKey {
        if object.is_in_prepass() {
            return self.key;
        }
        LightingKey { key_lights: self.key.key_lights & !self.screen_shadow_bits(), ..self.key_without_ao() }
    }

    pub fn key_without_ao(&self) -> LightingKey {
        LightingKey { flags: self.key.flags & !(LIGHTING_AO | LIGHTING_WORLD_SPACE_AO | LIGHTING_BOUNCE), ..self.key }
    }

    /// Whether any light's shadow is in a screen-space mask.
    pub fn has_screen_shadows(&self) -> bool {
        self.screen_shadow_bits() != 0
    }

    fn screen_shadow_bits(&self) -> u32 {
        let all = (0..MAX_KEY_LIGHTS).map(|index| LIGHT_SHADOW_SCREEN << (index * BITS_PER_KEY_LIGHT));
        all.filter(|&bits| self.key.key_lights & bits == bits).sum()
    }
}

fn shadow_of(view: &ViewLighting, key_light: usize) -> &LightShadow {
    view.shadows.per_light.get(key_light).unwrap_or(&LightShadow::NONE)
}

fn key(scene: &SceneLighting, view: &ViewLighting) -> LightingKey {
    let bits =
        |(index, light)| (light_kind(light) | shadow_of(view, index).kind) << (index as u32 * BITS_PER_KEY_LIGHT);
    let flags = flags_if([
        (scene.ibl.is_some(), LIGHTING_ENVIRONMENT),
        (scene.ambient != Vec3::ZERO, LIGHTING_AMBIENT),
        (scene.cookies.is_some(), LIGHTING_COOKIES),
        (scene.model == ShadingModel::Phong, LIGHTING_PHONG),
        (scene.model == ShadingModel::BlinnPhong, LIGHTING_BLINN_PHONG),
        (view.clusters.is_some(), LIGHTING_EXTRA_LIGHTS),
        (view.ambient_occlusion.is_some(), LIGHTING_AO),
        (view.ambient_occlusion.as_ref().is_some_and(|ao| ao.is_world_space), LIGHTING_WORLD_SPACE_AO),
        (view.bounce.is_some(), LIGHTING_BOUNCE),
    ]);
    LightingKey {
        key_lights: scene.lights.key_lights().iter().enumerate().map(bits).sum(),
        flags: flags | view.shadows.flags,
    }
}

fn uniform(scene: &SceneLighting, view: &ViewLighting, origin: DVec3) -> shaders::Lighting {
    let unused = unused_light(origin);
    let key_light = |index: usize| scene.lights.key_lights().get(index).unwrap_or(&unused);
    let cascade_end = |index: usize| view.shadows.cascade_ends.get(index).copied().unwrap_or(INFINITE_DISTANCE);
    let no_grid = ClusterGrid { tiles: UVec2::ONE, tile_pixels: 1.0, words: 1, slice_from_log_distance: Vec2::ZERO };
    shaders::Lighting {
        key_lights: std::array::from_fn(|index| light_data(key_light(index), origin)),
        shadows: std::array::from_fn(|index| shadow_of(view, index).map),
        cascades: std::array::from_fn(|index| shadow_of(view, index).cascades),
        cascade_ends: std::array::from_fn(cascade_end).into(),
        grid: view.clusters.as_ref().map_or(no_grid, |clusters| clusters.grid),
        environment_from_world: Mat3::from_rotation_y(-scene.environment.rotation.to_radians()),
        ambient: scene.ambient,
        environment_intensity: scene.environment.intensity * scene.ibl.as_ref().map_or(0.0, |ibl| ibl.scale),
        extra_light_count: scene.lights.extra_lights().len() as u32,
        light_bleeding_reduction: view.shadows.light_bleeding_reduction,
    }
}
