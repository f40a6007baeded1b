//! GPU profiling: the time, primitive counts and barriers of each pass, from timestamp and pipeline statistics queries.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::barriers::BarrierBatch;
use super::device::{DeferredObject, Device, Owned};
use super::error::VkResultExt;
use crate::{PassReport, Result};

/// Passes beyond this many in one frame are not timed.
const MAX_TIMED_PASSES: usize = 2048;

/// The pass reports of one frame, which [`Gpu::wait_for_passes`](super::Gpu::wait_for_passes) returns.
pub struct Profile {
    pub(super) frame_number: u64,
    /// The timer fills this in when the frame has finished.
    passes: Arc<Mutex<Vec<PassReport>>>,
}

impl Profile {
    pub(super) fn take(self) -> Vec<PassReport> {
        std::mem::take(&mut self.passes.lock())
    }
}

pub struct GpuTimer {
    device: Arc<Device>,
    /// Two queries per pass. Like the other pool, it is created on first use.
    timestamp_pool: Option<Owned<vk::QueryPool>>,
    /// One query per pass.
    statistics_pool: Option<Owned<vk::QueryPool>>,
    counts_primitives: bool,
    passes: Vec<PassReport>,
    /// Where the reports go. A frame that nobody profiles has no queries.
    destination: Option<Arc<Mutex<Vec<PassReport>>>>,
}

pub(super) fn query_pool(
    device: &Arc<Device>,
    info: vk::QueryPoolCreateInfo,
    name: &str,
) -> Result<Owned<vk::QueryPool>> {
    // SAFETY: each caller has checked that the device supports the query type.
    let pool = unsafe { device.raw.create_query_pool(&info, None) }.context("creating a query pool")?;
    Ok(device.own(pool, DeferredObject::QueryPool, name))
}

/// Creates a pool of timestamp queries, or returns `None` if the queue does not support them.
pub(super) fn timestamp_pool(device: &Arc<Device>, count: u32, name: &str) -> Result<Option<Owned<vk::QueryPool>>> {
    let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(count);
    (device.capabilities().timestamp_valid_bits > 0).then(|| query_pool(device, info, name)).transpose()
}

impl GpuTimer {
    pub fn new(device: &Arc<Device>) -> Self {
        Self {
            device: device.clone(),
            timestamp_pool: None,
            statistics_pool: None,
            counts_primitives: false,
            passes: Vec::new(),
            destination: None,
        }
    }

