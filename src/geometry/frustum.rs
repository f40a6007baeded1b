//! The view frustum as six planes, extracted from a projection matrix (Gribb and Hartmann 2001).

use glam::{DMat4, DVec3, DVec4, Vec4Swizzles};

use super::bounding_volume::BoundingVolume;
use super::bounds::Aabb;
use super::octree::Overlap;

#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    /// A point p is inside where plane · (p, 1) ≥ 0. Normals have unit length.
    pub planes: [DVec4; 6],
}

impl Frustum {
    pub fn new(clip_from_world: &DMat4) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
        Self {
            planes: [w + x, w - x, w + y, w - y, z, w - z]
                .map(|plane| plane / plane.xyz().length().max(f64::MIN_POSITIVE)),
        }
    }

    /// A conservative test: it returns false only when the volume is wholly outside one plane.
    pub fn may_intersect(&self, volume: &BoundingVolume) -> bool {
        self.planes
            .iter()
            .all(|plane| plane.xyz().dot(volume.centre) + plane.w + volume.extent_along(plane.xyz()) >= 0.0)
    }

    /// As conservative as [`Self::may_intersect`].
    pub fn classify(&self, bounds: Aabb) -> Overlap {
        let (centre, half_extent) = (bounds.centre(), bounds.half_extent());
        let mut overlap = Overlap::Inside;
        for plane in &self.planes {
            let (distance, extent) = (plane.xyz().dot(centre) + plane.w, plane.xyz().abs().dot(half_extent));
            if distance + extent < 0.0 {
                return Overlap::Outside;
            } else if distance - extent < 0.0 {
                overlap = Overlap::Partial;
            }
        }
        overlap
    }
}

/// Returns the eight corners of the frustum. The projection must have a finite far plane.
pub fn corners(world_from_clip: &DMat4) -> [DVec3; 8] {
    let clip_volume = Aabb { min: DVec3::new(-1.0, -1.0, 0.0), max: DVec3::ONE };
    clip_volume.corners().map(|corner| world_from_clip.project_point3(corner))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::projection::Lens;

    proptest! {
        #[test]
        fn a_small_box_is_kept_exactly_when_its_centre_is_in_view(point in prop::array::uniform3(-12.0..12.0)) {
            let clip_from_view = Lens::perspective(60.0, 1.5).clip_from_view(0.5, 10.0);
            let point = DVec3::from(point);
            let clip = clip_from_view * point.extend(1.0);
            let margin = (clip.w - clip.x.abs()).min(clip.w - clip.y.abs()).min(clip.z).min(clip.w - clip.z);
            prop_assume!(margin.abs() > 1e-4);
            let bounds = Aabb { min: point - 1e-6, max: point + 1e-6 };
            prop_assert_eq!(Frustum::new(&clip_from_view).may_intersect(&bounds.into()), margin > 0.0);
        }
    }
}
