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
use crate::import::model::source::{ParseError, Source};
use crate::scene::image::{Image, Pixels};
use crate::scene::material::{AlphaMode, Texture, Wrap};

/// The height of white above black in a bump map, as a fraction of the image's width. MTL defines no unit.
const BUMP_HEIGHT_IN_WIDTHS: f32 = 0.01;
/// Opacities between these two count as translucent.
const MAX_TRANSPARENT_OPACITY: u8 = 15;
const MIN_OPAQUE_OPACITY: u8 = 240;
/// An opacity map is a cut-out if it has at least this many opaque texels for each translucent one.
const MIN_OPAQUE_PER_TRANSLUCENT: usize = 4;

pub struct Map {
    pub texture: Texture,
    pub bump_multiplier: f32,
}

/// A way to derive a glTF texture from one or two MTL maps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Conversion {
    ColorAndOpacity,
    RoughnessAndMetalness,
    Normals,
}

/// An image is identified by its address, which stays valid because [`Source`] keeps the image alive.
type Address = usize;

pub struct Maps<'a> {
    source: &'a Source<'a>,
    derived: FxHashMap<(Conversion, [Option<Address>; 2]), Arc<Image>>,
    alpha_modes: FxHashMap<Address, AlphaMode>,
}

impl<'a> Maps<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, derived: FxHashMap::default(), alpha_modes: FxHashMap::default() }
    }

    /// Opens the map that a statement in `library` names. If that fails, warns and returns `None`.
    pub fn open(&self, arguments: &str, library: &Path) -> Option<Map> {
        let (options, name) = Options::split(arguments);
        let folders = [library.parent().unwrap_or(Path::new("")), self.source.folder()];
        let locate = |folder, name| self.source.files.locate(folder, name);
        let mut paths = [name, statement::before_hash(name)]
            .into_iter()
            .flat_map(|name| folders.map(|folder| locate(folder, name)));
        let path = paths.find(|path| path.is_file()).unwrap_or_else(|| locate(folders[0], name));
        let warn =
            |error| self.source.warn_in(library, ParseError::from(error).with_consequence("the texture is left out"));
        let mut texture = Texture::new(self.source.image(&path).map_err(warn).ok()?);
        let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        texture.image_from_uv = flip * Affine2::from_scale_angle_translation(options.scale, 0.0, options.offset) * flip;
        texture.sampling.wrap = [options.wrap; 2];
        Some(Map { texture, bump_multiplier: options.bump_multiplier })
    }

    /// Chooses alpha testing, which needs no sorting, for a nearly binary opacity map such as one of leaves or a fence.
    /// Any other map is blended.
    pub fn alpha_mode(&mut self, opacity: &Map) -> AlphaMode {
        let image = &opacity.texture.image;
        *self.alpha_modes.entry(address(image)).or_insert_with(|| {
            let Ok(opacity) = image.decode().map(|pixels| opacity_channel(&pixels)) else { return AlphaMode::Blend };
            let count =
                |range: std::ops::RangeInclusive<u8>| opacity.iter().filter(|&value| range.contains(value)).count();
            let translucent = count(MAX_TRANSPARENT_OPACITY + 1..=MIN_OPAQUE_OPACITY - 1);
            let opaque = count(MIN_OPAQUE_OPACITY..=u8::MAX);
            if MIN_OPAQUE_PER_TRANSLUCENT * translucent <= opaque { AlphaMode::Mask(0.5) } else { AlphaMode::Blend }
        })
    }

    pub fn with_opacity(&mut self, color: Option<Texture>, opacity: Option<Texture>) -> Option<Texture> {
        if opacity.is_none() {
            return color;
        }
        self.derive(Conversion::ColorAndOpacity, [color, opacity])
    }

    pub fn metallic_roughness(&mut self, roughness: Option<Texture>, metalness: Option<Texture>) -> Option<Texture> {
        self.derive(Conversion::RoughnessAndMetalness, [roughness, metalness])
    }

    pub fn normal_map(&mut self, bump: Texture) -> Texture {
        self.derive(Conversion::Normals, [Some(bump.clone()), None]).unwrap_or(bump)
    }

    /// Derives a texture from its inputs. It has the transform and the sampler of the first input that is present.
    fn derive(&mut self, conversion: Conversion, inputs: [Option<Texture>; 2]) -> Option<Texture> {
        let first = inputs.iter().flatten().next()?.clone();
        let images = inputs.map(|input| input.map(|texture| texture.image));
        let key = (conversion, images.each_ref().map(|image| image.as_ref().map(address)));
        let image =
            self.derived.entry(key).or_insert_with(|| Image::new(&first.image.name, move || conversion.apply(&images)));
        Some(Texture { image: image.clone(), ..first })
    }
}

