//! The settings that change what a picture costs and not how it looks, and the views that show why.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How objects out of view are skipped.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Culling {
    /// The shape that is tested against the view.
    pub volume: CullingVolume,
    /// Who tests it.
    pub method: CullingMethod,
    /// Whether the host also drops single triangles that are hidden, turned away, or between the samples. `gpu` culling
    /// leaves them in.
    pub triangles: TriangleCulling,
    /// Whether depth is drawn first, so that nothing hidden is shaded.
    pub depth_prepass: bool,
}

/// The shape that stands for an object when it is tested against a view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullingVolume {
    /// Everything is drawn.
    None,
    /// An axis-aligned box.
    #[default]
    Aabb,
    /// A near-minimal sphere.
    Sphere,
    /// A box along the mesh's principal axes.
    Obb,
}

/// Who tests the objects against a view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullingMethod {
    /// The host, one by one.
    List,
    /// The host, which skips whole regions by an octree.
    #[default]
    Octree,
    /// A compute pass, which writes indirect draws.
    Gpu,
}

/// Whether the host drops single triangles that cannot show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TriangleCulling {
    /// Where it pays: on a software driver, in passes with many triangles for their size.
    #[default]
    Auto,
    /// In every pass that allows it.
    Always,
    /// Whole objects are drawn.
    Never,
}

/// How meshes are grouped and ordered for drawing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Batching {
    /// Whether all uses of a mesh go in one draw.
    pub instancing: bool,
    /// Whether triangles are reordered at load so that they share recent vertices, and vertices to match.
    pub vertex_cache: bool,
}

impl Default for Batching {
    fn default() -> Self {
        Self { instancing: true, vertex_cache: true }
    }
}

/// Pictures of the renderer's own data.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Debugging {
    /// What is shown in place of the lit picture.
    pub view: DebugView,
    /// Whether each pass counts its primitives, for `--dump-frame`.
    pub statistics: bool,
}

/// What is shown in place of the lit picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DebugView {
    /// The lit picture.
    #[default]
    None,
    /// The G-buffer's base colour.
    Albedo,
    /// The G-buffer's world-space normal, from -1 to 1.
    Normal,
    /// The G-buffer's roughness.
    Roughness,
    /// The G-buffer's metalness.
    Metallic,
    /// The G-buffer's baked occlusion.
    Occlusion,
    /// The emission that the G-buffer pass writes.
    Emissive,
    /// The G-buffer's depth: white at the near plane, black at the far one.
    Depth,
    /// The first texture coordinates, in red and green.
    Uv,
    /// The base colour's mip level, from blue at 0 to red at 8.
    Mip,
    /// How many surfaces cover each pixel, from dark red through yellow to white.
    Overdraw,
    /// How many lights each tile's cluster has, from blue at 0 to red at 32.
    Lights,
    /// The lit picture, with the volumes that culling tests.
    Bounds,
    /// Which shadow cascade covers each surface, from red for the nearest to blue.
    Cascades,
}

impl DebugView {
    /// Whether it takes the place of the lit picture, rather than adding to it.
    pub(crate) fn shows_data(self) -> bool {
        !matches!(self, Self::None | Self::Bounds)
    }
}
