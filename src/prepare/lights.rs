//! A frame's lights: the scene's own and the suns of its environment, in the orders that shading needs.

use glam::{DQuat, DVec3};

use crate::gpu::shaders::MAX_KEY_LIGHTS;
use crate::scene::light::{Light, LightKind};
use crate::scene::pose::PlacedLight;
use crate::scene::sun::Sun;
use crate::settings::EnvironmentLight;

pub struct Lights {
    /// The scene's lights in its own order, and then the suns.
    pub all: Vec<PlacedLight>,
    /// How many of `all` are the scene's.
    pub scene_count: usize,
    /// The same lights, with the key lights first.
    by_priority: Vec<PlacedLight>,
    key_count: usize,
}

impl Lights {
    pub fn new(scene_lights: &[PlacedLight], suns: &[Sun], environment: &EnvironmentLight) -> Self {
        let suns = suns.iter().map(|sun| PlacedLight {
            light: Light {
                radius: sun.angular_radius,
                ..Light::new(LightKind::Directional, sun.irradiance, environment.intensity)
            },
            position: DVec3::ZERO,
            direction: world_from_environment(environment) * -sun.direction.as_dvec3(),
        });
        // The scene's first light stays first, because the shadow AOV shows its visibility. The suns and the other
        // lights with shadows come next, because only key lights can cast shadows.
        let (first, rest) = scene_lights.split_at(scene_lights.len().min(1));
        let mut by_priority: Vec<_> = first.iter().copied().chain(suns.clone()).chain(rest.iter().copied()).collect();
        by_priority.get_mut(1..).unwrap_or_default().sort_by_key(|placed| !placed.light.casts_shadows);
        let max = MAX_KEY_LIGHTS as usize;
        let key_count = match by_priority.len() {
            count if count <= max => count,
            _ => 1 + by_priority[1..max].iter().take_while(|placed| placed.light.casts_shadows).count(),
        };
        let all = scene_lights.iter().copied().chain(suns).collect();
        Self { all, scene_count: scene_lights.len(), by_priority, key_count }
    }

    /// The lights that shaders are specialized to one by one. Only they cast shadows when rasterised.
    pub fn key_lights(&self) -> &[PlacedLight] {
        &self.by_priority[..self.key_count]
    }

    /// The other lights, which shading finds through clusters.
    pub fn extra_lights(&self) -> &[PlacedLight] {
        &self.by_priority[self.key_count..]
    }

    /// The key lights, each moved by `offset` times its radius. Averaging over offsets gives soft shadows.
    pub fn offset_key_lights(&self, offset: DVec3) -> Vec<PlacedLight> {
        let moved = |&placed: &PlacedLight| {
            let PlacedLight { light, position, direction } = placed;
            let offset = offset * f64::from(light.radius);
            match light.kind {
                LightKind::Directional => {
                    PlacedLight { direction: (direction + offset.reject_from(direction)).normalize(), ..placed }
                }
                LightKind::Point | LightKind::Spot { .. } => PlacedLight { position: position + offset, ..placed },
            }
        };
        self.key_lights().iter().map(moved).collect()
    }

    /// The warning to give if some lights lose their shadows when rasterised. The suns count toward the limit too.
    pub fn dropped_shadows_warning(&self) -> Option<String> {
        let count_casting = |lights: &[PlacedLight]| lights.iter().filter(|placed| placed.light.casts_shadows).count();
        let dropped = count_casting(self.extra_lights());
        let wanted = count_casting(&self.all[..self.scene_count]);
        let kept = wanted.saturating_sub(dropped);
        (kept < wanted).then(|| {
            format!(
                "when rasterised, only the first {kept} of {wanted} lights cast shadows; choose them with \
                 `shadows = false` on the rest"
            )
        })
    }
}

pub fn world_from_environment(environment: &EnvironmentLight) -> DQuat {
    DQuat::from_rotation_y(f64::from(environment.rotation).to_radians())
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn a_light_that_loses_its_shadow_to_a_sun_is_warned_of() {
        let light = Light { casts_shadows: true, ..Light::new(LightKind::Point, Vec3::ONE, 1.0) };
        let lamp = PlacedLight { light, position: DVec3::ZERO, direction: DVec3::Y };
        let sun = [Sun { direction: Vec3::Y, irradiance: Vec3::ONE, angular_radius: 0.01 }];
        let warning = |lamps: usize, suns: &[Sun]| {
            Lights::new(&vec![lamp; lamps], suns, &EnvironmentLight::default()).dropped_shadows_warning()
        };
        assert_eq!(warning(8, &[]), None);
        assert_eq!(warning(7, &sun), None);
        assert!(warning(9, &[]).unwrap().contains("first 8 of 9 lights"));
        assert!(warning(8, &sun).unwrap().contains("first 7 of 8 lights"));
    }
}
