//! Zip, tar and gzip files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| glanz_fuzz::open(&[("input.zip", bytes)]));
