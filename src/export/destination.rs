//! Atomic file writes: a file is either written whole or left untouched.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::aov::AovFormat;
use super::encode::Format;
use crate::{Aov, Error, Picture, Result};

/// The number of symbolic links to follow, which is Linux's limit.
const MAX_SYMLINKS: usize = 40;

/// A checked path to save to. Making one before rendering finds mistakes before any slow work is done.
///
/// Two are equal if they are the same file, however their paths are spelt.
#[derive(Clone, Debug)]
pub struct Destination {
    /// The path as it was given, for messages.
    path: PathBuf,
    /// The absolute path with symbolic links resolved, so that a link is written through and not replaced.
    resolved: PathBuf,
}

impl PartialEq for Destination {
    fn eq(&self, other: &Self) -> bool {
        self.resolved == other.resolved
    }
}

impl Eq for Destination {}

impl std::hash::Hash for Destination {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.resolved.hash(state);
    }
}

impl Destination {
    /// A destination for [`Picture::save`]. Checks that the extension names a format, and that the folder is writable.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        Format::from_path(path.as_ref()).and_then(|_| Self::for_bytes(path))
    }

    /// Like [`Destination::new`], for [`Picture::save_aov`].
    pub fn for_aov(path: impl AsRef<Path>) -> Result<Self> {
        AovFormat::from_path(path.as_ref()).and_then(|_| Self::for_bytes(path))
    }

    /// Like [`Destination::new`], for [`Destination::write`] and with any extension.
    pub fn for_bytes(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let destination = resolve(path).map(|resolved| Self { path: path.into(), resolved });
        destination.and_then(|checked| checked.temp_file().map(|_| checked)).map_err(|cause| Error::io(path, cause))
    }

    /// The path, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the format holds linear radiance, so that the picture must be rendered linear.
    pub fn is_linear(&self) -> bool {
        matches!(Format::from_path(&self.path), Ok(Format::Exr))
    }

    /// Writes these bytes to the file. If that fails, an existing file is unchanged.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let written = self.temp_file().and_then(|temp_file| {
            // A network file system may report a full disk only on sync. Syncing before the rename also keeps a crash
            // from leaving the name without its data.
            temp_file.as_file().write_all(bytes).and_then(|()| temp_file.as_file().sync_data())?;
            Ok(temp_file.persist(&self.resolved)?)
        });
        written.map(drop).map_err(|cause| Error::io(&self.path, cause))
    }

    /// Creates an empty temporary file beside the destination, with the permissions that the destination has or would
    /// get.
    fn temp_file(&self) -> io::Result<NamedTempFile> {
        let folder = self.resolved.parent().unwrap_or(&self.resolved);
        let existing = self.resolved.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Err(io::Error::other("it exists, and is not a plain file"));
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        let temp_file = tempfile::Builder::new().prefix(".glanz-").make_in(folder, |path| File::create_new(path))?;
        existing.map_or(Ok(()), |existing| temp_file.as_file().set_permissions(existing.permissions()))?;
        Ok(temp_file)
    }
}

/// The canonical path of a file that need not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_SYMLINKS {
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok()).filter(|folder| folder.is_dir());
        let folder = folder.ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"))?;
        match path.read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) => return path.canonicalize().or_else(|_| Ok(folder.join(path.file_name().unwrap_or_default()))),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

