//! What the commands that time or play frames share.

use glanz::{Camera, Summary};
use serde::Serialize;

use super::orbit::orbit;

/// The camera sways by this much, so that no frame repeats the last and all show much the same.
const SWAY_RADIANS: f64 = 0.005;

#[derive(Debug, PartialEq, Serialize)]
pub struct Spread {
    pub median: f64,
    pub mean: f64,
    pub min: f64,
    pub max: f64,
}

/// The camera of a timed frame.
pub fn sway(camera: Camera, frame: i64) -> Camera {
    orbit(camera, SWAY_RADIANS * (frame as f64).sin(), 0.0)
}

/// The length of the longest animation that plays, or 0.
pub fn playing_seconds(summary: &Summary) -> f64 {
    let playing = summary.animations.iter().filter(|animation| animation.playing);
    playing.map(|animation| animation.seconds).fold(0.0, f64::max)
}

impl Spread {
    pub fn of(samples: &[f64]) -> Option<Self> {
        let mut sorted = samples.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (&min, &max, count) = (sorted.first()?, sorted.last()?, sorted.len());
        let median = sorted[(count - 1) / 2].midpoint(sorted[count / 2]);
        Some(Self { median, mean: sorted.iter().sum::<f64>() / count as f64, min, max })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_an_even_count_lies_between_the_middle_two() {
        assert_eq!(Spread::of(&[9.0, 1.0, 4.0, 2.0]), Some(Spread { median: 3.0, mean: 4.0, min: 1.0, max: 9.0 }));
        assert_eq!(Spread::of(&[9.0, 1.0, 2.0]).unwrap().median, 2.0);
        assert_eq!(Spread::of(&[]), None);
    }
}
