//! The published tone curves and the sRGB encoding, as an answer to check display pictures against.

use glam::{Mat3, Vec3};
use glanz::settings::TonemapOperator;

use crate::common::Frame;

/// Encodes a linear value as sRGB, from 0 to 255 and not rounded.
pub fn srgb_byte(linear: f32) -> f32 {
    255.0 * if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// Converts radiance to display values from 0 to 255. The colours are valid only where the picture is opaque.
pub fn tone_map(radiance: &Frame, operator: TonemapOperator) -> Frame {
    let curve = match operator {
        TonemapOperator::None => |color| color,
        TonemapOperator::Neutral => neutral,
        TonemapOperator::Aces => aces,
        TonemapOperator::Agx => agx,
        _ => panic!("{operator:?} needs its formula here"),
    };
    radiance.map(|pixel| curve(pixel.truncate()).saturate().map(srgb_byte).extend(255.0 * pixel.w))
}

/// Khronos PBR Neutral.
fn neutral(color: Vec3) -> Vec3 {
    const KNEE: f32 = 0.76;
    let min = color.min_element().min(0.08);
    let color = color - (min - 6.25 * min * min);
    let peak = color.max_element().max(KNEE);
    let compressed = 1.0 - (1.0 - KNEE).powi(2) / (peak + 1.0 - 2.0 * KNEE);
    Vec3::splat(compressed).lerp(color * compressed / peak, 1.0 / (0.15 * (peak - compressed) + 1.0))
}

/// Stephen Hill's fit of ACES, with the customary exposure of 1 / 0.6.
fn aces(color: Vec3) -> Vec3 {
    let input = from_rows([[0.59719, 0.35458, 0.04823], [0.076, 0.90834, 0.01566], [0.0284, 0.13383, 0.83777]]);
    let output =
        from_rows([[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]]);
    let x = input * color / 0.6;
    output * ((x * (x + 0.024_578_6) - 0.000_090_537) / (x * (0.983_729 * x + 0.432_951) + 0.238_081))
}

/// AgX, with Benjamin Wrensch's polynomial for its sigmoid.
fn agx(color: Vec3) -> Vec3 {
    const SIGMOID: [f32; 7] = [15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232];
    let inset = from_rows([[0.84248, 0.07843, 0.07922], [0.04233, 0.87847, 0.07917], [0.04238, 0.07843, 0.87914]]);
    // The curve spans from 10 stops below middle grey to 6.5 above.
    let x = (((inset * color).max(Vec3::splat(1e-10)) / 0.18).map(f32::log2) + 10.0) / 16.5;
    let encoded = SIGMOID.iter().fold(Vec3::ZERO, |sum, coefficient| sum * x.saturate() + coefficient);
    (inset.inverse() * encoded).max(Vec3::ZERO).powf(2.2)
}

fn from_rows(rows: [[f32; 3]; 3]) -> Mat3 {
    Mat3::from_cols_array_2d(&rows).transpose()
}
