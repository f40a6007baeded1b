//! XYZ and PTS point lists.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| glanz_fuzz::open(&[("input.xyz", bytes)]));
