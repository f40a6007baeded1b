//! The reflection models of Phong (1975) and Blinn (1977). Positions are in world space, relative to the eye.

use std::f32::consts::PI;
use std::ops::{Add, Mul};
use std::sync::Arc;

use glam::{DVec3, Quat, Vec2, Vec3};

use super::environment::CpuEnvironment;
use super::texture::{MipChain, TextureCache};
use super::view::CpuView;
use crate::geometry::projection::world_from_view;
use crate::scene::light::{Light, LightKind};
use crate::scene::material::{Sampling, Wrap};
use crate::scene::pose::PlacedLight;
use crate::settings::ShadingModel;
use crate::{Scene, Settings};

pub struct Lighting<'a> {
    lights: Vec<CpuLight>,
    pub ambient: Vec3,
    environment: Option<&'a CpuEnvironment>,
    pub environment_from_world: Quat,
    pub environment_intensity: f32,
    view: &'a CpuView,
    is_blinn: bool,
}

struct CpuLight {
    source: Light,
    position: Vec3,
    /// The direction in which its light travels.
    direction: Vec3,
    cookie: Option<Cookie>,
}

struct Cookie {
    image: Arc<MipChain>,
    /// The world-space direction of the image's +u axis.
    right: Vec3,
}

/// The light at one point, summed over all lights, before it is multiplied by k_a, k_d and k_s.
#[derive(Clone, Copy, Default)]
pub struct Illumination {
    pub ambient: Vec3,
    pub diffuse: Vec3,
    pub specular: Vec3,
}

impl<'a> Lighting<'a> {
    pub fn new(
        scene: &Scene,
        lights: &[PlacedLight],
        environment: Option<&'a CpuEnvironment>,
        settings: &Settings,
        view: &'a CpuView,
        textures: &mut TextureCache,
    ) -> Self {
        let camera = &view.viewpoint.world_from_view;
        let environment_intensity = settings.environment.intensity;
        let world_from_environment = Quat::from_rotation_y(settings.environment.rotation.to_radians());
        let lights = lights.iter().map(|&PlacedLight { light, position, direction }| CpuLight {
            source: light,
            position: (position - camera.translation).as_vec3(),
            direction: direction.as_vec3(),
            cookie: light.cookie.map(|index| {
                let right = world_from_view(position, direction, DVec3::Y).x_axis.as_vec3();
                let is_srgb = true;
                Cookie { image: textures.get(&scene.graph.cookies[index], is_srgb), right }
            }),
        });
        Self {
            lights: lights.collect(),
            ambient: scene.ambient,
            environment,
            environment_from_world: world_from_environment.inverse(),
            environment_intensity,
            view,
            is_blinn: settings.shading.model != ShadingModel::Phong,
        }
    }

    pub fn toward_viewer(&self, position: Vec3) -> Vec3 {
        let in_world = self.view.viewpoint.world_from_view.translation + position.as_dvec3();
        self.view.toward_viewer(in_world).normalize_or_zero().as_vec3()
    }

    /// Sums the light at a point. Each light's colour × intensity is divided by π, so that these models are as bright
    /// as the physically based one.
    pub fn illuminate(&self, position: Vec3, normal: Vec3, shininess: f32) -> Illumination {
        let toward_viewer = self.toward_viewer(position);
        let mut sum = Illumination::default();
        for light in &self.lights {
            let Some((to_light, falloff)) = light.incidence(position) else { continue };
            sum.ambient += light.source.ambient * falloff;
            let n_dot_l = normal.dot(to_light);
            if n_dot_l > 0.0 {
                let specular_cosine = match self.is_blinn {
                    true => normal.dot((to_light + toward_viewer).normalize_or_zero()),
                    false => toward_viewer.dot(2.0 * n_dot_l * normal - to_light),
                };
                let radiance =
                    light.source.color * light.sample_cookie(position) * (light.source.intensity * falloff / PI);
                sum.diffuse += radiance * n_dot_l;
                sum.specular += radiance * specular_cosine.clamp(0.0, 1.0).powf(shininess);
            }
        }
        sum
    }

    /// Returns the environment's contribution to the diffuse term.
    pub fn environment_diffuse(&self, normal: Vec3) -> Vec3 {
        self.environment.map_or(Vec3::ZERO, |environment| {
            environment.diffuse_radiance(self.environment_from_world * normal) * self.environment_intensity
        })
    }
}

impl CpuLight {
    /// Returns the direction toward the light and its attenuation, or `None` if the position is out of range.
    fn incidence(&self, position: Vec3) -> Option<(Vec3, f32)> {
        if self.source.kind == LightKind::Directional {
            return Some((-self.direction, 1.0));
        }
        let distance = position.distance(self.position).max(1e-12);
        let mut falloff = match self.source.range {
            Some(range) if distance >= range => return None,
            Some(range) => 1.0 - (distance / range).powi(4),
            None => 1.0,
        };
        falloff /= match self.source.attenuation {
            Some([constant, linear, quadratic]) => (constant + distance * (linear + distance * quadratic)).max(1.0),
            None => distance * distance,
        };
        let to_light = (self.position - position) / distance;
        if let LightKind::Spot { inner_radians, outer_radians, exponent } = self.source.kind {
            let cosine = -to_light.dot(self.direction);
            let cos_outer = outer_radians.cos();
            let cone = ((cosine - cos_outer) / (inner_radians.cos() - cos_outer).max(1e-5)).clamp(0.0, 1.0);
            falloff *= cone * cone * cosine.max(0.0).powf(exponent);
        }
        Some((to_light, falloff))
    }

    /// Samples a spot light's cookie, which fills the square around its cone. A light without one gives white.
    fn sample_cookie(&self, position: Vec3) -> Vec3 {
        let (Some(Cookie { image, right }), LightKind::Spot { outer_radians, .. }) = (&self.cookie, self.source.kind)
        else {
            return Vec3::ONE;
        };
        let ray = position - self.position;
        let width = 2.0 * outer_radians.tan() * ray.dot(self.direction).max(1e-20);
        let uv = Vec2::new(ray.dot(*right), ray.dot(self.direction.cross(*right))) / width + 0.5;
        let sampling = Sampling { wrap: [Wrap::Clamp; 2], ..Sampling::default() };
        image.sample(&sampling, uv.saturate(), [Vec2::ZERO; 2]).map_or(Vec3::ONE, |texel| texel.truncate())
    }
}

impl Add for Illumination {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            ambient: self.ambient + other.ambient,
            diffuse: self.diffuse + other.diffuse,
            specular: self.specular + other.specular,
        }
    }
}

impl Mul<f32> for Illumination {
    type Output = Self;

    fn mul(self, weight: f32) -> Self {
        Self { ambient: self.ambient * weight, diffuse: self.diffuse * weight, specular: self.specular * weight }
    }
}
