//! FLIP: the difference that an observer perceives when two pictures alternate, from 0 to 1 at each pixel.
//!
//! Andersson, Nilsson, Akenine-Möller, Oskarsson, Åström and Fairchild, "FLIP: A Difference Evaluator for Alternating
//! Images", 2020. Colours are filtered by the eye's contrast sensitivity function (CSF) and then compared. Differences
//! in edge and point features amplify the colour error.

use std::f32::consts::{PI, SQRT_2};

use glam::{Mat3, Vec2, Vec3};
use image::RgbImage;
use rayon::prelude::*;

use super::plane::Plane;

/// The paper's viewing conditions: 0.7 m from a screen that is 0.7 m and 3840 pixels wide.
const PIXELS_PER_DEGREE: f32 = 3840.0 * PI / 180.0;

/// One Gaussian of a contrast sensitivity function, with the paper's parameters.
#[derive(Clone, Copy)]
struct CsfTerm {
    a: f32,
    b: f32,
}

/// The contrast sensitivity function of each opponent channel, as a sum of Gaussians.
const CSF: [&[CsfTerm]; 3] = [
    &[CsfTerm { a: 1.0, b: 0.0047 }],
    &[CsfTerm { a: 1.0, b: 0.0053 }],
    &[CsfTerm { a: 34.1, b: 0.04 }, CsfTerm { a: 13.5, b: 0.025 }],
];
/// The `b` of the widest Gaussian, which sets the radius of every kernel.
const MAX_CSF_B: f32 = 0.04;
/// The distance from peak to trough of the eye's edge detector.
const FEATURE_WIDTH_DEGREES: f32 = 0.082;

const COLOR_EXPONENT: f32 = 0.7;
/// Colour distance maps to error in two linear pieces, which meet at this fraction of the maximum distance.
const KNEE_DISTANCE: f32 = 0.4;
/// The error at [`KNEE_DISTANCE`].
const KNEE_ERROR: f32 = 0.95;

const XYZ_FROM_RGB: Mat3 = Mat3::from_cols(
    Vec3::new(0.412_386_56, 0.212_636_82, 0.019_330_62),
    Vec3::new(0.357_591_5, 0.715_183, 0.119_197_16),
    Vec3::new(0.180_450_5, 0.072_180_2, 0.950_372_6),
);

/// A picture after FLIP's perceptual filters. The reference is filtered once and reused for all comparisons.
pub struct FlipImage(Vec<FlipPixel>);

struct FlipPixel {
    /// L*a*b*, with the Hunt effect.
    color: Vec3,
    /// The magnitudes of the edge and the point feature.
    features: Vec2,
}

impl FlipImage {
    pub fn of(picture: &RgbImage) -> Self {
        let opponents = opponent_planes(picture);
        let [y, cx, cz] = std::array::from_fn(|channel| csf_filter(&opponents[channel], CSF[channel]));
        let [edges, points] = features(&opponents[0]);
        let xyz_from_rgb = relative_xyz_from_rgb();
        let rgb_from_xyz = relative_xyz_from_rgb().inverse();
        let pixels = (0..y.len()).into_par_iter().map(|i| {
            let rgb = (rgb_from_xyz * Vec3::new(y[i] + cx[i], y[i], y[i] - cz[i])).clamp(Vec3::ZERO, Vec3::ONE);
            FlipPixel { color: hunt_lab(xyz_from_rgb * rgb), features: Vec2::new(edges[i], points[i]) }
        });
        Self(pixels.collect())
    }

    /// The error at each pixel, against a picture of the same size.
    pub fn errors(&self, other: &Self) -> Vec<f32> {
        let [green, blue] = [Vec3::Y, Vec3::Z].map(|rgb| hunt_lab(relative_xyz_from_rgb() * rgb));
        let max_distance = color_distance(green, blue);
        let errors = self.0.par_iter().zip(&other.0).map(|(a, b)| {
            let color_error = match color_distance(a.color, b.color) / max_distance {
                distance if distance < KNEE_DISTANCE => distance / KNEE_DISTANCE * KNEE_ERROR,
                distance => KNEE_ERROR + (distance - KNEE_DISTANCE) / (1.0 - KNEE_DISTANCE) * (1.0 - KNEE_ERROR),
            };
            let feature_error = ((a.features - b.features).abs().max_element() / SQRT_2).sqrt();
            color_error.powf(1.0 - feature_error)
        });
        errors.collect()
    }
}

/// Converts linear RGB to XYZ relative to the white point.
fn relative_xyz_from_rgb() -> Mat3 {
    Mat3::from_diagonal((XYZ_FROM_RGB * Vec3::ONE).recip()) * XYZ_FROM_RGB
}

/// Converts to the paper's YyCxCz space. Its scales and offset are omitted, because they commute with linear filters.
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

