//! Packs three maps into two images. An opaque material has no use for the alpha of its base colour or of its normal
//! map, so roughness and metalness move there. That saves a third of the memory and of the fetches, and loses nothing.

use std::sync::Arc;

use ::image::DynamicImage;
use rustc_hash::FxHashSet;

use crate::scene::image::Image;
use crate::scene::material::{AlphaMode, Material, Slot, Wrap};

pub const SLOTS: [Slot; 3] = [Slot::BaseColor, Slot::Normal, Slot::MetallicRoughness];

/// The images of the three [`SLOTS`].
pub type PackableImages<'a> = [&'a Arc<Image>; 3];

/// Returns `None` unless the three maps are always sampled at the same coordinates, with the same sampler.
pub fn packable_images(material: &Material) -> Option<PackableImages<'_>> {
    let [color, normal, metallic_roughness] = SLOTS.map(|slot| material.textures.get(&slot));
    let metallic_roughness = metallic_roughness?;
    let textures = [color?, normal?, metallic_roughness];
    let are_alike = textures.iter().all(|texture| {
        (texture.sampling, texture.uv_set, texture.image_from_uv)
            == (metallic_roughness.sampling, 0, metallic_roughness.image_from_uv)
            && texture.image.view.is_none()
    });
    let has_border = metallic_roughness.sampling.wrap.iter().any(|wrap| matches!(wrap, Wrap::Border(_)));
    let is_opaque = material.alpha == AlphaMode::Opaque && material.alpha_test().is_none();
    // Occlusion often shares the metallic-roughness image, which must then be uploaded anyway.
    let uses =
        material.textures.values().filter(|texture| Arc::ptr_eq(&texture.image, &metallic_roughness.image)).count();
    (are_alike && !has_border && is_opaque && uses == 1).then(|| textures.map(|texture| &texture.image))
}

/// Packing copies an image for each material that shares it, which can cost more memory than it saves.
pub fn saves_memory(groups: &[PackableImages]) -> bool {
    2 * groups.len() <= FxHashSet::from_iter(groups.as_flattened().iter().map(|image| Arc::as_ptr(image))).len()
}

/// Fills the alpha channels of the first two images, unless an image is missing or their sizes differ.
pub fn pack([color, normal, metallic_roughness]: &mut [Option<DynamicImage>; 3]) -> Option<()> {
    let [color, normal, metallic_roughness] =
        [color, normal, metallic_roughness].map(|image| image.as_mut()?.as_mut_rgba8());
    let (color, normal, metallic_roughness) = (color?, normal?, metallic_roughness?);
    if [color.dimensions(), normal.dimensions()] != [metallic_roughness.dimensions(); 2] {
        return None;
    }
    for ((color, normal), metallic_roughness) in
        color.pixels_mut().zip(normal.pixels_mut()).zip(metallic_roughness.pixels())
    {
        (color[3], normal[3]) = (metallic_roughness[1], metallic_roughness[2]);
    }
    Some(())
}
