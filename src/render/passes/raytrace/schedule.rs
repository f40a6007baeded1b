//! Decides how many samples each round of tracing takes, and which blocks of pixels get them.

use crate::settings::Raytrace;

/// A round's sum is added to the film as one number, which keeps the precision of a long exposure.
const MAX_SAMPLES_PER_ROUND: u32 = 64;
/// Fewer samples tell too little about their noise.
const MIN_SAMPLES_BEFORE_ADAPTING: u32 = 4;
/// Every block gets at least one part in this many of the mean, and at most this multiple of it.
const MAX_ADAPTATION: u32 = 4;
/// A progressive step aims to take this long, so that a window stays responsive. It takes at least one sample.
#[cfg(feature = "viewer")]
const STEP_SECONDS: f64 = 0.05;

/// How many of a traced picture's samples one call takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    /// All of them, from the start.
    Complete,
    /// A few, which are added to those of the last call if nothing has changed since.
    #[cfg(feature = "viewer")]
    Step,
}

/// How far a picture has come.
#[derive(Clone, Copy, Default)]
pub struct Schedule {
    /// The mean number of samples per pixel.
    pub samples_done: u32,
    seconds_spent: f64,
    /// This is from the last round alone, since the first may include compiling the shader.
    seconds_per_sample: f64,
}

impl Schedule {
    /// The mean number of samples that the next round should reach, unless the picture is finished.
    pub fn next_round(&self, settings: &Raytrace, progress: Progress) -> Option<u32> {
        let done = self.samples_done;
        let affordable = |seconds: f64| if done == 0 { 1 } else { (seconds / self.seconds_per_sample).round() as u32 };
        let mut count = MAX_SAMPLES_PER_ROUND.min(settings.samples - done);
        if settings.adaptive {
            count = count.min(done.max(MIN_SAMPLES_BEFORE_ADAPTING));
        }
        if settings.seconds > 0.0 {
            count = count.min(done.max(1)).min(affordable(f64::from(settings.seconds) - self.seconds_spent));
        }
        count = match progress {
            Progress::Complete => count,
            #[cfg(feature = "viewer")]
            Progress::Step => count.min(affordable(STEP_SECONDS).max(1)),
        };
        (count > 0).then_some(done + count)
    }

    pub fn end_round(&mut self, samples_done: u32, seconds: f64) {
        self.seconds_per_sample = seconds.max(1e-6) / f64::from(samples_done - self.samples_done);
        self.seconds_spent += seconds;
        self.samples_done = samples_done;
    }

    /// Whether the next round follows the noise.
    pub fn adapts(&self, settings: &Raytrace) -> bool {
        settings.adaptive && self.samples_done >= MIN_SAMPLES_BEFORE_ADAPTING
    }

    /// Describes a picture that has `samples` so far, `round_seconds` into its current round.
    pub fn describe(&self, settings: &Raytrace, samples: f64, round_seconds: f64) -> String {
        let spent = self.seconds_spent + round_seconds;
        let mut left = spent * (f64::from(settings.samples) / samples.max(1e-3) - 1.0);
        if settings.seconds > 0.0 {
            left = left.min(f64::from(settings.seconds) - spent);
        }
        let left = match left.max(0.0).ceil() as u64 {
            seconds @ ..120 => format!("{seconds} s"),
            seconds @ ..7200 => format!("{} min", seconds.div_ceil(60)),
            seconds => format!("{:.1} h", seconds as f64 / 3600.0),
        };
        format!("traced {} of {} samples, about {left} left", samples as u32, settings.samples)
    }
}

