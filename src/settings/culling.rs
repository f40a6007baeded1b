//! The settings of culling and batching, which change what a picture costs but not how it looks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How geometry that cannot be seen is skipped.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Culling {
    /// The bounding volume that is tested against the view frustum.
    pub volume: CullingVolume,
    /// How the frustum test is run.
    pub method: CullingMethod,
    /// Whether the CPU also culls individual triangles that are occluded, face away or cover no sample. `gpu` culling
    /// keeps them.
    pub triangles: TriangleCulling,
    /// Whether a depth prepass runs first, so that hidden surfaces are not shaded.
    pub depth_prepass: bool,
}

/// The bounding volume by which an object is frustum culled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullingVolume {
    /// No frustum culling: everything is drawn.
    None,
    /// An axis-aligned box.
    #[default]
    Aabb,
    /// A near-minimal sphere.
    Sphere,
    /// A box along the mesh's principal axes.
    Obb,
}

/// How the frustum test is run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullingMethod {
    /// The CPU tests every object.
    List,
    /// The CPU walks an octree, which rejects whole regions at once.
    #[default]
    Octree,
    /// A compute pass tests the objects and writes indirect draws.
    Gpu,
}

/// When the CPU culls individual triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TriangleCulling {
    /// Only where it saves time: on a software driver, in passes with many triangles for their resolution.
    #[default]
    Auto,
    /// In every pass that allows it.
    Always,
    /// Never: objects are drawn whole.
    Never,
}

/// How meshes are grouped and ordered for drawing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Batching {
    /// Whether all instances of a mesh share one draw call.
    pub instancing: bool,
    /// Whether triangles and vertices are reordered at load to make better use of the vertex cache.
    pub vertex_cache: bool,
}

impl Default for Batching {
    fn default() -> Self {
        Self { instancing: true, vertex_cache: true }
    }
}
