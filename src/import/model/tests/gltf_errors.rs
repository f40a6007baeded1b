//! The errors and warnings for glTF that is invalid or unsupported.

use serde_json::json;

use super::gltf_builder::*;
use super::*;

#[test]
fn an_error_names_the_place_and_the_cause() {
    let root = |members| triangle().with("", members);
    let chain: Vec<_> = (1..=70_000).map(|child| json!({"children": [child]})).chain([json!({})]).collect();
    let cases = [
        (root(json!({"extensionsRequired": ["ACME_magic"]})), "requires `ACME_magic`"),
        (root(json!({"asset": {"version": "1.0"}, "meshes": {}})), "glTF 1.0"),
        (root(json!({"nodes": [{"children": [1]}, {"children": [0]}]})), "nodes[0]: its ancestors form a cycle"),
        (root(json!({"nodes": [{"children": [1, 1]}, {}]})), "nodes[1]: it is a child of nodes[0] and again"),
        (root(json!({"nodes": chain})), "levels of nested nodes is over the limit"),
        (root(json!({"nodes": [{"mesh": 4}]})), "nodes[0]: meshes[4] does not exist"),
        (triangle().indices(&[0u16, 1, 3]), "meshes[0].primitives[0]: index 3 is out of range"),
        (triangle().attribute("NORMAL", "VEC3", &[1f32; 6]), "NORMAL: it has 2 elements for 3 vertices"),
        (triangle().with("/accessors/0", json!({"count": 4})), "accessors[0], bufferViews[0]: 48 bytes are needed"),
        (triangle().with("/accessors/0", json!({"componentType": 5124})), "`componentType`"),
        (sparse().with("/accessors/0", json!({"count": 1 << 29})), "decoded data is over the limit"),
        (triangle().with("/buffers/0", json!({"uri": "https://example.invalid/a.bin"})), "nothing is fetched"),
        (triangle().with("/buffers/0", json!({"uri": "../a.bin"})), "confined"),
        (root(json!({"buffers": [{}, {}]})).with("/bufferViews/0", json!({"buffer": 1})), "buffers[1]: it has no URI"),
        (rigged().with("/skins/0", json!({"joints": [1]})), "skins[0]: the mesh uses joint 1"),
    ];
    for (file, expected) in cases {
        assert_rejected("a.glb", file.glb(), expected);
    }
    let whole = triangle().glb();
    assert_rejected("a.glb", &whole[..whole.len() - 1], "cut short");
    assert_rejected("a.gltf", "{\n\"asset\": ", "line 2");
}

#[test]
fn a_problem_that_leaves_something_to_show_is_a_warning() {
    let pointer = json!({"target": {"path": "pointer"}});
    let cases = [
        (triangle().with("", json!({"extensionsUsed": ["ACME_magic"]})), "without `ACME_magic`"),
        (textured().with("", json!({"images": [{"uri": "gone.png"}]})), "gone.png"),
        (textured().with("/images/0", json!({"bufferView": 0})), "images[0]: not an image format"),
        (triangle().attribute("NORMAL", "VEC3", &[0f32; 9]), "3 normal(s) are zero"),
        (triangle().attribute("TEXCOORD_0", "VEC2", &[f32::NAN; 6]), "meshes[0].primitives[0]: 6 number(s)"),
        (
            (rigged().with("/animations/0/samplers/0", json!({"output": 0}))).with("/animations/1/channels/0", pointer),
            "animations[0].channels[0]: its 9 numbers do not fit",
        ),
    ];
    for (file, expected) in cases {
        let loaded = file.load();
        assert_eq!((loaded.positions(), loaded.warnings.len()), (TRIANGLE.to_vec(), 1));
        loaded.assert_warns(expected);
    }
}
