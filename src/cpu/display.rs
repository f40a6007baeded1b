//! Resolves a pixel's samples of radiance, and tone maps and encodes them for display.

use glam::{DVec2, Mat3, Vec3, Vec4};

use crate::geometry::srgb;
use crate::settings::{Tonemap, TonemapOperator};

/// Averages a pixel's premultiplied samples, and composites the result over a premultiplied background.
pub fn resolve(samples: &[Vec4], background: Vec4) -> Vec4 {
    over(samples.iter().sum::<Vec4>() / samples.len() as f32, background)
}

fn over(front: Vec4, back: Vec4) -> Vec4 {
    front + back * (1.0 - front.w)
}

/// Returns the pixel in sRGB with straight alpha, and its coverage. Each sample is tone mapped before the resolve, or a
/// bright edge would stay aliased. The background is not tone mapped.
fn tonemap_and_resolve(samples: &[Vec4], background: Vec4, tonemap: &Tonemap) -> (Vec4, f32) {
    let tonemap_run = |run: &[Vec4]| {
        let exposed = run[0].truncate() / run[0].w.max(1e-4) * tonemap.exposure.exp2();
        tone_curve(tonemap.operator, exposed.min(Vec3::splat(1e5))).saturate().extend(1.0) * run[0].w * run.len() as f32
    };
    let foreground = samples.chunk_by(Vec4::eq).map(tonemap_run).sum::<Vec4>() / samples.len() as f32;
    let color = over(foreground, background);
    ((color.truncate() / color.w.max(1e-4)).map(srgb::encode).extend(color.w), foreground.w)
}

pub fn encode_8_bit(samples: &[Vec4], background: Vec4, tonemap: &Tonemap, pixel: DVec2) -> [u8; 4] {
    let (color, coverage) = tonemap_and_resolve(samples, background, tonemap);
    // The dither is under half a step, so that a colour which 8 bits can represent still comes out exactly.
    let dither = if tonemap.dither && coverage > 0.0 { 0.9 * (noise(pixel) - 0.5) } else { 0.0 };
    (color * 255.0 + Vec3::splat(dither).extend(0.0)).to_array().map(|steps| (steps + 0.5) as u8)
}

pub fn encode_16_bit(samples: &[Vec4], background: Vec4, tonemap: &Tonemap) -> [u16; 4] {
    (tonemap_and_resolve(samples, background, tonemap).0 * 65535.0).to_array().map(|steps| (steps + 0.5) as u16)
}

/// Returns low-discrepancy noise from 0 to 1: the R2 sequence, which is based on the plastic number.
fn noise(pixel: DVec2) -> f32 {
    pixel.dot(DVec2::new(0.754_877_666, 0.569_840_291)).fract() as f32
}

fn tone_curve(operator: TonemapOperator, radiance: Vec3) -> Vec3 {
    match operator {
        TonemapOperator::None => radiance,
        TonemapOperator::Neutral => neutral(radiance),
        TonemapOperator::Aces => aces(radiance),
        TonemapOperator::Agx => agx(radiance),
    }
}

/// Khronos PBR Neutral.
fn neutral(radiance: Vec3) -> Vec3 {
    const KNEE: f32 = 0.76;
    let min_channel = radiance.min_element();
    let color = radiance - if min_channel < 0.08 { min_channel - 6.25 * min_channel * min_channel } else { 0.04 };
    let peak = color.max_element();
    if peak <= KNEE {
        return color;
    }
    let new_peak = 1.0 - (1.0 - KNEE).powi(2) / (peak - 2.0 * KNEE + 1.0);
    let desaturation = 1.0 - 1.0 / (1.0 + 0.15 * (peak - new_peak));
    (color / peak).lerp(Vec3::ONE, desaturation) * new_peak
}

/// Stephen Hill's fit of ACES.
fn aces(radiance: Vec3) -> Vec3 {
    let input_matrix = rows([[0.59719, 0.35458, 0.04823], [0.076, 0.90834, 0.01566], [0.0284, 0.13383, 0.83777]]);
    let output_matrix =
        rows([[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]]);
    let fit = |x| polynomial(x, &[-0.000090537, 0.0245786, 1.0]) / polynomial(x, &[0.238081, 0.432951, 0.983729]);
    output_matrix * (input_matrix * radiance / 0.6).map(fit)
}

/// Troy Sobotka's AgX, with Benjamin Wrensch's polynomial.
fn agx(radiance: Vec3) -> Vec3 {
    let inset = rows([[0.842479, 0.078434, 0.079224], [0.042328, 0.878469, 0.079166], [0.042376, 0.078434, 0.879143]]);
    let sigmoid = |light: f32| {
        let stops_above_grey = (light.max(1e-10) / 0.18).log2().clamp(-10.0, 6.5);
        polynomial((stops_above_grey + 10.0) / 16.5, &[-0.00232, 0.1191, 0.4298, -6.868, 31.96, -40.14, 15.5])
    };
    (inset.inverse() * (inset * radiance).map(sigmoid)).max(Vec3::ZERO).powf(2.2)
}

fn rows(rows: [[f32; 3]; 3]) -> Mat3 {
    Mat3::from_cols_array_2d(&rows).transpose()
}

/// Evaluates a polynomial whose coefficients start with the constant term.
fn polynomial(x: f32, coefficients: &[f32]) -> f32 {
    coefficients.iter().rfold(0.0, |sum, coefficient| sum * x + coefficient)
}
