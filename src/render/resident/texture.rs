//! Textures on the device. They are decoded a few at a time, in parallel, and their pixels dropped once staged.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use glam::UVec2;

use super::cache::Cache;
use crate::Result;
use crate::gpu::{Gpu, Image, ImageDesc, vk};
use crate::render::passes::HDR;
use crate::scene::image::{self, Pixels};
use crate::scene::material::{Slot, Texture};

/// By whether the image is read as sRGB. `None` stands for one that could not be decoded.
#[derive(Default)]
pub struct Textures(Cache<image::Image, bool, Option<Image>>);

impl Textures {
    pub fn get(&self, slot: Slot, texture: &Texture) -> Option<&Image> {
        self.0.get(&texture.image, slot.is_color())?.as_ref()
    }

    pub fn forget_dropped(&mut self) {
        self.0.forget_dropped();
    }

    pub fn upload<'t>(&mut self, gpu: &mut Gpu, textures: impl Iterator<Item = (&'t Slot, &'t Texture)>) -> Result<()> {
        let mut missing = self.0.missing(textures.map(|(slot, texture)| (&texture.image, slot.is_color())));
        for (image, is_color) in missing.extract_if(.., |(image, _)| image.view.is_some()) {
            let target = |(_, size): (_, [u32; 2])| {
                gpu.device().image(&image.name, ImageDesc::target(HDR, size.into()).with_mip_chain())
            };
            self.0.insert(image, is_color, image.view.map(target).transpose()?);
        }
        let (most_texels, next) = (gpu.device().limits().max_image_dimension2_d, AtomicUsize::new(0));
        std::thread::scope(|scope| {
            // Each decoder waits until its image is taken, so only one image per thread is ever held.
            let (sender, decoded) = mpsc::sync_channel(0);
            for _ in 0..rayon::current_num_threads().min(missing.len()) {
                let (sender, missing, next) = (sender.clone(), &missing, &next);
                scope.spawn(move || {
                    while let Some(&(image, is_color)) = missing.get(next.fetch_add(1, Ordering::Relaxed))
                        && sender.send((image, is_color, decode(image, most_texels))).is_ok()
                    {}
                });
            }
            drop(sender);
            for (done, (image, is_color, pixels)) in decoded.into_iter().enumerate() {
                log::info!("loading texture {} of {}", done + 1, missing.len());
                let uploaded = pixels.map(|pixels| upload(gpu, &image.name, &pixels, is_color)).transpose()?;
                self.0.insert(image, is_color, uploaded);
            }
            Ok(())
        })
    }
}

fn decode(image: &image::Image, most_texels: u32) -> Option<Pixels> {
    let pixels = image.decode().inspect_err(|error| log::warn!("{error}; the texture is left out")).ok()?;
    let size = UVec2::from(pixels.dimensions());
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
    Some(::image::imageops::resize(&pixels, fitted.x, fitted.y, ::image::imageops::FilterType::Triangle))
}

fn upload(gpu: &mut Gpu, name: &str, pixels: &Pixels, is_color: bool) -> Result<Image> {
    let format = if is_color { vk::Format::R8G8B8A8_SRGB } else { vk::Format::R8G8B8A8_UNORM };
    let desc = ImageDesc::new(format, pixels.dimensions().into(), vk::ImageUsageFlags::SAMPLED).with_mip_chain();
    let mut frame = gpu.frame()?;
    let image = frame.upload_image(name, desc, pixels)?;
    frame.submit().map(|()| image)
}

/// The pictures that lights project, as the layers of one image.
pub fn upload_slides(gpu: &mut Gpu, slides: &[std::sync::Arc<image::Image>]) -> Result<Option<Image>> {
    const SIZE: u32 = 1024;
    if slides.is_empty() {
        return Ok(None);
    }
    let mut texels = Vec::new();
    for slide in slides {
        texels.extend(
            ::image::imageops::resize(&slide.decode()?, SIZE, SIZE, ::image::imageops::FilterType::Triangle).into_raw(),
        );
    }
    let desc = ImageDesc::new(vk::Format::R8G8B8A8_SRGB, UVec2::splat(SIZE), vk::ImageUsageFlags::SAMPLED)
        .with_layers(slides.len() as u32);
    let mut frame = gpu.frame()?;
    let image = frame.upload_image("slides", desc, &texels)?;
    frame.submit().map(|()| Some(image))
}
