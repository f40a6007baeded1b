//! What each pass of a frame cost, from timestamp queries, and which barriers it needed.

use std::sync::Arc;

use ash::vk;
use serde::Serialize;

use super::garbage::{Garbage, Owned};
use super::{Device, Doing};
use crate::Result;

/// Passes beyond this many in one frame go untimed.
const MOST_TIMED_PASSES: usize = 2048;

/// One pass of a frame.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PassReport {
    /// What the pass does. Several passes of a frame may share a name.
    pub name: String,
    /// Its time on the device, barriers included, unless the device has no timestamps.
    pub gpu_ms: Option<f64>,
    /// The barriers that it needed, in words.
    pub barriers: Vec<String>,
}

pub struct Timer {
    device: Arc<Device>,
    /// `None` on a queue without timestamps.
    pool: Option<Owned<vk::QueryPool>>,
    pub passes: Vec<PassReport>,
}

impl Timer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP);
        // SAFETY: a plain creation.
        let create = || unsafe { device.raw.create_query_pool(&info.query_count(2 * MOST_TIMED_PASSES as u32), None) };
        let pool = (device.adapter.timestamp_bits > 0).then(create).transpose().doing("creating a query pool")?;
        let pool = pool.map(|pool| device.own(pool, Garbage::QueryPool, "pass timestamps"));
        Ok(Self { device: device.clone(), pool, passes: Vec::new() })
    }

    /// # Safety
    /// `commands` must be recording, outside a render pass, and the timer's last frame must have finished.
    pub unsafe fn begin_pass(&mut self, commands: vk::CommandBuffer, name: &str) {
        self.passes.push(PassReport { name: name.into(), gpu_ms: None, barriers: Vec::new() });
        if let Some((pool, query)) = self.current_query() {
            // SAFETY: the caller's promise.
            unsafe {
                self.device.raw.cmd_reset_query_pool(commands, pool, query, 2);
                self.device.raw.cmd_write_timestamp2(commands, vk::PipelineStageFlags2::ALL_COMMANDS, pool, query);
            }
        }
    }

    /// # Safety
    /// As for [`Self::begin_pass`], which must have come just before.
    pub unsafe fn end_pass(&mut self, commands: vk::CommandBuffer) {
        if let Some((pool, query)) = self.current_query() {
            // SAFETY: the caller's promise.
            unsafe {
                self.device.raw.cmd_write_timestamp2(commands, vk::PipelineStageFlags2::ALL_COMMANDS, pool, query + 1)
            };
        }
    }

    fn current_query(&self) -> Option<(vk::QueryPool, u32)> {
        let pass = self.passes.len().checked_sub(1).filter(|&pass| pass < MOST_TIMED_PASSES)?;
        Some((self.pool.as_ref()?.raw, 2 * pass as u32))
    }

    /// The passes of a frame that has finished, with their times.
    pub fn take_passes(&mut self) -> Result<Vec<PassReport>> {
        let mut passes = std::mem::take(&mut self.passes);
        if let Some(pool) = self.pool.as_ref().filter(|_| !passes.is_empty()) {
            let mut ticks = vec![0u64; 2 * passes.len().min(MOST_TIMED_PASSES)];
            // SAFETY: these queries are inside the pool.
            unsafe { self.device.raw.get_query_pool_results(pool.raw, 0, &mut ticks, vk::QueryResultFlags::TYPE_64) }
                .doing("reading timestamps")?;
            let (bits, period_ns) = (self.device.adapter.timestamp_bits, self.device.limits().timestamp_period);
            for (pass, ticks) in passes.iter_mut().zip(ticks.chunks(2)) {
                pass.gpu_ms = Some(elapsed_ms(ticks[0], ticks[1], bits, period_ns));
            }
        }
        Ok(passes)
    }
}

/// The counter may have fewer than 64 bits, and may wrap between the two readings.
fn elapsed_ms(start: u64, end: u64, valid_bits: u32, period_ns: f32) -> f64 {
    (end.wrapping_sub(start) & (u64::MAX >> (64 - valid_bits))) as f64 * f64::from(period_ns) / 1e6
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_narrow_counter_may_wrap() {
        assert_eq!(super::elapsed_ms((1 << 36) - 1000, 24_000, 36, 80.0), 2.0);
    }
}
