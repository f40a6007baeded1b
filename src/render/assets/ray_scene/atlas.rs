//! All of a scene's textures in two array images, one sRGB and one linear, because a ray can hit any material and not
//! every device can index samplers.
//! There are no mips, because a pixel's samples already average over its footprint.

use std::sync::Arc;

use glam::{Mat3, UVec2, UVec4, Vec4};
use image::imageops;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::records::{Record, texel};
use crate::Result;
use crate::base::bits::flags_if;
use crate::gpu::shaders::*;
use crate::gpu::{Gpu, Image, ImageDesc, ImageRegion, vk};
use crate::render::assets::texture::decode_in_parallel;
use crate::scene::image::{self as source, Pixels};
use crate::scene::material::{Border, Filter, Slot, Texture, Wrap};
use crate::settings::TextureFilter;

/// The textures share 512 MiB evenly. One that is larger than its share is halved until it fits.
const MAX_TEXELS: u64 = 1 << 27;
/// A layer holds one texture of 4096 a side with its border, or 16 of 1024, or 256 of 256.
const PAGE_SIDE: u32 = 4096 + 32;

pub struct Atlas {
    pub colors: Image,
    pub data: Image,
    /// A region includes the image's border, and an image that cannot be decoded has none. Holding the source keeps its
    /// address from being reused.
    regions: FxHashMap<Key, (Arc<source::Image>, Option<ImageRegion>)>,
}

/// An image's border depends on how it wraps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    address: usize,
    is_color: bool,
    edges: [Edge; 2],
}

/// What lies beyond an image, along one axis.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Edge {
    Clamp,
    Repeat,
    Color([u8; 4]),
}

impl Key {
    fn of(slot: Slot, texture: &Texture) -> Self {
        let edges = texture.sampling.wrap.map(|wrap| match wrap {
            Wrap::Repeat => Edge::Repeat,
            Wrap::Mirror | Wrap::Clamp => Edge::Clamp,
            Wrap::Border(Border::Transparent) => Edge::Color([0; 4]),
            Wrap::Border(Border::Black) => Edge::Color([0, 0, 0, 255]),
            Wrap::Border(Border::White) => Edge::Color([255; 4]),
        });
        Self { address: Arc::as_ptr(&texture.image).addr(), is_color: slot.is_color(), edges }
    }
}

impl Atlas {
    /// Returns `last` if that holds exactly these textures, as it does from one frame of an animation to the next.
    pub fn new_or_reused<'a>(
        gpu: &mut Gpu,
        textures: impl Iterator<Item = (Slot, &'a Texture)>,
        last: Option<Arc<Self>>,
    ) -> Result<Arc<Self>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let keyed = textures.map(|(slot, texture)| (Key::of(slot, texture), &texture.image));
        let wanted: Vec<_> = keyed.filter(|&(key, _)| seen.insert(key)).collect();
        if let Some(last) = last.filter(|last| seen == last.regions.keys().copied().collect()) {
            return Ok(last);
        }
        let side = PAGE_SIDE.min(gpu.device().limits().max_image_dimension2_d);
        let max_texels = MAX_TEXELS / wanted.len().max(1) as u64;
        let sizes: Vec<_> = wanted.par_iter().map(|(_, image)| fitted_size(image, side - 2, max_texels) + 2).collect();
        let mut placed = Vec::new();
        let mut pages = |format: vk::Format| {
            let is_own = |&index: &usize| wanted[index].0.is_color == (format == vk::Format::R8G8B8A8_SRGB);
            let own = Vec::from_iter((0..wanted.len()).filter(is_own));
            let regions = pack(&Vec::from_iter(own.iter().map(|&index| sizes[index])), side);
            let size = regions.iter().fold(UVec2::ONE, |size, region| size.max(region.offset + region.size));
            let layers = regions.iter().fold(1, |layers, region| layers.max(region.layer + 1));
            placed.extend(own.into_iter().map(|index| wanted[index]).zip(regions));
            let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
            gpu.device().image("texture atlas", ImageDesc::new(format, size, usage).with_layers(layers))
        };
        let (colors, data) = (pages(vk::Format::R8G8B8A8_SRGB)?, pages(vk::Format::R8G8B8A8_UNORM)?);
        let mut regions = FxHashMap::default();
        decode_in_parallel(
            &placed,
            |&((_, image), region)| decode(image, region.size - 2),
            |&((key, image), region), pixels| {
                let pixels = pixels.inspect_err(|error| log::warn!("{error}; the texture is left out")).ok();
                regions.insert(key, (image.clone(), pixels.is_some().then_some(region)));
                let Some(pixels) = pixels else { return Ok(()) };
                let mut frame = gpu.frame()?;
                frame.write_image(if key.is_color { &colors } else { &data }, &[region], |bytes| {
                    copy_with_border(&pixels, key.edges, bytes.chunks_mut(4 * region.size.x as usize));
                })?;
                frame.submit()
            },
        )?;
        Ok(Arc::new(Self { colors, data, regions }))
    }

    /// The size of one of the textures, unless it cannot be decoded.
    pub fn size(&self, slot: Slot, texture: &Texture) -> Option<UVec2> {
        self.regions[&Key::of(slot, texture)].1.map(|region| region.size - 2)
    }

    /// The record that tells shaders how to sample one of the textures.
    pub fn record(&self, slot: Slot, texture: &Texture, filter: TextureFilter) -> Record {
        let ImageRegion { layer, offset, size } = self.regions[&Key::of(slot, texture)].1.unwrap_or_default();
        let [along_u, along_v] = texture.sampling.wrap.map(|wrap| match wrap {
            Wrap::Repeat => ADDRESS_REPEAT,
            Wrap::Mirror => ADDRESS_MIRROR,
            Wrap::Clamp | Wrap::Border(_) => 0,
        });
        let is_nearest = filter == TextureFilter::Nearest
            || filter == TextureFilter::Model && texture.sampling.mag_filter == Filter::Nearest;
        let address = along_u
            | along_v << 1
            | flags_if([(is_nearest, ADDRESS_NEAREST), (texture.uv_set == 1, ADDRESS_SECOND_UV)]);
        let transform = Mat3::from(texture.image_from_uv);
        let inside = Vec4::from(((offset + 1).as_vec2(), (size - 2).as_vec2()));
        [bytemuck::cast(inside), texel(transform.row(0), layer), texel(transform.row(1), address), UVec4::ZERO]
    }
}

