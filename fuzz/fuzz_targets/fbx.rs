//! FBX, as text and binary.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| glanz_fuzz::open(&[("input.fbx", bytes)]));
