//! FLIP: the difference that a viewer sees when two pictures alternate, from 0 to 1 at each pixel.
//!
//! Andersson, Nilsson, Akenine-Möller, Oskarsson, Åström and Fairchild, "FLIP: A Difference Evaluator for Alternating
//! Images", 2020. Colours are blurred as the eye blurs them and then compared; a change in edges or points raises
//! the result.

use std::f32::consts::{PI, SQRT_2};

use glam::{Mat3, Vec2, Vec3};
use image::RgbImage;
use rayon::prelude::*;

use super::plane::Plane;

/// The paper's viewer: 0.7 m from a screen that is 0.7 m and 3840 pixels wide.
const PIXELS_PER_DEGREE: f32 = 3840.0 * PI / 180.0;

/// The eye's contrast sensitivity in each opponent channel, as a sum of Gaussians with the paper's (a, b).
const SENSITIVITY: [&[(f32, f32)]; 3] = [&[(1.0, 0.0047)], &[(1.0, 0.0053)], &[(34.1, 0.04), (13.5, 0.025)]];
/// The b of the widest of them, which sets the radius of all.
const WIDEST_SENSITIVITY: f32 = 0.04;
/// From peak to trough of the eye's edge detector.
const FEATURE_WIDTH_DEGREES: f32 = 0.082;

const COLOR_EXPONENT: f32 = 0.7;
/// This fraction of the greatest colour distance maps to this error. All that is larger shares the rest.
const KNEE: (f32, f32) = (0.4, 0.95);

const XYZ_FROM_RGB: Mat3 = Mat3::from_cols(
    Vec3::new(0.412_386_56, 0.212_636_82, 0.019_330_62),
    Vec3::new(0.357_591_5, 0.715_183, 0.119_197_16),
    Vec3::new(0.180_450_5, 0.072_180_2, 0.950_372_6),
);

/// A picture as the viewer sees it. The reference's is worked out once, for all comparisons.
pub struct Percept(Vec<Seen>);

struct Seen {
    /// L*a*b*, with the Hunt effect.
    color: Vec3,
    /// The strengths of an edge and of a point.
    features: Vec2,
}

impl Percept {
    pub fn of(picture: &RgbImage) -> Self {
        let opponents = opponent_planes(picture);
        let [y, cx, cz] = std::array::from_fn(|channel| blurred(&opponents[channel], SENSITIVITY[channel]));
        let [edges, points] = features(&opponents[0]);
        let xyz_from_rgb = relative_xyz_from_rgb();
        let rgb_from_xyz = relative_xyz_from_rgb().inverse();
        let seen = (0..y.len()).into_par_iter().map(|i| {
            let rgb = (rgb_from_xyz * Vec3::new(y[i] + cx[i], y[i], y[i] - cz[i])).clamp(Vec3::ZERO, Vec3::ONE);
            Seen { color: hunt_lab(xyz_from_rgb * rgb), features: Vec2::new(edges[i], points[i]) }
        });
        Self(seen.collect())
    }

    /// The error at each pixel, against a picture of the same size.
    pub fn errors(&self, other: &Self) -> Vec<f32> {
        let [green, blue] = [Vec3::Y, Vec3::Z].map(|rgb| hunt_lab(relative_xyz_from_rgb() * rgb));
        let greatest = color_distance(green, blue);
        let errors = self.0.par_iter().zip(&other.0).map(|(a, b)| {
            let color_error = match color_distance(a.color, b.color) / greatest {
                distance if distance < KNEE.0 => distance / KNEE.0 * KNEE.1,
                distance => KNEE.1 + (distance - KNEE.0) / (1.0 - KNEE.0) * (1.0 - KNEE.1),
            };
            let feature_error = ((a.features - b.features).abs().max_element() / SQRT_2).sqrt();
            color_error.powf(1.0 - feature_error)
        });
        errors.collect()
    }
}

/// Gives XYZ divided by white's.
fn relative_xyz_from_rgb() -> Mat3 {
    Mat3::from_diagonal((XYZ_FROM_RGB * Vec3::ONE).recip()) * XYZ_FROM_RGB
}

/// The paper's YyCxCz without its scales and offset, which linear filters pass through unchanged.
fn opponent_planes(picture: &RgbImage) -> [Plane; 3] {
    let linear: [f32; 256] = std::array::from_fn(|byte| match byte as f32 / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        encoded => ((encoded + 0.055) / 1.055).powf(2.4),
    });
    [Vec3::Y, Vec3::X - Vec3::Y, Vec3::Y - Vec3::Z].map(|axis| {
        let weights = relative_xyz_from_rgb().transpose() * axis;
        let values = picture
            .par_chunks_exact(3)
            .map(|rgb| weights.dot(Vec3::from_array(std::array::from_fn(|channel| linear[usize::from(rgb[channel])]))));
        Plane { width: picture.width() as usize, values: values.collect() }
    })
}

