//! What the Phong models can take from an environment: its suns as lights, and the rest as irradiance.

use std::f32::consts::PI;
use std::sync::OnceLock;

use glam::{IVec2, Vec3};

use crate::scene::environment::Surroundings;
use crate::scene::panorama::{MOST_BACKDROP_WIDTH, MOST_LIGHTING_WIDTH, Panorama};
use crate::scene::sun::{self, Sun};

/// Irradiance is so smooth that a table of this width holds it.
const IRRADIANCE_WIDTH: u32 = 32;

pub struct Sky {
    pub surroundings: Surroundings,
    pub suns: Vec<Sun>,
    /// For each normal, the radiance of a white matte surface: irradiance over π.
    matte: Panorama,
    backdrop: OnceLock<Option<Panorama>>,
}

impl Sky {
    pub fn new(surroundings: &Surroundings) -> Option<Self> {
        let mut whole = Panorama::of(surroundings, MOST_LIGHTING_WIDTH)?;
        let suns = sun::extract(&mut whole);
        // Whatever its size, each source texel must become part of an even grid.
        let small = whole.shrunk_to(IRRADIANCE_WIDTH);
        let grid = Panorama::from_fn(IRRADIANCE_WIDTH, |direction| small.toward(direction));
        let sources: Vec<_> = (grid.texels.iter().enumerate())
            .map(|(i, radiance)| (grid.direction(i), radiance * grid.steradians(i / IRRADIANCE_WIDTH as usize)))
            .collect();
        let matte = Panorama::from_fn(IRRADIANCE_WIDTH, |normal| {
            sources.iter().map(|(direction, light)| light * direction.dot(normal).max(0.0)).sum::<Vec3>() / PI
        });
        Some(Self { surroundings: surroundings.clone(), suns, matte, backdrop: OnceLock::new() })
    }

    pub fn matte_radiance(&self, normal: Vec3) -> Vec3 {
        bilinear(&self.matte, normal)
    }

    /// The whole environment at its full size, made when it is first shown.
    pub fn backdrop(&self) -> Option<&Panorama> {
        self.backdrop.get_or_init(|| Panorama::of(&self.surroundings, MOST_BACKDROP_WIDTH)).as_ref()
    }
}

pub fn bilinear(panorama: &Panorama, direction: Vec3) -> Vec3 {
    let size = panorama.size.as_ivec2();
    let uv = Panorama::uv(direction);
    let position = uv * size.as_vec2() - 0.5;
    let (first, past) = (position.floor().as_ivec2(), position.fract_gl());
    let at = |x, y| {
        let texel = first + IVec2::new(x, y);
        panorama.texels[(texel.y.clamp(0, size.y - 1) * size.x + texel.x.rem_euclid(size.x)) as usize]
    };
    at(0, 0).lerp(at(1, 0), past.x).lerp(at(0, 1).lerp(at(1, 1), past.x), past.y)
}
