//! Punctual lights. Intensity follows KHR_lights_punctual.

use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    pub kind: LightKind,
    pub color: Vec3,
    /// The irradiance of a directional light, or for other lights the irradiance at unit distance.
    pub intensity: f32,
    /// The constant, linear and quadratic terms of min(1 / (c + l·d + q·d²), 1). `None` gives inverse-square falloff.
    pub attenuation: Option<[f32; 3]>,
    /// The distance at which the light has faded to zero.
    pub range: Option<f32>,
    /// The source's radius: in scene units, or for a directional light at unit distance.
    pub radius: f32,
    pub casts_shadows: bool,
    /// The light's ambient term under the Phong models, attenuated like its other terms.
    pub ambient: Vec3,
    /// The cookie that a spot light projects, as an index into the graph's cookies.
    pub cookie: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightKind {
    Directional,
    Point,
    /// A cone with full intensity inside the inner angle, fading to zero at the outer angle, and scaled throughout by
    /// cos^`exponent`.
    Spot {
        inner_radians: f32,
        outer_radians: f32,
        exponent: f32,
    },
}

impl Light {
    pub fn new(kind: LightKind, color: Vec3, intensity: f32) -> Self {
        Self {
            kind,
            color,
            intensity,
            attenuation: None,
            range: None,
            radius: 0.0,
            casts_shadows: true,
            ambient: Vec3::ZERO,
            cookie: None,
        }
    }
}
