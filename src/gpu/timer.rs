//! GPU profiling: the time, primitive counts and barriers of each pass, from timestamp and pipeline statistics queries.

use std::sync::Arc;

use ash::vk;

use super::device::{DeferredObject, Device, Owned};
use super::error::VkResultExt;
use crate::{PassReport, Result};

/// Passes beyond this many in one frame are not timed.
const MAX_TIMED_PASSES: usize = 2048;

pub struct GpuTimer {
    device: Arc<Device>,
    /// Two queries per pass, or `None` if the queue does not support timestamps.
    timestamp_pool: Option<Owned<vk::QueryPool>>,
    /// One query per pass. The pool is created on first use.
    statistics_pool: Option<Owned<vk::QueryPool>>,
    /// Whether the passes that begin from now on count their primitives.
    counts_primitives: bool,
    pub passes: Vec<PassReport>,
}

fn query_pool(device: &Arc<Device>, info: vk::QueryPoolCreateInfo, name: &str) -> Result<Owned<vk::QueryPool>> {
    // SAFETY: each caller has checked that the device supports the query type.
    let pool = unsafe { device.raw.create_query_pool(&info, None) }.context("creating a query pool")?;
    Ok(device.own(pool, DeferredObject::QueryPool, name))
}

/// Creates a pool of timestamp queries, or returns `None` if the queue does not support them.
pub(super) fn timestamp_pool(device: &Arc<Device>, count: u32, name: &str) -> Result<Option<Owned<vk::QueryPool>>> {
    let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(count);
    (device.adapter.timestamp_valid_bits > 0).then(|| query_pool(device, info, name)).transpose()
}

impl GpuTimer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let timestamp_pool = timestamp_pool(device, 2 * MAX_TIMED_PASSES as u32, "pass timestamps")?;
        Ok(Self {
            device: device.clone(),
            timestamp_pool,
            statistics_pool: None,
            counts_primitives: false,
            passes: Vec::new(),
        })
    }

    pub fn reset(&mut self) {
        self.passes.clear();
        self.counts_primitives = false;
    }

    /// Enables pipeline statistics until the next reset.
    pub fn count_primitives(&mut self) -> Result<()> {
        use vk::QueryPipelineStatisticFlags as Statistic;
        let device = &self.device;
        device.require(device.features().pipeline_statistics_query, "pipelineStatisticsQuery", "debug.statistics")?;
        if self.statistics_pool.is_none() {
            let info = (vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::PIPELINE_STATISTICS))
                .pipeline_statistics(Statistic::INPUT_ASSEMBLY_PRIMITIVES | Statistic::CLIPPING_INVOCATIONS);
            self.statistics_pool =
                Some(query_pool(device, info.query_count(MAX_TIMED_PASSES as u32), "pass statistics")?);
        }
        self.counts_primitives = true;
        Ok(())
    }

    /// # Safety
    /// `command_buffer` must be recording, outside a render pass, and the timer's last frame must have finished.
    pub unsafe fn begin_pass(&mut self, command_buffer: vk::CommandBuffer, name: &str) {
        let primitives = (self.counts_primitives && self.passes.len() < MAX_TIMED_PASSES).then_some([0; 2]);
        self.passes.push(PassReport { name: name.into(), gpu_ms: None, primitives, barriers: Vec::new() });
        if let Some((pool, query)) = self.statistics_query() {
            // SAFETY: the caller upholds this function's contract.
            unsafe {
                self.device.raw.cmd_reset_query_pool(command_buffer, pool, query, 1);
                self.device.raw.cmd_begin_query(command_buffer, pool, query, Default::default());
            }
        }
        if let Some((pool, query)) = self.timestamp_query() {
            // SAFETY: the caller upholds this function's contract.
            unsafe {
                self.device.raw.cmd_reset_query_pool(command_buffer, pool, query, 2);
                self.device.raw.cmd_write_timestamp2(
                    command_buffer,
                    vk::PipelineStageFlags2::ALL_COMMANDS,
                    pool,
                    query,
                );
            }
        }
    }

    /// # Safety
    /// The requirements of [`Self::begin_pass`] apply, and it must have been called for this pass.
    pub unsafe fn end_pass(&mut self, command_buffer: vk::CommandBuffer) {
        if let Some((pool, query)) = self.statistics_query() {
            // SAFETY: the caller upholds this function's contract.
            unsafe { self.device.raw.cmd_end_query(command_buffer, pool, query) };
        }
        if let Some((pool, query)) = self.timestamp_query() {
            // SAFETY: the caller upholds this function's contract.
            unsafe {
                self.device.raw.cmd_write_timestamp2(
                    command_buffer,
                    vk::PipelineStageFlags2::ALL_COMMANDS,
                    pool,
                    query + 1,
                )
            };
        }
    }

    fn statistics_query(&self) -> Option<(vk::QueryPool, u32)> {
        self.passes.last()?.primitives?;
        Some((self.statistics_pool.as_ref()?.raw, self.passes.len() as u32 - 1))
    }

    fn timestamp_query(&self) -> Option<(vk::QueryPool, u32)> {
        let pass = self.passes.len().checked_sub(1).filter(|&pass| pass < MAX_TIMED_PASSES)?;
        Some((self.timestamp_pool.as_ref()?.raw, 2 * pass as u32))
    }

    /// Reads the query results and returns the pass reports. The frame must have finished.
    pub fn take_passes(&mut self) -> Result<Vec<PassReport>> {
        let mut passes = std::mem::take(&mut self.passes);
        if let Some(pool) = self.timestamp_pool.as_ref().filter(|_| !passes.is_empty()) {
            let mut ticks = vec![0u64; 2 * passes.len().min(MAX_TIMED_PASSES)];
            // SAFETY: these queries are inside the pool.
            unsafe { self.device.raw.get_query_pool_results(pool.raw, 0, &mut ticks, vk::QueryResultFlags::TYPE_64) }
                .context("reading timestamps")?;
            let bits = self.device.adapter.timestamp_valid_bits;
            let period_ns = self.device.limits().timestamp_period;
            for (pass, ticks) in passes.iter_mut().zip(ticks.chunks(2)) {
                pass.gpu_ms = Some(elapsed_ms(ticks[0], ticks[1], bits, period_ns));
            }
        }
        for (query, pass) in (0..).zip(&mut passes) {
            let Some((counts, pool)) = pass.primitives.as_mut().zip(self.statistics_pool.as_ref()) else { continue };
            let counts = std::slice::from_mut(counts);
            let flags = vk::QueryResultFlags::TYPE_64;
            // SAFETY: this query was ended, and its result has two values.
            unsafe { self.device.raw.get_query_pool_results(pool.raw, query, counts, flags) }
                .context("reading statistics")?;
        }
        Ok(passes)
    }
}

/// Converts two timestamps to a duration. The counter may have fewer than 64 bits, and may wrap between them.
fn elapsed_ms(start: u64, end: u64, valid_bits: u32, period_ns: f32) -> f64 {
    (end.wrapping_sub(start) & (u64::MAX >> (64 - valid_bits))) as f64 * f64::from(period_ns) / 1e6
}

#[cfg(test)]
mod tests {
    #[test]
    fn elapsed_time_allows_for_a_counter_that_wraps() {
        assert_eq!(super::elapsed_ms((1 << 36) - 1000, 24_000, 36, 80.0), 2.0);
    }
}
