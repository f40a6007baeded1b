//! Compares skins and morph targets with the same shape posed on paper.

use base64::Engine;
use serde_json::json;

use crate::common::{TestRenderer, quoted, scene};

const VIEW: &str = "camera = { eye = [1, 2, 6], target = [0, 1, 0] }
light = [{ type = 'directional', direction = [-1, -2, -2], intensity = 3 }]
material.skin = { double_sided = true }";

/// Returns a glTF square whose top edge is morphed one unit to the right, and is half bound to a joint that turns
/// 90° about X in one second.
pub fn skinned_square() -> String {
    let arrays: [(&str, &[f32]); 6] = [
        ("VEC3", &[-1.0, 0.0, 0.0, 1.0, 0.0, 0.0, -1.0, 2.0, 0.0, 1.0, 2.0, 0.0]),
        ("VEC3", &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0]),
        ("VEC3", &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0, 0.0, 0.0]),
        ("VEC4", &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0]),
        ("SCALAR", &[0.0, 1.0]),
        ("VEC4", &[0.0, 0.0, 0.0, 1.0, -std::f32::consts::FRAC_1_SQRT_2, 0.0, 0.0, std::f32::consts::FRAC_1_SQRT_2]),
    ];
    let mut bytes = [0u8, 1, 0, 0].repeat(4);
    let mut accessors = vec![json!({ "bufferView": 0, "componentType": 5121, "type": "VEC4", "count": 4 })];
    for (kind, values) in arrays {
        let count = values.len() / kind.strip_prefix("VEC").map_or(1, |width| width.parse().unwrap());
        accessors.push(
            json!({ "bufferView": 0, "byteOffset": bytes.len(), "componentType": 5126, "type": kind, "count": count }),
        );
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }
    let uri = format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&bytes));
    let attributes = json!({ "JOINTS_0": 0, "POSITION": 1, "NORMAL": 2, "WEIGHTS_0": 4 });
    let document = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "uri": uri, "byteLength": bytes.len() }],
        "bufferViews": [{ "buffer": 0, "byteLength": bytes.len() }],
        "accessors": accessors,
        "meshes": [{ "primitives": [{ "mode": 5, "attributes": attributes, "targets": [{ "POSITION": 3 }] }], "weights": [0.5] }],
        "skins": [{ "joints": [1, 2] }],
        "nodes": [{ "mesh": 0, "skin": 0, "translation": [9, 9, 9] }, { "children": [2] }, {}],
        "scenes": [{ "nodes": [0, 1] }],
        "animations": [{
            "samplers": [{ "input": 5, "output": 6 }],
            "channels": [{ "sampler": 0, "target": { "node": 2, "path": "rotation" } }],
        }],
    });
    document.to_string()
}

#[test]
fn a_morphed_and_skinned_mesh_matches_its_pose_on_paper() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("square.gltf");
    std::fs::write(&file, skinned_square()).unwrap();
    let mut animated = scene(&[VIEW, &format!("node = [{{ model = {}, material = 'skin' }}]", quoted(&file))]);
    let mut renderer = TestRenderer::new();
    // After one second, the top edge is halfway between (y = 2, z = 0) and (y = 0, z = −2).
    for (time, top, normal) in [(None, "2, 0", "0, 1"), (Some(1.0), "1, -1", "1, 1")] {
        let positions = format!("[[-1, 0, 0], [1, 0, 0], [0, {top}], [2, {top}]]");
        let mesh = format!(
            "{{ mode = 'triangle-strip', positions = {positions}, normals = [[0, 0, 1], [0, 0, 1], [0, {normal}], [0, {normal}]] }}"
        );
        let expected =
            renderer.linear(&scene(&[VIEW, &format!("node = [{{ mesh = {mesh}, material = 'skin' }}]")]), 64, &[]);
        animated.set_time(time);
        assert!(expected.pixels.iter().filter(|pixel| pixel.x > 0.1).count() > 200);
        assert_eq!(renderer.linear(&animated, 64, &[]).fraction_differing(&expected, 0.005), 0.0, "at {time:?}");
    }
}
