//! Textures: their images, samplers and texture coordinates.

use std::sync::Arc;

use glam::{Affine2, Vec2};
use gltf::json::texture::{MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::asset::Asset;
use super::buffers::{Resource, resolve};
use super::document::Entry;
use crate::import::image;
use crate::import::model::source::{At, ParseError, ParseResult};
use crate::scene::image::Image;
use crate::scene::material::{Filter, Sampling, Texture, Wrap};

/// A material's reference to a texture: glTF's `textureInfo`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TextureInfo {
    index: usize,
    #[serde(default)]
    tex_coord: u32,
    /// The scale of a normal texture.
    pub scale: Option<f32>,
    /// The strength of an occlusion texture.
    pub strength: Option<f32>,
    #[serde(default)]
    extensions: Extensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Extensions {
    #[serde(rename = "KHR_texture_transform")]
    transform: Transform,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transform {
    offset: [f32; 2],
    rotation: f32,
    scale: Option<[f32; 2]>,
    tex_coord: Option<u32>,
}

impl TextureInfo {
    pub fn uv_set(&self) -> u32 {
        self.extensions.transform.tex_coord.unwrap_or(self.tex_coord)
    }

    /// The transform, or none if it is not finite. Its angle is counter-clockwise as seen in the image, where v points
    /// down.
    pub fn image_from_uv(&self) -> Affine2 {
        let Transform { offset, rotation, scale, .. } = self.extensions.transform;
        let transform =
            Affine2::from_scale_angle_translation(scale.map_or(Vec2::ONE, Vec2::from), -rotation, offset.into());
        if transform.is_finite() { transform } else { Affine2::IDENTITY }
    }
}

/// The indices in the file of the two sets of texture coordinates that are kept for a material.
pub type UvSets = [u32; 2];

/// Keeps the first two different sets of those that are used. Sets 0 and 1 keep their places where they can.
pub fn choose_uv_sets(used: &[u32]) -> UvSets {
    let used =
        Vec::from_iter(used.first().into_iter().chain(used.iter().find(|&set| Some(set) != used.first())).copied());
    let mut kept = [0, 1];
    for set in &used {
        if let Some(free) = kept.iter().rposition(|kept| !used.contains(kept)).filter(|_| !kept.contains(set)) {
            kept[free] = *set;
        }
    }
    kept
}

pub struct Textures<'a> {
    asset: &'a Asset<'a>,
    images: FxHashMap<usize, ParseResult<Arc<Image>>>,
}

impl<'a> Textures<'a> {
    pub fn new(asset: &'a Asset) -> Self {
        Self { asset, images: FxHashMap::default() }
    }

    pub fn get(&mut self, info: &TextureInfo, kept: UvSets) -> ParseResult<Texture> {
        let document = self.asset.document;
        let place = Entry("textures", info.index);
        let entry = place.look_up(&document.textures)?;
        let wanted = info.uv_set();
        let Some(uv_set) = kept.iter().position(|&set| set == wanted) else {
            return Err(format!("it uses TEXCOORD_{wanted}, and glanz keeps only two sets for a material")).at(place);
        };
        let sampler = entry.sampler.and_then(|index| {
            let warn = |error: ParseError| self.asset.source.warn(error.with_consequence("the default is used"));
            Entry("samplers", index).look_up(&document.samplers).at(place).map_err(warn).ok()
        });
        let mut image = Err("it has no image".into());
        // Basis Universal has the lowest quality, so it is tried last.
        for index in
            [entry.extensions.webp.source, entry.source, entry.extensions.dds.source, entry.extensions.basis.source]
                .into_iter()
                .flatten()
        {
            image = image.or_else(|_| self.images.entry(index).or_insert_with(|| open(self.asset, index)).clone());
        }
        Ok(Texture {
            image: image?,
            sampling: sampler.map(sampling).unwrap_or_default(),
            uv_set,
            image_from_uv: info.image_from_uv(),
        })
    }
}

fn open(asset: &Asset, index: usize) -> ParseResult<Arc<Image>> {
    let place = Entry("images", index);
    let entry = place.look_up(&asset.document.images)?;
    let bytes = match (&entry.uri, entry.buffer_view) {
        (_, Some(view)) => {
            let bytes = asset.buffers.view(view.value()).at(place)?.bytes;
            asset.buffers.reserve(bytes.len(), 1).at(place)?;
            bytes.to_vec()
        }
        (Some(uri), None) => match resolve(uri, asset.source).at(place)? {
            Resource::Inline(bytes) => bytes,
            Resource::File(path) => return asset.source.image(&path).at(place),
        },
        (None, None) => return Err("it has neither a URI nor a buffer view").at(place),
    };
    image::embedded(asset.source.path, place.to_string(), bytes).at(place)
}

/// Converts a sampler. Missing and invalid fields get their defaults.
fn sampling(sampler: &Sampler) -> Sampling {
    use Filter::{Linear, Nearest};
    let (min_filter, mipmap) = match sampler.min_filter {
        Some(Valid(MinFilter::Nearest)) => (Nearest, None),
        Some(Valid(MinFilter::Linear)) => (Linear, None),
        Some(Valid(MinFilter::NearestMipmapNearest)) => (Nearest, Some(Nearest)),
        Some(Valid(MinFilter::LinearMipmapNearest)) => (Linear, Some(Nearest)),
        Some(Valid(MinFilter::NearestMipmapLinear)) => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let wrap = |mode: Checked<WrappingMode>| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    let mag_filter = if sampler.mag_filter == Some(Valid(MagFilter::Nearest)) { Nearest } else { Linear };
    Sampling { mag_filter, min_filter, mipmap, wrap: [sampler.wrap_s, sampler.wrap_t].map(wrap) }
}
