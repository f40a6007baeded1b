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
        (root(json!({"nodes": chain})), "levels of nested nodes is over the limit"),
        (root(json!({"nodes": [{"mesh": 4}]})), "nodes[0]: meshes[4] does not exist"),
        (triangle().indices(&[0u16, 1, 3]), "meshes[0].primitives[0]: index 3 is out of range"),
        (triangle().with("/accessors/0", json!({"componentType": 5124})), "`componentType`"),
        (sparse().with("/accessors/0", json!({"count": 1 << 29})), "decoded data is over the limit"),
        (triangle().with("/buffers/0", json!({"uri": "https://example.invalid/a.bin"})), "nothing is fetched"),
        (triangle().with("/buffers/0", json!({"uri": "../a.bin"})), "confined"),
        (root(json!({"buffers": [{}, {}]})).with("/bufferViews/0", json!({"buffer": 1})), "buffers[1]: it has no URI"),
    ];
    for (file, expected) in cases {
        assert_rejected("a.glb", file.glb(), expected);
    }
    let whole = triangle().glb();
    assert_rejected(
        "a.glb",
        &whole[..whole.len() - 20],
        &format!("cut short: 20 of its {} bytes are missing", whole.len()),
    );
    assert_rejected("a.glb", &whole[..40], &format!("{} bytes are missing", whole.len() - 40));
    assert_rejected("a.gltf", "{\n\"asset\": ", "line 2");
}

#[test]
fn a_problem_that_leaves_something_to_show_is_a_warning() {
    let pointer = json!({"target": {"path": "pointer"}});
    let root = |members| triangle().with("", members);
    let node = |members| triangle().with("/nodes/0", members);
    let with_second_mesh = |mesh| {
        let meshes = json!([triangle().json["meshes"][0], mesh]);
        root(json!({"meshes": meshes, "nodes": [{"mesh": 0}, {"mesh": 1}], "scenes": [{"nodes": [0, 1]}]}))
    };
    let cases = [
        (node(json!({"children": [0]})), "nodes[0]: its ancestors form a cycle"),
        (root(json!({"nodes": [{"children": [1, 1]}, {"mesh": 0}]})), "nodes[1]: it is a child of nodes[0] and again"),
        (node(json!({"children": [7]})), "nodes[0]: nodes[7] does not exist"),
        (node(json!({"camera": 3})), "cameras[3] does not exist"),
        (node(json!({"skin": 3})), "skins[3] does not exist"),
        (node(json!({"scale": [1, null]})), "nodes[0], scale: it is not a list of 3 numbers"),
        (node(json!({"translation": [0, 0, 0, 1]})), "translation: it is not a list of 3 numbers"),
        (node(json!({"name": 5})), "nodes[0], name: invalid type"),
        (root(json!({"scene": 4})), "scenes[4] does not exist"),
        (
            root(
                json!({"cameras": [{"type": "perspective", "perspective": {"yfov": "wide"}}], "nodes": [{"mesh": 0}]}),
            ),
            "cameras[0], perspective.yfov",
        ),
        (root(json!({"skins": [{"joints": [9]}]})), "skins[0]: nodes[9] does not exist"),
        (root(json!({"extensionsRequired": ["ACME_materials_fur"]})), "without `ACME_materials_fur`"),
        (rigged().with("/skins/0", json!({"joints": [1]})), "skins[0]: the mesh uses joint 1"),
        (
            with_second_mesh(json!({"primitives": [{"attributes": {"POSITION": 9}}]})),
            "meshes[1].primitives[0], POSITION",
        ),
        (triangle().with(PRIMITIVE, json!({"material": 2})), "materials[2] does not exist"),
        (triangle().material(json!({"emissiveFactor": [0, 0, 0, 1]})), "materials[0], emissiveFactor"),
        (triangle().material(json!({"doubleSided": "yes"})), "materials[0], doubleSided"),
        (triangle().indices(&[0u16, 1, 2, 0, 1, 3]), "index 3 is out of range"),
        (triangle().attribute("NORMAL", "VEC3", &[1f32; 6]), "NORMAL: it has 2 elements for 3 vertices"),
        (triangle().with("/accessors/0", json!({"count": 4})), "accessors[0]: its buffer view holds 3 of its 4"),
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
        assert_eq!(loaded.positions(), TRIANGLE, "{expected}");
        assert!(loaded.warnings.len() == 1 || expected.contains("yfov"), "{:?}", loaded.warnings);
        loaded.assert_warns(expected);
    }
}

#[test]
fn numbers_that_json_lacks_get_their_defaults() {
    let file = triangle().material(json!({"name": "a \"NaN\" \\", "pbrMetallicRoughness": {"baseColorFactor": [0.5, 7, 0.25, 1], "roughnessFactor": 7}}));
    let text = file.clone().with("/buffers/0", json!({"uri": data_uri(&file.binary)})).json.to_string();
    for word in ["NaN", "-Infinity", "inf", "-nan(ind)", "1.#INF", "1e999"] {
        let loaded = load("a.gltf", text.replace(":7", &format!(":{word},")).replace(",7,", &format!(",{word},")));
        let Material { name, base_color, roughness, .. } = loaded.material();
        assert_eq!((name.as_str(), *base_color, *roughness), ("a \"NaN\" \\", Vec4::new(0.5, 1.0, 0.25, 1.0), 1.0));
        loaded.assert_warns(&format!("line 1: JSON has no number `{word}`"));
    }
    let loaded = load("a.gltf", text.replace(r#"a \"NaN\" \\"#, r"C:\Users\new"));
    assert_eq!(loaded.material().name, r"C:\Users\new");
}

#[test]
fn missing_padding_is_no_fault() {
    let file = triangle().indices(&[0u8, 1, 2]);
    let whole = file.glb();
    let json_length = file.json.to_string().len();
    let mut not_counted = whole.clone();
    not_counted[12..16].copy_from_slice(&(json_length as u32).to_le_bytes());
    let left_out = [&not_counted[..20 + json_length], &whole[20 + json_length.next_multiple_of(4)..]].concat();
    for bytes in [&whole[..whole.len() - 1], &not_counted, &left_out] {
        load("a.glb", bytes).assert_same_as(&file.load(), "");
    }
}
