//! What the fuzz targets share. Whatever the bytes, a file is refused with an error that names it, or gives a scene
//! that can be used.

use std::path::PathBuf;

use glanz::{OpenOptions, Scene};
use tempfile::TempDir;

/// Writes files into a new folder, and returns that with the path of the first.
pub fn write(files: &[(&str, &[u8])]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let first = folder.path().join(files[0].0);
    (folder, first)
}

/// Opens the first of these files. It is confined to their folder, so a name in it can reach nothing else.
pub fn open(files: &[(&str, &[u8])]) {
    let (folder, path) = write(files);
    let mut options = OpenOptions::default();
    options.confine = Some(folder.path().into());
    match Scene::open_with(path, &options) {
        Ok(scene) => exercise(scene),
        Err(error) => assert!(files.iter().any(|(name, _)| error.to_string().contains(name)), "{error}"),
    }
}

/// Posing and picking follow every index that a renderer would trust.
fn exercise(mut scene: Scene) {
    const SIZE: [u32; 2] = [2, 2];
    for time in [None, Some(0.5)] {
        scene.set_time(time);
        let nodes = scene.summary().nodes;
        let ids = scene.pick_region(&scene.camera(SIZE), SIZE, [0, 0], [1, 1]);
        assert!(ids.iter().all(|&id| (1..=nodes).contains(&(id as usize))));
    }
}
