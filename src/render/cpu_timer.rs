//! Times the host's work on a frame.

use std::time::{Duration, Instant};

use crate::gpu::Gpu;

pub struct CpuTimer {
    start: Instant,
    pipeline_time_at_start: Duration,
    encoding_time_at_start: Duration,
}

impl CpuTimer {
    pub fn start(gpu: &Gpu) -> Self {
        Self {
            start: Instant::now(),
            pipeline_time_at_start: gpu.pipeline_time(),
            encoding_time_at_start: gpu.encoding_time(),
        }
    }

    /// The time since the start that went into creating pipelines.
    pub fn pipelines_ms(&self, gpu: &Gpu) -> f64 {
        (gpu.pipeline_time() - self.pipeline_time_at_start).as_secs_f64() * 1e3
    }

    /// The time since the start that went into encoding and submitting command buffers.
    pub fn encoding_ms(&self, gpu: &Gpu) -> f64 {
        (gpu.encoding_time() - self.encoding_time_at_start).as_secs_f64() * 1e3
    }

    /// The time since the start that went into neither of those.
    pub fn ms(&self, gpu: &Gpu) -> f64 {
        self.start.elapsed().as_secs_f64() * 1e3 - self.pipelines_ms(gpu) - self.encoding_ms(gpu)
    }
}
