//! Timing the host's share of a picture.

use std::time::{Duration, Instant};

use crate::gpu::Gpu;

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
