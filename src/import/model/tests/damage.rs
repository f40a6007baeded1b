//! Truncated and mutated files. Whatever is done to one, it is refused by name or gives a sound graph.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use super::gltf_builder::{self, Builder};
use super::{ModelOptions, mtl, obj, ply_and_stl, png, try_load};

#[derive(Clone, Debug)]
pub enum Damage {
    Truncate(Index),
    Overwrite(Index, u8),
    Remove(Index),
    Insert(Index, &'static str),
}

pub fn damage() -> impl Strategy<Value = Vec<Damage>> {
    let insertions =
        ["-", "0", "/", "\\\n", "\n", "\r", " ", "#", "é", "\u{a0}", " nan ", "e38", "e-44", "99999999999"];
    let one = prop_oneof![
        1 => any::<Index>().prop_map(Damage::Truncate),
        4 => any::<(Index, u8)>().prop_map(|(at, byte)| Damage::Overwrite(at, byte)),
        2 => any::<Index>().prop_map(Damage::Remove),
        3 => (any::<Index>(), select(insertions.to_vec())).prop_map(|(at, text)| Damage::Insert(at, text)),
    ];
    prop::collection::vec(one, 1..4)
}

impl Damage {
    pub fn apply(all: &[Self], mut bytes: Vec<u8>) -> Vec<u8> {
        for damage in all {
            let length = bytes.len();
            match damage {
                _ if length == 0 => {}
                Self::Truncate(at) => bytes.truncate(at.index(length)),
                Self::Overwrite(at, byte) => bytes[at.index(length)] = *byte,
                Self::Remove(at) => drop(bytes.remove(at.index(length))),
                Self::Insert(at, text) => drop(bytes.splice(at.index(length)..at.index(length), text.bytes())),
            }
        }
        bytes
    }
}

fn assert_survives(files: &[(&str, &[u8])]) {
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
    glbs.chain(objs).chain(ply_and_stl::samples()).collect()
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
    fn a_damaged_model(sample in select(samples()), harm in damage()) {
        assert_survives(&[(sample.0, &Damage::apply(&harm, sample.1))]);
    }

    #[test]
    fn a_damaged_material_library(harm in damage()) {
        let library = Damage::apply(&harm, mtl::EVERY_STATEMENT.into());
        let files = [("a.obj", mtl::MODEL.as_bytes()), ("a.mtl", &library), ("t.png", &png(&[[9; 4]; 2]))];
        prop_assert_eq!(try_load(&files, &ModelOptions::default()).unwrap().positions().len(), 3);
    }

    #[test]
    fn a_damaged_gltf_buffer(mut sample in select(gltf_samples()), harm in damage()) {
        let length = sample.binary.len();
        sample.binary = Damage::apply(&harm, sample.binary);
        sample.binary.resize(length, 0xff);
        assert_survives(&[("a.glb", &sample.glb())]);
    }

    #[test]
    fn a_gltf_document_with_wrong_values(
        mut sample in select(gltf_samples()),
        changes in prop::collection::vec((any::<Index>(), wrong_value()), 1..3),
    ) {
        for (at, value) in changes {
            **at.get_mut(&mut leaves(&mut sample.json)) = value;
        }
        assert_survives(&[("a.glb", &sample.glb())]);
    }
}
