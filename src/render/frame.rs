//! The order of the passes.

use std::sync::Arc;

use glam::{UVec2, Vec3, Vec4};

use super::Shot;
use super::draw::Counts;
use super::environment::Sky;
use super::lighting::{self, Lighting};
use super::passes::{aov, deform, forward, fxaa, occlusion, shadow_map, tonemap};
use super::resident::{Resident, Shared};
use super::stage::Stage;
use super::view::View;
use crate::gpu::{Frame, Gpu, Image};
use crate::scene::pose::PlacedLight;
use crate::settings::AntialiasingTechnique;
use crate::{Aov, Background, Camera, Error, Result, Scene, Settings};

/// All that a frame's passes read, with everything that lasts already on the device.
pub struct Job<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub camera: Camera,
    pub size: UVec2,
    pub aovs: &'a [Aov],
    pub stage: Arc<Stage>,
    pub sky: Option<Arc<Sky>>,
    /// The scene's lights, then the environment's suns.
    pub lights: Vec<PlacedLight>,
    pub shared: &'a Shared,
}

/// What rasterisation gives.
pub struct Drawn {
    /// Linear and premultiplied.
    pub radiance: Image,
    /// One for each that the shot asks for.
    pub aovs: Vec<Image>,
    /// Of what the camera's view drew.
    pub counts: Counts,
}

/// `traced` is the radiance, if a ray-traced pipeline has made it already.
pub fn draw(frame: &mut Frame, job: &Job, traced: Option<Image>) -> Result<Drawn> {
    if let Some(radiance) = traced.clone().filter(|_| job.aovs.is_empty()) {
        return Ok(Drawn { radiance, aovs: Vec::new(), counts: job.stage.counts });
    }
    deform::run(frame, &job.stage)?;
    let view = View::of_camera(frame, job)?;
    let shadows = shadow_map::draw(frame, job, &view)?;
    let occlusion = occlusion::estimate(frame, job, &view)?;
    let lighting: Lighting = lighting::gather(frame, job, &view, &shadows, occlusion.as_ref())?;
    let aovs = job.aovs.iter().map(|&kind| aov::draw(frame, job, &view, &lighting, kind)).collect::<Result<_>>()?;
    let (radiance, counts) = match traced {
        Some(radiance) => (radiance, job.stage.counts),
        None => forward::draw(frame, job, &view, &lighting)?,
    };
    Ok(Drawn { radiance, aovs, counts })
}

/// Turns radiance into 8-bit sRGB with straight alpha.
pub fn display(frame: &mut Frame, job: &Job, radiance: &Image) -> Result<Image> {
    let picture = tonemap::apply(frame, radiance, &job.settings.tonemap, job.background_color())?;
    if job.settings.antialiasing.technique == AntialiasingTechnique::Fxaa {
        fxaa::apply(frame, &picture)
    } else {
        Ok(picture)
    }
}

impl<'a> Job<'a> {
    pub fn prepare(gpu: &mut Gpu, resident: &'a mut Resident, scene: &'a Scene, shot: &'a Shot) -> Result<Self> {
        let settings = shot.settings.as_ref().unwrap_or(&scene.settings);
        settings.check()?;
        if shot.linear && settings.antialiasing.technique == AntialiasingTechnique::Fxaa {
            let conflict =
                "antialiasing.technique = \"fxaa\" works on display colours, so linear (EXR) output cannot use it";
            return Err(Error::Argument(conflict.into()));
        }
        let (size, most) = (UVec2::from(shot.size), gpu.device().limits().max_image_dimension2_d);
        if size.min_element() == 0 || size.max_element() > most {
            let device = &gpu.device().info().name;
            return Err(Error::Argument(format!(
                "a picture of {}x{} is outside the 1 to {most} pixels a side that {device} can draw",
                size.x, size.y
            )));
        }
        let camera = shot.camera.unwrap_or_else(|| scene.camera(shot.size));
        camera.check()?;
        let sky = resident.sky(gpu, scene)?;
        let stage = resident.stage(gpu, scene, settings)?;
        let suns = sky.iter().flat_map(|sky| sky.suns(&settings.environment));
        let lights = stage.lights.iter().copied().chain(suns).collect();
        Ok(Self { scene, settings, camera, size, aovs: &shot.aovs, stage, sky, lights, shared: &resident.shared })
    }

    /// What goes behind the radiance once that is tone mapped; linear and premultiplied.
    pub fn background_color(&self) -> Vec4 {
        match self.scene.background {
            Background::Color(color) => Vec3::from(color).extend(1.0),
            Background::Environment => Vec4::W,
            Background::Transparent => Vec4::ZERO,
        }
    }
}
