//! How much work one submission may hold. Operating systems reset a GPU that spends seconds on one, and devices differ
//! in speed by a factor of thousands, so the budget follows the measured time of earlier submissions.

use std::time::Duration;

/// Tracing one ray counts as much as this many vertices or pixels.
pub const WORK_PER_RAY: u64 = 128;

const MIN_WORK: u64 = 1 << 20;
const INITIAL_WORK: u64 = 1 << 24;
/// Cheap work can precede expensive work, so even a fast device gets no more than this: four million rays.
const MAX_WORK: u64 = 1 << 29;
/// One measurement raises the budget by at most this factor.
const MAX_GROWTH: u64 = 4;

pub struct WorkBudget {
    /// A rough count of vertices, pixels and invocations.
    pub work: u64,
    /// How long a submission should take.
    pub target: Duration,
}

/// The time of one submission, as the host saw it.
#[derive(Clone, Copy)]
pub enum Measured {
    Exactly(Duration),
    /// The submission had finished before the host looked.
    AtMost(Duration),
}

impl WorkBudget {
    pub fn new(target: Duration) -> Self {
        Self { work: INITIAL_WORK, target }
    }

    /// A submission with no declared work says nothing about the device's speed.
    pub fn update(&mut self, work: u64, measured: Measured) {
        let (Measured::Exactly(time) | Measured::AtMost(time)) = measured;
        let fitting = (work as f64 * self.target.div_duration_f64(time)) as u64;
        self.work = match measured {
            _ if work == 0 => self.work,
            _ if time <= self.target => fitting.clamp(self.work, MAX_GROWTH * self.work),
            Measured::Exactly(_) => fitting.min(self.work),
            Measured::AtMost(_) => self.work,
        }
        .clamp(MIN_WORK, MAX_WORK);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_settles_on_the_target_time_within_its_limits() {
        let target = Duration::from_millis(100);
        for (work_per_second, expected) in [(1e6, MIN_WORK), (5e7, 5_000_000), (2e9, 200_000_000), (1e12, MAX_WORK)] {
            let mut budget = WorkBudget::new(target);
            for _ in 0..4 {
                let time = Duration::from_secs_f64(budget.work as f64 / work_per_second);
                budget.update(budget.work, Measured::Exactly(time));
            }
            assert!(budget.work.abs_diff(expected) < 10, "{work_per_second}: {}", budget.work);
        }
    }

    #[test]
    fn a_host_that_looks_late_does_not_lower_the_budget() {
        let mut budget = WorkBudget::new(Duration::from_millis(100));
        budget.update(INITIAL_WORK, Measured::AtMost(Duration::from_secs(60)));
        assert_eq!(budget.work, INITIAL_WORK);
    }
}
