//! The statistics and timings of a rendered frame.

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

/// The host's time for a picture by task, in milliseconds. None of them includes waiting for the picture.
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

/// One pass of a frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassReport {
    /// What the pass does. Several passes of a frame may share a name.
    pub name: String,
    /// Its time on the device, barriers included, unless the device has no timestamps.
    pub gpu_ms: Option<f64>,
    /// With `debug.statistics`: the number of triangles, lines, points or patches that it was given, then the number of
    /// primitives after tessellation and geometry shaders.
    pub primitives: Option<[u64; 2]>,
    /// The barriers that it needed, as text.
    pub barriers: Vec<String>,
}

impl PassReport {
    /// Adds `more` to `passes`, summing those of the same name. A long accumulation would otherwise report thousands.
    pub(crate) fn merge(passes: &mut Vec<Self>, more: Vec<Self>) {
        for pass in more {
            let Some(existing) = passes.iter_mut().find(|existing| existing.name == pass.name) else {
                passes.push(pass);
                continue;
            };
            existing.gpu_ms = existing.gpu_ms.zip(pass.gpu_ms).map(|(before, ms)| before + ms);
            existing.primitives = existing.primitives.zip(pass.primitives).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]);
        }
    }
}
