//! Lights and shadow maps as shaders read them. Positions are relative to an origin near the camera.

use glam::{DVec2, DVec3, Vec2, Vec3};

use crate::geometry::projection::world_from_view;
use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::Image;
use crate::gpu::shaders::{LIGHT_DIRECTIONAL, LIGHT_POINT, LIGHT_SPOT, Light, ShadowMap};
use crate::scene::light::{self, LightKind};
use crate::scene::pose::PlacedLight;
use crate::settings::ShadowBias;

/// A light of no intensity, for the unused elements of an array.
pub fn unused_light(origin: DVec3) -> PlacedLight {
    PlacedLight { light: light::Light::new(LightKind::Point, Vec3::ZERO, 0.0), position: origin, direction: DVec3::Y }
}

/// The light's `LIGHT_*` kind.
pub fn light_kind(placed: &PlacedLight) -> u32 {
    match placed.light.kind {
        LightKind::Directional => LIGHT_DIRECTIONAL,
        LightKind::Point => LIGHT_POINT,
        LightKind::Spot { .. } => LIGHT_SPOT,
    }
}

pub fn light_data(placed: &PlacedLight, origin: DVec3) -> Light {
    let light = &placed.light;
    let (spot_ramp, spot_exponent, cookie_half_width) = match light.kind {
        LightKind::Spot { inner_radians, outer_radians, exponent } => {
            let scale = 1.0 / (inner_radians.cos() - outer_radians.cos()).max(1e-5);
            (Vec2::new(scale, -outer_radians.cos() * scale), exponent, outer_radians.tan())
        }
        LightKind::Directional | LightKind::Point => (Vec2::Y, 0.0, 1.0),
    };
    Light {
        position: (placed.position - origin).as_vec3(),
        inverse_range: light.range.map_or(0.0, f32::recip),
        direction: placed.direction.as_vec3(),
        radius: light.radius,
        intensity: light.color * light.intensity,
        max_attenuation: if light.attenuation.is_some() { 1.0 } else { f32::MAX },
        attenuation: light.attenuation.map_or(Vec3::Z, Vec3::from),
        spot_exponent,
        spot_ramp,
        kind: light_kind(placed),
        cookie_layer: light.cookie.map_or(-1.0, |layer| layer as f32),
        ambient: light.ambient,
        cookie_right: world_from_view(placed.position, placed.direction, DVec3::Y).x_axis.as_vec3() / cookie_half_width,
    }
}

/// Tells shaders how to look a point up in one layer of a depth map that was drawn from `light`.
pub fn shadow_map_data(light: &Viewpoint, origin: DVec3, map: &Image, layer: u32, bias: &ShadowBias) -> ShadowMap {
    let Viewpoint { lens, near, far, .. } = *light;
    let uv_scale = DVec2::new(0.5, -0.5) / lens.half_extent;
    let depth_from_distance =
        if lens.parallel_shear.is_some() { DVec2::new(-1.0, far) } else { DVec2::new(near * far, -near) };
    ShadowMap {
        light_from_world: light.view_from_offset(origin).as_mat4(),
        uv_scale: uv_scale.as_vec2(),
        uv_offset: (0.5 - lens.centre * uv_scale).as_vec2(),
        depth_from_distance: (depth_from_distance / (far - near)).as_vec2(),
        layer: layer as f32,
        size_texels: map.extent().x as f32,
        bias: Vec3::new(bias.constant, bias.slope, bias.normal),
        range: DVec2::new(near, far).as_vec2(),
    }
}
