//! Textures on the device. They are decoded a few at a time, in parallel, and their pixels dropped once staged.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak, mpsc};

use ::image::DynamicImage;
use glam::UVec2;
use rustc_hash::FxHashSet;

use super::cache::Cache;
use super::channel_packing::{self, PackableImages};
use super::formats::HDR;
use crate::Result;
use crate::gpu::{Gpu, Image, ImageDesc, Sampler, vk};
use crate::scene::image;
use crate::scene::material::{Border, Filter, Material, Sampling, Slot, Texture, Wrap};
use crate::settings::TextureFilter;

#[derive(Default)]
pub struct Textures {
    /// `None` stands for an image that could not be decoded.
    single: Cache<image::Image, Content, Option<Image>>,
    /// The key is the metallic-roughness image, with the addresses of the other two.
    packed: Cache<image::Image, [usize; 2], Packed>,
}

struct Packed {
    /// The base colour and the normal map, or `None` if the images could not be packed.
    images: Option<[Image; 2]>,
    /// These keep the key's addresses from being reused.
    _sources: [Weak<image::Image>; 2],
}

fn addresses([color, normal, _]: PackableImages) -> [usize; 2] {
    [color, normal].map(|image| Arc::as_ptr(image).addr())
}

/// What an image holds, which decides its format.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Content {
    Color,
    Data,
    /// Heights get 16 bits, because 8 would show as terraces.
    Heights,
}

impl Content {
    fn of(slot: Slot) -> Self {
        match slot {
            Slot::Height => Self::Heights,
            _ if slot.is_color() => Self::Color,
            _ => Self::Data,
        }
    }
}

impl Textures {
    pub fn get(&self, slot: Slot, texture: &Texture) -> Option<&Image> {
        self.single.get(&texture.image, Content::of(slot))?.as_ref()
    }

    /// The base colour with roughness and the normal map with metalness, if the material's maps are packed.
    pub fn packed(&self, material: &Material) -> Option<&[Image; 2]> {
        let group = channel_packing::packable_images(material)?;
        self.packed.get(group[2], addresses(group))?.images.as_ref()
    }

    pub fn evict_dropped(&mut self) {
        self.single.evict_dropped();
        self.packed.evict_dropped();
    }

    pub fn upload(&mut self, gpu: &mut Gpu, materials: &[&Material]) -> Result<()> {
        self.upload_packed(gpu, materials)?;
        let wanted = materials.iter().flat_map(|material| {
            let packed: &[_] = if self.packed(material).is_some() { &channel_packing::SLOTS } else { &[] };
            material.textures.iter().filter(|(slot, _)| !packed.contains(slot))
        });
        let mut missing = self.single.missing(wanted.map(|(slot, texture)| (&texture.image, Content::of(*slot))));
        for (image, content) in missing.extract_if(.., |(image, _)| image.view.is_some()) {
            let target = |image::CameraView { size, .. }| {
                gpu.device().image(&image.name, ImageDesc::target(HDR, size.into()).with_mip_chain())
            };
            self.single.insert(image, content, image.view.map(target).transpose()?);
        }
        let max_dimension = gpu.device().limits().max_image_dimension2_d;
        decode_in_parallel(
            &missing,
            |&(image, content)| decode(image, content, max_dimension),
            |&(image, content), pixels| self.add(gpu, image, content, pixels),
        )
    }

    fn upload_packed(&mut self, gpu: &mut Gpu, materials: &[&Material]) -> Result<()> {
        let mut seen = FxHashSet::default();
        let is_new = |&group: &PackableImages| {
            self.packed.get(group[2], addresses(group)).is_none() && seen.insert(group.map(Arc::as_ptr))
        };
        let groups = Vec::from_iter(
            materials.iter().filter_map(|material| channel_packing::packable_images(material)).filter(is_new),
        );
        if !channel_packing::saves_memory(&groups) {
            return Ok(());
        }
        let contents = channel_packing::SLOTS.map(Content::of);
        let max_dimension = gpu.device().limits().max_image_dimension2_d;
        let decode_all = |group: &PackableImages| {
            let mut pixels = std::array::from_fn(|index| decode(group[index], contents[index], max_dimension));
            (channel_packing::pack(&mut pixels).is_some(), pixels)
        };
        decode_in_parallel(&groups, decode_all, |&group, decoded| {
            let images = match decoded {
                (true, [Some(color), Some(normal), _]) => Some([
                    upload(gpu, &group[0].name, color, contents[0])?,
                    upload(gpu, &group[1].name, normal, contents[1])?,
                ]),
                (_, unpacked) => {
                    (0..)
                        .zip(unpacked)
                        .try_for_each(|(index, pixels)| self.add(gpu, group[index], contents[index], pixels))?;
                    None
                }
            };
            let packed = Packed { images, _sources: [group[0], group[1]].map(Arc::downgrade) };
            self.packed.insert(group[2], addresses(group), packed);
            Ok(())
        })
    }

