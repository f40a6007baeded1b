//! A camera with a viewport: the transforms from world space to pixels, and back.

use glam::{DMat4, DVec2, DVec3, DVec4, UVec2, Vec4Swizzles};

use crate::geometry::bounds::Aabb;
use crate::geometry::clip::ClipRegion;
use crate::geometry::packet::Ray;
use crate::geometry::viewpoint::Viewpoint;
use crate::{Camera, Error, Result};

pub struct CpuView {
    pub viewpoint: Viewpoint,
    pub size: UVec2,
    clip_from_world: DMat4,
}

impl CpuView {
    pub fn new(camera: &Camera, size: [u32; 2], bounds: Aabb) -> Result<Self> {
        camera.check()?;
        if size.contains(&0) {
            return Err(Error::Argument(format!("a picture of {}x{} has no pixels", size[0], size[1])));
        }
        let viewpoint = camera.viewpoint(size, bounds);
        Ok(Self { viewpoint, size: size.into(), clip_from_world: viewpoint.clip_from_world() })
    }

    pub fn to_clip(&self, world_position: DVec3) -> DVec4 {
        self.clip_from_world * world_position.extend(1.0)
    }

    /// A conservative test: it returns false only for a box that is wholly outside one plane of the region.
    pub fn may_intersect(&self, region: &ClipRegion<6>, bounds: Aabb) -> bool {
        bounds.corners().into_iter().fold(!0, |common, corner| common & region.outcode(self.to_clip(corner))) == 0
    }

    /// Applies the perspective division and the viewport transform. x and y are in pixels from the picture's top left
    /// corner, so the first pixel's centre is (0.5, 0.5). z is the depth: 1 on the near plane, and 0 on the far one.
    pub fn to_screen(&self, clip: DVec4) -> DVec3 {
        ((clip.xy() / clip.w + 1.0) / 2.0 * self.size.as_dvec2()).extend(clip.z / clip.w)
    }

    /// Converts a position in pixels to normalized device coordinates, from −1 to 1.
    pub fn to_ndc(&self, pixel: DVec2) -> DVec2 {
        pixel / self.size.as_dvec2() * 2.0 - 1.0
    }

    /// Returns the view-space ray through a position in pixels.
    pub fn ray(&self, pixel: DVec2) -> Ray {
        let lens = &self.viewpoint.lens;
        let on_image_plane = lens.centre + self.to_ndc(pixel) * lens.half_extent * DVec2::new(1.0, -1.0);
        match lens.parallel_shear {
            Some(shear) => Ray { origin: on_image_plane, slope: -shear },
            None => Ray { origin: DVec2::ZERO, slope: on_image_plane },
        }
    }

    /// Returns the direction from a point toward the viewer. It is not normalized.
    pub fn toward_viewer(&self, world_position: DVec3) -> DVec3 {
        let eye = self.viewpoint.eye();
        eye.xyz() - world_position * eye.w
    }

    /// Moves a depth toward the viewer by a small fraction of its distance, or in a parallel view by a fraction of the
    /// depth range. The change is linear, so a line stays straight.
    pub fn biased_depth(&self, depth: f64, fraction: f64) -> f64 {
        let Viewpoint { near, far, lens, .. } = self.viewpoint;
        depth + fraction * if lens.parallel_shear.is_some() { 1.0 } else { depth + near / (far - near) }
    }

    /// Converts a depth to a distance along the view axis.
    pub fn linear_depth(&self, depth: f64) -> f64 {
        let Viewpoint { near, far, .. } = self.viewpoint;
        match self.viewpoint.lens.parallel_shear {
            Some(_) => far - depth * (far - near),
            None => near * far / (near + depth * (far - near)),
        }
    }
}
