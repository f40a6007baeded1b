//! Light cookies: the images that a scene's spot lights project, as the layers of one image.

use std::sync::Arc;

use ::image::imageops::{FilterType, resize};
use glam::UVec2;

use super::cache::Cache;
use crate::Result;
use crate::gpu::{Gpu, Image, ImageDesc, vk};
use crate::scene::image;

const SIZE: u32 = 1024;

type Sources = Vec<Arc<image::Image>>;

#[derive(Default)]
pub struct LightCookies(Cache<Sources, (), Image>);

impl LightCookies {
    /// Returns `None` for a scene that has none.
    pub fn get(&mut self, gpu: &mut Gpu, sources: &Arc<Sources>) -> Result<Option<Image>> {
        self.0.evict_dropped();
        if !sources.is_empty() && self.0.get(sources, ()).is_none() {
            self.0.insert(sources, (), upload(gpu, sources)?);
        }
        Ok(self.0.get(sources, ()).cloned())
    }
}

fn upload(gpu: &mut Gpu, sources: &Sources) -> Result<Image> {
    let mut texels = Vec::new();
    for source in sources {
        log::info!("loading {} for a spot light", source.name);
        texels.extend(resize(&source.decode()?, SIZE, SIZE, FilterType::Triangle).into_raw());
    }
    let desc = ImageDesc::new(vk::Format::R8G8B8A8_SRGB, UVec2::splat(SIZE), vk::ImageUsageFlags::SAMPLED);
    let mut frame = gpu.frame()?;
    let image = frame.upload_image("light cookies", desc.with_layers(sources.len() as u32), &texels)?;
    frame.submit().map(|()| image)
}