    fn add(
        &mut self,
        gpu: &mut Gpu,
        image: &Arc<image::Image>,
        content: Content,
        pixels: Option<DynamicImage>,
    ) -> Result<()> {
        if self.single.get(image, content).is_none() {
            let uploaded = pixels.map(|pixels| upload(gpu, &image.name, pixels, content)).transpose()?;
            self.single.insert(image, content, uploaded);
        }
        Ok(())
    }
}

/// Decodes on all threads, and hands the results to `consume` on this one.
pub fn decode_in_parallel<Item: Sync, Decoded: Send>(
    items: &[Item],
    decode: impl Fn(&Item) -> Decoded + Sync,
    mut consume: impl FnMut(&Item, Decoded) -> Result<()>,
) -> Result<()> {
    let next = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        // Each decoder waits until its result is taken, so only one per thread is ever held.
        let (sender, results) = mpsc::sync_channel(0);
        for _ in 0..rayon::current_num_threads().min(items.len()) {
            let sender = sender.clone();
            let decode = &decode;
            let next = &next;
            scope.spawn(move || {
                while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed))
                    && sender.send((item, decode(item))).is_ok()
                {}
            });
        }
        drop(sender);
        results.into_iter().enumerate().try_for_each(|(done, (item, decoded))| {
            log::info!("loading texture {} of {}", done + 1, items.len());
            consume(item, decoded)
        })
    })
}

fn decode(image: &image::Image, content: Content, max_dimension: u32) -> Option<DynamicImage> {
    let decoded = if content == Content::Heights {
        image.decode_heights().map(Into::into)
    } else {
        image.decode().map(Into::into)
    };
    let pixels: DynamicImage = decoded.inspect_err(|error| log::warn!("{error}; the texture is left out")).ok()?;
    let size = UVec2::new(pixels.width(), pixels.height());
    let fitted = size.min(UVec2::splat(max_dimension));
    if fitted == size {
        return Some(pixels);
    }
    log::warn!(
        "{}: {}x{} is more than the device allows; it is scaled to {}x{}",
        image.name,
        size.x,
        size.y,
        fitted.x,
        fitted.y
    );
    Some(pixels.resize_exact(fitted.x, fitted.y, ::image::imageops::FilterType::Triangle))
}

fn upload(gpu: &mut Gpu, name: &str, mut pixels: DynamicImage, content: Content) -> Result<Image> {
    use vk::{Format, FormatFeatureFlags as Feature};
    let format = match content {
        Content::Color => Format::R8G8B8A8_SRGB,
        Content::Data => Format::R8G8B8A8_UNORM,
        Content::Heights => gpu.device().find_format(
            "a height map",
            &[Format::R16_UNORM, Format::R16_SFLOAT],
            Feature::SAMPLED_IMAGE_FILTER_LINEAR | Feature::BLIT_SRC | Feature::BLIT_DST,
        )?,
    };
    if let Some(heights) = pixels.as_mut_luma16().filter(|_| format == Format::R16_SFLOAT) {
        heights.iter_mut().for_each(|height| *height = half::f16::from_f32(f32::from(*height) / 65535.0).to_bits());
    }
    let desc = ImageDesc::new(format, UVec2::new(pixels.width(), pixels.height()), vk::ImageUsageFlags::SAMPLED)
        .with_mip_chain();
    let mut frame = gpu.frame()?;
    let image = frame.upload_image(name, desc, pixels.as_bytes())?;
    frame.submit().map(|()| image)
}

/// The setting overrides the file's filters, unless it is `model`.
pub fn sampler(sampling: Sampling, setting: TextureFilter) -> Sampler {
    let filter = |filter| if filter == Filter::Nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR };
    let mipmap =
        |filter| if filter == Filter::Nearest { vk::SamplerMipmapMode::NEAREST } else { vk::SamplerMipmapMode::LINEAR };
    let filters = match setting {
        TextureFilter::Model => Sampler {
            mag_filter: filter(sampling.mag_filter),
            min_filter: filter(sampling.min_filter),
            mipmap_mode: sampling.mipmap.map(mipmap),
            ..Sampler::NEAREST
        },
        TextureFilter::Nearest => Sampler::NEAREST,
        TextureFilter::Bilinear => Sampler::BILINEAR,
        TextureFilter::Mipmapped => Sampler { mipmap_mode: Some(vk::SamplerMipmapMode::NEAREST), ..Sampler::BILINEAR },
        TextureFilter::Trilinear => Sampler::TRILINEAR,
        TextureFilter::Anisotropic => Sampler { anisotropic: true, ..Sampler::TRILINEAR },
    };
    let address_modes = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        Wrap::Border(_) => vk::SamplerAddressMode::CLAMP_TO_BORDER,
    });
    let border_color = match sampling.wrap {
        [Wrap::Border(Border::Black), _] | [_, Wrap::Border(Border::Black)] => vk::BorderColor::FLOAT_OPAQUE_BLACK,
        [Wrap::Border(Border::White), _] | [_, Wrap::Border(Border::White)] => vk::BorderColor::FLOAT_OPAQUE_WHITE,
        _ => vk::BorderColor::FLOAT_TRANSPARENT_BLACK,
    };
    Sampler { address_modes, border_color, ..filters }
}