fn address(image: &Arc<Image>) -> Address {
    Arc::as_ptr(image).addr()
}

impl Conversion {
    /// Makes the derived image. A missing input counts as white.
    fn apply(self, inputs: &[Option<Arc<Image>>; 2]) -> Result<Pixels> {
        let white = || Ok(Pixels::from_pixel(1, 1, Rgba([255; 4])));
        let [first, second] = inputs.each_ref().map(|input| input.as_ref().map_or_else(white, |image| image.decode()));
        Ok(match self {
            Self::ColorAndOpacity => {
                combine(first?, opacity_channel(&second?), |[r, g, b, _], opacity| [r, g, b, opacity])
            }
            Self::RoughnessAndMetalness => {
                combine(first?, image::imageops::grayscale(&second?), |[_, rough, ..], metal| [0, rough, metal, 255])
            }
            Self::Normals => bump_to_normals(first?),
        })
    }
}

/// Combines two images texel by texel, at the size of the larger.
fn combine(mut first: Pixels, mut second: GrayImage, join: fn([u8; 4], u8) -> [u8; 4]) -> Pixels {
    if first.len() / 4 < second.len() {
        first = resize(&first, second.width(), second.height(), FilterType::Triangle);
    } else if first.dimensions() != second.dimensions() {
        second = resize(&second, first.width(), first.height(), FilterType::Triangle);
    }
    first.pixels_mut().zip(second.iter()).for_each(|(pixel, &value)| pixel.0 = join(pixel.0, value));
    first
}

/// An opacity map's alpha channel if any texel uses it, and otherwise its luma.
fn opacity_channel(pixels: &Pixels) -> GrayImage {
    let uses_alpha = pixels.pixels().any(|pixel| pixel[3] < 255);
    let value = |pixel: Rgba<u8>| if uses_alpha { [pixel[3]].into() } else { pixel.to_luma() };
    GrayImage::from_fn(pixels.width(), pixels.height(), |x, y| value(pixels[(x, y)]))
}

/// Converts a height map to a normal map. The specification says that `bump` holds heights, but Blender and others put
/// normal maps there, so an image that is mostly plausible normals is kept as it is.
fn bump_to_normals(bump: Pixels) -> Pixels {
    let is_normal = |pixel: &&Rgba<u8>| {
        let vector = Vec3::from_array([0, 1, 2].map(|i| f32::from(pixel[i]) / 127.5 - 1.0));
        vector.z > 0.6 && vector.z > vector.truncate().length() && vector.length() < 1.15
    };
    if 2 * bump.pixels().filter(is_normal).count() > bump.pixels().len() {
        return bump;
    }
    let heights = image::imageops::grayscale(&bump);
    let (width, height) = heights.dimensions();
    let at =
        |x: u32, y: u32| f32::from(heights[(x % width, y % height)][0]) / 255.0 * BUMP_HEIGHT_IN_WIDTHS * width as f32;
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
    /// Splits a map's arguments into its options and its file name, which may hold spaces. Options may also follow the
    /// name.
    fn split(arguments: &str) -> (Self, &str) {
        let mut options = Self { scale: Vec2::ONE, offset: Vec2::ZERO, bump_multiplier: 1.0, wrap: Wrap::Repeat };
        let rest = options.parse_leading(arguments);
        let mut spaces = rest.match_indices(char::is_whitespace).map(|(at, _)| at);
        let end = spaces.find(|&at| max_arguments(statement::split(&rest[at..]).0).is_some()).unwrap_or(rest.len());
        options.parse_leading(&rest[end..]);
        (options, statement::name(rest[..end].trim()))
    }

    /// Parses options from the start of the text, and returns what follows them.
    fn parse_leading<'t>(&mut self, mut text: &'t str) -> &'t str {
        while let (option, mut rest) = statement::split(text)
            && let Some(max) = max_arguments(option)
        {
            let mut numbers = Vec::new();
            for taken in 0..max {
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

fn max_arguments(option: &str) -> Option<usize> {
    match option {
        "-o" | "-s" | "-t" => Some(3),
        "-mm" => Some(2),
        "-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-clamp" | "-colorspace" | "-imfchan" | "-texres"
        | "-type" => Some(1),
        _ => None,
    }
}
