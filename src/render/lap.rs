//! What a picture costs the host.

use std::time::{Duration, Instant};

use serde::Serialize;

use crate::gpu::Gpu;

/// Where the host's own time for a picture went, in milliseconds. Waiting for the picture is in none of them.
#[derive(Clone, Copy, Debug, Default, Serialize)]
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

/// A stretch of time, less the making of pipelines.
pub struct Lap {
    start: Instant,
    pipelines_before: Duration,
}

impl Lap {
    pub fn start(gpu: &Gpu) -> Self {
        Self { start: Instant::now(), pipelines_before: gpu.pipeline_time() }
    }

    pub fn pipelines_ms(&self, gpu: &Gpu) -> f64 {
        (gpu.pipeline_time() - self.pipelines_before).as_secs_f64() * 1e3
    }

    pub fn ms(&self, gpu: &Gpu) -> f64 {
        self.start.elapsed().as_secs_f64() * 1e3 - self.pipelines_ms(gpu)
    }
}
