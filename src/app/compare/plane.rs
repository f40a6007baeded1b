//! One channel of a picture, and separable filters over it.

use rayon::prelude::*;

pub struct Plane {
    pub width: usize,
    /// The values in row-major order.
    pub values: Vec<f32>,
}

impl Plane {
    /// Filters vertically and then horizontally. Each kernel has an odd length, and samples are clamped to the edge.
    pub fn filtered(&self, horizontal: &[f32], vertical: &[f32]) -> Self {
        let width = self.width;
        let last_row = self.values.len() / width - 1;
        let mut values = vec![0.0; self.values.len()];
        values.par_chunks_mut(width).enumerate().for_each(|(y, result)| {
            let margin = horizontal.len() / 2;
            let mut padded = vec![0.0; width + 2 * margin];
            for (tap, &weight) in vertical.iter().enumerate() {
                let row = (y + tap).saturating_sub(vertical.len() / 2).min(last_row);
                add_scaled(&mut padded[margin..], &self.values[row * width..][..width], weight);
            }
            let left = padded[margin];
            let right = padded[margin + width - 1];
            padded[..margin].fill(left);
            padded[margin + width..].fill(right);
            for (tap, &weight) in horizontal.iter().enumerate() {
                add_scaled(result, &padded[tap..], weight);
            }
        });
        Self { width, values }
    }
}

/// Works on a whole row at a time, so that the compiler vectorises it.
fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}
