//! Environments: built in, an equirectangular image, or a folder that holds a cube map's faces.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::Rgb32FImage;

use super::built_in::reject_unknown_name;
use super::files::Files;
use super::image::read_radiance;
use crate::scene::environment::{Environment, EnvironmentImage, EnvironmentSource};
use crate::{Error, Result};

/// The short and the long suffix that each face's file name may have before its extension.
const FACE_SUFFIXES: [[&str; 2]; 6] =
    [["px", "posx"], ["nx", "negx"], ["py", "posy"], ["ny", "negy"], ["pz", "posz"], ["nz", "negz"]];

impl Environment {
    /// Opens `studio`, `sky`, `none`, an equirectangular image, or a folder that holds the six faces of a cube map,
    /// named `px`, `nx`, `py`, `ny`, `pz` and `nz`, or `posx`, `negx` and so on.
    pub fn open(name: impl AsRef<Path>) -> Result<Self> {
        open(name.as_ref(), Path::new(""), &Files::default())
    }
}

/// Opens a built-in environment, or a file or folder whose name is relative to `folder`.
pub fn open(name: &Path, folder: &Path, files: &Files) -> Result<Environment> {
    let path = folder.join(name);
    let map = match name.to_str() {
        Some("none") => return Ok(Environment(EnvironmentSource::None)),
        Some("studio") => return Ok(Environment(EnvironmentSource::Studio)),
        Some("sky") => return Ok(Environment(EnvironmentSource::Sky)),
        _ if files.resolve(&path)?.is_dir() => EnvironmentImage::Cube(read_cube_map(&path, files)?),
        _ => {
            reject_unknown_name("environment", name, folder, ["studio", "sky", "none"])?;
            EnvironmentImage::Equirectangular(read_radiance(&path, files)?)
        }
    };
    Ok(Environment(EnvironmentSource::Image(Arc::new(map))))
}

fn read_cube_map(folder: &Path, files: &Files) -> Result<[Rgb32FImage; 6]> {
    let listing = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let listing: Vec<PathBuf> = listing.map_err(|cause| Error::io(folder, cause))?;
    let mut faces: [Rgb32FImage; 6] = Default::default();
    for (index, names) in FACE_SUFFIXES.iter().enumerate() {
        let [path] = listing.iter().filter(|path| is_face(path, names)).collect::<Vec<_>>()[..] else {
            let [short, long] = names;
            return Err(Error::content(folder, format!("a cube map needs exactly one image named {short} or {long}")));
        };
        faces[index] = read_radiance(path, files)?;
        let (width, height) = faces[index].dimensions();
        let side = faces[0].width();
        if (width, height) != (side, side) {
            return Err(Error::content(path, format!("it is {width}x{height}, but each face must be {side}x{side}")));
        }
    }
    Ok(faces)
}

/// Whether the file has one of a face's names, which may follow a prefix, as in `harbour_px.png`.
fn is_face(path: &Path, names: &[&str]) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    !stem.starts_with('.') && stem.rsplit(['_', '-', '.', ' ']).next().is_some_and(|last| names.contains(&last))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_maps_faces_are_found_by_name_and_checked() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, side: u32, value: f32| {
            Rgb32FImage::from_pixel(side, side, [value; 3].into()).save(folder.path().join(name)).unwrap();
        };
        for (index, name) in ["px.exr", "NEGX.exr", "sky_py.exr", "ny.exr", "posz.exr"].into_iter().enumerate() {
            write(name, 2, index as f32);
        }
        let error = || Environment::open(folder.path()).unwrap_err().to_string();
        assert!(error().ends_with("needs exactly one image named nz or negz"));
        write("nz.exr", 3, 5.0);
        assert!(error().ends_with("nz.exr: it is 3x3, but each face must be 2x2"));
        write("nz.exr", 2, 5.0);
        let faces = read_cube_map(folder.path(), &Files::default()).unwrap();
        assert_eq!(faces.map(|face| face[(0, 0)][0]), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    }
}
