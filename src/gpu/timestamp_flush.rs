//! Speeds up long raster passes on lavapipe. It sets up and bins triangles on one thread, and its rasterizer threads
//! start only when the pass ends or a timestamp write flushes the bins. So long passes get timestamps that are never
//! read, which lets binning and rasterization overlap.

use std::sync::Arc;

use ash::vk;

use super::command::Command;
use super::device::{Device, Owned};
use super::timer::timestamp_pool;
use crate::Result;

/// This is a multiple of every primitive's index count, so a draw is never split inside a primitive.
const MIN_INDICES_PER_FLUSH: u32 = 24_000;
const MAX_TIMESTAMPS: u32 = 64;

pub struct TimestampFlusher(Owned<vk::QueryPool>);

impl TimestampFlusher {
    /// Returns `None` unless the driver is a software one that supports timestamps.
    pub fn new(device: &Arc<Device>) -> Result<Option<Self>> {
        if !device.is_software() {
            return Ok(None);
        }
        Ok(timestamp_pool(device, MAX_TIMESTAMPS, "flush timestamps")?.map(Self))
    }

    /// Inserts timestamps into `commands`, and returns the query reset to record before the render pass begins.
    pub(super) fn insert_flushes(&self, commands: &mut Vec<Command>) -> Option<Command> {
        let timestamps = insert_timestamps(commands, self.0.raw);
        (timestamps > 0).then_some(Command::ResetQueries(self.0.raw, timestamps))
    }
}

/// Splits long draws, inserts timestamps at regular intervals, and returns the number of timestamps.
fn insert_timestamps(commands: &mut Vec<Command>, pool: vk::QueryPool) -> u32 {
    let total: u64 = commands.iter().map(Command::index_count).sum();
    let step = u64::from(MIN_INDICES_PER_FLUSH) * total.div_ceil(u64::from(MIN_INDICES_PER_FLUSH * MAX_TIMESTAMPS));
    if total <= step {
        return 0;
    }
    let mut timestamps = 0;
    let mut indices_since_flush = 0;
    for command in std::mem::take(commands) {
        let mut add = |piece: Command| {
            indices_since_flush += piece.index_count();
            commands.push(piece);
            if indices_since_flush >= step {
                commands.push(Command::WriteTimestamp(pool, timestamps));
                timestamps += 1;
                indices_since_flush = 0;
            }
        };
        match command {
            // Splitting a draw of several instances would change the primitive order.
            Command::DrawIndexed { indices, instances } if instances.len() == 1 => {
                for start in indices.clone().step_by(step as usize) {
                    let end = (u64::from(start) + step).min(indices.end.into()) as u32;
                    add(Command::DrawIndexed { indices: start..end, instances: instances.clone() });
                }
            }
            other => add(other),
        }
    }
    timestamps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[derive(Debug, PartialEq)]
    struct Run {
        instance: u32,
        indices: std::ops::Range<u32>,
    }

    /// Returns the index ranges of each instance in draw order, with adjacent ranges merged.
    fn runs(commands: &[Command]) -> Vec<Run> {
        let mut runs = Vec::<Run>::new();
        for command in commands {
            let Command::DrawIndexed { indices, instances } = command else { continue };
            assert_eq!(indices.start % 12, 0, "a patch was cut");
            for instance in instances.clone() {
                match runs.last_mut() {
                    Some(last) if last.instance == instance && last.indices.end == indices.start => {
                        last.indices.end = indices.end
                    }
                    _ => runs.push(Run { instance, indices: indices.clone() }),
                }
            }
        }
        runs
    }

    proptest! {
        #[test]
        fn flushes_keep_the_primitive_order_and_fit_in_the_query_pool(
            draws in prop::collection::vec((1..90_000u32, 1..3u32), 0..9),
        ) {
            let draw = |&(patches, count)| Command::DrawIndexed { indices: 0..12 * patches, instances: 0..count };
            let mut commands = Vec::from_iter(draws.iter().map(draw));
            let before = runs(&commands);
            let total: u64 = commands.iter().map(Command::index_count).sum();
            let timestamps = insert_timestamps(&mut commands, vk::QueryPool::null());
            prop_assert_eq!(runs(&commands), before);
            prop_assert!(timestamps <= MAX_TIMESTAMPS);
            prop_assert_eq!(timestamps > 0, total > MIN_INDICES_PER_FLUSH.into());
        }
    }
}
