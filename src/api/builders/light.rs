//! Lights.

use glam::Vec3;

use super::checks::{require, require_within};
use crate::Result;
use crate::scene::light::{self, LightKind};

/// A light, which is white by default. It sits at its node's origin and shines along the node's −Z axis, which
/// [`Transform::looking`](crate::Transform::looking) aims.
///
/// Intensity follows glTF: a white matte surface that faces a directional light of intensity E has the radiance E / π.
/// Point and spot lights have their intensity at a distance of 1, and fall off with its square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light(pub(super) light::Light);

impl Light {
    /// A light with parallel rays, like the sun.
    pub fn directional(intensity: f32) -> Self {
        Self::new(LightKind::Directional, intensity)
    }

    /// A light that shines from one point in every direction.
    pub fn point(intensity: f32) -> Self {
        Self::new(LightKind::Point, intensity)
    }

    /// A cone of light that has full intensity within `inner_degrees` of its axis, and fades to zero at
    /// `outer_degrees`.
    pub fn spot(intensity: f32, inner_degrees: f32, outer_degrees: f32) -> Self {
        let inner_radians = inner_degrees.to_radians();
        let outer_radians = outer_degrees.to_radians();
        Self::new(LightKind::Spot { inner_radians, outer_radians, exponent: 0.0 }, intensity)
    }

    /// The light's intensity.
    pub fn intensity(&self) -> f32 {
        self.0.intensity
    }

    /// The light's linear RGB colour.
    pub fn color(&self) -> [f32; 3] {
        self.0.color.into()
    }

    /// Sets the intensity.
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self(light::Light { intensity, ..self.0 })
    }

    /// Sets the linear RGB colour, which multiplies the intensity.
    pub fn with_color(self, color: [f32; 3]) -> Self {
        Self(light::Light { color: color.into(), ..self.0 })
    }

    /// Sets the radius of the source, which softens shadows and widens highlights. For a directional light it is
    /// measured at a distance of 1.
    pub fn with_radius(self, radius: f32) -> Self {
        Self(light::Light { radius, ..self.0 })
    }

    /// Sets whether the light casts shadows. By default it does.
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