/// A sum of Gaussians is not separable, but each of them is.
fn blurred(plane: &Plane, gaussians: &[(f32, f32)]) -> Vec<f32> {
    let deviation_pixels = |b: f32| (b / 2.0).sqrt() / PI * PIXELS_PER_DEGREE;
    let (mut sums, mut total) = (vec![0.0; plane.values.len()], 0.0);
    for &(a, b) in gaussians {
        let kernel = kernel(deviation_pixels(WIDEST_SENSITIVITY), |x| gaussian(x / deviation_pixels(b)));
        let height = a * (PI / b).sqrt();
        total += height * kernel.iter().sum::<f32>().powi(2);
        sums.par_iter_mut().zip(plane.filtered(&kernel, &kernel).values).for_each(|(sum, part)| *sum += height * part);
    }
    sums.par_iter_mut().for_each(|sum| *sum /= total);
    sums
}

/// How strongly luminance answers a Gaussian's first derivative (edges) and its second (points).
fn features(luminance: &Plane) -> [Vec<f32>; 2] {
    let deviation = 0.5 * FEATURE_WIDTH_DEGREES * PIXELS_PER_DEGREE;
    let detector =
        |factor: fn(f32) -> f32| balanced(&kernel(deviation, |x| factor(x / deviation) * gaussian(x / deviation)));
    let smooth = detector(|_| 1.0);
    [detector(|x| -x), detector(|x| x * x - 1.0)].map(|derivative| {
        let across = luminance.filtered(&derivative, &smooth);
        let down = luminance.filtered(&smooth, &derivative);
        across.values.into_par_iter().zip(down.values).map(|(x, y)| Vec2::new(x, y).length()).collect()
    })
}

fn gaussian(deviations: f32) -> f32 {
    (-0.5 * deviations * deviations).exp()
}

/// The weights at whole pixels, out to three deviations.
fn kernel(deviation_pixels: f32, weight: impl Fn(f32) -> f32) -> Vec<f32> {
    let radius = (3.0 * deviation_pixels).ceil() as i16;
    (-radius..=radius).map(f32::from).map(weight).collect()
}

/// Scales the positive weights to a sum of 1, and the negative ones to -1.
fn balanced(weights: &[f32]) -> Vec<f32> {
    let sum_like = |weight: f32| weights.iter().filter(|&&other| (other < 0.0) == (weight < 0.0)).sum::<f32>();
    weights.iter().map(|&weight| weight / sum_like(weight).abs()).collect()
}

/// CIE L*a*b*, with chroma fading as lightness falls (the Hunt effect).
fn hunt_lab(relative_xyz: Vec3) -> Vec3 {
    const TOE: f32 = 6.0 / 29.0;
    let compress = |t: f32| if t > TOE * TOE * TOE { t.cbrt() } else { t / (3.0 * TOE * TOE) + 4.0 / 29.0 };
    let [x, y, z] = relative_xyz.to_array().map(compress);
    let lightness = 116.0 * y - 16.0;
    Vec3::new(lightness, 500.0 * (x - y) * lightness / 100.0, 200.0 * (y - z) * lightness / 100.0)
}

/// The HyAB distance, compressed.
fn color_distance(a: Vec3, b: Vec3) -> f32 {
    let [lightness, a, b] = (a - b).to_array();
    (lightness.abs() + Vec2::new(a, b).length()).powf(COLOR_EXPONENT)
}

#[cfg(test)]
mod tests {
    use super::*;

    type Pattern = fn(u32, u32) -> [u32; 3];

    /// The mean and the greatest error that NVIDIA's `flip-evaluator` 1.7 gives for each pair.
    #[test]
    fn errors_match_the_authors_implementation() {
        let pairs: [(&str, Pattern, Pattern, [f32; 2]); 6] = [
            ("black and white", |_, _| [0; 3], |_, _| [255; 3], [0.96739, 0.96739]),
            ("near greys", |_, _| [120; 3], |_, _| [124, 120, 118], [0.06901, 0.06901]),
            (
                "a moved edge",
                |x, _| [255 * u32::from(x > 11); 3],
                |x, _| [255 * u32::from(x > 13); 3],
                [0.16680, 0.97500],
            ),
            ("a point in a corner", |_, _| [30; 3], |x, y| [if x + y < 2 { 255 } else { 30 }; 3], [0.02223, 0.99168]),
            (
                "blue and yellow stripes",
                |_, y| [[0, 0, 255], [255, 255, 0]][y as usize / 3 % 2],
                |_, _| [180; 3],
                [0.72877, 0.98240],
            ),
            (
                "ramps and noise",
                |x, y| [8 * x, 12 * y, 90],
                |x, y| [8 * x, 12 * y, (x * x * 31 + y * 57) % 256],
                [0.49083, 0.66028],
            ),
        ];
        for (name, reference, test, expected) in pairs {
            let see = |pattern: Pattern| {
                Percept::of(&RgbImage::from_fn(32, 20, |x, y| image::Rgb(pattern(x, y).map(|value| value as u8))))
            };
            let errors = see(reference).errors(&see(test));
            let found = [errors.iter().sum::<f32>() / errors.len() as f32, errors.iter().copied().fold(0.0, f32::max)];
            assert!(Vec2::from(found).abs_diff_eq(expected.into(), 1e-4), "{name}: {found:?}");
            assert!(see(test).errors(&see(test)).iter().all(|&error| error == 0.0), "{name}");
        }
    }
}
