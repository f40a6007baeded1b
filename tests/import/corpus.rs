//! Opens every model under the folder that `GLANZ_CORPUS` names:
//!
//! ```text
//! GLANZ_CORPUS=~/models cargo test --test import -- --ignored --nocapture
//! ```

use std::path::{Path, PathBuf};

use glanz::{Error, Scene};

fn models_under(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().expect("a readable folder").map(Result::unwrap) {
        let path = entry.path();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if entry.file_type().unwrap().is_dir() {
            models_under(&path, found);
        } else if ["gltf", "glb", "fbx", "obj", "3mf", "ply", "stl", "off", "xyz", "pts"]
            .iter()
            .any(|known| extension == *known)
        {
            found.push(path);
        }
    }
}

#[test]
#[ignore = "needs a folder of models in GLANZ_CORPUS"]
fn every_model_opens_or_is_refused_for_a_stated_reason() {
    let folder = PathBuf::from(std::env::var_os("GLANZ_CORPUS").expect("GLANZ_CORPUS names a folder of models"));
    let mut models = Vec::new();
    models_under(&folder, &mut models);
    models.sort();
    assert!(!models.is_empty(), "{} holds no models", folder.display());

    let mut refused = 0;
    for model in &models {
        match Scene::open(model) {
            Ok(mut scene) => {
                scene.warnings().iter().for_each(|warning| println!("warning: {warning}"));
                for time in [None, Some(0.4)] {
                    scene.set_time(time);
                    let is_finite = scene.bounds().iter().flatten().flatten().all(|bound| bound.is_finite());
                    assert!(is_finite, "{} has no finite bounds", model.display());
                }
            }
            Err(error) => {
                println!("refused: {error}");
                assert!(matches!(&error, Error::Content { path, .. } if path == model), "{error}");
                refused += 1;
            }
        }
    }
    println!("{} of {} models open", models.len() - refused, models.len());
}
