//! The settings of debug views and statistics.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Debug views and statistics.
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
    /// The number of surfaces that cover each pixel, from dark red through yellow to white.
    Overdraw,
    /// The number of lights in each tile's cluster, from blue at 0 to red at 32.
    Lights,
    /// The lit picture, with the bounding volumes that culling tests.
    Bounds,
    /// The shadow cascade that covers each surface, from red for the nearest to blue.
    Cascades,
}

impl DebugView {
    /// Whether the view replaces the lit picture, rather than drawing over it.
    pub(crate) fn replaces_shading(self) -> bool {
        !matches!(self, Self::None | Self::Bounds)
    }
}
