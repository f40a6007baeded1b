//! One picture's worth of input, checked and made ready.

use std::sync::Arc;

use glam::{DVec3, UVec2, Vec3, Vec4};

use super::conflicts;
use super::environment::Sky;
use super::passes::raytrace::TracedScene;
use super::resident::{Resident, Shared};
use super::stage::Stage;
use super::view::Sight;
use crate::geometry::bounds::Aabb;
use crate::gpu::Gpu;
use crate::gpu::shaders::{FEATURE_POINTS, MOST_KEY_LIGHTS};
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;
use crate::settings::{AntialiasingTechnique, DebugView, ShadowTechnique};
use crate::{Aov, Background, Camera, Result, Scene, Settings};

/// With more batches than this, finding where they are costs more than it could save.
const MOST_BOXES: usize = 256;
/// Safely below what a half float can hold.
const MOST_RADIANCE: f32 = 6e4;

/// One picture to draw. A shot may need several, which differ a little.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub camera: Camera,
    /// What billboards turn to.
    pub facing: Camera,
    pub size: UVec2,
    pub linear: bool,
    pub deep: bool,
    /// Whether the radiance must have one sample per pixel.
    pub needs_resolve: bool,
    pub aovs: &'a [Aov],
    pub time: Option<f64>,
    /// Where in each light's ball its shadows are cast from.
    pub light_point: DVec3,
}

/// All that a frame's passes read, with everything that lasts already on the device.
pub struct Job<'a> {
    order: Order<'a>,
    /// For what moves without an animation.
    pub seconds: f64,
    pub stage: Arc<Stage>,
    pub sky: Option<Arc<Sky>>,
    /// The scene's lights and the environment's suns, the key lights first.
    pub lights: Vec<PlacedLight>,
    pub shared: &'a Shared,
    /// Filled in where [`Job::needs_shadow_rays`].
    pub traced_scene: Option<Arc<TracedScene>>,
}

impl<'a> std::ops::Deref for Job<'a> {
    type Target = Order<'a>;

    fn deref(&self) -> &Order<'a> {
        &self.order
    }
}

impl<'a> Job<'a> {
    pub fn prepare(gpu: &mut Gpu, resident: &'a mut Resident, order: Order<'a>) -> Result<Self> {
        let Order { scene, settings, .. } = order;
        let sky = resident.sky(gpu, scene)?;
        let stage = resident.stage(gpu, scene, settings, order.time, order.facing)?;
        conflicts::refuse_for_stage(&order, &stage)?;
        conflicts::refuse_for_device(&order, &stage, gpu.device())?;
        conflicts::warn_of_idle_settings(settings, &resident.shared.warnings);
        let lights = ordered_lights(&stage, sky.as_deref(), settings);
        let casting = stage.lights.iter().filter(|placed| placed.light.casts_shadows).count();
        if casting > MOST_KEY_LIGHTS as usize && settings.shadows.technique != ShadowTechnique::None {
            resident.shared.warnings.once(&format!(
                "when rasterised, only the first {MOST_KEY_LIGHTS} of {casting} lights cast shadows; choose them with \
                 `shadows = false` on the rest"
            ));
        }
        Ok(Self {
            order,
            seconds: order.time.unwrap_or(0.0),
            stage,
            sky,
            lights,
            shared: &resident.shared,
            traced_scene: None,
        })
    }

    /// A light, at the point that its shadows are cast from.
    pub fn as_shadow_source(&self, mut placed: PlacedLight) -> PlacedLight {
        let offset = self.light_point * f64::from(placed.light.radius);
        match placed.light.kind {
            LightKind::Directional => {
                placed.direction = (placed.direction + offset.reject_from(placed.direction)).normalize()
            }
            LightKind::Point | LightKind::Spot { .. } => placed.position += offset,
        }
        placed
    }

    /// Linear and premultiplied.
    pub fn background_color(&self) -> Vec4 {
        self.scene.background.premultiplied()
    }

    /// The background as radiance, if it must be part of that. Mostly it goes behind the tone-mapped picture, but
    /// what adds to it or tints it needs it earlier.
    pub fn composed_background(&self) -> Option<Vec3> {
        let exposure = if self.linear { 1.0 } else { self.settings.tonemap.exposure.exp2() };
        let is_needed = (self.stage.blends_freely || self.settings.bloom.enabled) && !self.shows_data();
        is_needed.then(|| (self.background_color().truncate() / exposure).min(Vec3::splat(MOST_RADIANCE)))
    }

    /// What is still missing behind the radiance.
    pub fn backing(&self) -> Vec4 {
        self.background_color() * if self.composed_background().is_some() { Vec4::W } else { Vec4::ONE }
    }

    /// The corners of the pixels that the scene can touch, if nothing reaches beyond its objects' bounds.
    pub fn drawn_area(&self) -> Option<[UVec2; 2]> {
        let Settings { geometry, debug, lens, .. } = self.settings;
        let spills = self.scene.background == Background::Environment
            || self.composed_background().is_some()
            || self.stage.features & FEATURE_POINTS != 0
            || self.settings.is_traced()
            || geometry.vectors
            || debug.view != DebugView::None
            || lens.aperture > 0.0
            || lens.shutter > 0.0;
        if spills || self.stage.batches.len() > MOST_BOXES {
            return None;
        }
        let clip_from_world = Sight::through(self, &self.camera, self.size).point.clip_from_world();
        let mut area = Aabb::EMPTY;
        for corner in self.stage.batches.iter().flat_map(|batch| batch.bounds.corners()) {
            let clip = Some(clip_from_world * corner.extend(1.0)).filter(|clip| clip.w > 0.0)?;
            area = area.union(Aabb::around([clip.truncate() / clip.w]));
        }
        // Lines, filters and rounding reach a little farther.
        let pixel =
            |place: DVec3, margin: f64| ((place.truncate() + 1.0) / 2.0 * self.size.as_dvec2() + margin).as_uvec2();
        Some([pixel(area.min, -2.0), pixel(area.max, 3.0)])
    }

    /// Whether a debug view takes the place of the lit picture.
    pub fn shows_data(&self) -> bool {
        self.settings.debug.view.shows_data()
    }

    /// A ray-traced pipeline always traces its shadows, so its shadow output must too.
    pub fn shadow_technique(&self) -> ShadowTechnique {
        match self.settings.is_traced() {
            true if self.aovs.contains(&Aov::Shadow) => ShadowTechnique::Raytraced,
            true => ShadowTechnique::None,
            false => self.settings.shadows.technique,
        }
    }

    /// Whether any raster pass will trace shadow rays.
    pub fn needs_shadow_rays(&self) -> bool {
        self.shadow_technique() == ShadowTechnique::Raytraced
    }

    pub fn is_multisampled(&self) -> bool {
        self.settings.antialiasing.technique == AntialiasingTechnique::Msaa
    }
}

/// The scene's first light stays first, since the shadow output is its own. Then come the suns, and the other lights
/// with shadows, because only the first few can cast any.
fn ordered_lights(stage: &Stage, sky: Option<&Sky>, settings: &Settings) -> Vec<PlacedLight> {
    let (first, rest) = stage.lights.split_at(stage.lights.len().min(1));
    let suns = sky.into_iter().flat_map(|sky| sky.suns(&settings.environment));
    let mut lights: Vec<_> = first.iter().copied().chain(suns).chain(rest.iter().copied()).collect();
    lights.get_mut(1..).unwrap_or_default().sort_by_key(|placed| !placed.light.casts_shadows);
    lights
}
