//! An OBJ file, optionally followed by a form feed and its MTL file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.splitn(2, |&byte| byte == 0x0c);
    let model = parts.next().unwrap_or_default();
    let library = parts.next();
    let head: &[u8] = if library.is_some() { b"mtllib input.mtl\n" } else { b"" };
    glanz_fuzz::open(&[("input.obj", &[head, model].concat()), ("input.mtl", library.unwrap_or_default())]);
});
