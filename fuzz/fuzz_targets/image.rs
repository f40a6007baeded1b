//! Images of any format.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| glanz_fuzz::decode_image(bytes));
