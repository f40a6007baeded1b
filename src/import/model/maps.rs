//! Converts the separate maps of MTL and FBX materials to the channels that glTF's materials use.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};
use image::imageops::{FilterType, resize};
use image::{GrayImage, Pixel, Rgba};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::scene::image::{AlphaCounts, Image, Pixels};
use crate::scene::material::{AlphaMode, Texture};

/// The height of white above black in a bump map, as a fraction of the image's width. The formats define no unit.
const BUMP_HEIGHT_IN_WIDTHS: f32 = 0.01;
/// An opacity map is a cut-out if it has at least this many opaque texels for each translucent one.
const MIN_OPAQUE_PER_TRANSLUCENT: usize = 4;

/// What a map of a surface's finish holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Finish {
    Roughness,
    /// One minus the roughness.
    #[cfg(feature = "fbx")]
    Glossiness,
    /// A fraction of this Phong exponent.
    Exponent(u32),
}

/// A way to derive a glTF texture from one or two maps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Conversion {
    ColorAndOpacity,
    RoughnessAndMetalness(Finish),
    Normals,
}

/// An image is identified by its address, which stays valid because the reader keeps the image alive.
type Address = usize;

#[derive(Default)]
pub struct Maps {
    derived: FxHashMap<(Conversion, [Option<Address>; 2]), Arc<Image>>,
    alpha_modes: FxHashMap<Address, AlphaMode>,
}

/// Converts a transform of texture coordinates whose v counts from the bottom of the image.
pub fn from_v_up(transform: Affine2) -> Affine2 {
    let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
    flip * transform * flip
}

/// A Blinn-Phong lobe of exponent n is as wide as a microfacet one with α² = 2 / (n + 2) (Walter et al. 2007).
pub fn roughness_of_exponent(exponent: f32) -> f32 {
    (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25)
}

/// Chooses alpha testing, which needs no sorting, for a nearly binary map such as one of leaves or a fence. Any other
/// map is blended.
pub fn alpha_mode(counts: AlphaCounts) -> AlphaMode {
    let is_cut_out = MIN_OPAQUE_PER_TRANSLUCENT * counts.translucent <= counts.opaque;
    if is_cut_out { AlphaMode::Mask(0.5) } else { AlphaMode::Blend }
}

/// Whether an opacity map is just the colour map again, with no alpha in it. Blender and Maya write that for any image
/// whose alpha is linked, and its brightness is not meant as opacity.
pub fn is_opaque_color_map(opacity: &Texture, color: Option<&Texture>) -> bool {
    color.is_some_and(|color| Arc::ptr_eq(&color.image, &opacity.image)) && opacity.image.alpha().min == u8::MAX
}

impl Maps {
    pub fn alpha_mode(&mut self, opacity: &Texture) -> AlphaMode {
        *self.alpha_modes.entry(address(&opacity.image)).or_insert_with(|| match opacity.image.decode() {
            Ok(pixels) => alpha_mode(AlphaCounts::of(opacity_channel(&pixels).iter().copied())),
            Err(_) => AlphaMode::Blend,
        })
    }

    pub fn with_opacity(&mut self, color: Option<Texture>, opacity: Option<Texture>) -> Option<Texture> {
        if opacity.is_none() {
            return color;
        }
        self.derive(Conversion::ColorAndOpacity, [color, opacity])
    }

    pub fn metallic_roughness(
        &mut self,
        finish: Option<(Texture, Finish)>,
        metalness: Option<Texture>,
    ) -> Option<Texture> {
        let (finish, kind) = finish.unzip();
        self.derive(Conversion::RoughnessAndMetalness(kind.unwrap_or(Finish::Roughness)), [finish, metalness])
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
            Self::RoughnessAndMetalness(finish) => {
                let roughness: [u8; 256] = std::array::from_fn(|value| match finish {
                    Finish::Roughness => value as u8,
                    #[cfg(feature = "fbx")]
                    Finish::Glossiness => 255 - value as u8,
                    Finish::Exponent(max) => {
                        (255.0 * roughness_of_exponent(max as f32 * value as f32 / 255.0)).round() as u8
                    }
                });
                let join = |[_, finish, ..]: [u8; 4], metal| [0, roughness[usize::from(finish)], metal, 255];
                combine(first?, image::imageops::grayscale(&second?), join)
            }
            Self::Normals => bump_to_normals(first?),
        })
    }
}

/// Combines two images texel by texel, at the size of the larger.
fn combine(mut first: Pixels, mut second: GrayImage, join: impl Fn([u8; 4], u8) -> [u8; 4]) -> Pixels {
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
