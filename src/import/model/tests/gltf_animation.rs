//! KHR_animation_pointer, and morph targets beyond positions.

use serde_json::{Value, json};

use super::gltf_builder::*;
use super::*;
use crate::Scene;
use crate::scene::material::AlphaMode;

/// Adds a clip that takes each pointer from its first values to its last in two seconds.
fn animated(mut file: Builder, channels: &[(&str, &[f32])]) -> Builder {
    let input = file.accessor("SCALAR", &[0f32, 2.0]);
    let samplers: Vec<_> =
        channels.iter().map(|(_, values)| json!({"input": input, "output": file.accessor("SCALAR", values)})).collect();
    let target = |pointer| json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}});
    let channels: Vec<_> = channels
        .iter()
        .zip(0..)
        .map(|((pointer, _), index)| json!({"sampler": index, "target": target(pointer)}))
        .collect();
    file.with("", json!({"animations": [{"samplers": samplers, "channels": channels}]}))
}

fn with_target(mut file: Builder, attributes: &[(&str, &str, &[f32])]) -> Builder {
    let target: Value = attributes.iter().map(|(name, kind, values)| (*name, file.accessor(kind, values))).collect();
    file.with(PRIMITIVE, json!({"targets": [target]}))
}

#[test]
fn a_pointer_animates_any_field_of_a_material() {
    let channels: [(&str, &[f32]); 3] = [
        ("/materials/0/pbrMetallicRoughness/baseColorFactor", &[1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0]),
        ("/materials/0/extensions/KHR_materials_emissive_strength/emissiveStrength", &[0.0, 8.0]),
        ("/materials/0/normalTexture/extensions/KHR_texture_transform/offset", &[0.0, 0.0, 6.0, 2.0]),
    ];
    let file = textured().with("/materials/0", json!({"alphaMode": "BLEND", "emissiveFactor": [0, 0, 1]}));
    let loaded = animated(file, &channels).load();
    assert_eq!((loaded.graph.animations[0].duration_seconds(), loaded.material().base_color), (2.0, Vec4::ONE));
    let pose = Pose::new(&loaded.graph, Some(1.0), None);
    let Material { base_color, alpha, emissive, textures, .. } = &*pose.instances[0].primitive.material;
    assert_eq!((*base_color, *alpha, *emissive), (Vec4::new(0.5, 0.5, 0.0, 0.5), AlphaMode::Blend, 4.0 * Vec3::Z));
    assert_eq!(textures[&Slot::Normal].image_from_uv.translation, Vec2::new(3.0, 1.0));
}

#[test]
fn a_pointer_animates_nodes_lights_and_cameras() {
    let members = json!({
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "point"}]}},
    });
    let extensions = json!({"KHR_lights_punctual": {"light": 0}, "KHR_node_visibility": {"visible": false}});
    let file = triangle().with("", members).with("/nodes/0", json!({"camera": 0, "extensions": extensions}));
    let channels: [(&str, &[f32]); 5] = [
        ("/nodes/0/translation", &[0.0, 0.0, 0.0, 0.0, 0.0, 4.0]),
        ("/nodes/0/extensions/KHR_node_visibility/visible", &[0.0, 1.0]),
        ("/extensions/KHR_lights_punctual/lights/0/intensity", &[0.0, 10.0]),
        ("/cameras/0/perspective/yfov", &[1.0, 0.5]),
        ("/nodes/0/name", &[0.0, 1.0]),
    ];
    let loaded = animated(file, &channels).load();
    loaded.assert_warns("`/nodes/0/name` cannot be animated");
    assert!(loaded.corners().is_empty() && loaded.corners_at(Some(0.0)).is_empty());
    assert_eq!(loaded.corners_at(Some(1.0))[0].position.z, 2.0);
    let scene = Scene { graph: loaded.graph, time_seconds: Some(2.0), ..Scene::default() };
    assert_eq!(scene.pose().lights[0].light.intensity, 10.0);
    assert_eq!(scene.model_camera("0").unwrap().fov(), Some(0.5_f64.to_degrees()));
}

#[test]
fn a_morph_target_changes_colours_and_texture_coordinates() {
    let file = textured().attribute("COLOR_0", "VEC3", &[1f32, 0.0, 0.0].repeat(3));
    let file =
        with_target(file, &[("COLOR_0", "VEC3", &[-1.0, 1.0, 0.0].repeat(3)), ("TEXCOORD_0", "VEC2", &[4.0; 6])]);
    let corner = file.with("/meshes/0", json!({"weights": [0.25]})).load().corners()[0];
    assert_eq!((corner.color, corner.uv), (Some(Vec4::new(0.75, 0.25, 0.0, 1.0)), Some(Vec2::new(1.0, 2.0))));
}

#[test]
fn a_pointer_animates_one_weight_which_may_fade_an_opaque_colour() {
    let file = triangle().attribute("COLOR_0", "VEC4", &[1f32; 12]).material(json!({"alphaMode": "BLEND"}));
    let file = with_target(file, &[("COLOR_0", "VEC4", &[0.0, 0.0, 0.0, -1.0].repeat(3))]);
    let loaded = animated(file, &[("/nodes/0/weights/0", &[0.0, 1.0])]).load();
    assert_eq!((loaded.material().alpha, loaded.corners_at(Some(1.0))[0].color.unwrap().w), (AlphaMode::Blend, 0.5));
}

#[test]
fn gpu_instances_morph_with_their_node() {
    let file = with_target(instanced(), &[("POSITION", "VEC3", &[0.0, 8.0, 0.0].repeat(3))]);
    let corners = animated(file, &[("/nodes/0/weights", &[0.0, 1.0])]).load().corners_at(Some(1.0));
    assert_eq!([corners[0], corners[3]].map(|corner| corner.position.to_array()), [[10.0, 4.0, 1.0], [10.0, 4.0, 2.0]]);
}
