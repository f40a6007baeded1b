//! Truncated and mutated files. Each must give either an error that names the file, or a valid graph.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use super::gltf_builder::{self, Builder};
use super::{ModelOptions, archives, mtl, obj, off_and_xyz, ply_and_stl, png, three_mf, try_load};
use crate::import::mutation::{self, mutations};

fn assert_loads_or_names_the_file(files: &[(&str, &[u8])]) {
    if let Err(error) = try_load(files, &ModelOptions::default()) {
        assert!(error.contains(files[0].0), "{error}");
    }
}

fn gltf_samples() -> Vec<Builder> {
    use gltf_builder::{draco, instanced, meshopt, rigged, sparse, textured};
    vec![draco(), instanced(), meshopt(), rigged(), sparse(), textured()]
}

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let glbs = gltf_samples().into_iter().map(|sample| ("a.glb", sample.glb()));
    let objs = [obj::CLEAN, obj::MIXED].map(|text| ("a.obj", text.into()));
    let others = [
        ("a.off", off_and_xyz::OFF.into()),
        ("a.pts", off_and_xyz::PTS.into()),
        ("a.zip", archives::zip(&[("a.obj", obj::CLEAN.as_bytes())])),
    ];
    #[cfg(feature = "fbx")]
    let others = others.into_iter().chain([("a.fbx", super::fbx::RIGGED.into())]);
    glbs.chain(objs).chain(ply_and_stl::samples()).chain(others).collect()
}

fn leaves(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(leaves).collect(),
        Value::Object(members) => members.values_mut().flat_map(leaves).collect(),
        leaf => vec![leaf],
    }
}

fn wrong_value() -> impl Strategy<Value = Value> {
    let odd = json!([null, -1, 0.5, 1e39, 65536, 4294967295u32, u64::MAX, 5120, 5123, 5126, "", "VEC2", "MAT4", []]);
    prop_oneof![(0..8).prop_map(Value::from), select(odd.as_array().unwrap().clone())]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6 * ProptestConfig::default().cases, ..ProptestConfig::default() })]

    #[test]
    fn a_mutated_model(sample in select(samples()), edits in mutations()) {
        assert_loads_or_names_the_file(&[(sample.0, &mutation::apply(&edits, sample.1))]);
    }

    #[test]
    fn a_mutated_3mf_part(edits in mutations()) {
        let part = mutation::apply(&edits, three_mf::PAINTED.into());
        assert_loads_or_names_the_file(&[("a.3mf", &archives::zip(&[("3D/3dmodel.model", &part), ("t.png", &png(&[[9; 4]]))]))]);
    }

    #[test]
    fn a_mutated_material_library(edits in mutations()) {
        let library = mutation::apply(&edits, mtl::EVERY_STATEMENT.into());
        let files = [("a.obj", mtl::MODEL.as_bytes()), ("a.mtl", &library), ("t.png", &png(&[[9; 4]; 2]))];
        prop_assert_eq!(try_load(&files, &ModelOptions::default()).unwrap().positions().len(), 3);
    }

    #[test]
    fn a_mutated_gltf_buffer(mut sample in select(gltf_samples()), edits in mutations()) {
        let length = sample.binary.len();
        sample.binary = mutation::apply(&edits, sample.binary);
        sample.binary.resize(length, 0xff);
        assert_loads_or_names_the_file(&[("a.glb", &sample.glb())]);
    }

    #[test]
    fn a_gltf_document_with_wrong_values(
        mut sample in select(gltf_samples()),
        changes in prop::collection::vec((any::<Index>(), wrong_value()), 1..3),
    ) {
        for (at, value) in changes {
            **at.get_mut(&mut leaves(&mut sample.json)) = value;
        }
        assert_loads_or_names_the_file(&[("a.glb", &sample.glb())]);
    }
}
