//! Nodes for the lights of scene files, and the default key light.

use glam::{DQuat, DVec3, Vec3};

use crate::geometry::projection::world_from_view;
use crate::scene::framing::THREE_QUARTER_VIEW;
use crate::scene::graph::Node;
use crate::scene::light::{Light, LightKind};
use crate::scene::transform::Transform;

/// A root node for a light whose rays travel along a unit `direction`.
pub fn light_node(name: &str, light: Light, position: DVec3, direction: DVec3) -> Node {
    let rotation = DQuat::from_mat3(&world_from_view(position, direction, DVec3::Y).matrix3);
    let transform = Transform::Decomposed { translation: position, rotation, scale: DVec3::ONE };
    Node { name: name.into(), transform, light: Some(light), ..Node::default() }
}

/// A white light from the upper left of the three-quarter view, which gives a bare model shape and shadows.
pub fn key_light() -> Node {
    let world_from_view = world_from_view(DVec3::ZERO, -THREE_QUARTER_VIEW, DVec3::Y);
    let towards_light = world_from_view.transform_vector3(DVec3::new(-0.55, 0.6, 0.6).normalize());
    let light = Light { radius: 0.06, ..Light::new(LightKind::Directional, Vec3::ONE, 1.6) };
    light_node("key light", light, DVec3::ZERO, -towards_light)
}
