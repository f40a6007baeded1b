//! Preset files, and the same text as a `--set KEY=VALUE`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (_folder, path) = glanz_fuzz::write(&[("input.toml", bytes)]);
    let mut settings = glanz::Settings::default();
    match glanz::Preset::open(path) {
        Ok(preset) => settings.apply(&preset),
        Err(error) => assert!(error.to_string().contains("input.toml"), "{error}"),
    }
    if let Some((key, value)) = String::from_utf8_lossy(bytes).split_once('=') {
        let before = settings.clone();
        assert!(settings.set(key, value).is_ok() || settings == before);
    }
});
