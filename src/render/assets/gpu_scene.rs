//! A prepared scene whose meshes and materials are on the device.

use std::sync::Arc;

use glam::Vec3;

use super::material::GpuMaterial;
use super::mesh::{GpuMesh, VertexStreams};
use crate::gpu::shaders::PATCH_VERTICES;
use crate::prepare::{RenderObject, RenderScene};

pub type GpuScene = RenderScene<GpuResources>;
pub type GpuObject = RenderObject<GpuResources>;

/// What Vulkan draws an object from.
pub struct GpuResources {
    pub mesh: Arc<GpuMesh>,
    pub material: Arc<GpuMaterial>,
    /// For a skinned or morphed object, the streams that the deform pass fills.
    pub deformed: Option<Box<VertexStreams>>,
}

impl GpuObject {
    pub fn vertex_streams(&self) -> &VertexStreams {
        self.resources.deformed.as_deref().unwrap_or(&self.resources.mesh.streams)
    }

    /// Its rest positions and its indices, in the order that the device has them.
    pub fn positions_and_indices(&self) -> (&[Vec3], &[u32]) {
        match &self.resources.mesh.stored {
            Some(stored) => (&stored.positions, &stored.indices),
            None => (&self.geometry().positions, &self.geometry().indices),
        }
    }

    /// The number of indices in one draw of it.
    pub fn index_count(&self) -> u32 {
        self.positions_and_indices().1.len() as u32 * if self.key.has_patches() { PATCH_VERTICES / 3 } else { 1 }
    }

    /// Whether any of its maps shows a camera's view.
    pub fn has_camera_textures(&self) -> bool {
        !self.resources.material.camera_textures.is_empty()
    }
}
