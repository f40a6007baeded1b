//! One channel of a picture, and separable filters over it.

use rayon::prelude::*;

pub struct Plane {
    pub width: usize,
    /// Row after row.
    pub values: Vec<f32>,
}

impl Plane {
    /// Filters down the columns and then along the rows. Each kernel has an odd length, and the border repeats.
    pub fn filtered(&self, across: &[f32], down: &[f32]) -> Self {
        let (width, last_row) = (self.width, self.values.len() / self.width - 1);
        let mut values = vec![0.0; self.values.len()];
        values.par_chunks_mut(width).enumerate().for_each(|(y, result)| {
            let margin = across.len() / 2;
            let mut padded = vec![0.0; width + 2 * margin];
            for (tap, &weight) in down.iter().enumerate() {
                let row = (y + tap).saturating_sub(down.len() / 2).min(last_row);
                add_scaled(&mut padded[margin..], &self.values[row * width..][..width], weight);
            }
            let (left, right) = (padded[margin], padded[margin + width - 1]);
            padded[..margin].fill(left);
            padded[margin + width..].fill(right);
            for (tap, &weight) in across.iter().enumerate() {
                add_scaled(result, &padded[tap..], weight);
            }
        });
        Self { width, values }
    }
}

/// Whole rows at a time, which the compiler turns into vector instructions.
fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}
