//! The statistics and timings of a rendered frame.

use crate::PassReport;

/// What one frame did, and what it cost.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FrameReport {
    /// The passes, in the order in which they ran.
    pub passes: Vec<PassReport>,
    /// The time that the host spent on the frame.
    pub host: HostTimes,
    /// The number of objects drawn in the camera's view. An object is one instance of a mesh's primitive.
    pub objects_drawn: u64,
    /// The number of objects culled from the camera's view.
    pub objects_culled: u64,
    /// The number of triangles in the objects drawn.
    pub triangles_drawn: u64,
    /// The number of triangles in the objects culled.
    pub triangles_culled: u64,
    /// The device memory held in images and buffers, the scene's own included.
    pub memory_bytes: u64,
    /// Whether refining or presenting the same shot again would improve it, as it does while a path tracer converges.
    pub is_refining: bool,
}

/// The host's time for a picture by task, in milliseconds. None of them includes waiting for the device.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct HostTimes {
    /// Posing the scene, and decoding and uploading what was new in it.
    pub staging_ms: f64,
    /// Building the BVH for ray tracing.
    pub tree_ms: f64,
    /// Culling, and recording the passes.
    pub recording_ms: f64,
    /// Creating pipelines. The other times exclude this.
    pub pipelines_ms: f64,
}
