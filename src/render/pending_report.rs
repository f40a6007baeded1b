//! The report of a picture whose frames have been submitted, but may not have finished.

use super::draw::PendingCounts;
use super::pass_log::PassLog;
use crate::gpu::Gpu;
use crate::prepare::DrawCounts;
use crate::{FrameReport, HostTimes, Result};

pub struct PendingReport {
    pub log: PassLog,
    pub drawn: PendingCounts,
    pub total: DrawCounts,
    pub host: HostTimes,
    /// Whether a progressive ray tracer has more samples to add.
    pub is_refining: bool,
}

impl PendingReport {
    pub fn wait(self, gpu: &mut Gpu) -> Result<FrameReport> {
        Ok(FrameReport {
            passes: self.log.wait(gpu)?,
            host: self.host,
            memory_bytes: gpu.device().allocated_bytes(),
            is_refining: self.is_refining,
            ..self.drawn.wait(gpu)?.report(self.total)
        })
    }

    /// What is known without waiting. `previous` supplies what only the device can tell.
    #[cfg(feature = "viewer")]
    pub fn or_previous(&self, mut previous: FrameReport) -> FrameReport {
        let (passes, memory_bytes) = (std::mem::take(&mut previous.passes), previous.memory_bytes);
        let counts = match self.drawn {
            PendingCounts::Known(drawn) => drawn.report(self.total),
            PendingCounts::InDrawCommands(..) => previous,
        };
        FrameReport { passes, host: self.host, memory_bytes, is_refining: self.is_refining, ..counts }
    }
}
