//! A camera and a picture's size: the transforms from the world to pixels, and back.

use glam::{DMat4, DVec2, DVec3, DVec4, UVec2, Vec4Swizzles};

use crate::geometry::bounds::Aabb;
use crate::geometry::clip::Region;
use crate::geometry::packet::Ray;
use crate::geometry::viewpoint::Viewpoint;
use crate::{Camera, Error, Result};

pub struct Sight {
    pub point: Viewpoint,
    pub size: UVec2,
    clip_from_world: DMat4,
}

impl Sight {
    pub fn new(camera: &Camera, size: [u32; 2], bounds: Aabb) -> Result<Self> {
        camera.check()?;
        if size.contains(&0) {
            return Err(Error::Argument(format!("a picture of {}x{} has no pixels", size[0], size[1])));
        }
        let point = camera.viewpoint(size, bounds);
        Ok(Self { point, size: size.into(), clip_from_world: point.clip_from_world() })
    }

    pub fn clip(&self, world_position: DVec3) -> DVec4 {
        self.clip_from_world * world_position.extend(1.0)
    }

    /// False only for a box that lies wholly outside one side of a window.
    pub fn may_see(&self, window: &Region<6>, bounds: Aabb) -> bool {
        bounds.corners().into_iter().fold(!0, |common, corner| common & window.outcode(self.clip(corner))) == 0
    }

    /// The perspective division and the viewport transform. x and y are in pixels from the picture's top left corner,
    /// so the first pixel's centre is (0.5, 0.5). z is the depth: 1 on the near plane, and 0 on the far one.
    pub fn on_screen(&self, clip: DVec4) -> DVec3 {
        ((clip.xy() / clip.w + 1.0) / 2.0 * self.size.as_dvec2()).extend(clip.z / clip.w)
    }

    /// Normalized device coordinates, from −1 to 1.
    pub fn normalized(&self, pixel: DVec2) -> DVec2 {
        pixel / self.size.as_dvec2() * 2.0 - 1.0
    }

    /// All that shows at one place in the picture, in view space.
    pub fn ray(&self, pixel: DVec2) -> Ray {
        let lens = &self.point.lens;
        let place = lens.centre + self.normalized(pixel) * lens.half_extent * DVec2::new(1.0, -1.0);
        match lens.parallel_slant {
            Some(slant) => Ray { origin: place, slope: -slant },
            None => Ray { origin: DVec2::ZERO, slope: place },
        }
    }

    /// Not of unit length.
    pub fn toward_viewer(&self, world_position: DVec3) -> DVec3 {
        let eye = self.point.eye();
        eye.xyz() - world_position * eye.w
    }

    /// The depth of a point once it has come nearer by a small fraction of its distance, or in a parallel view of the
    /// scene's depth. The change is linear, so a line stays straight.
    pub fn lifted(&self, depth: f64, fraction: f64) -> f64 {
        let Viewpoint { near, far, lens, .. } = self.point;
        depth + fraction * if lens.parallel_slant.is_some() { 1.0 } else { depth + near / (far - near) }
    }

    /// The distance along the view axis that a depth stands for.
    pub fn distance(&self, depth: f64) -> f64 {
        let Viewpoint { near, far, .. } = self.point;
        match self.point.lens.parallel_slant {
            Some(_) => far - depth * (far - near),
            None => near * far / (near + depth * (far - near)),
        }
    }
}
