//! The images that a frame made on the way to its picture, for the viewer to show.

use glam::{UVec2, Vec3, Vec4};

use super::vulkan::Vulkan;
use crate::geometry::srgb;
use crate::gpu::shaders::{peek, peek_msaa};
use crate::gpu::{Image, ImageDesc, Sampler, vk};
use crate::picture::PixelData;
use crate::{Error, Picture, Renderer, Result};

#[doc(hidden)]
impl Renderer {
    /// Lets go of the images kept so far, and says whether the next picture's are to be kept.
    pub fn keep_images(&mut self, keeps: bool) {
        self.vulkan.iter_mut().for_each(|vulkan| vulkan.gpu.captured_images = keeps.then(Vec::new));
    }

    /// A name of its own for each layer of each kept image, in the order in which they were made.
    pub fn kept_images(&self) -> Vec<String> {
        let mut names: Vec<_> = self.kept_layers().map(|layer| layer.to_string()).collect();
        for index in (0..names.len()).rev() {
            let namesakes = names[..index].iter().filter(|name| **name == names[index]).count();
            names[index].extend((namesakes > 0).then(|| format!(" ({})", namesakes + 1)));
        }
        names
    }

    /// One of [`Renderer::kept_images`] in colours to look at, shrunk to fit in `most` if need be.
    pub fn kept_image(&mut self, index: usize, most: [u32; 2]) -> Result<Picture> {
        let kept = self.kept_layers().nth(index);
        let Some((image, Vulkan { gpu, .. })) = kept.zip(self.vulkan.as_mut()) else {
            return Err(Error::Argument(format!("no image {index} was kept")));
        };
        let extent = image.extent().as_vec2();
        let shrinking = (UVec2::from(most).as_vec2() / extent).min_element().min(1.0);
        let size = (extent * shrinking).round().as_uvec2().max(UVec2::ONE);
        let desc =
            ImageDesc::target(vk::Format::R32G32B32A32_SFLOAT, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
        let source = image.sampled(Sampler::NEAREST);
        let texels_per_pixel = extent / size.as_vec2();
        let mut frame = gpu.frame()?;
        let values = frame.device().image("peeked values", desc)?;
        match image.desc().samples {
            vk::SampleCountFlags::TYPE_1 => {
                frame.fullscreen("peek", &values, peek::Bindings { source, texels_per_pixel }, (), &[])?
            }
            _ => frame.fullscreen("peek", &values, peek_msaa::Bindings { source, texels_per_pixel }, (), &[])?,
        }
        let readback = frame.read_back(&values)?;
        frame.submit()?;
        let bytes = colors(&bytemuck::pod_collect_to_vec(gpu.read(&readback)?), &image);
        gpu.check_validation().map(|()| Picture {
            size: size.into(),
            pixels: PixelData::Srgb8(bytes),
            aovs: Vec::new(),
        })
    }

    /// Those that a shader can read as floats.
    fn kept_layers(&self) -> impl Iterator<Item = Image> {
        let is_readable = |image: &&Image| {
            image.desc().usage.contains(vk::ImageUsageFlags::SAMPLED) && !channels(image).contains("INT")
        };
        let images = self.vulkan.iter().flat_map(|vulkan| &vulkan.gpu.captured_images).flatten().filter(is_readable);
        images.flat_map(|image| (0..image.desc().layers).map(|layer| image.layer(layer)))
    }
}

/// The format's name without its stencil, such as `R16G16_SFLOAT`. Vulkan has no query for what it spells out.
fn channels(image: &Image) -> String {
    format!("{:?}", image.desc().format).replace("_S8_UINT", "")
}

/// A single channel is stretched over the range that it holds, or depth would show as one grey. Signed values, such
/// as normals, go round the middle grey. Other floats count as light, and bytes are shown as they are.
fn colors(texels: &[Vec4], image: &Image) -> Vec<u8> {
    let format = channels(image);
    let written = texels.iter().map(|texel| texel.x).filter(|&x| x != 0.0 && x.is_finite());
    let (least, most) =
        written.fold((f32::INFINITY, f32::NEG_INFINITY), |(least, most), x| (least.min(x), most.max(x)));
    let is_signed = texels.iter().any(|texel| texel.truncate().min_element() < -0.01);
    let is_single = !format.replace("SRGB", "").contains('G');
    let is_light = !format.contains("UNORM");
    let color = |texel: Vec3| match texel {
        _ if texel == Vec3::ZERO || is_single && texel.x == 0.0 => Vec3::ZERO,
        _ if is_single => Vec3::splat(1.0 - 0.85 * (most - texel.x) / (most - least).max(f32::MIN_POSITIVE)),
        _ if is_signed => 0.5 + 0.5 * texel,
        _ if is_light => texel.map(srgb::encode),
        _ => texel,
    };
    texels
        .iter()
        .flat_map(|texel| color(texel.truncate()).extend(1.0).to_array().map(|x| (x * 255.0).round() as u8))
        .collect()
}
