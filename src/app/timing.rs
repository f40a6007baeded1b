//! Helpers for the commands that time frames or play animations.

use glanz::{Camera, Summary};
use serde::Serialize;

use super::orbit::orbit;

/// The amplitude of [`perturb`]. It is small enough that all frames show nearly the same picture.
const PERTURBATION_RADIANS: f64 = 0.005;

#[derive(Debug, PartialEq, Serialize)]
pub struct Stats {
    pub median: f64,
    pub mean: f64,
    pub min: f64,
    pub max: f64,
}

/// Moves the camera slightly, so that a timed frame never repeats the previous one.
pub fn perturb(camera: Camera, frame: i64) -> Camera {
    orbit(camera, PERTURBATION_RADIANS * (frame as f64).sin(), 0.0)
}

/// The duration of the longest playing animation, or 0 if there is none.
pub fn animation_seconds(summary: &Summary) -> f64 {
    let playing = summary.animations.iter().filter(|animation| animation.playing);
    playing.map(|animation| animation.seconds).fold(0.0, f64::max)
}

impl Stats {
    pub fn of(samples: &[f64]) -> Option<Self> {
        let mut sorted = samples.to_vec();
        sorted.sort_by(f64::total_cmp);
        let min = *sorted.first()?;
        let max = *sorted.last()?;
        let count = sorted.len();
        let median = sorted[(count - 1) / 2].midpoint(sorted[count / 2]);
        Some(Self { median, mean: sorted.iter().sum::<f64>() / count as f64, min, max })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_an_even_count_lies_between_the_middle_two() {
        assert_eq!(Stats::of(&[9.0, 1.0, 4.0, 2.0]), Some(Stats { median: 3.0, mean: 4.0, min: 1.0, max: 9.0 }));
        assert_eq!(Stats::of(&[9.0, 1.0, 2.0]).unwrap().median, 2.0);
        assert_eq!(Stats::of(&[]), None);
    }
}
