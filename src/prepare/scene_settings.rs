//! The settings that a prepared scene depends on.

use super::mesh_key::MeshKey;
use crate::Settings;
use crate::settings::{CullingVolume, Relief, ShadingModel, TessellationTechnique};

/// A device can keep a [`RenderScene`](super::RenderScene) while these stay equal.
#[derive(Clone, Copy, PartialEq)]
pub struct SceneSettings {
    pub is_unlit: bool,
    pub relief: Relief,
    pub has_ground: bool,
    pub culling_volume: CullingVolume,
    pub instancing: bool,
    pub tessellation: TessellationTechnique,
    pub subdivide: bool,
    pub sprites: bool,
    /// Whether a material's `geometry_copies` are drawn.
    pub copies: bool,
    /// The flags among `DISPLACED` and `POINTS` for which the device has to use the vertex stage.
    pub in_vertex_stage: MeshKey,
}

impl SceneSettings {
    pub fn new(settings: &Settings) -> Self {
        Self {
            is_unlit: settings.shading.model == ShadingModel::Unlit,
            relief: settings.textures.relief,
            has_ground: settings.ground.enabled,
            culling_volume: settings.culling.volume,
            instancing: settings.batching.instancing,
            tessellation: settings.tessellation.technique,
            subdivide: settings.geometry.subdivide,
            sprites: settings.points.sprites,
            copies: true,
            in_vertex_stage: MeshKey::EMPTY,
        }
    }
}
