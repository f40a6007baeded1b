//! lavapipe sets a pass's triangles up on one thread, and its other threads start on them only when the pass ends or a
//! timestamp is written. So long passes get timestamps that nobody reads, and the two kinds of work overlap.

use std::sync::Arc;

use ash::vk;

use super::device::{Device, Owned};
use super::raster_command::Command;
use super::timer::timestamp_pool;
use crate::Result;

/// A multiple of the number of indices in any primitive.
const STEP_INDICES: u32 = 24_000;
const MOST_STAMPS: u32 = 64;

pub struct Pacer(Owned<vk::QueryPool>);

impl Pacer {
    /// `None` for a device that needs none.
    pub fn new(device: &Arc<Device>) -> Result<Option<Self>> {
        if !device.is_software() {
            return Ok(None);
        }
        Ok(timestamp_pool(device, MOST_STAMPS, "pacing timestamps")?.map(Self))
    }

    /// Returns what must be recorded before the pass begins.
    pub(super) fn pace(&self, commands: &mut Vec<Command>) -> Option<Command> {
        let stamps = insert_stamps(commands, self.0.raw);
        (stamps > 0).then_some(Command::ResetStamps(self.0.raw, stamps))
    }
}

/// Cuts long draws into pieces, and returns the number of timestamps between them.
fn insert_stamps(commands: &mut Vec<Command>, pool: vk::QueryPool) -> u32 {
    let total: u64 = commands.iter().map(Command::index_count).sum();
    let step = u64::from(STEP_INDICES) * total.div_ceil(u64::from(STEP_INDICES * MOST_STAMPS));
    if total <= step {
        return 0;
    }
    let (mut stamps, mut since) = (0, 0);
    for command in std::mem::take(commands) {
        let mut add = |piece: Command| {
            since += piece.index_count();
            commands.push(piece);
            if since >= step {
                commands.push(Command::Stamp(pool, stamps));
                (stamps, since) = (stamps + 1, 0);
            }
        };
        match command {
            // Cutting a draw of several instances would change the order of its triangles.
            Command::DrawIndexed { indices, instances } if instances.len() == 1 => {
                for start in indices.clone().step_by(step as usize) {
                    let end = (u64::from(start) + step).min(indices.end.into()) as u32;
                    add(Command::DrawIndexed { indices: start..end, instances: instances.clone() });
                }
            }
            other => add(other),
        }
    }
    stamps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The instances and indices in the order in which they are drawn, with neighbouring runs joined.
    fn runs(commands: &[Command]) -> Vec<(u32, u32, u32)> {
        let mut runs = Vec::<(u32, u32, u32)>::new();
        for command in commands {
            let Command::DrawIndexed { indices, instances } = command else { continue };
            assert_eq!(indices.start % 12, 0, "a patch was cut");
            for instance in instances.clone() {
                match runs.last_mut() {
                    Some(last) if (last.0, last.2) == (instance, indices.start) => last.2 = indices.end,
                    _ => runs.push((instance, indices.start, indices.end)),
                }
            }
        }
        runs
    }

    proptest! {
        #[test]
        fn pacing_keeps_the_order_of_triangles_and_stays_in_its_pool(
            draws in prop::collection::vec((1..90_000u32, 1..3u32), 0..9),
        ) {
            let draw = |&(patches, count)| Command::DrawIndexed { indices: 0..12 * patches, instances: 0..count };
            let mut commands = Vec::from_iter(draws.iter().map(draw));
            let (before, total) = (runs(&commands), commands.iter().map(Command::index_count).sum::<u64>());
            let stamps = insert_stamps(&mut commands, vk::QueryPool::null());
            prop_assert_eq!(runs(&commands), before);
            prop_assert!(stamps <= MOST_STAMPS);
            prop_assert_eq!(stamps > 0, total > STEP_INDICES.into());
        }
    }
}
