//! All of a scene's textures in two array images, one sRGB and one linear, because a ray can hit any material and not
//! every device can index samplers.
//! There are no mips, because a pixel's samples already average over its footprint.

use std::sync::Arc;

use glam::{Mat3, UVec2, Vec4};
use image::imageops;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::records::{Record, encode_uint};
use crate::Result;
use crate::base::bits::flags_if;
use crate::gpu::shaders::*;
use crate::gpu::{Gpu, Image, ImageDesc, vk};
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
    /// Holding the source keeps its address from being reused.
    regions: FxHashMap<Key, (Arc<source::Image>, Region)>,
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

/// An image's rectangle in the atlas, including its border.
#[derive(Clone, Copy, Default)]
struct Region {
    layer: u32,
    offset: UVec2,
    size: UVec2,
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
    pub fn new_or_reused(gpu: &mut Gpu, textures: &[(Slot, &Texture)], last: Option<Arc<Self>>) -> Result<Arc<Self>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let keyed = textures.iter().map(|&(slot, texture)| (Key::of(slot, texture), &texture.image));
        let wanted: Vec<_> = keyed.filter(|&(key, _)| seen.insert(key)).collect();
        if let Some(last) = last.filter(|last| seen == last.regions.keys().copied().collect()) {
            return Ok(last);
        }
        let side = PAGE_SIDE.min(gpu.device().limits().max_image_dimension2_d);
        let max_texels = MAX_TEXELS / wanted.len().max(1) as u64;
        let mut regions = FxHashMap::default();
        let mut pages = |format: vk::Format| {
            let own: Vec<_> =
                wanted.iter().filter(|(key, _)| key.is_color == (format == vk::Format::R8G8B8A8_SRGB)).collect();
            let decoded = own.par_iter().map(|(_, image)| decode(image, side - 2, max_texels));
            let decoded = decoded.collect::<Result<Vec<_>>>()?;
            let packed =
                pack(&decoded.iter().map(|pixels| UVec2::from(pixels.dimensions()) + 2).collect::<Vec<_>>(), side);
            regions.extend(own.iter().zip(&packed).map(|(&&(key, image), &region)| (key, (image.clone(), region))));
            upload(gpu, format, &packed, decoded.into_iter().zip(own.iter().map(|(key, _)| key.edges)))
        };
        let colors = pages(vk::Format::R8G8B8A8_SRGB)?;
        let data = pages(vk::Format::R8G8B8A8_UNORM)?;
        Ok(Arc::new(Self { colors, data, regions }))
    }

    pub fn size(&self, slot: Slot, texture: &Texture) -> UVec2 {
        self.regions[&Key::of(slot, texture)].1.size - 2
    }

    /// The record that tells shaders how to sample one of the textures.
    pub fn record(&self, slot: Slot, texture: &Texture, filter: TextureFilter) -> Record {
        let Region { layer, offset, size } = self.regions[&Key::of(slot, texture)].1;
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
        [inside, transform.row(0).extend(layer as f32), transform.row(1).extend(encode_uint(address)), Vec4::ZERO]
    }
}

fn decode(image: &source::Image, max_side: u32, max_texels: u64) -> Result<Pixels> {
    log::info!("loading {} for ray tracing", image.name);
    let pixels = image.decode()?;
    let full_size = UVec2::from(pixels.dimensions());
    let mut size = full_size;
    while size.max_element() > max_side || u64::from(size.x) * u64::from(size.y) > max_texels.max(1) {
        size = (size / 2).max(UVec2::ONE);
    }
    if size == full_size {
        return Ok(pixels);
    }
    log::warn!("{}: rays see it at {}x{}, so that all textures fit", image.name, size.x, size.y);
    Ok(imageops::thumbnail(&pixels, size.x, size.y))
}

/// Shelf packing, with the tallest images first.
fn pack(sizes: &[UVec2], side: u32) -> Vec<Region> {
    let mut order: Vec<_> = (0..sizes.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse((sizes[index].y, sizes[index].x)));
    let mut regions = vec![Region::default(); sizes.len()];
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
        regions[index] = Region { layer, offset, size };
        offset.x += size.x;
        shelf_end = shelf_end.max(offset.y + size.y);
    }
    regions
}

fn upload(
    gpu: &mut Gpu,
    format: vk::Format,
    regions: &[Region],
    images: impl Iterator<Item = (Pixels, [Edge; 2])>,
) -> Result<Image> {
    let size = regions.iter().fold(UVec2::ONE, |size, region| size.max(region.offset + region.size));
    let layers = regions.iter().fold(1, |layers, region| layers.max(region.layer + 1));
    let row_bytes = 4 * size.x as usize;
    let mut texels = vec![0; row_bytes * (size.y * layers) as usize];
    for (region, (pixels, edges)) in regions.iter().zip(images) {
        let rows = texels.chunks_mut(row_bytes).skip((region.layer * size.y + region.offset.y) as usize);
        copy_with_border(&pixels, edges, rows.map(|row| &mut row[4 * region.offset.x as usize..]));
    }
    let mut frame = gpu.frame()?;
    let desc = ImageDesc::new(format, size, vk::ImageUsageFlags::SAMPLED).with_layers(layers);
    let atlas = frame.upload_image("texture atlas", desc, &texels)?;
    frame.submit().map(|()| atlas)
}

/// The border holds what a sampler would find beyond each edge.
fn copy_with_border<'a>(pixels: &Pixels, edges: [Edge; 2], rows: impl Iterator<Item = &'a mut [u8]>) {
    let (width, height) = (pixels.width() as usize, pixels.height() as usize);
    let row = |y: usize| &pixels.as_raw()[4 * width * y..][..4 * width];
    let [above, below] = edges[1].beyond(row(0), row(height - 1));
    for (source, target) in [&above[..]].into_iter().chain((0..height).map(row)).chain([&below[..]]).zip(rows) {
        let [left, right] = edges[0].beyond(&source[..4], &source[4 * width - 4..]);
        target[..4 * width + 8].copy_from_slice(&[&left, source, &right].concat());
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
            let overlaps = |b: &Region| {
                a.layer == b.layer && a.offset.max(b.offset).cmplt((a.offset + a.size).min(b.offset + b.size)).all()
            };
            assert!(!regions[..index].iter().any(overlaps));
        }
    }
}
