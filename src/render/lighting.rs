//! The one descriptor set through which lights, shadows, the environment and occlusion reach shading.

use glam::{DVec2, DVec3, Mat3, Vec2, Vec3};

use super::frame::Job;
use super::view::{View, Viewpoint};
use crate::Result;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Frame, Image, Sampler, Set};
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;
use crate::settings::ShadowFilter;

pub struct Lighting {
    pub set: Set,
    /// The specialization constants of the same names.
    pub key_lights: u32,
    pub flags: u32,
}

/// What a shadow technique answers with.
#[derive(Default)]
pub struct Shadows {
    pub maps: Option<Image>,
    pub cubes: Option<Image>,
    /// Per key light: `LIGHT_SHADOW_*`, and where to look.
    pub per_light: Vec<(u32, ShadowMap)>,
}

/// What an occlusion technique answers with: how much of the surroundings each pixel sees.
pub struct Occlusion {
    pub image: Image,
    /// Whether it was measured for reflections too, rather than left to be guessed.
    pub has_specular: bool,
}

const NO_SHADOW: ShadowMap = ShadowMap {
    light_from_world: glam::Mat4::ZERO,
    uv_scale: Vec2::ZERO,
    uv_offset: Vec2::ZERO,
    depth_from_distance: Vec2::ZERO,
    layer: 0.0,
    size_texels: 0.0,
};

/// The lights that are specialized one by one and can cast shadows, and the rest.
pub fn split_key_lights(lights: &[PlacedLight]) -> (&[PlacedLight], &[PlacedLight]) {
    lights.split_at(lights.len().min(MOST_KEY_LIGHTS as usize))
}

pub fn gather(
    frame: &mut Frame,
    job: &Job,
    view: &View,
    shadows: &Shadows,
    occlusion: Option<&Occlusion>,
) -> Result<Lighting> {
    let (key_lights, more_lights) = split_key_lights(&job.lights);
    let (settings, shared, sky) = (job.settings, job.shared, job.sky.as_deref());
    let shadow = |index: usize| shadows.per_light.get(index).copied().unwrap_or((0, NO_SHADOW));
    let unused = PlacedLight {
        light: crate::scene::light::Light::new(LightKind::Point, Vec3::ZERO, 0.0),
        position: view.origin,
        direction: DVec3::Y,
    };
    let uniform = frame.uniform(&shaders::Lighting {
        key_lights: std::array::from_fn(|index| shader_light(key_lights.get(index).unwrap_or(&unused), view)),
        shadows: std::array::from_fn(|index| shadow(index).1),
        environment_from_world: Mat3::from_rotation_y(-settings.environment.rotation.to_radians()),
        ambient: job.scene.ambient,
        environment_intensity: settings.environment.intensity * sky.map_or(0.0, |sky| sky.scale),
        occlusion_scale: occlusion
            .map_or(Vec2::ONE, |occlusion| occlusion.image.extent().as_vec2() / view.size.as_vec2()),
        more_light_count: more_lights.len() as u32,
    })?;
    let more = frame.array(&more_lights.iter().map(|light| shader_light(light, view)).collect::<Vec<_>>())?;
    let set = frame.set(&LightingSet {
        lighting: &uniform,
        more_lights: &more,
        brdf_table: shared.brdf_table.sampled(Sampler::BILINEAR),
        prefiltered_radiance: sky.map_or(&shared.black_cube, |sky| &sky.prefiltered).sampled(Sampler::TRILINEAR),
        irradiance: sky.map_or(&shared.black_cube, |sky| &sky.irradiance).sampled(Sampler::BILINEAR),
        shadow_maps: shadows.maps.as_ref().unwrap_or(&shared.far_depth).sampled(Sampler::SHADOW),
        shadow_cubes: shadows.cubes.as_ref().unwrap_or(&shared.far_depth).sampled(Sampler::SHADOW),
        occlusion: occlusion.map_or(&shared.white, |occlusion| &occlusion.image).sampled(Sampler::NEAREST),
    })?;
    let key_bits =
        |(index, light): (usize, &PlacedLight)| (kind(light) | shadow(index).0) << (index as u32 * BITS_PER_KEY_LIGHT);
    let flags = super::resident::flags([
        (sky.is_some(), LIGHTING_ENVIRONMENT),
        (job.scene.ambient != Vec3::ZERO, LIGHTING_AMBIENT),
        (!more_lights.is_empty(), LIGHTING_MORE_LIGHTS),
        (settings.shadows.filter == ShadowFilter::Pcf, LIGHTING_PCF),
        (occlusion.is_some(), LIGHTING_OCCLUSION),
        (occlusion.is_some_and(|occlusion| occlusion.has_specular), LIGHTING_SPECULAR_OCCLUSION),
    ]);
    Ok(Lighting { set, key_lights: key_lights.iter().enumerate().map(key_bits).sum(), flags })
}

fn kind(placed: &PlacedLight) -> u32 {
    match placed.light.kind {
        LightKind::Directional => LIGHT_DIRECTIONAL,
        LightKind::Point => LIGHT_POINT,
        LightKind::Spot { .. } => LIGHT_SPOT,
    }
}

fn shader_light(placed: &PlacedLight, view: &View) -> Light {
    let light = &placed.light;
    let (spot_ramp, spot_exponent) = match light.kind {
        LightKind::Spot { inner_radians, outer_radians, exponent } => {
            let scale = 1.0 / (inner_radians.cos() - outer_radians.cos()).max(1e-5);
            (Vec2::new(scale, -outer_radians.cos() * scale), exponent)
        }
        LightKind::Directional | LightKind::Point => (Vec2::Y, 0.0),
    };
    Light {
        position: view.relative(placed.position),
        inverse_range: light.range.map_or(0.0, f32::recip),
        direction: placed.direction.as_vec3(),
        radius: light.radius,
        intensity: light.color * light.intensity,
        most_attenuation: if light.attenuation.is_some() { 1.0 } else { f32::MAX },
        attenuation: light.attenuation.map_or(Vec3::Z, Vec3::from),
        spot_exponent,
        spot_ramp,
        kind: kind(placed),
    }
}

/// Tells shaders how to look a point up in one layer of a depth map that was drawn from `light`.
pub fn shadow_lookup(light: &Viewpoint, origin: DVec3, map: &Image, layer: u32) -> ShadowMap {
    let Viewpoint { lens, near, far, .. } = *light;
    let uv_scale = DVec2::new(0.5, -0.5) / lens.half_extent;
    let depth_from_distance =
        if lens.parallel_slant.is_some() { DVec2::new(-1.0, far) } else { DVec2::new(near * far, -near) };
    ShadowMap {
        light_from_world: light.view_from_offset(origin).as_mat4(),
        uv_scale: uv_scale.as_vec2(),
        uv_offset: (0.5 - lens.centre * uv_scale).as_vec2(),
        depth_from_distance: (depth_from_distance / (far - near)).as_vec2(),
        layer: layer as f32,
        size_texels: map.extent().x as f32,
    }
}
