//! Lights.

use glam::Vec3;

use super::{require, require_within};
use crate::Result;
use crate::scene::light::{self, LightKind};

/// A light, white unless it is given a colour. It stands at its node's origin, and shines along its node's −Z, which
/// [`Transform::looking`](crate::Transform::looking) aims.
///
/// Intensity follows glTF: a white matte surface that faces a directional light of intensity E has the radiance E / π.
/// Point and spot lights have their intensity at a distance of 1, and fall off with its square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light(pub(super) light::Light);

impl Light {
    /// Parallel rays, as from the sun.
    pub fn directional(intensity: f32) -> Self {
        Self::new(LightKind::Directional, intensity)
    }

    /// Rays from one point, in every direction.
    pub fn point(intensity: f32) -> Self {
        Self::new(LightKind::Point, intensity)
    }

    /// A cone that is full within `inner_degrees` of its axis, and fades to nothing at `outer_degrees`.
    pub fn spot(intensity: f32, inner_degrees: f32, outer_degrees: f32) -> Self {
        let inner_radians = inner_degrees.to_radians();
        let outer_radians = outer_degrees.to_radians();
        Self::new(LightKind::Spot { inner_radians, outer_radians, exponent: 0.0 }, intensity)
    }

    /// Its intensity.
    pub fn intensity(&self) -> f32 {
        self.0.intensity
    }

    /// Its linear RGB colour.
    pub fn color(&self) -> [f32; 3] {
        self.0.color.into()
    }

    /// Replaces its intensity.
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self(light::Light { intensity, ..self.0 })
    }

    /// Linear RGB, which multiplies its intensity.
    pub fn with_color(self, color: [f32; 3]) -> Self {
        Self(light::Light { color: color.into(), ..self.0 })
    }

    /// The source's size, which softens shadows and widens highlights. A directional light's is at a distance of 1.
    pub fn with_radius(self, radius: f32) -> Self {
        Self(light::Light { radius, ..self.0 })
    }

    /// Whether it casts shadows, as it does at first.
    pub fn with_shadows(self, casts_shadows: bool) -> Self {
        Self(light::Light { casts_shadows, ..self.0 })
    }

    fn new(kind: LightKind, intensity: f32) -> Self {
        Self(light::Light::new(kind, Vec3::ONE, intensity))
    }

    pub(super) fn checked(self) -> Result<light::Light> {
        let light::Light { kind, color, intensity, radius, .. } = self.0;
        require_within(
            "a light",
            f32::MAX,
            &[("colour", &color.to_array()), ("intensity", &[intensity]), ("radius", &[radius])],
        )?;
        if let LightKind::Spot { inner_radians: inner, outer_radians: outer, .. } = kind {
            require(0.0 <= inner && inner <= outer && 0.0 < outer && outer <= 90f32.to_radians(), || {
                "a spot light's outer angle must be above 0 and at most 90 degrees, and its inner one from 0 to that"
                    .into()
            })?;
        }
        Ok(self.0)
    }
}
