//! Environment lighting for the Phong models: the suns become directional lights, and the rest diffuse irradiance.

use std::f32::consts::PI;
use std::sync::OnceLock;

use glam::{IVec2, Vec3};

use crate::scene::environment::EnvironmentSource;
use crate::scene::panorama::{MAX_BACKGROUND_WIDTH, MAX_LIGHTING_WIDTH, Panorama};
use crate::scene::sun::{self, Sun};

/// Irradiance is so smooth that a map of this width is enough.
const IRRADIANCE_WIDTH: u32 = 32;

pub struct CpuEnvironment {
    pub source: EnvironmentSource,
    pub suns: Vec<Sun>,
    /// For each normal, the radiance of a white Lambertian surface: irradiance over π.
    diffuse: Panorama,
    background: OnceLock<Option<Panorama>>,
}

impl CpuEnvironment {
    pub fn new(source: &EnvironmentSource) -> Option<Self> {
        let mut panorama = Panorama::from_source(source, MAX_LIGHTING_WIDTH)?;
        let suns = sun::extract(&mut panorama);
        // Downsampling keeps the energy of every source texel. The result is then resampled to a grid of fixed size,
        // since a source may be smaller than that.
        let small = panorama.downsampled(IRRADIANCE_WIDTH);
        let grid = Panorama::from_fn(IRRADIANCE_WIDTH, |direction| small.sample_nearest(direction));
        let sources: Vec<_> = (grid.texels.iter().enumerate())
            .map(|(i, radiance)| (grid.direction(i), radiance * grid.texel_solid_angle(i / IRRADIANCE_WIDTH as usize)))
            .collect();
        let diffuse = Panorama::from_fn(IRRADIANCE_WIDTH, |normal| {
            sources.iter().map(|(direction, light)| light * direction.dot(normal).max(0.0)).sum::<Vec3>() / PI
        });
        Some(Self { source: source.clone(), suns, diffuse, background: OnceLock::new() })
    }

    pub fn diffuse_radiance(&self, normal: Vec3) -> Vec3 {
        sample_bilinear(&self.diffuse, normal)
    }

    /// Returns the environment at full resolution and with its suns. It is generated on first use.
    pub fn background(&self) -> Option<&Panorama> {
        self.background.get_or_init(|| Panorama::from_source(&self.source, MAX_BACKGROUND_WIDTH)).as_ref()
    }
}

pub fn sample_bilinear(panorama: &Panorama, direction: Vec3) -> Vec3 {
    let size = panorama.size.as_ivec2();
    let uv = Panorama::uv(direction);
    let position = uv * size.as_vec2() - 0.5;
    let first = position.floor().as_ivec2();
    let fraction = position.fract_gl();
    let at = |x, y| {
        let texel = first + IVec2::new(x, y);
        panorama.texels[(texel.y.clamp(0, size.y - 1) * size.x + texel.x.rem_euclid(size.x)) as usize]
    };
    at(0, 0).lerp(at(1, 0), fraction.x).lerp(at(0, 1).lerp(at(1, 1), fraction.x), fraction.y)
}