/// Filters a channel by its CSF. A sum of Gaussians is not separable, so each Gaussian is applied on its own.
fn csf_filter(plane: &Plane, terms: &[CsfTerm]) -> Vec<f32> {
    let deviation_pixels = |b: f32| (b / 2.0).sqrt() / PI * PIXELS_PER_DEGREE;
    let mut sums = vec![0.0; plane.values.len()];
    let mut total = 0.0;
    for &CsfTerm { a, b } in terms {
        let kernel = kernel(deviation_pixels(MAX_CSF_B), |x| gaussian(x / deviation_pixels(b)));
        let height = a * (PI / b).sqrt();
        total += height * kernel.iter().sum::<f32>().powi(2);
        sums.par_iter_mut().zip(plane.filtered(&kernel, &kernel).values).for_each(|(sum, part)| *sum += height * part);
    }
    sums.par_iter_mut().for_each(|sum| *sum /= total);
    sums
}

/// The response of the luminance to a Gaussian's first derivative (edges) and its second derivative (points).
fn features(luminance: &Plane) -> [Vec<f32>; 2] {
    let deviation = 0.5 * FEATURE_WIDTH_DEGREES * PIXELS_PER_DEGREE;
    let detector =
        |factor: fn(f32) -> f32| normalized(&kernel(deviation, |x| factor(x / deviation) * gaussian(x / deviation)));
    let smooth = detector(|_| 1.0);
    [detector(|x| -x), detector(|x| x * x - 1.0)].map(|derivative| {
        let horizontal = luminance.filtered(&derivative, &smooth);
        let vertical = luminance.filtered(&smooth, &derivative);
        horizontal.values.into_par_iter().zip(vertical.values).map(|(x, y)| Vec2::new(x, y).length()).collect()
    })
}

fn gaussian(deviations: f32) -> f32 {
    (-0.5 * deviations * deviations).exp()
}

/// Samples `weight` at whole pixels, out to three standard deviations.
fn kernel(deviation_pixels: f32, weight: impl Fn(f32) -> f32) -> Vec<f32> {
    let radius = (3.0 * deviation_pixels).ceil() as i16;
    (-radius..=radius).map(f32::from).map(weight).collect()
}

/// Scales the positive weights to a sum of 1, and the negative ones to -1.
fn normalized(weights: &[f32]) -> Vec<f32> {
    let same_sign_sum = |weight: f32| weights.iter().filter(|&&other| (other < 0.0) == (weight < 0.0)).sum::<f32>();
    weights.iter().map(|&weight| weight / same_sign_sum(weight).abs()).collect()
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

    struct Case {
        name: &'static str,
        reference: Pattern,
        test: Pattern,
        mean_and_max: [f32; 2],
    }

    /// The expected errors come from NVIDIA's `flip-evaluator` 1.7.
    #[test]
    fn errors_match_the_authors_implementation() {
        let cases = [
            Case {
                name: "black and white",
                reference: |_, _| [0; 3],
                test: |_, _| [255; 3],
                mean_and_max: [0.96739, 0.96739],
            },
            Case {
                name: "near greys",
                reference: |_, _| [120; 3],
                test: |_, _| [124, 120, 118],
                mean_and_max: [0.06901, 0.06901],
            },
            Case {
                name: "a moved edge",
                reference: |x, _| [255 * u32::from(x > 11); 3],
                test: |x, _| [255 * u32::from(x > 13); 3],
                mean_and_max: [0.16680, 0.97500],
            },
            Case {
                name: "a point in a corner",
                reference: |_, _| [30; 3],
                test: |x, y| [if x + y < 2 { 255 } else { 30 }; 3],
                mean_and_max: [0.02223, 0.99168],
            },
            Case {
                name: "blue and yellow stripes",
                reference: |_, y| [[0, 0, 255], [255, 255, 0]][y as usize / 3 % 2],
                test: |_, _| [180; 3],
                mean_and_max: [0.72877, 0.98240],
            },
            Case {
                name: "ramps and noise",
                reference: |x, y| [8 * x, 12 * y, 90],
                test: |x, y| [8 * x, 12 * y, (x * x * 31 + y * 57) % 256],
                mean_and_max: [0.49083, 0.66028],
            },
        ];
        for Case { name, reference, test, mean_and_max: expected } in cases {
            let filter = |pattern: Pattern| {
                FlipImage::of(&RgbImage::from_fn(32, 20, |x, y| image::Rgb(pattern(x, y).map(|value| value as u8))))
            };
            let errors = filter(reference).errors(&filter(test));
            let found = [errors.iter().sum::<f32>() / errors.len() as f32, errors.iter().copied().fold(0.0, f32::max)];
            assert!(Vec2::from(found).abs_diff_eq(expected.into(), 1e-4), "{name}: {found:?}");
            assert!(filter(test).errors(&filter(test)).iter().all(|&error| error == 0.0), "{name}");
        }
    }
}
