//! One picture's worth of input, checked and made ready.

use std::sync::Arc;

use glam::{UVec2, Vec3, Vec4};

use super::Shot;
use super::environment::Sky;
use super::passes::raytrace::TracedScene;
use super::resident::{Resident, Shared};
use super::stage::Stage;
use crate::gpu::Gpu;
use crate::scene::pose::PlacedLight;
use crate::settings::{
    AntialiasingTechnique, DebugView, Pipeline, ShadingModel, ShadingRate, ShadowFilter, ShadowTechnique,
};
use crate::{Aov, Background, Camera, Error, Result, Scene, Settings};

/// All that a frame's passes read, with everything that lasts already on the device.
pub struct Job<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub camera: Camera,
    pub size: UVec2,
    pub linear: bool,
    pub aovs: &'a [Aov],
    pub stage: Arc<Stage>,
    pub sky: Option<Arc<Sky>>,
    /// The scene's lights and the environment's suns. The first stays first, and those with shadows come next.
    pub lights: Vec<PlacedLight>,
    pub shared: &'a Shared,
    /// Filled in where [`Job::needs_shadow_rays`].
    pub traced_scene: Option<Arc<TracedScene>>,
}

impl<'a> Job<'a> {
    pub fn prepare(gpu: &mut Gpu, resident: &'a mut Resident, scene: &'a Scene, shot: &'a Shot) -> Result<Self> {
        let settings = shot.settings.as_ref().unwrap_or(&scene.settings);
        settings.check()?;
        refuse_conflicts(settings, shot.linear)?;
        let (size, most) = (UVec2::from(shot.size), gpu.device().limits().max_image_dimension2_d);
        if size.min_element() == 0 || size.max_element() > most {
            let (device, [width, height]) = (&gpu.device().info().name, shot.size);
            return Err(Error::Argument(format!(
                "a picture of {width}x{height} is outside the 1 to {most} pixels a side that {device} can draw"
            )));
        }
        let camera = shot.camera.unwrap_or_else(|| scene.camera(shot.size));
        camera.check()?;
        let sky = resident.sky(gpu, scene)?;
        let stage = resident.stage(gpu, scene, settings)?;
        let mut lights = stage.lights.clone();
        lights.splice(
            lights.len().min(1)..lights.len().min(1),
            sky.iter().flat_map(|sky| sky.suns(&settings.environment)),
        );
        lights.get_mut(1..).unwrap_or_default().sort_by_key(|placed| !placed.light.casts_shadows);
        let (linear, aovs, shared) = (shot.linear, &shot.aovs[..], &resident.shared);
        Ok(Self { scene, settings, camera, size, linear, aovs, stage, sky, lights, shared, traced_scene: None })
    }

    /// What goes behind the radiance once that is tone mapped; linear and premultiplied.
    pub fn background_color(&self) -> Vec4 {
        match self.scene.background {
            Background::Color(color) => Vec3::from(color).extend(1.0),
            Background::Environment => Vec4::W,
            Background::Transparent => Vec4::ZERO,
        }
    }

    /// A ray-traced pipeline always traces its shadows, so its shadow output must too.
    pub fn shadow_technique(&self) -> ShadowTechnique {
        if is_traced(self.settings) { ShadowTechnique::Raytraced } else { self.settings.shadows.technique }
    }

    /// Whether any raster pass will trace shadow rays.
    pub fn needs_shadow_rays(&self) -> bool {
        self.shadow_technique() == ShadowTechnique::Raytraced && !(is_traced(self.settings) && self.aovs.is_empty())
    }

    pub fn is_multisampled(&self) -> bool {
        self.settings.antialiasing.technique == AntialiasingTechnique::Msaa
    }
}

fn is_traced(settings: &Settings) -> bool {
    matches!(settings.pipeline, Pipeline::Raytrace | Pipeline::Pathtrace)
}

/// Two settings work together, or are refused here by both their names.
fn refuse_conflicts(settings: &Settings, linear: bool) -> Result<()> {
    fn named(key: &str, value: impl serde::Serialize) -> String {
        format!("{key} = {}", serde_json::json!(value))
    }
    let Settings { shading, shadows, .. } = settings;
    let has_no_depth_map =
        !matches!(shadows.technique, ShadowTechnique::None | ShadowTechnique::Map | ShadowTechnique::Cascaded);
    let (pipeline, rate) = (|| named("pipeline", settings.pipeline), || named("shading.rate", shading.rate));
    let (first, second, reason) = if linear && settings.antialiasing.technique == AntialiasingTechnique::Fxaa {
        (named("antialiasing.technique", "fxaa"), "linear (EXR) output".into(), "it works on display colours")
    } else if shading.rate != ShadingRate::Pixel && shading.model == ShadingModel::Pbr {
        (rate(), named("shading.model", shading.model), "only \"phong\" and \"blinn-phong\" can be interpolated")
    } else if has_no_depth_map && matches!(shadows.filter, ShadowFilter::Pcss | ShadowFilter::Variance) {
        (
            named("shadows.filter", shadows.filter),
            named("shadows.technique", shadows.technique),
            "there is no depth map to filter",
        )
    } else if is_traced(settings) && shading.rate != ShadingRate::Pixel {
        (rate(), pipeline(), "a ray is shaded where it lands")
    } else if is_traced(settings) && settings.debug.view != DebugView::None {
        (named("debug.view", settings.debug.view), pipeline(), "the views show rasterisation's data")
    } else {
        return Ok(());
    };
    Err(Error::Argument(format!("{first} cannot be used with {second}: {reason}")))
}
