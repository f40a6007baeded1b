//! The one descriptor set through which lights, shadows, the environment and occlusion reach shading. Techniques
//! answer with the structs here, and shading never learns which technique it was.

use glam::{DVec2, DVec3, Mat3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::flags;
use super::job::Job;
use super::object::Object;
use super::surfaces::Surfaces;
use super::view::{View, Viewpoint};
use crate::Result;
use crate::geometry::projection::world_from_view;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Buffer, DescriptorSet, Frame, Image, Sampler};
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;
use crate::settings::{ShadingModel, ShadowBias};

pub struct Lighting {
    pub set: DescriptorSet,
    /// The specialization constants `KEY_LIGHTS` and `LIGHTING`.
    pub key_lights: u32,
    pub flags: u32,
}

pub struct Sources {
    pub shadows: Shadows,
    pub clusters: Option<Clusters>,
    pub occlusion: Option<Occlusion>,
    /// The radiance of what occludes, in the size of the occlusion image.
    pub bounce: Option<Image>,
}

#[derive(Default)]
pub struct Shadows {
    /// For comparison: the maps, then the cubes.
    pub depths: [Option<Image>; 2],
    /// `shadow_values` and `more_shadow_values`.
    pub values: [Option<Image>; 2],
    pub per_light: Vec<LightShadow>,
    /// The view distance at which each cascade but the last ends.
    pub cascade_ends: Vec<f32>,
    /// `LIGHTING_*` for the filter and the cascades.
    pub flags: u32,
}

/// Where one key light's shadow is.
#[derive(Clone, Copy)]
pub struct LightShadow {
    /// `LIGHT_SHADOW_*`, or 0.
    pub kind: u32,
    pub map: ShadowMap,
    pub cascades: Cascades,
}

/// Lists of the lights, beyond the key lights, that reach each part of a view.
pub struct Clusters {
    pub grid: ClusterGrid,
    pub lists: Buffer,
}

/// How much of the surroundings each pixel sees.
pub struct Occlusion {
    pub image: Image,
    pub surfaces: Surfaces,
    /// Whether it was measured against the whole scene, for reflections too, rather than guessed from the screen.
    pub is_true: bool,
}

impl LightShadow {
    pub const NONE: Self = Self {
        kind: 0,
        map: ShadowMap {
            light_from_world: Mat4::ZERO,
            uv_scale: Vec2::ZERO,
            uv_offset: Vec2::ZERO,
            depth_from_distance: Vec2::ZERO,
            layer: 0.0,
            size_texels: 0.0,
            bias: Vec3::ZERO,
            range: Vec2::ZERO,
        },
        cascades: Cascades { windows: [Vec4::ZERO; MOST_CASCADES as usize] },
    };
}

/// The lights that are specialized one by one and can cast shadows, and the rest, which are clustered.
pub fn split_key_lights(lights: &[PlacedLight]) -> (&[PlacedLight], &[PlacedLight]) {
    let most = MOST_KEY_LIGHTS as usize;
    let with_shadows = || 1 + lights[1..most].iter().take_while(|placed| placed.light.casts_shadows).count();
    lights.split_at(if lights.len() <= most { lights.len() } else { with_shadows() })
}

