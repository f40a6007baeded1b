//! Finds out how transparent materials really are.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::import::model::maps;
use crate::import::model::source::Source;
use crate::scene::image::AlphaCounts;
use crate::scene::material::{AlphaMode, Material, Slot};
use crate::scene::mesh::{Primitive, Topology};

/// An alpha from here up cannot be told from opaque.
const MIN_OPAQUE_ALPHA: f32 = 0.98;
/// An alpha channel with no more different values than this is a cut-out or a uniform opacity, and not gloss.
const MAX_FLAT_LEVELS: usize = 4;

/// `is_ambiguous` is for formats in which a colour map's alpha need not be opacity, and whose exporters confuse opacity
/// with transparency.
pub fn mend(mut primitives: Vec<&mut Primitive>, is_ambiguous: bool, source: &Source) {
    let are_all_clear = is_ambiguous && are_all_clear(&primitives);
    if are_all_clear {
        source.warn("every material has an opacity of 0, as if that meant its transparency; they are shown opaque");
    }
    // An animation may fade a material later, and transmission is drawn after the opaque objects in any mode.
    primitives.retain(|Primitive { material, .. }| {
        (material.alpha == AlphaMode::Blend || is_ambiguous && material.alpha == AlphaMode::Opaque)
            && material.animation.is_none()
            && (material.transmission == 0.0 || are_all_clear)
    });
    let color_maps = primitives.iter().filter_map(|primitive| primitive.material.textures.get(&Slot::BaseColor));
    let images: FxHashMap<_, _> = color_maps.map(|map| (Arc::as_ptr(&map.image).addr(), &map.image)).collect();
    images.into_par_iter().for_each(|(_, image)| _ = image.alpha());

    let mut mended = FxHashMap::default();
    let mut vertex_alphas = FxHashMap::default();
    for Primitive { geometry, material } in primitives {
        let alphas = geometry.colors.iter().map(|color| (color.w * 255.0).round() as u8);
        let vertices = match material.alpha {
            AlphaMode::Blend if geometry.morph_targets.iter().any(|target| !target.colors.is_empty()) => {
                Opacity::Translucent
            }
            AlphaMode::Blend => {
                *vertex_alphas.entry(Arc::as_ptr(geometry)).or_insert_with(|| Opacity::of(AlphaCounts::of(alphas)))
            }
            _ => Opacity::Opaque,
        };
        let has_triangles = geometry.topology == Topology::Triangles;
        // The original stays in the map, so that its address is not reused.
        let (_, replacement) = mended.entry((Arc::as_ptr(material), vertices, has_triangles)).or_insert_with(|| {
            let mut changed = Material::clone(material);
            if are_all_clear && is_clear(material) {
                (changed.base_color.w, changed.alpha) = (1.0, AlphaMode::Opaque);
            }
            choose_alpha_mode(&mut changed, vertices);
            changed.has_opaque_parts &= has_triangles;
            let summary = |material: &Material| (material.alpha, material.base_color.w, material.has_opaque_parts);
            (
                material.clone(),
                if summary(&changed) == summary(material) { material.clone() } else { Arc::new(changed) },
            )
        });
        *material = replacement.clone();
    }
}

fn is_clear(material: &Material) -> bool {
    material.alpha == AlphaMode::Blend && material.base_color.w == 0.0
}

/// Whether most of the model has an opacity of 0, and the rest has no material or takes its opacity from a map.
fn are_all_clear(primitives: &[&mut Primitive]) -> bool {
    let is_default = |material: &Material| material.phong.is_none() && material.name == Material::clay().name;
    let has_map = |material: &Material| material.alpha != AlphaMode::Opaque && material.base_color.w == 1.0;
    let (clear, others): (Vec<_>, _) = primitives.iter().partition(|each| is_clear(&each.material));
    let size =
        |primitives: &[&&mut Primitive]| primitives.iter().map(|each| each.geometry.indices.len()).sum::<usize>();
    size(&clear) >= size(&others).max(1)
        && others.iter().all(|each| is_default(&each.material) || has_map(&each.material))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Opacity {
    Translucent,
    MostlyOpaque,
    Opaque,
}

impl Opacity {
    fn of(counts: AlphaCounts) -> Self {
        match counts {
            _ if counts.levels == 0 || f32::from(counts.min) >= 255.0 * MIN_OPAQUE_ALPHA => Self::Opaque,
            _ if counts.opaque >= (2 * counts.translucent).max(1) => Self::MostlyOpaque,
            _ => Self::Translucent,
        }
    }
}

fn choose_alpha_mode(material: &mut Material, vertices: Opacity) {
    let texels = material.textures.get(&Slot::BaseColor).map(|map| map.image.alpha()).unwrap_or_default();
    if material.alpha == AlphaMode::Opaque {
        // Games keep gloss and other smooth maps in alpha, and some converters leave it at 0.
        let is_opacity = texels.clear + texels.opaque >= texels.translucent || texels.levels <= MAX_FLAT_LEVELS;
        if is_opacity && texels.clear + texels.translucent > 0 && texels.translucent + texels.opaque > 0 {
            material.alpha = if texels.clear > 0 { maps::alpha_mode(texels) } else { AlphaMode::Blend };
        }
    }
    if material.alpha != AlphaMode::Blend {
        return;
    }
    match Opacity::of(texels).min(vertices) {
        _ if texels.is_invisible() => material.base_color.w = 0.0,
        _ if material.base_color.w < MIN_OPAQUE_ALPHA => {}
        Opacity::Opaque => material.alpha = AlphaMode::Opaque,
        Opacity::MostlyOpaque => material.has_opaque_parts = true,
        Opacity::Translucent => {}
    }
}
