//! What a renderer tells of a picture once it is drawn.

use crate::PassReport;

/// What one frame did, and what it cost.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FrameReport {
    /// In the order in which they ran.
    pub passes: Vec<PassReport>,
    /// What the host did for them.
    pub host: HostTimes,
    /// Uses of a mesh's primitives that the camera's view drew.
    pub objects_drawn: u64,
    /// Those that it skipped.
    pub objects_culled: u64,
    /// Triangles in the objects drawn.
    pub triangles_drawn: u64,
    /// Triangles in the objects skipped.
    pub triangles_culled: u64,
    /// The device memory held in images and buffers, the scene's own included.
    pub memory_bytes: u64,
    /// Whether refining or presenting the same shot again would improve it, as it does while a path tracer converges.
    pub is_refining: bool,
}

/// Where the host's own time for a picture went, in milliseconds. Waiting for the picture is in none of them.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct HostTimes {
    /// Posing the scene, and decoding and uploading what was new in it.
    pub staging_ms: f64,
    /// Building the tree for rays.
    pub tree_ms: f64,
    /// Culling, and recording the passes.
    pub recording_ms: f64,
    /// Making pipelines. The others leave this out.
    pub pipelines_ms: f64,
}