impl Sources {
    pub fn bind(&self, frame: &mut Frame, job: &Job, view: &View) -> Result<Lighting> {
        let (Self { shadows, clusters, occlusion, bounce }, shared, sky) = (self, job.shared, job.sky.as_deref());
        let (key_lights, more_lights) = split_key_lights(&job.lights);
        let lighting = &frame.uniform(&self.uniform(job, view))?;
        let more_lights =
            &frame.array(&more_lights.iter().map(|light| shader_light(light, view)).collect::<Vec<_>>())?;
        let value_sampler = if shadows.flags & LIGHTING_VARIANCE == 0 { Sampler::NEAREST } else { Sampler::BILINEAR };
        let [shadow_maps, shadow_cubes] =
            shadows.depths.each_ref().map(|image| image.as_ref().unwrap_or(&shared.far_depth).sampled(Sampler::SHADOW));
        let [shadow_values, more_shadow_values] =
            shadows.values.each_ref().map(|image| image.as_ref().unwrap_or(&shared.white).sampled(value_sampler));
        let set = frame.descriptor_set(&LightingSet {
            lighting,
            more_lights,
            clusters: clusters.as_ref().map_or(more_lights, |clusters| &clusters.lists),
            slides: job.stage.slides.as_ref().unwrap_or(&shared.white).sampled(Sampler::BILINEAR),
            brdf_table: shared.brdf_table.sampled(Sampler::BILINEAR),
            prefiltered_radiance: sky.map_or(&shared.black_cube, |sky| &sky.prefiltered).sampled(Sampler::TRILINEAR),
            irradiance: sky.map_or(&shared.black_cube, |sky| &sky.irradiance).sampled(Sampler::BILINEAR),
            shadow_maps,
            shadow_cubes,
            shadow_values,
            more_shadow_values,
            occlusion: occlusion.as_ref().map_or(&shared.white, |occlusion| &occlusion.image).sampled(Sampler::NEAREST),
            bounce: bounce.as_ref().unwrap_or(&shared.white).sampled(Sampler::NEAREST),
        })?;
        let key_bits = |(index, light)| (kind(light) | self.shadow(index).kind) << (index as u32 * BITS_PER_KEY_LIGHT);
        Ok(Lighting { set, key_lights: key_lights.iter().enumerate().map(key_bits).sum(), flags: self.flags(job) })
    }

    fn shadow(&self, key_light: usize) -> &LightShadow {
        self.shadows.per_light.get(key_light).unwrap_or(&LightShadow::NONE)
    }

    fn flags(&self, job: &Job) -> u32 {
        let is_on_screen = self.shadows.per_light.iter().any(|shadow| shadow.kind == LIGHT_SHADOW_SCREEN);
        self.shadows.flags
            | flags([
                (job.sky.is_some(), LIGHTING_ENVIRONMENT),
                (job.scene.ambient != Vec3::ZERO, LIGHTING_AMBIENT),
                (self.clusters.is_some(), LIGHTING_MORE_LIGHTS),
                (job.stage.slides.is_some(), LIGHTING_SLIDES),
                (is_on_screen && job.is_multisampled(), LIGHTING_MULTISAMPLED),
                (self.occlusion.is_some(), LIGHTING_OCCLUSION),
                (self.occlusion.as_ref().is_some_and(|occlusion| occlusion.is_true), LIGHTING_TRUE_OCCLUSION),
                (self.bounce.is_some(), LIGHTING_BOUNCE),
                (job.settings.shading.model == ShadingModel::Phong, LIGHTING_PHONG),
                (job.settings.shading.model == ShadingModel::BlinnPhong, LIGHTING_BLINN_PHONG),
            ])
    }

    fn uniform(&self, job: &Job, view: &View) -> shaders::Lighting {
        let ((key_lights, more_lights), settings) = (split_key_lights(&job.lights), job.settings);
        let unused = unused_light(view);
        let no_grid =
            ClusterGrid { tiles: UVec2::ONE, tile_pixels: 1.0, words: 1, slice_from_log_distance: Vec2::ZERO };
        let occlusion_size = self.occlusion.as_ref().map_or(view.size, |occlusion| occlusion.image.extent());
        shaders::Lighting {
            key_lights: std::array::from_fn(|index| shader_light(key_lights.get(index).unwrap_or(&unused), view)),
            shadows: std::array::from_fn(|index| self.shadow(index).map),
            cascades: std::array::from_fn(|index| self.shadow(index).cascades),
            cascade_ends: std::array::from_fn(|index| self.shadows.cascade_ends.get(index).copied().unwrap_or(1e30))
                .into(),
            grid: self.clusters.as_ref().map_or(no_grid, |clusters| clusters.grid),
            environment_from_world: Mat3::from_rotation_y(-settings.environment.rotation.to_radians()),
            ambient: job.scene.ambient,
            environment_intensity: settings.environment.intensity * job.sky.as_ref().map_or(0.0, |sky| sky.scale),
            occlusion_scale: occlusion_size.as_vec2() / view.size.as_vec2(),
            more_light_count: more_lights.len() as u32,
            light_bleeding_cut: settings.shadows.light_bleeding,
        }
    }
}

