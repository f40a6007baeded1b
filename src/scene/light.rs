//! Lights without extent. Intensity follows KHR_lights_punctual.

use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    pub kind: LightKind,
    pub color: Vec3,
    /// Irradiance for a directional light; otherwise irradiance at unit distance.
    pub intensity: f32,
    /// Constant, linear and quadratic terms of min(1 / (c + l·d + q·d²), 1). Without them, the inverse square.
    pub attenuation: Option<[f32; 3]>,
    /// The distance by which the light has faded out.
    pub range: Option<f32>,
    /// The source's radius: in scene units, or for a directional light at unit distance.
    pub radius: f32,
    pub casts_shadows: bool,
    /// What it adds to ambient light under the Phong models, faded as its other light is.
    pub ambient: Vec3,
    /// The picture that a spot projects, as an index into the graph's slides.
    pub slide: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightKind {
    Directional,
    Point,
    /// Full within `inner` of the axis, fading to nothing at `outer`, and all of it times cos^`exponent`.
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
            slide: None,
        }
    }
}