/// An image is decoded for its size only if no header has told that. One that cannot be decoded gets one texel.
fn fitted_size(image: &source::Image, max_side: u32, max_texels: u64) -> UVec2 {
    let full_size = image.size.or_else(|| Some(image.decode().ok()?.dimensions().into())).unwrap_or(UVec2::ONE);
    let mut size = full_size;
    while size.max_element() > max_side || u64::from(size.x) * u64::from(size.y) > max_texels.max(1) {
        size = (size / 2).max(UVec2::ONE);
    }
    if size != full_size {
        log::warn!("{}: rays see it at {}x{}, so that all textures fit", image.name, size.x, size.y);
    }
    size
}

fn decode(image: &source::Image, size: UVec2) -> Result<Pixels> {
    let pixels = image.decode()?;
    Ok(if size == pixels.dimensions().into() { pixels } else { imageops::thumbnail(&pixels, size.x, size.y) })
}

/// Shelf packing, with the tallest images first.
fn pack(sizes: &[UVec2], side: u32) -> Vec<ImageRegion> {
    let mut order: Vec<_> = (0..sizes.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse((sizes[index].y, sizes[index].x)));
    let mut regions = vec![ImageRegion::default(); sizes.len()];
    let mut layer = 0;
    let mut offset = UVec2::ZERO;
    let mut shelf_end = 0;
    for index in order {
        let size = sizes[index];
        if offset.x + size.x > side {
            offset = UVec2::new(0, shelf_end);
        }
        if offset.y + size.y > side {
            layer += 1;
            offset = UVec2::ZERO;
            shelf_end = 0;
        }
        regions[index] = ImageRegion { layer, offset, size };
        offset.x += size.x;
        shelf_end = shelf_end.max(offset.y + size.y);
    }
    regions
}

/// The border holds what a sampler would find beyond each edge.
fn copy_with_border<'a>(pixels: &Pixels, edges: [Edge; 2], rows: impl Iterator<Item = &'a mut [u8]>) {
    let (width, height) = (pixels.width() as usize, pixels.height() as usize);
    let row = |y: usize| &pixels.as_raw()[4 * width * y..][..4 * width];
    let [above, below] = edges[1].beyond(row(0), row(height - 1));
    for (source, target) in [&above[..]].into_iter().chain((0..height).map(row)).chain([&below[..]]).zip(rows) {
        let [left, right] = edges[0].beyond(&source[..4], &source[4 * width - 4..]);
        target[..4].copy_from_slice(&left);
        target[4..4 * width + 4].copy_from_slice(source);
        target[4 * width + 4..].copy_from_slice(&right);
    }
}

impl Edge {
    /// Returns the border before the first texel or row, and the border after the last.
    fn beyond(self, first: &[u8], last: &[u8]) -> [Vec<u8>; 2] {
        match self {
            Self::Clamp => [first, last].map(Vec::from),
            Self::Repeat => [last, first].map(Vec::from),
            Self::Color(color) => [first, last].map(|texels| color.repeat(texels.len() / 4)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_images_stay_on_their_page_and_apart() {
        let sizes: Vec<_> = (0..200).map(|i| UVec2::new(1 + i * 37 % 64, 1 + i * 11 % 61)).collect();
        let regions = pack(&sizes, 64);
        for (index, a) in regions.iter().enumerate() {
            assert!(a.size == sizes[index] && (a.offset + a.size).max_element() <= 64);
            let overlaps = |b: &ImageRegion| {
                a.layer == b.layer && a.offset.max(b.offset).cmplt((a.offset + a.size).min(b.offset + b.size)).all()
            };
            assert!(!regions[..index].iter().any(overlaps));
        }
    }
}
