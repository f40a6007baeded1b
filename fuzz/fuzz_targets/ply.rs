//! PLY, as text and in both byte orders.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| glanz_fuzz::open(&[("input.ply", bytes)]));