impl Picture {
    /// Writes the picture in the format that the extension names: `png`, `jpg`, `webp`, `tiff`, `bmp`, `tga`, `ppm`,
    /// `pam` or `gif`, or `exr` for a linear picture. If that fails, an existing file is unchanged.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Destination::new(&path)?.write(&self.encode(path)?)
    }

    /// Writes an AOV that the shot asked for: as numbers to `npy` or `exr`, or in false colour to `png`. If that fails,
    /// an existing file is unchanged.
    pub fn save_aov(&self, kind: Aov, path: impl AsRef<Path>) -> Result<()> {
        Destination::for_aov(&path)?.write(&self.encode_aov(kind, path)?)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::picture::PixelData;

    fn display(bytes: &[u8]) -> Picture {
        Picture { size: [bytes.len() as u32 / 4, 1], pixels: PixelData::Srgb8(bytes.into()), aovs: vec![] }
    }

    fn saved(picture: &Picture, name: &str) -> image::DynamicImage {
        let folder = tempfile::tempdir().unwrap();
        picture.save(folder.path().join(name)).unwrap();
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        image::open(folder.path().join(name)).unwrap()
    }

    #[test]
    fn lossless_formats_keep_every_byte_and_drop_only_a_useless_alpha() {
        for name in ["a.png", "a.PNG", "a.webp", "a.tif", "a.tiff", "a.bmp", "a.tga", "a.pam"] {
            for (bytes, has_alpha) in [([1, 2, 3, 255, 200, 100, 50, 255], false), ([1, 2, 3, 255, 9, 8, 7, 6], true)] {
                let image = saved(&display(&bytes), name);
                assert_eq!(
                    (image.color().has_alpha(), image.to_rgba8().into_raw()),
                    (has_alpha, bytes.into()),
                    "{name}"
                );
            }
        }
    }

    #[test]
    fn jpeg_shows_white_through_what_is_transparent() {
        let grey = saved(&display(&[0, 0, 0, 127]), "a.jpg").to_rgb8().into_raw();
        assert!(grey.iter().all(|byte| byte.abs_diff(128) <= 1), "{grey:?}");
    }

    #[test]
    fn ppm_is_a_plain_header_and_rgb() {
        assert_eq!(
            display(&[1, 2, 3, 255, 0, 0, 0, 0]).encode("a.ppm").unwrap(),
            b"P6\n2 1 255\n\x01\x02\x03\xff\xff\xff"
        );
    }

    #[test]
    fn exr_keeps_radiance() {
        let values = vec![1e-6, 2.5, 1e6, 0.25];
        let picture = Picture { size: [1, 1], pixels: PixelData::Linear(values.clone()), aovs: vec![] };
        assert_eq!(saved(&picture, "a.exr").to_rgba32f().into_raw(), values);
    }

    #[test]
    fn a_failed_save_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let too_wide_for_jpeg = display(&vec![255; 4 * 70_000]);
        for name in ["a.jpg", "a.exr", "a.pgn"] {
            let path = folder.path().join(name);
            fs::write(&path, "old").unwrap();
            assert!(too_wide_for_jpeg.save(&path).unwrap_err().to_string().contains(name));
            assert_eq!(fs::read(&path).unwrap(), b"old");
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 3);
    }

    #[cfg(unix)]
    #[test]
    fn files_get_normal_permissions_and_links_are_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let [plain, new, link] = ["plain.png", "new.png", "link.png"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        std::os::unix::fs::symlink(&plain, &link).unwrap();
        for path in [&new, &link] {
            display(&[0; 4]).save(path).unwrap();
        }
        assert_eq!(new.metadata().unwrap().permissions(), plain.metadata().unwrap().permissions());
        assert!(link.is_symlink() && fs::read(plain).unwrap() == fs::read(new).unwrap());
    }

    #[cfg(unix)]
    #[test]
    fn paths_to_one_file_are_equal_before_it_exists() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("inner")).unwrap();
        for (link, target) in [("here", "."), ("link.png", "a.png"), ("loop.png", "loop.png")] {
            std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
        }
        let at = |name| Destination::new(folder.path().join(name));
        for name in ["inner/../a.png", "here/a.png", "link.png"] {
            assert_eq!(at(name).unwrap(), at("a.png").unwrap());
        }
        assert_ne!(at("inner/a.png").unwrap(), at("a.png").unwrap());
        assert!(at("loop.png").unwrap_err().to_string().contains("form a loop"));
    }
}
