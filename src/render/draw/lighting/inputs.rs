//! What the lighting set is made from.

use std::sync::Arc;

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::gpu::shaders::{Cascades, ClusterGrid, MAX_CASCADES, ShadowMap};
use crate::gpu::{Buffer, Image};
use crate::prepare::Lights;
use crate::render::assets::SharedImages;
use crate::render::assets::ibl::Ibl;
use crate::render::draw::depth_normal_prepass::DepthNormalPrepass;
use crate::settings::{EnvironmentLight, ShadingModel};

/// The light sources, which are the same for every view of a frame.
pub struct SceneLighting {
    pub lights: Lights,
    pub cookies: Option<Image>,
    pub ibl: Option<Arc<Ibl>>,
    pub environment: EnvironmentLight,
    pub ambient: Vec3,
    pub model: ShadingModel,
    pub shared: Arc<SharedImages>,
}

/// What the lighting passes have found for one view.
#[derive(Default)]
pub struct ViewLighting {
    pub shadows: Shadows,
    pub clusters: Option<Clusters>,
    pub ambient_occlusion: Option<AmbientOcclusion>,
    /// The mean radiance of each pixel's occluders, at the size of the AO image.
    pub bounce: Option<Image>,
}

#[derive(Default)]
pub struct Shadows {
    /// The images for comparison sampling: `shadow_maps` and `shadow_cubes`.
    pub depths: [Option<Image>; 2],
    /// The images for plain sampling: `shadow_map_values` and `shadow_cube_values`, or the shadow mask and its depth.
    pub values: [Option<Image>; 2],
    /// One entry for each key light.
    pub per_light: Vec<LightShadow>,
    /// The view depth at which each cascade but the last ends.
    pub cascade_ends: Vec<f32>,
    pub light_bleeding_reduction: f32,
    /// The `LIGHTING_*` flags that say how to read the images.
    pub flags: u32,
}

/// Where one key light's shadow is stored.
#[derive(Clone, Copy)]
pub struct LightShadow {
    /// `LIGHT_SHADOW_*`, or 0 for no shadow.
    pub kind: u32,
    pub map: ShadowMap,
    pub cascades: Cascades,
}

/// For each cluster of a view, a list of the extra lights that reach it.
pub struct Clusters {
    pub grid: ClusterGrid,
    pub lists: Buffer,
}

/// The fraction of the environment that each pixel sees.
pub struct AmbientOcclusion {
    /// It covers the whole picture, at any size.
    pub image: Image,
    pub prepass: DepthNormalPrepass,
    /// Whether it was measured against the whole scene, with specular occlusion, and not estimated from the screen.
    pub is_world_space: bool,
}

impl SceneLighting {
    /// Whether any light comes from all around, for ambient occlusion to block.
    pub fn has_indirect_light(&self) -> bool {
        self.ibl.is_some() || self.ambient != Vec3::ZERO
    }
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
        cascades: Cascades { uv_transforms: [Vec4::ZERO; MAX_CASCADES as usize] },
    };
}
