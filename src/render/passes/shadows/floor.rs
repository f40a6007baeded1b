//! Guesses which object is the floor, for the techniques that keep casters and receivers apart.

use crate::geometry::bounds::Aabb;
use crate::render::assets::{GpuObject, GpuScene};

/// A slab's height is less than this fraction of its width and of its depth.
const MAX_SLAB_ASPECT: f64 = 0.1;

/// Returns the widest of the objects that cast no shadow, or else of the slabs in the scene's lower half, or else of
/// all.
pub fn find(scene: &GpuScene) -> Option<&GpuObject> {
    let footprint = |object: &GpuObject| object.bounds().half_extent().x * object.bounds().half_extent().z;
    let is_low = |object: &GpuObject| object.bounds().centre().y <= scene.bounds.centre().y;
    let rank = |object: &GpuObject| (object.instance.not_shadow_caster, is_slab(object.bounds()) && is_low(object));
    let receivers = scene.first_of_each_batch().filter(|object| object.receives_screen_shadows());
    receivers.max_by(|a, b| rank(a).cmp(&rank(b)).then(footprint(a).total_cmp(&footprint(b))))
}

/// Whether the box is far wider than it is high.
pub fn is_slab(bounds: Aabb) -> bool {
    bounds.half_extent().y < MAX_SLAB_ASPECT * bounds.half_extent().x.min(bounds.half_extent().z)
}
