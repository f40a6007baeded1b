//! An environment made ready to light with. Small bright sources are taken out and become directional lights, which
//! cast shadows and leave no fireflies; the rest is prefiltered.

mod importance;
mod patches;

use std::sync::{Arc, OnceLock};

use glam::{DQuat, DVec3};
use half::f16;
pub use patches::Patch;

use super::passes::environment::prefilter;
use crate::gpu::{Frame, Gpu, Image, ImageDesc, vk};
use crate::scene::environment::EnvironmentSource;
use crate::scene::light::{Light, LightKind};
use crate::scene::panorama::{self, MAX_BACKGROUND_WIDTH, MAX_LIGHTING_WIDTH, Panorama};
use crate::scene::pose::PlacedLight;
use crate::scene::sun::{self, Sun};
use crate::settings::EnvironmentLight;
use crate::{Environment, Result};

pub struct Sky {
    pub prefiltered: Image,
    pub irradiance: Image,
    /// The images hold radiance divided by this, so that half floats suffice whatever its unit.
    pub scale: f32,
    source: EnvironmentSource,
    /// Without the suns.
    diffuse: Panorama,
    suns: Vec<Sun>,
    backdrop: OnceLock<Image>,
    importance: OnceLock<Image>,
}

/// Keeps the environment that was used last.
#[derive(Default)]
pub struct Skies(Option<Arc<Sky>>);

impl Skies {
    pub fn get(&mut self, gpu: &mut Gpu, environment: &Environment) -> Result<Option<Arc<Sky>>> {
        let is_known = self.0.as_ref().is_some_and(|known| known.source.is_same(&environment.0));
        if !is_known {
            let panorama = Panorama::from_source(&environment.0, MAX_LIGHTING_WIDTH);
            self.0 = panorama.map(|panorama| Sky::new(gpu, &environment.0, panorama).map(Arc::new)).transpose()?;
        }
        Ok(self.0.clone())
    }
}

impl Sky {
    fn new(gpu: &mut Gpu, source: &EnvironmentSource, mut diffuse: Panorama) -> Result<Self> {
        let suns = sun::extract(&mut diffuse);
        // A power of two, so that dividing by it changes no digits.
        let scale = diffuse.mean_luminance().max(1e-20).log2().round().exp2();
        let mut frame = gpu.frame()?;
        let panorama = upload(&mut frame, "environment", &diffuse, scale)?;
        let (prefiltered, irradiance) = prefilter(&mut frame, &panorama)?;
        frame.submit()?;
        Ok(Self {
            prefiltered,
            irradiance,
            scale,
            source: source.clone(),
            diffuse,
            suns,
            backdrop: OnceLock::new(),
            importance: OnceLock::new(),
        })
    }

    /// The whole environment at its full size, uploaded when it is first shown.
    pub fn backdrop(&self, frame: &mut Frame) -> Result<&Image> {
        if let Some(known) = self.backdrop.get() {
            return Ok(known);
        }
        let whole = Panorama::from_source(
            &self.source,
            MAX_BACKGROUND_WIDTH.min(frame.device().limits().max_image_dimension2_d),
        );
        let image = upload(frame, "environment backdrop", whole.as_ref().unwrap_or(&self.diffuse), self.scale)?;
        Ok(self.backdrop.get_or_init(|| image))
    }

    /// Where in the backdrop the light comes from, uploaded when rays first ask.
    pub fn importance(&self, frame: &mut Frame) -> Result<&Image> {
        if let Some(known) = self.importance.get() {
            return Ok(known);
        }
        let whole = Panorama::from_source(&self.source, MAX_LIGHTING_WIDTH);
        let image = importance::upload(frame, whole.as_ref().unwrap_or(&self.diffuse))?;
        Ok(self.importance.get_or_init(|| image))
    }

    pub fn suns(&self, settings: &EnvironmentLight) -> impl Iterator<Item = PlacedLight> {
        self.suns.iter().map(|sun| PlacedLight {
            light: Light {
                radius: sun.angular_radius,
                ..Light::new(LightKind::Directional, sun.irradiance, settings.intensity)
            },
            position: DVec3::ZERO,
            direction: world_from_environment(settings) * -sun.direction.as_dvec3(),
        })
    }
}

fn world_from_environment(settings: &EnvironmentLight) -> DQuat {
    DQuat::from_rotation_y(f64::from(settings.rotation).to_radians())
}

/// Cuts the light of the surroundings into `count` patches, smaller where it is brighter.
pub fn patches(sky: Option<&Sky>, settings: &EnvironmentLight, ambient: glam::Vec3, count: usize) -> Vec<Patch> {
    let world_from_environment = world_from_environment(settings).as_quat();
    let small = sky.map(|sky| sky.diffuse.downsampled(128));
    let radiance = |direction| {
        small.as_ref().map_or(glam::Vec3::ZERO, |sky| sky.sample_nearest(world_from_environment.inverse() * direction))
    };
    patches::cut(count, |direction| panorama::luminance(radiance(direction) * settings.intensity + ambient))
}

fn upload(frame: &mut Frame, name: &str, panorama: &Panorama, scale: f32) -> Result<Image> {
    let to_half = |radiance: &glam::Vec3| {
        (radiance / scale).extend(1.0).to_array().map(|x| f16::from_f32(x.min(f16::MAX.to_f32())))
    };
    let texels: Vec<[f16; 4]> = panorama.texels.iter().map(to_half).collect();
    frame.upload_image(
        name,
        ImageDesc::new(vk::Format::R16G16B16A16_SFLOAT, panorama.size, vk::ImageUsageFlags::SAMPLED),
        bytemuck::cast_slice(&texels),
    )
}
