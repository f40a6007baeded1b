//! What all the views of a frame have in common.

use glam::{DVec3, Vec2};

use crate::gpu::vk::SampleCountFlags;
use crate::prepare::{FrameDesc, TessellationRate};
use crate::settings::{ClippingMethod, CullingMethod, TriangleCulling};

#[derive(Clone, Copy)]
pub struct ViewSettings {
    /// The point that shaders take as the world's origin: the main camera's eye.
    pub origin: DVec3,
    pub seconds: f64,
    pub samples: SampleCountFlags,
    pub clipping: ClippingMethod,
    pub object_culling: CullingMethod,
    pub triangle_culling: TriangleCulling,
    /// The `tessellation` of `view.glsl`. Every view tessellates for the main camera, so that shadows match the mesh.
    pub tessellation: Vec2,
    pub point_radius: f32,
    pub point_size_pixels: f32,
}

impl ViewSettings {
    pub fn new(desc: &FrameDesc) -> Self {
        let settings = desc.settings;
        let rate = TessellationRate::new(desc);
        Self {
            origin: desc.camera.eye.into(),
            seconds: desc.seconds(),
            samples: if desc.is_multisampled() { SampleCountFlags::TYPE_4 } else { SampleCountFlags::TYPE_1 },
            clipping: settings.clipping.method,
            object_culling: settings.culling.method,
            triangle_culling: settings.culling.triangles,
            tessellation: Vec2::new(rate.segments_per_unit as f32, rate.eye.is_some().into()),
            point_radius: settings.points.radius,
            point_size_pixels: settings.points.size,
        }
    }
}
