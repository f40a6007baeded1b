//! glTF and GLB, which are told apart by their content.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| glanz_fuzz::open(&[("input.gltf", bytes)]));
