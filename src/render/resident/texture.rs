//! Textures on the device. They are decoded a few at a time, in parallel, and their pixels dropped once staged.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use ::image::DynamicImage;
use glam::UVec2;

use super::cache::Cache;
use crate::Result;
use crate::gpu::{Gpu, Image, ImageDesc, Sampler, vk};
use crate::render::passes::HDR;
use crate::scene::image;
use crate::scene::material::{Border, Filter, Sampling, Slot, Texture, Wrap};
use crate::settings::TextureFilter;

/// `None` stands for an image that could not be decoded.
#[derive(Default)]
pub struct Textures(Cache<image::Image, Content, Option<Image>>);

/// What an image's numbers mean, which decides its format.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Content {
    Color,
    Data,
    /// Eight bits would show as terraces.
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
        self.0.get(&texture.image, Content::of(slot))?.as_ref()
    }

    pub fn forget_dropped(&mut self) {
        self.0.forget_dropped();
    }

    pub fn upload<'t>(&mut self, gpu: &mut Gpu, textures: impl Iterator<Item = (&'t Slot, &'t Texture)>) -> Result<()> {
        let mut missing = self.0.missing(textures.map(|(slot, texture)| (&texture.image, Content::of(*slot))));
        for (image, content) in missing.extract_if(.., |(image, _)| image.view.is_some()) {
            let target = |(_, size): (_, [u32; 2])| {
                gpu.device().image(&image.name, ImageDesc::target(HDR, size.into()).with_mip_chain())
            };
            self.0.insert(image, content, image.view.map(target).transpose()?);
        }
        let most_texels = gpu.device().limits().max_image_dimension2_d;
        let next = AtomicUsize::new(0);
        std::thread::scope(|scope| {
            // Each decoder waits until its image is taken, so only one image per thread is ever held.
            let (sender, decoded) = mpsc::sync_channel(0);
            for _ in 0..rayon::current_num_threads().min(missing.len()) {
                let (sender, missing, next) = (sender.clone(), &missing, &next);
                scope.spawn(move || {
                    while let Some(&(image, content)) = missing.get(next.fetch_add(1, Ordering::Relaxed))
                        && sender.send((image, content, decode(image, content, most_texels))).is_ok()
                    {
                    }
                });
            }
            drop(sender);
            for (done, (image, content, pixels)) in decoded.into_iter().enumerate() {
                log::info!("loading texture {} of {}", done + 1, missing.len());
                let uploaded = pixels.map(|pixels| upload(gpu, &image.name, pixels, content)).transpose()?;
                self.0.insert(image, content, uploaded);
            }
            Ok(())
        })
    }
}

fn decode(image: &image::Image, content: Content, most_texels: u32) -> Option<DynamicImage> {
    let decoded = if content == Content::Heights {
        image.decode_heights().map(Into::into)
    } else {
        image.decode().map(Into::into)
    };
    let pixels: DynamicImage = decoded.inspect_err(|error| log::warn!("{error}; the texture is left out")).ok()?;
    let size = UVec2::new(pixels.width(), pixels.height());
    let fitted = size.min(UVec2::splat(most_texels));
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
        Content::Heights => gpu.device().format_for(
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

/// The setting outranks the file, unless it is `model`.
pub fn sampler(sampling: Sampling, setting: TextureFilter) -> Sampler {
    let filter = |filter| if filter == Filter::Nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR };
    let mipmap =
        |filter| if filter == Filter::Nearest { vk::SamplerMipmapMode::NEAREST } else { vk::SamplerMipmapMode::LINEAR };
    let filters = match setting {
        TextureFilter::Model => Sampler {
            magnify: filter(sampling.magnify),
            minify: filter(sampling.minify),
            mipmap: sampling.mipmap.map(mipmap),
            ..Sampler::NEAREST
        },
        TextureFilter::Nearest => Sampler::NEAREST,
        TextureFilter::Bilinear => Sampler::BILINEAR,
        TextureFilter::Mipmapped => Sampler { mipmap: Some(vk::SamplerMipmapMode::NEAREST), ..Sampler::BILINEAR },
        TextureFilter::Trilinear => Sampler::TRILINEAR,
        TextureFilter::Anisotropic => Sampler { anisotropic: true, ..Sampler::TRILINEAR },
    };
    let wrap = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        Wrap::Border(_) => vk::SamplerAddressMode::CLAMP_TO_BORDER,
    });
    let border = match sampling.wrap {
        [Wrap::Border(Border::Black), _] | [_, Wrap::Border(Border::Black)] => vk::BorderColor::FLOAT_OPAQUE_BLACK,
        [Wrap::Border(Border::White), _] | [_, Wrap::Border(Border::White)] => vk::BorderColor::FLOAT_OPAQUE_WHITE,
        _ => vk::BorderColor::FLOAT_TRANSPARENT_BLACK,
    };
    Sampler { wrap, border, ..filters }
}
