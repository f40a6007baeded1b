//! Screenshots, presets and scene files. None replaces a file, apart from a preset saved under its own name again.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glanz::{Camera, Destination, Picture, Scene, Settings};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::fields;
use crate::app::options::PictureOptions;
use crate::app::outputs::make_folder;
use crate::app::{Result, interrupt, presets};

/// `right` replaces the picture from that fraction of its width on.
pub fn screenshot(source: &Path, picture: &Picture, right: Option<(f32, Arc<Picture>)>) -> Result<String> {
    let ([width, height], mut bytes) = (picture.size(), picture.rgba8().unwrap_or_default().to_vec());
    if let Some((divider, right)) = right.filter(|(_, right)| right.size() == picture.size()) {
        let (row, start) = (4 * width as usize, 4 * (divider * width as f32).round() as usize);
        let rows = bytes.chunks_mut(row).zip(right.rgba8().unwrap_or_default().chunks(row));
        rows.for_each(|(left, right)| left[start..].copy_from_slice(&right[start..]));
    }
    let mut png = Vec::new();
    PngEncoder::new(&mut png).write_image(&bytes, width, height, ExtendedColorType::Rgba8)?;
    let folder = dirs::picture_dir().filter(|folder| folder.is_dir()).map(|folder| folder.join("glanz"));
    write(&free_name(&folder.unwrap_or_default(), source, "", "png"), &png)
}

pub fn preset(name: &str, settings: &str) -> Result<String> {
    if name.is_empty() || !name.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter)) {
        return Err("a preset's name is made of letters, digits, - and _".into());
    } else if presets::is_built_in(name.as_ref()) {
        return Err(format!("`{name}` is a built-in preset; choose another name").into());
    }
    let folder = presets::folder().ok_or("there is no home folder to keep presets in")?;
    write(&folder.join(format!("{name}.toml")), format!("# Saved from the viewer.\nversion = 1\n{settings}").as_bytes())
}

/// A scene file's view goes beside it, where its relative paths still hold. Any other goes in the working folder.
pub fn view(scene: &Scene, options: &PictureOptions, camera: &Camera, settings: &Settings) -> Result<String> {
    let source = options.source();
    let is_scene_file = source.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let folder = source.parent().filter(|_| is_scene_file).unwrap_or(Path::new(""));
    let environment = options.env.as_ref().map(|name| match name.exists() && is_scene_file {
        true => std::path::absolute(name).unwrap_or(name.clone()),
        false => name.clone(),
    });
    let settings = fields::differences(settings, &[&Settings::default()]);
    let text =
        scene.view_as_toml(source, &options.input.options(None).model, environment.as_deref(), camera, &settings)?;
    write(&free_name(folder, source, "view-", "toml"), text.as_bytes())
}

fn free_name(folder: &Path, source: &Path, kind: &str, extension: &str) -> PathBuf {
    let stem = source.file_stem().unwrap_or_default().display();
    let mut names = (1u64..).map(|number| folder.join(format!("{stem}-{kind}{number}.{extension}")));
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}

fn write(path: &Path, bytes: &[u8]) -> Result<String> {
    make_folder(path.parent().unwrap_or(path))?;
    interrupt::deferred(|| Destination::for_bytes(path)?.write(bytes))?;
    Ok(format!("Saved {}", std::path::absolute(path)?.display()))
}
