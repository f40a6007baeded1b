//! Particle emitters.

use glam::{DVec3, Vec3, Vec4};

use crate::geometry::bounds::Aabb;

/// An emitter whose particles spawn at a constant rate, burn, turn to smoke and fade.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Emitter {
    pub position: DVec3,
    /// The radius of the sphere in which particles spawn.
    pub radius: f32,
    /// The number of particles alive at once.
    pub count: u32,
    pub lifetime_seconds: f32,
    pub velocity: Vec3,
    /// The maximum difference between a particle's initial velocity and `velocity`.
    pub spread: f32,
    pub acceleration: Vec3,
    /// The speed that the turbulence field adds.
    pub turbulence: f32,
    /// A particle's radius at birth and at death.
    pub radii: [f32; 2],
    /// The radiance that a new particle emits.
    pub fire: Vec3,
    /// The fraction of its lifetime for which a particle burns.
    pub burn: f32,
    /// The smoke's colour and opacity.
    pub smoke: Vec4,
}

impl Emitter {
    /// The limit on the total number of particles in all emitters.
    pub const MAX_PARTICLES: u32 = 1 << 20;

    /// Returns a conservative bounding box of all the particles.
    pub fn bounds(&self) -> Aabb {
        let life = self.lifetime_seconds;
        // The trajectory is a parabola, which lies in the convex hull of these Bézier control points.
        let path = [Vec3::ZERO, 0.5 * life * self.velocity, life * (self.velocity + 0.5 * life * self.acceleration)];
        let margin = self.radius + life * (self.spread + self.turbulence) + 1.5 * self.radii[0].max(self.radii[1]);
        Aabb::around(path.map(|offset| self.position + offset.as_dvec3())).expanded(margin.into())
    }
}
