//! Lights and cameras.

use std::f64::consts::PI;

use glam::{DVec2, Vec3};

use super::{affine, vector};
use crate::scene::camera::{Optics, Projection};
use crate::scene::light::{Light, LightKind};

/// FBX has no unit of light. In most programs an intensity of 1 makes a white surface white, one unit away if the light
/// decays. Blender writes its watts.
pub fn light(light: &ufbx::Light, scene: &ufbx::Scene) -> Option<Light> {
    let cone = |degrees: f64| (0.5 * super::finite(degrees)).clamp(0.0, 90.0).to_radians() as f32;
    let kind = match light.type_ {
        ufbx::LightType::Directional => LightKind::Directional,
        ufbx::LightType::Spot => {
            let outer_radians = cone(light.outer_angle.max(light.inner_angle));
            LightKind::Spot { inner_radians: cone(light.inner_angle), outer_radians, exponent: 0.0 }
        }
        _ => LightKind::Point,
    };
    let unit = scene.settings.unit_meters;
    let (factor, attenuation) = match (kind, is_from_blender(scene), light.decay) {
        (LightKind::Directional, true, _) => (1.0, None),
        (LightKind::Directional, false, _) => (PI, None),
        (_, true, _) => (0.25 / PI, None),
        (.., ufbx::LightDecay::None) => (PI, Some([1.0, 0.0, 0.0])),
        (.., ufbx::LightDecay::Linear) => (PI, Some([0.0, unit.recip().min(1e9) as f32, 0.0])),
        _ => (PI * unit * unit, None),
    };
    let (color, intensity) = (vector(light.color).as_vec3().max(Vec3::ZERO), (factor * light.intensity) as f32);
    let is_valid = light.cast_light && intensity > 0.0 && (color * intensity).is_finite() && unit > 0.0;
    is_valid.then(|| Light { attenuation, ..Light::new(kind, color, intensity) })
}

fn is_from_blender(scene: &ufbx::Scene) -> bool {
    matches!(scene.metadata.exporter, ufbx::Exporter::BlenderBinary | ufbx::Exporter::BlenderAscii)
}

/// The clip planes are left to fit the scene, since exporters disagree on their unit.
pub fn camera(camera: &ufbx::Camera, node: &ufbx::Node) -> Option<Optics> {
    let projection = match camera.projection_mode {
        ufbx::ProjectionMode::Perspective => Some(camera.field_of_view_deg.y)
            .filter(|&angle| angle > 0.0 && angle < 180.0)
            .map(|vertical_degrees| Projection::Perspective { vertical_degrees }),
        ufbx::ProjectionMode::Orthographic => {
            let height = camera.orthographic_size.y * affine(&node.node_to_world).y_axis.length();
            (height > 0.0 && height.is_finite()).then_some(Projection::Parallel { height, shear: DVec2::ZERO })
        }
    };
    projection.map(Optics::new)
}
