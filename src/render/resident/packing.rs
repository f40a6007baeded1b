//! Three maps in two images. An opaque material has no use for the alpha of its base colour or of its normal map, so
//! roughness and metalness move there. That saves a third of the memory and of the fetches, and loses nothing.

use std::sync::Arc;

use ::image::DynamicImage;
use rustc_hash::FxHashSet;

use crate::scene::image::Image;
use crate::scene::material::{AlphaMode, Material, Slot, Wrap};

pub const SLOTS: [Slot; 3] = [Slot::BaseColor, Slot::Normal, Slot::MetallicRoughness];

/// The images of [`SLOTS`].
pub type Trio<'a> = [&'a Arc<Image>; 3];

/// `None` unless the three are always read at the same place, in the same way.
pub fn trio(material: &Material) -> Option<Trio<'_>> {
    let [color, normal, finish] = SLOTS.map(|slot| material.textures.get(&slot));
    let (textures, finish) = ([color?, normal?, finish?], finish?);
    let are_alike = textures.iter().all(|own| {
        (own.sampling, own.uv_set, own.image_from_uv) == (finish.sampling, 0, finish.image_from_uv)
            && own.image.view.is_none()
    });
    let has_border = finish.sampling.wrap.iter().any(|wrap| matches!(wrap, Wrap::Border(_)));
    let is_opaque = material.alpha == AlphaMode::Opaque && material.alpha_test().is_none();
    // Occlusion often has the third channel, and then the image is needed anyway.
    let uses = material.textures.values().filter(|own| Arc::ptr_eq(&own.image, &finish.image)).count();
    (are_alike && !has_border && is_opaque && uses == 1).then(|| textures.map(|own| &own.image))
}

/// Trios that share images each get copies of them.
pub fn saves_memory(trios: &[Trio]) -> bool {
    2 * trios.len() <= FxHashSet::from_iter(trios.as_flattened().iter().map(|image| Arc::as_ptr(image))).len()
}

/// Fills the alphas of the first two, unless an image is missing or their sizes differ.
pub fn pack([color, normal, finish]: &mut [Option<DynamicImage>; 3]) -> Option<()> {
    let [color, normal, finish] = [color, normal, finish].map(|image| image.as_mut()?.as_mut_rgba8());
    let (color, normal, finish) = (color?, normal?, finish?);
    if [color.dimensions(), normal.dimensions()] != [finish.dimensions(); 2] {
        return None;
    }
    for ((color, normal), finish) in color.pixels_mut().zip(normal.pixels_mut()).zip(finish.pixels()) {
        (color[3], normal[3]) = (finish[1], finish[2]);
    }
    Some(())
}
