//! What the fuzz targets share. Whatever its bytes, a file must give either an error that names it, or a usable scene.

use std::path::PathBuf;

use glanz::{OpenOptions, Scene};
use tempfile::TempDir;

/// Writes files into a new folder, and returns the folder and the path of the first file.
pub fn write(files: &[(&str, &[u8])]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let first = folder.path().join(files[0].0);
    (folder, first)
}

/// Opens the first of these files. Reading is confined to their folder, so a path in the file can reach nothing else.
pub fn open(files: &[(&str, &[u8])]) {
    let (folder, path) = write(files);
    let mut options = OpenOptions::default();
    options.confine = Some(folder.path().into());
    match Scene::open_with(path, &options) {
        Ok(scene) => exercise(scene),
        Err(error) => assert!(files.iter().any(|(name, _)| error.to_string().contains(name)), "{error}"),
    }
}

/// Opens an image as an environment, which decodes it.
pub fn decode_image(bytes: &[u8]) {
    let (_folder, path) = write(&[("input.image", bytes)]);
    if let Err(error) = glanz::Environment::open(path) {
        assert!(error.to_string().contains("input.image"), "{error}");
    }
}

/// Poses and picks the scene, which follows every index that a renderer would rely on.
fn exercise(mut scene: Scene) {
    const SIZE: [u32; 2] = [2, 2];
    for time in [None, Some(0.5)] {
        scene.set_time(time);
        let nodes = scene.summary().nodes;
        let ids = scene.pick_region(&scene.camera(SIZE), SIZE, [0, 0], [1, 1]);
        assert!(ids.iter().all(|&id| (1..=nodes).contains(&(id as usize))));
    }
}
