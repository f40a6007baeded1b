//! Turns the intermediate images that a frame has captured into pictures for the viewer.

use glam::{UVec2, Vec3, Vec4};

use crate::geometry::srgb;
use crate::gpu::shaders::{inspect_image, inspect_image_msaa};
use crate::gpu::{Gpu, Image, ImageDesc, Sampler, vk};
use crate::picture::PixelData;
use crate::{Picture, Result};

/// In a single channel, the lowest value is shown this much darker than the highest. It stays apart from black, which
/// means that nothing was drawn.
const SINGLE_CHANNEL_CONTRAST: f32 = 0.85;
/// An image counts as signed if it has a value below this, which rounding alone does not give.
const SIGNED_THRESHOLD: f32 = -0.01;

/// Each layer of each captured image that a shader can read as floats, in the order in which they were made.
pub fn layers(gpu: &Gpu) -> impl Iterator<Item = Image> {
    let is_readable = |image: &&Image| {
        image.desc().usage.contains(vk::ImageUsageFlags::SAMPLED) && !format_name(image).contains("INT")
    };
    let images = gpu.captured_images.iter().flatten().filter(is_readable);
    images.flat_map(|image| (0..image.desc().layers).map(|layer| image.layer(layer)))
}

/// A unique name for each of [`layers`].
pub fn names(gpu: &Gpu) -> Vec<String> {
    let mut names: Vec<_> = layers(gpu).map(|layer| layer.to_string()).collect();
    for index in (0..names.len()).rev() {
        let earlier = names[..index].iter().filter(|name| **name == names[index]).count();
        names[index].extend((earlier > 0).then(|| format!(" ({})", earlier + 1)));
    }
    names
}

/// Shows an image in false colours, scaled down to `max_size` if it is larger.
pub fn picture(gpu: &mut Gpu, image: &Image, max_size: UVec2) -> Result<Picture> {
    let extent = image.extent().as_vec2();
    let scale = (max_size.as_vec2() / extent).min_element().min(1.0);
    let size = (extent * scale).round().as_uvec2().max(UVec2::ONE);
    let desc = ImageDesc::target(vk::Format::R32G32B32A32_SFLOAT, size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC);
    let source = image.sampled(Sampler::NEAREST);
    let texels_per_pixel = extent / size.as_vec2();
    let mut frame = gpu.frame()?;
    let name = "inspect image";
    let values = frame.device().image(name, desc)?;
    match image.desc().samples {
        vk::SampleCountFlags::TYPE_1 => {
            frame.fullscreen(name, &values, inspect_image::Bindings { source, texels_per_pixel }, (), &[])?
        }
        _ => frame.fullscreen(name, &values, inspect_image_msaa::Bindings { source, texels_per_pixel }, (), &[])?,
    }
    let readback = frame.read_back(&values)?;
    frame.submit()?;
    let bytes = false_colors(&bytemuck::pod_collect_to_vec(gpu.read(&readback)?), image);
    gpu.check_validation()?;
    Ok(Picture { size: size.into(), pixels: PixelData::Srgb8(bytes), aovs: Vec::new() })
}

/// The format's name without its stencil, such as `R16G16_SFLOAT`. Vulkan has no query for a format's channels.
fn format_name(image: &Image) -> String {
    format!("{:?}", image.desc().format).replace("_S8_UINT", "")
}

/// A single channel is stretched over the range that it holds, or depth would show as one grey. Signed values, such as
/// normals, are centred on mid-grey. Other floats are encoded as radiance, and UNORM values are shown as they are.
fn false_colors(texels: &[Vec4], image: &Image) -> Vec<u8> {
    let format = format_name(image);
    let written = texels.iter().map(|texel| texel.x).filter(|&x| x != 0.0 && x.is_finite());
    let (min, max) = written.fold((f32::INFINITY, f32::NEG_INFINITY), |(min, max), x| (min.min(x), max.max(x)));
    let is_signed = texels.iter().any(|texel| texel.truncate().min_element() < SIGNED_THRESHOLD);
    let is_single = !format.replace("SRGB", "").contains('G');
    let is_radiance = !format.contains("UNORM");
    let color = |texel: Vec3| match texel {
        _ if texel == Vec3::ZERO || is_single && texel.x == 0.0 => Vec3::ZERO,
        _ if is_single => {
            Vec3::splat(1.0 - SINGLE_CHANNEL_CONTRAST * (max - texel.x) / (max - min).max(f32::MIN_POSITIVE))
        }
        _ if is_signed => 0.5 + 0.5 * texel,
        _ if is_radiance => texel.map(srgb::encode),
        _ => texel,
    };
    let to_bytes = |texel: &Vec4| color(texel.truncate()).extend(1.0).to_array().map(|x| (x * 255.0).round() as u8);
    texels.iter().flat_map(to_bytes).collect()
}