    /// Profiles the passes that are encoded until [`Self::finish`].
    pub fn start(&mut self, frame_number: u64, counts_primitives: bool) -> Result<Profile> {
        use vk::QueryPipelineStatisticFlags as Statistic;
        let device = &self.device;
        if device.times_passes && self.timestamp_pool.is_none() {
            self.timestamp_pool = timestamp_pool(device, 2 * MAX_TIMED_PASSES as u32, "pass timestamps")?;
        }
        if counts_primitives && self.statistics_pool.is_none() {
            device.require(
                device.features().pipeline_statistics_query,
                "pipelineStatisticsQuery",
                "debug.statistics",
            )?;
            let info = (vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::PIPELINE_STATISTICS))
                .pipeline_statistics(Statistic::INPUT_ASSEMBLY_PRIMITIVES | Statistic::CLIPPING_INVOCATIONS);
            self.statistics_pool =
                Some(query_pool(device, info.query_count(MAX_TIMED_PASSES as u32), "pass statistics")?);
        }
        self.counts_primitives = counts_primitives;
        Ok(Profile { frame_number, passes: self.destination.insert(Arc::default()).clone() })
    }

    /// Whether the current pass has timestamps.
    pub fn is_timing(&self) -> bool {
        self.timestamp_query().is_some()
    }

    /// # Safety
    /// `buffer` must be recording, outside a render pass, and the timer's last frame must have finished.
    pub unsafe fn begin_pass(&mut self, buffer: vk::CommandBuffer, name: &str) {
        if self.destination.is_none() {
            return;
        }
        let primitives = (self.counts_primitives && self.passes.len() < MAX_TIMED_PASSES).then_some([0; 2]);
        self.passes.push(PassReport { name: name.into(), gpu_ms: None, primitives, barriers: Vec::new() });
        let device = &self.device.raw;
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            if let Some((pool, query)) = self.statistics_query() {
                device.cmd_reset_query_pool(buffer, pool, query, 1);
                device.cmd_begin_query(buffer, pool, query, Default::default());
            }
            if let Some((pool, query)) = self.timestamp_query() {
                device.cmd_reset_query_pool(buffer, pool, query, 2);
                device.cmd_write_timestamp2(buffer, vk::PipelineStageFlags2::ALL_COMMANDS, pool, query);
            }
        }
    }

    /// Adds barriers to the current pass's report.
    pub fn add_barriers(&mut self, batch: &BarrierBatch) {
        self.passes.last_mut().into_iter().for_each(|pass| pass.barriers.extend(batch.descriptions()));
    }

    /// # Safety
    /// The requirements of [`Self::begin_pass`] apply, and it must have been called for this pass.
    pub unsafe fn end_pass(&mut self, buffer: vk::CommandBuffer) {
        let device = &self.device.raw;
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            if let Some((pool, query)) = self.statistics_query() {
                device.cmd_end_query(buffer, pool, query);
            }
            if let Some((pool, query)) = self.timestamp_query() {
                device.cmd_write_timestamp2(buffer, vk::PipelineStageFlags2::ALL_COMMANDS, pool, query + 1);
            }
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

    /// Reads the query results into the frame's [`Profile`]. The frame must have finished.
    pub fn finish(&mut self) {
        let mut passes = std::mem::take(&mut self.passes);
        let Some(destination) = self.destination.take().filter(|_| !passes.is_empty()) else { return };
        let count = passes.len().min(MAX_TIMED_PASSES);
        if let Some(pool) = &self.timestamp_pool {
            let bits = self.device.capabilities().timestamp_valid_bits;
            let period_ns = self.device.limits().timestamp_period;
            let results = self.results::<2>(pool, 2 * count);
            let ticks = Vec::from_iter(results.into_iter().map(|[ticks, is_ready]| (is_ready != 0).then_some(ticks)));
            for (pass, ticks) in passes.iter_mut().zip(ticks.chunks(2)) {
                pass.gpu_ms = elapsed_ms(ticks[0], ticks[1], bits, period_ns);
            }
        }
        if let Some(pool) = self.statistics_pool.as_ref().filter(|_| self.counts_primitives) {
            for (pass, [given, clipped, is_ready]) in passes.iter_mut().zip(self.results(pool, count)) {
                pass.primitives = (is_ready != 0).then_some([given, clipped]);
            }
        }
        *destination.lock() = passes;
    }

    /// Returns the values of the first `count` queries, each followed by a word that is 0 unless it is ready.
    fn results<const WORDS: usize>(&self, pool: &Owned<vk::QueryPool>, count: usize) -> Vec<[u64; WORDS]> {
        let mut results = vec![[0; WORDS]; count];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WITH_AVAILABILITY;
        // SAFETY: these queries are inside the pool. A failure leaves them marked as not ready.
        let _ = unsafe { self.device.raw.get_query_pool_results(pool.raw, 0, &mut results, flags) };
        results
    }
}

/// Converts two timestamps to a duration, unless one is missing or zero, or they are out of order. The counter may have
/// fewer than 64 bits and may wrap between them, so a difference of over half its range counts as negative.
fn elapsed_ms(start: Option<u64>, end: Option<u64>, valid_bits: u32, period_ns: f32) -> Option<f64> {
    let mask = u64::MAX >> (64 - valid_bits);
    let [start, end] = [start, end].map(|ticks| ticks.filter(|ticks| ticks & mask != 0));
    let ticks = end?.wrapping_sub(start?) & mask;
    (ticks <= mask / 2 && period_ns > 0.0).then(|| ticks as f64 * f64::from(period_ns) / 1e6)
}

#[cfg(test)]
mod tests {
    use super::elapsed_ms;

    #[test]
    fn elapsed_time_allows_for_a_counter_that_wraps() {
        assert_eq!(elapsed_ms(Some((1 << 36) - 1000), Some(24_000), 36, 80.0), Some(2.0));
    }

    #[test]
    fn a_timestamp_that_is_missing_zero_or_out_of_order_gives_no_time() {
        for bits in [36, 64] {
            assert_eq!(elapsed_ms(Some(5000), Some(5000), bits, 1.0), Some(0.0));
            for (start, end) in
                [(None, Some(9)), (Some(9), None), (Some(0), Some(9)), (Some(9), Some(0)), (Some(9), Some(8))]
            {
                assert_eq!(elapsed_ms(start, end, bits, 1.0), None, "{start:?} to {end:?}");
            }
        }
    }
}
