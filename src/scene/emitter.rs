//! Sources of particles.

use glam::{DVec3, Vec3, Vec4};

use crate::geometry::bounds::Aabb;

/// Particles are born at an even rate, burn, turn to smoke and fade.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Emitter {
    pub position: DVec3,
    /// Of the ball in which they are born.
    pub radius: f32,
    /// How many are alive at once.
    pub count: u32,
    pub lifetime_seconds: f32,
    pub velocity: Vec3,
    /// The most that a particle's own velocity differs from that.
    pub spread: f32,
    pub acceleration: Vec3,
    /// The speed of the eddies.
    pub turbulence: f32,
    /// A particle's radius at birth and at death.
    pub radii: [f32; 2],
    /// The radiance that a new particle adds.
    pub fire: Vec3,
    /// The share of its life for which it burns.
    pub burn: f32,
    /// Colour and opacity.
    pub smoke: Vec4,
}

impl Emitter {
    /// Over all emitters.
    pub const MOST_PARTICLES: u32 = 1 << 20;

    /// Never too small.
    pub fn bounds(&self) -> Aabb {
        let life = self.lifetime_seconds;
        // The control points of the parabola, whose hull holds it.
        let path = [Vec3::ZERO, 0.5 * life * self.velocity, life * (self.velocity + 0.5 * life * self.acceleration)];
        let reach = self.radius + life * (self.spread + self.turbulence) + 1.5 * self.radii[0].max(self.radii[1]);
        Aabb::around(path.map(|offset| self.position + offset.as_dvec3())).grown(reach.into())
    }
}
