//! Extracts small bright sources from a panorama as directional lights, conserving energy.

use std::f32::consts::PI;

use glam::Vec3;

use super::panorama::{Panorama, luminance};

const MAX_SUNS: usize = 3;
/// The half-angle, about 4°, of the cone that a source must fit in. Prefiltering handles larger sources well.
const CONE_RADIANS: f32 = 0.07;
/// Only radiance above this multiple of the mean counts toward a source.
const MIN_CONTRAST: f32 = 20.0;
/// A source with less than this fraction of the total power is not worth a shadow map.
const MIN_POWER_FRACTION: f32 = 0.05;

#[derive(Debug)]
pub struct Sun {
    /// The unit direction toward the sun.
    pub direction: Vec3,
    pub irradiance: Vec3,
    /// The angular radius, in radians, of a disc with the same spread.
    pub angular_radius: f32,
}

pub fn extract(panorama: &mut Panorama) -> Vec<Sun> {
    std::iter::from_fn(|| extract_brightest(panorama)).take(MAX_SUNS).collect()
}

fn extract_brightest(panorama: &mut Panorama) -> Option<Sun> {
    let mean = panorama.mean_luminance();
    let excess = |radiance: Vec3| radiance * (1.0 - MIN_CONTRAST * mean / luminance(radiance));
    let bright: Vec<_> =
        (0..panorama.texels.len()).filter(|&i| luminance(panorama.texels[i]) > MIN_CONTRAST * mean).collect();
    let peak =
        *bright.iter().max_by(|&&a, &&b| luminance(panorama.texels[a]).total_cmp(&luminance(panorama.texels[b])))?;
    let centre = panorama.direction(peak);
    let width = panorama.size.x as usize;
    let within = |radians: f32| {
        bright.iter().copied().filter(|&i| panorama.direction(i).distance(centre) < radians).collect::<Vec<_>>()
    };
    let flux = |i: usize| excess(panorama.texels[i]) * panorama.texel_solid_angle(i / width);
    let power = |texels: &[usize]| texels.iter().map(|&i| luminance(flux(i))).sum::<f32>();

    let source = within(CONE_RADIANS);
    let is_small = power(&source) > 0.9 * power(&within(2.0 * CONE_RADIANS))
        && panorama.texel_solid_angle(peak / width) < CONE_RADIANS.powi(2);
    if !is_small || power(&source) < MIN_POWER_FRACTION * 4.0 * PI * mean {
        return None;
    }
    let direction = source.iter().map(|&i| panorama.direction(i) * luminance(flux(i))).sum::<Vec3>().try_normalize()?;
    let spread =
        source.iter().map(|&i| panorama.direction(i).distance_squared(direction) * luminance(flux(i))).sum::<f32>()
            / power(&source);
    let angular_radius = (2.0 * spread).max(panorama.texel_solid_angle(peak / width) / PI).sqrt();
    let sun = Sun { direction, irradiance: source.iter().map(|&i| flux(i)).sum(), angular_radius };
    for i in source {
        let extracted = excess(panorama.texels[i]);
        panorama.texels[i] -= extracted;
    }
    Some(sun)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_disc(radians: f32, radiance: f32) -> (Panorama, Vec3) {
        let direction = Vec3::new(0.3, 0.8, -0.5).normalize();
        (
            Panorama::from_fn(1024, |d| Vec3::splat(if d.distance(direction) < radians { radiance } else { 0.5 })),
            direction,
        )
    }

    #[test]
    fn a_sun_is_found_with_its_direction_and_size_and_energy_is_conserved() {
        let (mut panorama, direction) = with_disc(0.03, 5000.0);
        let before = 4.0 * PI * panorama.mean_luminance();
        let [sun] = &extract(&mut panorama)[..] else { panic!("there is one sun") };
        assert!(sun.direction.distance(direction) < 0.002 && (sun.angular_radius - 0.03).abs() < 0.002, "{sun:?}");
        assert!((4.0 * PI * panorama.mean_luminance() + sun.irradiance.y - before).abs() < 1e-3 * before);
    }

    #[test]
    fn a_large_source_stays_in_the_panorama() {
        assert!(extract(&mut with_disc(0.2, 500.0).0).is_empty());
    }
}
