//! MTL's texture maps: their options, and their conversion to the channels that glTF's materials use.

use std::path::Path;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};
use image::imageops::{FilterType, resize};
use image::{GrayImage, Pixel, Rgba};
use rustc_hash::FxHashMap;

use super::statement;
use crate::Result;
use crate::import::model::scalar;
use crate::import::model::source::{Fault, Source};
use crate::scene::image::{Image, Pixels};
use crate::scene::material::{AlphaMode, Texture, Wrap};

/// How high white stands over black in a bump map, as a share of the image's width. MTL gives no unit.
const RELIEF_IN_WIDTHS: f32 = 0.01;

pub struct Map {
    pub texture: Texture,
    pub bump_multiplier: f32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Recipe {
    ColorAndOpacity,
    RoughnessAndMetalness,
    Normals,
}

/// Images are known by their addresses, which [`Source`] keeps alive.
type Address = usize;

pub struct Maps<'a> {
    source: &'a Source<'a>,
    derived: FxHashMap<(Recipe, [Option<Address>; 2]), Arc<Image>>,
    alpha_modes: FxHashMap<Address, AlphaMode>,
}

impl<'a> Maps<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, derived: FxHashMap::default(), alpha_modes: FxHashMap::default() }
    }

    /// Opens the map of a statement in `library`, or warns.
    pub fn open(&self, arguments: &str, library: &Path) -> Option<Map> {
        let (options, name) = Options::split(arguments);
        let folders = [library.parent().unwrap_or(Path::new("")), self.source.folder()];
        let locate = |folder, name| self.source.files.locate(folder, name);
        let mut paths = [name, statement::bare(name)].into_iter().flat_map(|name| folders.map(|it| locate(it, name)));
        let path = paths.find(|path| path.is_file()).unwrap_or_else(|| locate(folders[0], name));
        let warn = |error| self.source.warn_in(library, Fault::from(error).so("the texture is left out"));
        let mut texture = Texture::new(self.source.image(&path).map_err(warn).ok()?);
        let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        texture.image_from_uv = flip * Affine2::from_scale_angle_translation(options.scale, 0.0, options.offset) * flip;
        texture.sampling.wrap = [options.wrap; 2];
        Some(Map { texture, bump_multiplier: options.bump_multiplier })
    }

    /// Leaves and fences, which are nearly all either there or not, are cut out: that needs no sorting.
    pub fn alpha_mode(&mut self, opacity: &Map) -> AlphaMode {
        let image = &opacity.texture.image;
        *self.alpha_modes.entry(address(image)).or_insert_with(|| {
            let Ok(opacity) = image.decode().map(|pixels| coverage(&pixels)) else { return AlphaMode::Blend };
            let count =
                |range: std::ops::RangeInclusive<u8>| opacity.iter().filter(|&value| range.contains(value)).count();
            if 4 * count(16..=239) <= count(240..=255) { AlphaMode::Mask(0.5) } else { AlphaMode::Blend }
        })
    }

    pub fn with_opacity(&mut self, color: Option<Texture>, opacity: Option<Texture>) -> Option<Texture> {
        if opacity.is_none() {
            return color;
        }
        self.derive(Recipe::ColorAndOpacity, [color, opacity])
    }

    pub fn pack(&mut self, roughness: Option<Texture>, metalness: Option<Texture>) -> Option<Texture> {
        self.derive(Recipe::RoughnessAndMetalness, [roughness, metalness])
    }

    pub fn as_normals(&mut self, relief: Texture) -> Texture {
        self.derive(Recipe::Normals, [Some(relief.clone()), None]).unwrap_or(relief)
    }

    /// The result is placed as the first of its parts is.
    fn derive(&mut self, recipe: Recipe, parts: [Option<Texture>; 2]) -> Option<Texture> {
        let first = parts.iter().flatten().next()?.clone();
        let images = parts.map(|part| part.map(|texture| texture.image));
        let key = (recipe, images.each_ref().map(|image| image.as_ref().map(address)));
        let image =
            self.derived.entry(key).or_insert_with(|| Image::new(&first.image.name, move || recipe.make(&images)));
        Some(Texture { image: image.clone(), ..first })
    }
}

fn address(image: &Arc<Image>) -> Address {
    Arc::as_ptr(image).addr()
}

impl Recipe {
    /// A part that is absent is white.
    fn make(self, parts: &[Option<Arc<Image>>; 2]) -> Result<Pixels> {
        let white = || Ok(Pixels::from_pixel(1, 1, Rgba([255; 4])));
        let [first, second] = parts.each_ref().map(|part| part.as_ref().map_or_else(white, |image| image.decode()));
        Ok(match self {
            Self::ColorAndOpacity => combine(first?, coverage(&second?), |[r, g, b, _], opacity| [r, g, b, opacity]),
            Self::RoughnessAndMetalness => {
                combine(first?, image::imageops::grayscale(&second?), |[_, rough, ..], metal| [0, rough, metal, 255])
            }
            Self::Normals => normals(first?),
        })
    }
}

