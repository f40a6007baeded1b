//! A frame whose scene has been posed, uploaded and checked. No pass sees it: each is handed only its own part.

use std::sync::Arc;

use super::assets::{GpuAssets, GpuScene, LazyCullBuffers, UploadedScene};
use super::draw::lighting::SceneLighting;
use super::draw::{ForwardShading, Lighting, View, ViewDesc, ViewSettings};
use super::passes::shadows::ShadowRays;
use super::required_features;
use crate::Result;
use crate::base::warnings::Warnings;
use crate::gpu::{Frame, Gpu};
use crate::prepare::{FrameBackground, FrameDesc, Lights, conflicts};
use crate::settings::{CullingMethod, ShadowTechnique};

pub struct PreparedFrame<'a> {
    pub desc: FrameDesc<'a>,
    pub scene: Arc<GpuScene>,
    pub has_render_textures: bool,
    pub lighting: SceneLighting,
    pub background: FrameBackground,
    /// The scene renderer fills this in if the raster passes trace shadows.
    pub shadow_rays: Option<ShadowRays>,
    cull_buffers: LazyCullBuffers,
}

impl<'a> PreparedFrame<'a> {
    /// Poses the scene, uploads what is new in it, and refuses what cannot be drawn.
    pub fn prepare(gpu: &mut Gpu, assets: &mut GpuAssets, desc: FrameDesc<'a>, warnings: &Warnings) -> Result<Self> {
        let settings = desc.settings;
        let ibl = assets.ibl(gpu, &desc.scene.environment)?;
        let UploadedScene { scene, cull_buffers, has_render_textures } = assets.scene(gpu, &desc)?;
        let cookies = assets.light_cookies(gpu, desc.scene)?;
        conflicts::check_scene(&desc, &scene)?;
        required_features::check(gpu.device(), settings, &scene)?;
        conflicts::warn_of_ignored_settings(settings, warnings);
        let lights = Lights::new(&scene.lights, ibl.as_ref().map_or(&[], |ibl| &ibl.suns), &settings.environment);
        if settings.shadows.technique != ShadowTechnique::None
            && let Some(warning) = lights.dropped_shadows_warning()
        {
            warnings.once(&warning);
        }
        let lighting = SceneLighting {
            lights,
            cookies,
            ibl,
            environment: settings.environment.clone(),
            ambient: desc.scene.ambient,
            model: settings.shading.model,
            shared: assets.shared.clone(),
        };
        Ok(Self {
            cull_buffers,
            has_render_textures,
            background: FrameBackground::new(&desc, &scene),
            shadow_rays: None,
            desc,
            scene,
            lighting,
        })
    }

    pub fn view(&self, frame: &mut Frame, desc: ViewDesc) -> Result<View> {
        let culls_on_device = self.desc.settings.culling.method == CullingMethod::Gpu && !self.scene.objects.is_empty();
        let cull_buffers = culls_on_device.then(|| self.cull_buffers.get(frame, &self.scene)).transpose()?;
        View::new(frame, desc, ViewSettings::new(&self.desc), self.scene.clone(), cull_buffers)
    }

    pub fn camera_view(&self, frame: &mut Frame) -> Result<View> {
        let FrameDesc { camera, size, .. } = self.desc;
        self.view(frame, ViewDesc::new(camera.viewpoint(size.into(), self.scene.bounds), size))
    }

    pub fn forward_shading<'v>(&'v self, view: &'v View, lighting: &'v Lighting) -> ForwardShading<'v> {
        ForwardShading {
            view,
            lighting,
            rate: self.desc.settings.shading.rate,
            background: self.background,
            target_distance: self.desc.camera.to_target().length(),
            placeholder: &self.lighting.shared.white,
        }
    }
}
