//! What each dispatch of a traced picture reads: its camera, lights and environment.

use glam::{DVec3, UVec2};

use crate::base::bits::flags_if;
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, DescriptorSet, Frame, Image, Uniform};
use crate::prepare::{FrameBackground, MeshKey, Tile};
use crate::render::assets::ray_scene::RayScene;
use crate::render::draw::Lighting;
use crate::render::draw::lighting::{SceneLighting, ViewLighting, light_data, unused_light};
use crate::scene::pose::PlacedLight;
use crate::settings::{self, Pipeline, Raytrace};
use crate::{Camera, Result};

/// The far distance of a camera that has no far plane.
const INFINITE_DISTANCE: f64 = 1e30;

/// Everything that a traced picture depends on, apart from the scene and its lighting.
#[derive(Clone, PartialEq)]
pub struct TraceDesc {
    pub pipeline: Pipeline,
    pub settings: Raytrace,
    pub camera: Camera,
    pub lens: settings::Lens,
    /// The size that the camera refers to.
    pub size: UVec2,
    pub tile: Tile,
    pub background: FrameBackground,
}

impl TraceDesc {
    /// The number of blocks across and down.
    pub fn block_grid(&self) -> UVec2 {
        self.tile.size.map(|side| side.div_ceil(TRACE_BLOCK_SIZE))
    }

    pub fn is_denoised(&self) -> bool {
        self.settings.denoise && self.pipeline == Pipeline::Pathtrace
    }
}

pub struct Inputs {
    pub lighting: DescriptorSet,
    pub lights: Buffer,
    pub params: Uniform<TraceParams>,
    pub environment_map: Image,
    pub importance_map: Image,
    pub constants: trace::Constants,
}

impl Inputs {
    pub fn new(frame: &mut Frame, desc: &TraceDesc, scene: &RayScene, lighting: &SceneLighting) -> Result<Self> {
        let is_path_tracer = desc.pipeline == Pipeline::Pathtrace;
        let Lighting { set, key } = Lighting::new(frame, lighting, &ViewLighting::default(), scene.origin)?;
        let all_lights = &lighting.lights.all;
        // The path tracer finds the suns in the environment map, so it does not sample them as lights.
        let light_count = if is_path_tracer { lighting.lights.scene_count } else { all_lights.len() };
        let lights = light_array(all_lights, scene.origin);

        let shows_skybox = desc.background.is_skybox && lighting.ibl.is_some();
        let samples_environment = is_path_tracer || scene.key.has(MeshKey::SHADOW_CATCHER);
        let white = &lighting.shared.white;
        let environment_map = match &lighting.ibl {
            Some(ibl) if shows_skybox || is_path_tracer => ibl.environment_map(frame)?,
            _ => white,
        };
        let importance_map = match &lighting.ibl {
            Some(ibl) if samples_environment => ibl.importance_map(frame)?,
            _ => white,
        };
        // Paths find the occlusion that such a map has baked in, and it must not count twice.
        let mesh_key = scene.key.without(MeshKey::OCCLUSION_MAP.when(is_path_tracer));
        let trace_flags = [
            (is_path_tracer, TRACE_PATHS),
            (shows_skybox, TRACE_SKYBOX),
            (light_count > 0, TRACE_LIGHTS),
            (is_path_tracer && desc.settings.regularize, TRACE_REGULARIZE),
            (desc.is_denoised(), TRACE_SIGNALS),
        ];
        Ok(Self {
            lighting: set,
            environment_map: environment_map.clone(),
            importance_map: importance_map.clone(),
            params: frame.uniform(&params(desc, scene, &lights, light_count, all_lights.len() - light_count))?,
            lights: frame.device_array("lights", &lights)?,
            constants: trace::Constants {
                vertex_key: mesh_key.vertex,
                material_key: mesh_key.material,
                maps: mesh_key.maps,
                geometry_key: mesh_key.geometry,
                key_lights: 0,
                lighting: key.flags | flags_if([(all_lights.len() > MAX_KEY_LIGHTS as usize, LIGHTING_EXTRA_LIGHTS)]),
                trace: scene.trace_flags | flags_if(trace_flags),
            },
        })
    }
}

/// The lights, followed by an unused one so that the array is never empty.
fn light_array(lights: &[PlacedLight], origin: DVec3) -> Vec<Light> {
    let with_shadow_flag = |placed: &PlacedLight| {
        let light = light_data(placed, origin);
        Light { kind: light.kind | flags_if([(placed.light.casts_shadows, LIGHT_SHADOW_RAYS)]), ..light }
    };
    lights.iter().chain([&unused_light(origin)]).map(with_shadow_flag).collect()
}

fn params(desc: &TraceDesc, scene: &RayScene, lights: &[Light], light_count: usize, sun_count: usize) -> TraceParams {
    let TraceDesc { camera, settings, .. } = desc;
    let lens = camera.lens(desc.size.into());
    let world_from_view = camera.world_from_view();
    TraceParams {
        first_lights: std::array::from_fn(|index| lights[index.min(lights.len() - 1)]),
        world_from_view: world_from_view.matrix3.as_mat3(),
        eye: (world_from_view.translation - scene.origin).as_vec3(),
        is_parallel: lens.parallel_shear.is_some().into(),
        tile_offset: desc.tile.offset,
        picture_size: desc.tile.picture_size,
        half_extent: lens.half_extent.as_vec2(),
        centre: lens.centre.as_vec2(),
        shear: lens.parallel_shear.unwrap_or_default().as_vec2(),
        near: camera.optics.near.unwrap_or(0.0) as f32,
        far: camera.optics.far.unwrap_or(INFINITE_DISTANCE).min(INFINITE_DISTANCE) as f32,
        focus_distance: desc.lens.focus_distance(camera.to_target().length()) as f32,
        lens_radius: 0.5 * desc.lens.aperture,
        background: desc.background.radiance.unwrap_or_default(),
        bvh_root: scene.bvh_root,
        first_emitter: scene.emitters.start,
        emitter_count: scene.emitters.len() as u32,
        light_count: light_count as u32,
        sun_count: sun_count as u32,
        sample_count: settings.samples,
        max_depth: settings.depth,
        glass_depth: settings.glass_depth,
        seed: settings.seed,
        max_indirect: if settings.clamp > 0.0 { settings.clamp } else { f32::MAX },
    }
}
