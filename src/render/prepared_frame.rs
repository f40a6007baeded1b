//! A frame whose scene has been posed, uploaded and checked. No pass sees it: each is handed only its own part.

use std::sync::Arc;

use super::assets::{GpuAssets, GpuScene, LazyCullBuffers, UploadedScene, formats};
use super::draw::lighting::{SceneLighting, ViewLighting};
use super::draw::{ForwardShading, Lighting, View, ViewDesc, ViewSettings};
use super::missing_features;
use super::passes::shadows::ShadowRays;
use crate::Result;
use crate::base::warnings::Warnings;
use crate::gpu::{Device, Frame, Gpu};
use crate::prepare::{FrameBackground, FrameDesc, Lights, conflicts};
use crate::settings::{CullingMethod, ShadowTechnique};

/// With 24 bits of fixed-point depth, this ratio of near to far still tells distances apart to 1 in 8,000 at the far
/// plane.
const MIN_FIXED_POINT_NEAR_OVER_FAR: f64 = 1.0 / 2048.0;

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
        missing_features::check(gpu.device(), settings, &scene, warnings)?;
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

    pub fn view(&self, frame: &mut Frame, mut desc: ViewDesc) -> Result<View> {
        if self.has_fixed_point_depth(frame.device())? && !(desc.is_main() && self.desc.camera.optics.near.is_some()) {
            desc.viewpoint.near = desc.viewpoint.near.max(desc.viewpoint.far * MIN_FIXED_POINT_NEAR_OVER_FAR);
        }
        let culls_on_device = self.desc.settings.culling.method == CullingMethod::Gpu && !self.scene.objects.is_empty();
        let cull_buffers = culls_on_device.then(|| self.cull_buffers.get(frame, &self.scene)).transpose()?;
        View::new(frame, desc, ViewSettings::new(&self.desc), self.scene.clone(), cull_buffers)
    }

    fn has_fixed_point_depth(&self, device: &Device) -> Result<bool> {
        use ShadowTechnique::{Planar, Projected, Volume};
        let has_stencil =
            self.scene.uses_stencil || matches!(self.desc.shadow_technique(), Planar | Projected | Volume);
        let format = if has_stencil { formats::depth_stencil(device)? } else { formats::depth(device)? };
        Ok(!formats::is_float_depth(format))
    }

    pub fn camera_view(&self, frame: &mut Frame) -> Result<View> {
        let FrameDesc { camera, size, tile, .. } = self.desc;
        self.view(frame, ViewDesc { tile, ..ViewDesc::new(camera.viewpoint(size.into(), self.scene.bounds), size) })
    }

    pub fn lighting_set(&self, frame: &mut Frame, view: &View, view_lighting: &ViewLighting) -> Result<Lighting> {
        Lighting::new(frame, &self.lighting, view_lighting, view.settings.origin)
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
