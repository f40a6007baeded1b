//! The XML of a 3MF file. A form feed starts a second part. They are packed here, since a mutated zip file would seldom
//! get past its checksums.
#![no_main]

use std::io::{Cursor, Write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, part) in ["3D/3dmodel.model", "3D/other.model"].into_iter().zip(bytes.split(|&byte| byte == b'\x0c')) {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(part).unwrap();
    }
    glanz_fuzz::open(&[("input.3mf", &zip.finish().unwrap().into_inner())]);
});
