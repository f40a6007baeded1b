//! What a model file gets without any options: its exposure, its transparency, and a warning if it is not seen.

use std::f32::consts::PI;

use base64::prelude::*;
use glam::Vec3;
use glanz::{Camera, Environment, OpenOptions, Scene};
use serde_json::{Value, json};

use crate::common::{TestRenderer, assert_close, display_shot, linear_shot, nodes, scene};
use crate::messages;

/// A glTF model of squares from -1 to 1 that face +Z, in one primitive and in this order. Each has a z and a colour.
fn squares(squares: &[(f32, [f32; 4])], material: Value, light: Option<Value>) -> Scene {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let vertices = squares.iter().flat_map(|&(z, [r, g, b, a])| corners.map(|[x, y]| [x, y, z, r, g, b, a]));
    let bytes: Vec<_> = vertices.flatten().flat_map(f32::to_le_bytes).collect();
    let accessor = |kind, offset| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "type": kind, "count": 6 * squares.len()});
    let on_node = light.as_ref().map(|_| json!({"KHR_lights_punctual": {"light": 0}}));
    let file = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0, "extensions": on_node}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "COLOR_0": 1}, "material": 0}]}],
        "materials": [material],
        "accessors": [accessor("VEC3", 0), accessor("VEC4", 12)],
        "bufferViews": [{"buffer": 0, "byteLength": bytes.len(), "byteStride": 28}],
        "buffers": [{"byteLength": bytes.len(), "uri": format!("data:;base64,{}", BASE64_STANDARD.encode(&bytes))}],
        "extensions": {"KHR_lights_punctual": {"lights": Vec::from_iter(light)}},
    });
    let mut options = OpenOptions::default();
    options.environment = Some(Environment::open("none").unwrap());
    Scene::from_bytes("squares.gltf", file.to_string().into(), &options).unwrap()
}

#[test]
fn a_sun_in_lux_is_exposed_unless_an_exposure_is_given() {
    let matte = json!({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {"KHR_materials_specular": {"specularFactor": 0}}});
    let model =
        squares(&[(0.0, [0.5, 0.5, 0.5, 1.0])], matte, Some(json!({"type": "directional", "intensity": 4096.0 * PI})));
    let mut renderer = TestRenderer::new();
    // sRGB encodes one half as 188, and one eighth as 99.
    for (changes, expected) in [
        ("", 188.0),
        ("tonemap.exposure=0", 255.0),
        ("tonemap.auto_exposure=false", 255.0),
        ("tonemap.exposure=-14", 99.0),
        ("tonemap.exposure=-2 tonemap.auto_exposure=true", 99.0),
        ("tonemap.auto_exposure=true tonemap.exposure=-2", 99.0),
    ] {
        let found = renderer.display(&model, 16, &Vec::from_iter(changes.split(' '))).centre();
        assert_close(found, Vec3::splat(expected), 1.0, changes);
    }
    assert_close(renderer.linear(&model, 16, &[]).centre(), Vec3::splat(2048.0), 4.0, "linear");

    let emissive = json!({"emissiveFactor": [0, 0.5, 0], "pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {"KHR_materials_specular": {"specularFactor": 0}}});
    let lamp =
        squares(&[(0.0, [0.5, 0.0, 0.0, 1.0])], emissive, Some(json!({"type": "directional", "intensity": 683})));
    assert_close(renderer.display(&lamp, 16, &[]).centre(), Vec3::new(188.0, 188.0, 0.0), 1.0, "emission is kept");
}

#[test]
fn the_opaque_parts_of_a_blended_mesh_hide_what_comes_later() {
    let (glass, red, green) = ([0.0, 0.0, 1.0, 0.25], [1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]);
    let material = json!({"alphaMode": "BLEND", "extensions": {"KHR_materials_unlit": {}}});
    let model = squares(&[(0.2, glass), (0.1, red), (0.0, green)], material, None);
    let mut renderer = TestRenderer::new();
    for changes in [
        "",
        "pipeline=deferred",
        "transparency.technique=weighted",
        "transparency.technique=peeling",
        "pipeline=raytrace",
    ] {
        assert_close(renderer.linear(&model, 16, &[changes]).centre(), Vec3::new(0.75, 0.0, 0.25), 0.01, changes);
    }
}

#[test]
fn an_empty_picture_gets_its_likely_cause() {
    let mut renderer = TestRenderer::new();
    let mut warnings = |node: &str, eye: [f64; 3], target: [f64; 3]| {
        let mut shot = if eye[2] > 0.0 { display_shot([32; 2], &[]) } else { linear_shot([32; 2], &[]) };
        shot.camera = Some(Camera::looking(eye, target));
        messages::take();
        renderer.render(&scene(&[&nodes(&[node])]), &shot);
        messages::take().into_iter().filter(|line| line.contains("shows nothing")).collect::<String>()
    };
    let (card, mirrored) = ("shape = 'card', material.double_sided = false", "shape = 'box', scale = [-9, 9, 9]");
    let (front, origin) = ([0.0, 0.0, 4.0], [0.0; 3]);
    assert!(warnings("shape = 'box', material.opacity = 0", front, origin).contains("transparent"));
    assert!(warnings("shape = 'box', scale = 0", front, origin).contains("no area"));
    assert!(warnings(card, [0.0, 0.0, -4.0], origin).contains("faces away"));
    assert!(warnings(card, front, [0.0, 0.0, 9.0]).contains("OpenGL"));
    assert!(warnings(card, front, [9.0, 0.0, 3.0]).contains("outside the camera's view"));
    assert!(warnings(card, [0.0, 0.0, 4000.0], origin).contains("too small"));
    // A surface that fills the picture with one colour is seen.
    assert_eq!(warnings(card, [0.0, 0.0, 0.5], origin) + &warnings(mirrored, [0.0, 0.0, 9.5], origin), "");
}