/// Joins two images at the size of the larger.
fn combine(mut first: Pixels, mut second: GrayImage, join: fn([u8; 4], u8) -> [u8; 4]) -> Pixels {
    if first.len() / 4 < second.len() {
        first = resize(&first, second.width(), second.height(), FilterType::Triangle);
    } else if first.dimensions() != second.dimensions() {
        second = resize(&second, first.width(), first.height(), FilterType::Triangle);
    }
    first.pixels_mut().zip(second.iter()).for_each(|(pixel, &value)| pixel.0 = join(pixel.0, value));
    first
}

/// An opacity map's alpha if it uses any, and otherwise its brightness.
fn coverage(pixels: &Pixels) -> GrayImage {
    let uses_alpha = pixels.pixels().any(|pixel| pixel[3] < 255);
    let value = |pixel: Rgba<u8>| if uses_alpha { [pixel[3]].into() } else { pixel.to_luma() };
    GrayImage::from_fn(pixels.width(), pixels.height(), |x, y| value(pixels[(x, y)]))
}

/// `bump` names heights by the specification, but Blender and others put normal maps there.
fn normals(relief: Pixels) -> Pixels {
    let is_normal = |pixel: &&Rgba<u8>| {
        let vector = Vec3::from_array([0, 1, 2].map(|i| f32::from(pixel[i]) / 127.5 - 1.0));
        vector.z > 0.6 && vector.z > vector.truncate().length() && vector.length() < 1.15
    };
    if 2 * relief.pixels().filter(is_normal).count() > relief.pixels().len() {
        return relief;
    }
    let heights = image::imageops::grayscale(&relief);
    let (width, height) = heights.dimensions();
    let at = |x: u32, y: u32| f32::from(heights[(x % width, y % height)][0]) / 255.0 * RELIEF_IN_WIDTHS * width as f32;
    Pixels::from_fn(width, height, |x, y| {
        // Rows run down the image, and a normal map's green points up it.
        let normal =
            Vec3::new(at(x + width - 1, y) - at(x + 1, y), at(x, y + 1) - at(x, y + height - 1), 2.0).normalize();
        normal.extend(1.0).to_array().map(|value| (value * 127.5 + 127.5).round() as u8).into()
    })
}

struct Options {
    scale: Vec2,
    offset: Vec2,
    bump_multiplier: f32,
    wrap: Wrap,
}

impl Options {
    /// The options, and the file's name, which may hold spaces. Options may follow the name too.
    fn split(arguments: &str) -> (Self, &str) {
        let mut options = Self { scale: Vec2::ONE, offset: Vec2::ZERO, bump_multiplier: 1.0, wrap: Wrap::Repeat };
        let rest = options.take_all(arguments);
        let mut spaces = rest.match_indices(char::is_whitespace).map(|(at, _)| at);
        let end = spaces.find(|&at| most_arguments(statement::split(&rest[at..]).0).is_some()).unwrap_or(rest.len());
        options.take_all(&rest[end..]);
        (options, statement::name(rest[..end].trim()))
    }

    /// Takes options from the front, and returns what follows them.
    fn take_all<'t>(&mut self, mut text: &'t str) -> &'t str {
        while let (option, mut rest) = statement::split(text)
            && let Some(most) = most_arguments(option)
        {
            let mut numbers = Vec::new();
            for taken in 0..most {
                let (word, after) = statement::split(rest);
                match scalar::parse(word).map(|number| number as f32) {
                    Ok(number) if number.is_finite() => numbers.push(number),
                    _ if taken > 0 => break,
                    _ if option == "-clamp" && word == "on" => self.wrap = Wrap::Clamp,
                    _ => {}
                }
                rest = after;
            }
            let pair = |default| Vec2::from_array([0, 1].map(|i| numbers.get(i).copied().unwrap_or(default)));
            match option {
                "-s" => self.scale = pair(1.0),
                "-o" => self.offset = pair(0.0),
                "-bm" => self.bump_multiplier = pair(1.0).x,
                _ => {}
            }
            text = rest;
        }
        text
    }
}

fn most_arguments(option: &str) -> Option<usize> {
    match option {
        "-o" | "-s" | "-t" => Some(3),
        "-mm" => Some(2),
        "-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-clamp" | "-colorspace" | "-imfchan" | "-texres"
        | "-type" => Some(1),
        _ => None,
    }
}