impl Lighting {
    /// The constants for one object. What was measured on the screen's surfaces says nothing of what floats before them.
    pub fn constants_for(&self, object: &Object) -> (u32, u32) {
        if object.is_screen_surface() {
            return (self.key_lights, self.flags);
        }
        (self.key_lights & !self.screen_shadows(), self.unoccluded_flags())
    }

    pub fn unoccluded_flags(&self) -> u32 {
        self.flags & !(LIGHTING_OCCLUSION | LIGHTING_TRUE_OCCLUSION | LIGHTING_BOUNCE)
    }

    /// Whether any shadow was found per pixel.
    pub fn is_on_screen(&self) -> bool {
        self.screen_shadows() != 0
    }

    fn screen_shadows(&self) -> u32 {
        let all = (0..MOST_KEY_LIGHTS).map(|index| LIGHT_SHADOW_SCREEN << (index * BITS_PER_KEY_LIGHT));
        all.filter(|&bits| self.key_lights & bits == bits).sum()
    }
}

/// Fills a place that shaders have for a light, and gives none.
pub fn unused_light(view: &View) -> PlacedLight {
    let dark = crate::scene::light::Light::new(LightKind::Point, Vec3::ZERO, 0.0);
    PlacedLight { light: dark, position: view.origin, direction: DVec3::Y }
}

/// As `LIGHT_*`.
pub fn kind(placed: &PlacedLight) -> u32 {
    match placed.light.kind {
        LightKind::Directional => LIGHT_DIRECTIONAL,
        LightKind::Point => LIGHT_POINT,
        LightKind::Spot { .. } => LIGHT_SPOT,
    }
}

pub fn shader_light(placed: &PlacedLight, view: &View) -> Light {
    let light = &placed.light;
    let (spot_ramp, spot_exponent, half_width) = match light.kind {
        LightKind::Spot { inner_radians, outer_radians, exponent } => {
            let scale = 1.0 / (inner_radians.cos() - outer_radians.cos()).max(1e-5);
            (Vec2::new(scale, -outer_radians.cos() * scale), exponent, outer_radians.tan())
        }
        LightKind::Directional | LightKind::Point => (Vec2::Y, 0.0, 1.0),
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
        slide: light.cookie.map_or(-1.0, |layer| layer as f32),
        ambient: light.ambient,
        slide_right: world_from_view(placed.position, placed.direction, DVec3::Y).x_axis.as_vec3() / half_width,
    }
}

/// Tells shaders how to look a point up in one layer of a depth map that was drawn from `light`.
pub fn shadow_lookup(light: &Viewpoint, origin: DVec3, map: &Image, layer: u32, bias: &ShadowBias) -> ShadowMap {
    let Viewpoint { lens, near, far, .. } = *light;
    let uv_scale = DVec2::new(0.5, -0.5) / lens.half_extent;
    let depth_from_distance =
        if lens.parallel_shear.is_some() { DVec2::new(-1.0, far) } else { DVec2::new(near * far, -near) };
    ShadowMap {
        light_from_world: light.view_from_offset(origin).as_mat4(),
        uv_scale: uv_scale.as_vec2(),
        uv_offset: (0.5 - lens.centre * uv_scale).as_vec2(),
        depth_from_distance: (depth_from_distance / (far - near)).as_vec2(),
        layer: layer as f32,
        size_texels: map.extent().x as f32,
        bias: Vec3::new(bias.constant, bias.slope, bias.normal),
        range: DVec2::new(near, far).as_vec2(),
    }
}