/// Raises the blocks' sample counts so that their mean is about `mean`. The squared error of the whole is least when
/// each count is in proportion to the block's standard deviation, and each variance is pooled with those around it.
pub fn adapt(counts: &[u32], variances: &[f32], blocks_per_row: usize, mean: u32) -> Vec<u32> {
    let rows = counts.len() / blocks_per_row;
    let deviation = |index: usize| {
        let around = |at: usize, length: usize| [at.saturating_sub(1), at, at, (at + 1).min(length - 1)];
        let row_sum =
            |row| around(index % blocks_per_row, blocks_per_row).map(|column| variances[row * blocks_per_row + column]);
        around(index / blocks_per_row, rows).into_iter().flat_map(row_sum).map(f64::from).sum::<f64>().min(1e60).sqrt()
    };
    let deviations = Vec::from_iter((0..counts.len()).map(deviation));
    let mean_deviation = deviations.iter().sum::<f64>() / counts.len() as f64;
    let scaled = |scale: f64| {
        counts.iter().zip(&deviations).map(move |(&count, deviation)| {
            let wanted = (scale * deviation / mean_deviation * f64::from(mean)) as u32;
            let wanted = wanted.clamp(mean / MAX_ADAPTATION, mean * MAX_ADAPTATION);
            wanted.clamp(count, count + MAX_ADAPTATION * MAX_SAMPLES_PER_ROUND)
        })
    };
    // The limits move the mean, so the scale that restores it is found by bisection.
    let mut range = [0.0, f64::from(MAX_ADAPTATION)];
    for _ in 0..16 {
        let middle = range[0].midpoint(range[1]);
        let is_over = scaled(middle).map(u64::from).sum::<u64>() > u64::from(mean) * counts.len() as u64;
        range[usize::from(is_over)] = middle;
    }
    scaled(range[0]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ends of a picture's rounds, and the time that they take.
    fn rounds(settings: &Raytrace, seconds_per_sample: f64) -> (Vec<u32>, f64) {
        let mut schedule = Schedule::default();
        let round = || {
            let end = schedule.next_round(settings, Progress::Complete)?;
            schedule.end_round(end, seconds_per_sample * f64::from(end - schedule.samples_done));
            Some(end)
        };
        (std::iter::from_fn(round).collect(), schedule.seconds_spent)
    }

    #[test]
    fn rounds_reach_the_sample_count_or_the_time_budget() {
        let plain = Raytrace { samples: 150, ..Raytrace::default() };
        assert_eq!(rounds(&plain, 1.0).0, [64, 128, 150]);
        assert_eq!(rounds(&Raytrace { adaptive: true, ..plain }, 1.0).0, [4, 8, 16, 32, 64, 128, 150]);
        let timed = Raytrace { seconds: 10.0, ..plain };
        assert_eq!(rounds(&timed, 0.25), (vec![1, 2, 4, 8, 16, 32, 40], 10.0));
        assert_eq!(rounds(&timed, 60.0).0, [1]);
        assert_eq!(rounds(&timed, 0.001).0.last(), Some(&150));
    }

    #[test]
    fn the_time_left_follows_the_speed_so_far_or_the_budget() {
        let settings = Raytrace { samples: 100, ..Raytrace::default() };
        let text = |settings: &Raytrace, seconds| Schedule::default().describe(settings, 25.0, seconds);
        assert_eq!(text(&settings, 10.0), "traced 25 of 100 samples, about 30 s left");
        assert!(text(&settings, 100.0).ends_with("5 min left") && text(&settings, 3600.0).ends_with("3.0 h left"));
        assert!(text(&Raytrace { seconds: 12.0, ..settings }, 10.0).ends_with(" 2 s left"));
    }

    #[test]
    fn samples_follow_the_standard_deviation_and_keep_their_mean() {
        let variances = Vec::from_iter([0.0, 1.0, 9.0].into_iter().flat_map(|variance| [variance; 20]));
        let counts = adapt(&[8; 60], &variances, 60, 64);
        assert!(counts.iter().sum::<u32>().abs_diff(64 * 60) < 60, "{counts:?}");
        assert!(counts[10] == 16 && counts[50].abs_diff(3 * counts[30]) <= 3, "{counts:?}");
        assert_eq!(adapt(&[8; 4], &[0.0; 4], 2, 16), [8; 4], "a picture without noise needs no more samples");
    }
}
