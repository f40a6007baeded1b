//! The reflection models of Phong (1975) and Blinn (1977). Positions are in world space, measured from the eye.

use std::f32::consts::PI;
use std::ops::{Add, Mul};
use std::sync::Arc;

use glam::{DVec3, Quat, Vec2, Vec3};

use super::sight::Sight;
use super::sky::Sky;
use super::texture::{Images, MipMap};
use crate::geometry::projection::world_from_view;
use crate::scene::light::{Light, LightKind};
use crate::scene::material::{Sampling, Wrap};
use crate::scene::pose::PlacedLight;
use crate::settings::ShadingModel;
use crate::{Scene, Settings};

pub struct Lighting<'a> {
    lamps: Vec<Lamp>,
    pub ambient: Vec3,
    sky: Option<&'a Sky>,
    pub sky_from_world: Quat,
    pub sky_intensity: f32,
    sight: &'a Sight,
    is_blinn: bool,
}

struct Lamp {
    light: Light,
    position: Vec3,
    /// The way its light travels.
    direction: Vec3,
    /// With the direction that is right in it.
    slide: Option<(Arc<MipMap>, Vec3)>,
}

/// The light at one point, summed over the lamps, for k_a, k_d and k_s to multiply.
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
        sky: Option<&'a Sky>,
        settings: &Settings,
        sight: &'a Sight,
        images: &mut Images,
    ) -> Self {
        let camera = &sight.point.world_from_view;
        let sky_intensity = settings.environment.intensity;
        let world_from_sky = Quat::from_rotation_y(settings.environment.rotation.to_radians());
        let lamps = lights.iter().map(|&PlacedLight { light, position, direction }| Lamp {
            light,
            position: (position - camera.translation).as_vec3(),
            direction: direction.as_vec3(),
            slide: light.slide.map(|slide| {
                let right = world_from_view(position, direction, DVec3::Y).x_axis.as_vec3();
                (images.get(&scene.graph.slides[slide], true), right)
            }),
        });
        let suns = sky.iter().flat_map(|sky| &sky.suns).map(|sun| Lamp {
            light: Light::new(LightKind::Directional, sun.irradiance, sky_intensity),
            position: Vec3::ZERO,
            direction: world_from_sky * -sun.toward,
            slide: None,
        });
        Self {
            lamps: lamps.chain(suns).collect(),
            ambient: scene.ambient,
            sky,
            sky_from_world: world_from_sky.inverse(),
            sky_intensity,
            sight,
            is_blinn: settings.shading.model != ShadingModel::Phong,
        }
    }

    pub fn toward_viewer(&self, position: Vec3) -> Vec3 {
        let in_world = self.sight.point.world_from_view.translation + position.as_dvec3();
        self.sight.toward_viewer(in_world).normalize_or_zero().as_vec3()
    }

    /// A light's colour × intensity is divided by π, so that these models are as bright as the physical one.
    pub fn illuminate(&self, position: Vec3, normal: Vec3, shininess: f32) -> Illumination {
        let (toward_viewer, mut sum) = (self.toward_viewer(position), Illumination::default());
        for lamp in &self.lamps {
            let Some((toward_lamp, share)) = lamp.reaching(position) else { continue };
            sum.ambient += lamp.light.ambient * share;
            let facing = normal.dot(toward_lamp);
            if facing > 0.0 {
                let alignment = match self.is_blinn {
                    true => normal.dot((toward_lamp + toward_viewer).normalize_or_zero()),
                    false => toward_viewer.dot(2.0 * facing * normal - toward_lamp),
                };
                let light = lamp.light.color * lamp.slide_at(position) * (lamp.light.intensity * share / PI);
                sum.diffuse += light * facing;
                sum.specular += light * alignment.clamp(0.0, 1.0).powf(shininess);
            }
        }
        sum
    }

    /// What the environment adds to the diffuse term.
    pub fn sky_light(&self, normal: Vec3) -> Vec3 {
        self.sky.map_or(Vec3::ZERO, |sky| sky.matte_radiance(self.sky_from_world * normal) * self.sky_intensity)
    }
}

impl Lamp {
    /// The direction toward the lamp, and the share of its intensity that arrives. `None` if it is out of range.
    fn reaching(&self, position: Vec3) -> Option<(Vec3, f32)> {
        if self.light.kind == LightKind::Directional {
            return Some((-self.direction, 1.0));
        }
        let distance = position.distance(self.position).max(1e-12);
        let mut share = match self.light.range {
            Some(range) if distance >= range => return None,
            Some(range) => 1.0 - (distance / range).powi(4),
            None => 1.0,
        };
        share /= match self.light.attenuation {
            Some([constant, linear, quadratic]) => (constant + distance * (linear + distance * quadratic)).max(1.0),
            None => distance * distance,
        };
        let toward = (self.position - position) / distance;
        if let LightKind::Spot { inner_radians, outer_radians, exponent } = self.light.kind {
            let (cosine, rim) = (-toward.dot(self.direction), outer_radians.cos());
            let inside = ((cosine - rim) / (inner_radians.cos() - rim).max(1e-5)).clamp(0.0, 1.0);
            share *= inside * inside * cosine.max(0.0).powf(exponent);
        }
        Some((toward, share))
    }

    /// A spot's picture fills the square around its cone.
    fn slide_at(&self, position: Vec3) -> Vec3 {
        let (Some((picture, right)), LightKind::Spot { outer_radians, .. }) = (&self.slide, self.light.kind) else {
            return Vec3::ONE;
        };
        let ray = position - self.position;
        let width = 2.0 * outer_radians.tan() * ray.dot(self.direction).max(1e-20);
        let uv = Vec2::new(ray.dot(*right), ray.dot(self.direction.cross(*right))) / width + 0.5;
        let sampling = Sampling { wrap: [Wrap::Clamp; 2], ..Sampling::default() };
        picture.sample(&sampling, uv.saturate(), [Vec2::ZERO; 2]).map_or(Vec3::ONE, |texel| texel.truncate())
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
