//! Divides the sphere by median cut (after Debevec 2005) into patches that can each be treated as a directional light.

use glam::Vec3;

/// The sphere is first sampled at this many evenly spaced points per patch.
const POINTS_PER_PATCH: usize = 48;

#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub direction: Vec3,
    /// Its fraction of all the light.
    pub power: f32,
    /// The angular radius of a disc of the same area.
    pub angular_radius: f32,
}

struct Point {
    direction: Vec3,
    luminance: f32,
}

pub fn cut(count: usize, luminance: impl Fn(Vec3) -> f32) -> Vec<Patch> {
    let total = count * POINTS_PER_PATCH;
    let point = |index: usize| {
        // The points form a Fibonacci lattice.
        let y = 1.0 - (2 * index + 1) as f32 / total as f32;
        let around = glam::DVec2::from_angle(index as f64 * std::f64::consts::PI * (3.0 - 5f64.sqrt())).as_vec2()
            * (1.0 - y * y).sqrt();
        let direction = Vec3::new(around.x, y, around.y);
        Point { direction, luminance: luminance(direction).max(1e-20) }
    };
    let mut points: Vec<_> = (0..total).map(point).collect();
    let all: f32 = points.iter().map(|point| point.luminance).sum();
    points.iter_mut().for_each(|point| point.luminance /= all);
    let mut patches = Vec::with_capacity(count);
    split(&mut points, count, total, &mut patches);
    patches
}

fn split(points: &mut [Point], count: usize, total: usize, patches: &mut Vec<Patch>) {
    if count == 1 {
        let direction = points
            .iter()
            .map(|point| point.direction * point.luminance)
            .sum::<Vec3>()
            .normalize_or(points[0].direction);
        let power = points.iter().map(|point| point.luminance).sum();
        return patches.push(Patch {
            direction,
            power,
            angular_radius: 2.0 * (points.len() as f32 / total as f32).sqrt(),
        });
    }
    let (low, high) = points
        .iter()
        .fold((Vec3::ONE, Vec3::NEG_ONE), |(low, high), point| (low.min(point.direction), high.max(point.direction)));
    let axis = (high - low).max_position();
    points.sort_by(|a, b| a.direction[axis].total_cmp(&b.direction[axis]));
    // The weight is half light and half area, because a surface that faces away from the bright parts is lit by the dim
    // ones.
    let weight = |point: &Point| point.luminance + 1.0 / total as f32;
    let mut wanted = points.iter().map(weight).sum::<f32>() * (count / 2) as f32 / count as f32;
    let median = points.iter().position(|point| {
        wanted -= weight(point);
        wanted < 0.0
    });
    let (first, second) = points.split_at_mut(median.unwrap_or(0).clamp(count / 2, points.len() - count.div_ceil(2)));
    split(first, count / 2, total, patches);
    split(second, count.div_ceil(2), total, patches);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_patches_light_a_plane_as_the_sphere_does() {
        // With radiance 1 + y, a plane that faces up receives π(1 + 2/3) of the whole 4π.
        let patches = cut(100, |direction| 1.0 + direction.y);
        let irradiance: f32 = patches.iter().map(|patch| patch.power * patch.direction.y.max(0.0)).sum();
        assert_eq!(patches.len(), 100);
        assert!((irradiance - 5.0 / 12.0).abs() < 0.01, "{irradiance}");
    }
}
