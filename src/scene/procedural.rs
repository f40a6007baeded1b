//! The built-in environments, as functions from direction to radiance.

use glam::{Vec2, Vec3};

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let x = ((value - from) / (to - from)).clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// A studio light: a rounded rectangle with soft edges, a little brighter in the middle.
struct Softbox {
    /// The direction toward its centre.
    toward: Vec3,
    /// Half its width and height, at unit distance.
    half_size: Vec2,
    radiance: f32,
}

fn softbox_radiance(&Softbox { toward, half_size, radiance }: &Softbox, direction: Vec3) -> f32 {
    let forward = toward.normalize();
    let right = forward.cross(Vec3::Y).normalize();
    let point = Vec2::new(direction.dot(right), direction.dot(right.cross(forward))) / direction.dot(forward).max(1e-3);
    let corner_radius = 0.08;
    let signed_distance = (point.abs() - half_size + corner_radius).max(Vec2::ZERO).length() - corner_radius;
    let falloff =
        smoothstep(0.03, -0.03, signed_distance) * (1.0 - 0.2 * (point / half_size).length_squared().min(2.0));
    radiance * falloff
}

/// A photographer's studio in neutral white: a key light to the left, a fill light to the right, a top light and two
/// rim lights.
pub fn studio(direction: Vec3) -> Vec3 {
    const LIGHTS: [Softbox; 5] = [
        Softbox { toward: Vec3::new(-0.5, 0.6, 0.8), half_size: Vec2::new(0.36, 0.28), radiance: 5.5 },
        Softbox { toward: Vec3::new(1.0, 0.2, 0.35), half_size: Vec2::new(0.3, 0.45), radiance: 2.0 },
        Softbox { toward: Vec3::new(0.05, 1.0, -0.2), half_size: Vec2::new(0.5, 0.25), radiance: 2.4 },
        Softbox { toward: Vec3::new(-1.0, 0.25, -0.45), half_size: Vec2::new(0.1, 0.5), radiance: 5.0 },
        Softbox { toward: Vec3::new(0.35, 0.3, -1.0), half_size: Vec2::new(0.1, 0.5), radiance: 4.0 },
    ];
    let floor = 0.16 + 0.14 * smoothstep(-0.1, -0.9, direction.y);
    let walls = 0.36 - 0.14 * smoothstep(0.0, 0.8, direction.y);
    let room = floor + (walls - floor) * smoothstep(-0.12, 0.04, direction.y);
    Vec3::splat(room + LIGHTS.iter().map(|light| softbox_radiance(light, direction)).sum::<f32>())
}

/// A clear afternoon: a blue zenith, haze toward the horizon and around the sun, and dull ground below.
pub fn sky(direction: Vec3) -> Vec3 {
    const SUN_RADIANS: f32 = 0.02;
    const SUN_IRRADIANCE: Vec3 = Vec3::new(2.7, 2.45, 2.05);
    let from_sun = direction.distance(Vec3::new(-0.5, 0.62, 0.6).normalize());
    let haze = (-4.5 * direction.y.max(0.0)).exp();
    let air = Vec3::new(0.13, 0.27, 0.62).lerp(Vec3::new(0.72, 0.8, 0.88), haze);
    let glow = SUN_IRRADIANCE * (0.16 * (-2.5 * from_sun).exp() + 0.9 * (-16.0 * from_sun).exp());
    let disc = SUN_IRRADIANCE * smoothstep(1.4, 0.6, from_sun / SUN_RADIANS)
        / (std::f32::consts::PI * SUN_RADIANS * SUN_RADIANS);
    Vec3::new(0.2, 0.19, 0.16).lerp(air + glow + disc, smoothstep(-0.12, 0.0, direction.y).powi(2))
}
