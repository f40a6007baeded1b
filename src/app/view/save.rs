//! Saves screenshots, presets and scene files. Nothing is overwritten, except a preset that is saved under the same
//! name again.

use std::path::{Path, PathBuf};

use glanz::{Camera, Destination, Picture, Scene, Settings};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::fields;
use crate::app::error::Result;
use crate::app::options::PictureOptions;
use crate::app::outputs::create_folder;
use crate::app::{interrupt, presets};

/// The part of a split view to the right of the divider.
pub struct RightSide {
    /// The divider's position as a fraction of the width.
    pub divider: f32,
    pub picture: Picture,
}

pub fn screenshot(source: &Path, picture: &Picture, right: Option<RightSide>) -> Result<String> {
    let [width, height] = picture.size();
    let mut bytes = picture.rgba8().unwrap_or_default().to_vec();
    if let Some(right) = right.filter(|right| right.picture.size() == picture.size()) {
        let row_bytes = 4 * width as usize;
        let start = 4 * (right.divider * width as f32).round() as usize;
        let rows = bytes.chunks_mut(row_bytes).zip(right.picture.rgba8().unwrap_or_default().chunks(row_bytes));
        rows.for_each(|(left, right)| left[start..].copy_from_slice(&right[start..]));
    }
    let mut png = Vec::new();
    PngEncoder::new(&mut png).write_image(&bytes, width, height, ExtendedColorType::Rgba8)?;
    let folder = dirs::picture_dir().filter(|folder| folder.is_dir()).map(|folder| folder.join("glanz"));
    write(&unused_path(&folder.unwrap_or_default(), source, "", "png"), &png)
}

pub fn preset(name: &str, settings: &str) -> Result<String> {
    if name.is_empty() || !name.chars().all(|character| character.is_alphanumeric() || "-_".contains(character)) {
        return Err("a preset's name is made of letters, digits, - and _".into());
    } else if presets::is_built_in(name.as_ref()) {
        return Err(format!("`{name}` is a built-in preset; choose another name").into());
    }
    let folder = presets::folder().ok_or("there is no home folder to keep presets in")?;
    write(&folder.join(format!("{name}.toml")), format!("# Saved from the viewer.\nversion = 1\n{settings}").as_bytes())
}

/// Saves the view as a scene file. If the source is a scene file, the new one goes beside it so that relative paths
/// stay valid. Otherwise it goes in the working folder.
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
    write(&unused_path(folder, source, "view-", "toml"), text.as_bytes())
}

fn unused_path(folder: &Path, source: &Path, kind: &str, extension: &str) -> PathBuf {
    let stem = source.file_stem().unwrap_or_default().display();
    let mut names = (1u64..).map(|number| folder.join(format!("{stem}-{kind}{number}.{extension}")));
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}

fn write(path: &Path, bytes: &[u8]) -> Result<String> {
    create_folder(path.parent().unwrap_or(path))?;
    interrupt::defer_during(|| Destination::for_bytes(path)?.write(bytes))?;
    Ok(format!("Saved {}", std::path::absolute(path)?.display()))
}
