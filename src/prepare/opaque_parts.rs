//! Blended materials that are mostly opaque, such as an atlas that holds a whole character and a pair of glasses.
//! Blending writes no depth, so such a model would show its inside over its outside. It is therefore drawn twice: the
//! opaque texels with the opaque objects, and then the rest.

use std::sync::Arc;

use crate::scene::material::{AlphaMode, Material};
use crate::scene::operations::CompareOp;

/// Compression leaves the alpha of an opaque texel a little below 1.
const MIN_OPAQUE_ALPHA: f32 = 0.97;

/// Returns the materials that draw the opaque texels and the others.
pub fn split_material(whole: &Material) -> [Arc<Material>; 2] {
    let opaque = Material { alpha: AlphaMode::Mask(MIN_OPAQUE_ALPHA), ..whole.clone() };
    let mut translucent = whole.clone();
    translucent.operations.alpha_test = Some((CompareOp::Less, MIN_OPAQUE_ALPHA));
    [opaque, translucent].map(Arc::new)
}
