//! Cameras and their projections.

use glam::{DAffine3, DVec2, DVec3};

use crate::geometry::bounds::Aabb;
use crate::geometry::projection::{Lens, world_from_view};
use crate::geometry::viewpoint::Viewpoint;
use crate::{Error, Result};

/// A point of view and a projection. Angles are in degrees, and the near and far planes are fitted to the scene.
///
/// ```
/// let camera = glanz::Camera::looking([0.0, 2.0, 5.0], [0.0, 0.0, 0.0]).with_fov(45.0);
/// assert_eq!(camera.fov(), Some(45.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The camera's position.
    pub eye: [f64; 3],
    /// A point on the view axis.
    pub target: [f64; 3],
    /// The direction that points up in the picture.
    pub up: [f64; 3],
    pub(crate) optics: Optics,
}

/// The part of a camera that does not depend on its position and orientation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Optics {
    pub projection: Projection,
    /// Moves the image window right and up by these fractions of its width and height.
    pub shift: DVec2,
    /// The near and far clip distances. `None` fits that plane to the scene.
    pub near: Option<f64>,
    pub far: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    Perspective {
        vertical_degrees: f64,
    },
    /// A pinhole camera's focal lengths and principal point, in pixels and by OpenCV's convention.
    Pinhole {
        focal: DVec2,
        principal: DVec2,
    },
    /// A parallel projection. `shear` is how far right and up a point moves per unit of distance behind the target:
    /// zero is orthographic.
    Parallel {
        height: f64,
        shear: DVec2,
    },
}

impl Optics {
    pub fn new(projection: Projection) -> Self {
        Self { projection, shift: DVec2::ZERO, near: None, far: None }
    }
}

impl Camera {
    /// A perspective camera with +Y up and a field of view of 45°.
    pub fn looking(eye: [f64; 3], target: [f64; 3]) -> Self {
        let optics = Optics::new(Projection::Perspective { vertical_degrees: 45.0 });
        Self { eye, target, up: [0.0, 1.0, 0.0], optics }
    }

    /// Makes the projection a perspective with this vertical field of view.
    pub fn with_fov(self, degrees: f64) -> Self {
        self.with_projection(Projection::Perspective { vertical_degrees: degrees })
    }

    /// Makes the projection OpenCV's pinhole: pixel centres at whole numbers, y down.
    pub fn with_intrinsics(mut self, [fx, fy, cx, cy]: [f64; 4]) -> Self {
        self.optics.shift = DVec2::ZERO;
        self.with_projection(Projection::Pinhole { focal: DVec2::new(fx, fy), principal: DVec2::new(cx, cy) })
    }

    /// Makes the projection orthographic, showing `height` scene units from top to bottom.
    pub fn with_orthographic(self, height: f64) -> Self {
        self.with_oblique(height, 0.0, 0.0)
    }

    /// Makes the projection oblique parallel: what lies behind the target recedes at `degrees` counter-clockwise
    /// from the right, scaled by `depth_scale` (1 is cavalier, 0.5 is cabinet).
    pub fn with_oblique(self, height: f64, degrees: f64, depth_scale: f64) -> Self {
        self.with_projection(Projection::Parallel {
            height,
            shear: DVec2::from_angle(degrees.to_radians()) * depth_scale,
        })
    }

    /// Moves the image window right and up by fractions of its size, without rotating the camera: an off-axis
    /// projection.
    pub fn with_shift(mut self, shift: [f64; 2]) -> Self {
        self.optics.shift = shift.into();
        self
    }

    /// The vertical field of view, if the projection was given by one.
    pub fn fov(&self) -> Option<f64> {
        match self.optics.projection {
            Projection::Perspective { vertical_degrees } => Some(vertical_degrees),
            Projection::Pinhole { .. } | Projection::Parallel { .. } => None,
        }
    }

    /// How many scene units a picture of this size spans from top to bottom, at the target's distance.
    pub fn span(&self, size: [u32; 2]) -> f64 {
        let lens = self.lens(size);
        2.0 * lens.half_extent.y * if lens.parallel_shear.is_some() { 1.0 } else { self.to_target().length() }
    }

    /// Makes what lies at the target look `factor` times as large: a perspective camera moves, and a parallel one
    /// narrows. The clip planes then fit the scene.
    pub fn zoomed(mut self, factor: f64) -> Self {
        match &mut self.optics.projection {
            Projection::Parallel { height, .. } => *height /= factor,
            _ => self.eye = (DVec3::from(self.target) - self.to_target() / factor).into(),
        }
        self.optics.near = None;
        self.optics.far = None;
        self
    }

    /// Returns the camera as seen from a point on a thin lens, measured right and up from the axis. The plane at
    /// distance `focus` keeps its position in the picture.
    pub(crate) fn offset_on_lens(mut self, point: DVec2, focus: f64, size: [u32; 2]) -> Self {
        let window = 2.0 * self.lens(size).half_extent;
        let target_distance = self.to_target().length();
        if let Projection::Parallel { shear, .. } = &mut self.optics.projection {
            *shear += point / focus;
            self.optics.shift += point / focus * (focus - target_distance) / window;
            return self;
        }
        let offset = self.world_from_view().transform_vector3(point.extend(0.0));
        [self.eye, self.target] = [self.eye, self.target].map(|position| (DVec3::from(position) + offset).into());
        self.optics.shift -= point / focus / window;
        self
    }

    fn with_projection(mut self, projection: Projection) -> Self {
        self.optics.projection = projection;
        self
    }

    /// Rejects a degenerate or non-finite camera.
    pub(crate) fn check(&self) -> Result<()> {
        let require = |holds: bool, message: &str| holds.then_some(()).ok_or_else(|| Error::Argument(message.into()));
        let finite = [self.eye, self.target, self.up].as_flattened().iter().all(|x| x.is_finite());
        require(finite && self.optics.shift.is_finite(), "the camera holds a number that is not finite")?;
        require(self.eye != self.target, "the camera's eye is on its target, so it looks nowhere")?;
        require(self.up != [0.0; 3], "the camera's up direction is zero")?;
        match self.optics.projection {
            Projection::Perspective { vertical_degrees: angle } => {
                require(angle > 0.0 && angle < 180.0, "the camera's field of view must be between 0 and 180 degrees")
            }
            Projection::Pinhole { focal, principal } => require(
                focal.min_element() > 0.0 && focal.is_finite() && principal.is_finite(),
                "the camera's intrinsics must be finite, with focal lengths above 0",
            ),
            Projection::Parallel { height, shear } => require(
                height > 0.0 && height.is_finite() && shear.is_finite(),
                "a parallel camera's height must be finite and above 0",
            ),
        }
    }

    pub(crate) fn to_target(self) -> DVec3 {
        DVec3::from(self.target) - DVec3::from(self.eye)
    }

    pub(crate) fn world_from_view(&self) -> DAffine3 {
        world_from_view(self.eye.into(), self.to_target(), self.up.into())
    }

    /// Returns the viewpoint, with near and far planes fitted to `bounds` unless the camera's own are tighter.
    pub(crate) fn viewpoint(&self, size: [u32; 2], bounds: Aabb) -> Viewpoint {
        let fitted = Viewpoint::fitted(self.world_from_view(), self.lens(size), bounds);
        let near = self.optics.near.map_or(fitted.near, |near| near.max(fitted.near));
        let far = self.optics.far.map_or(fitted.far, |far| far.min(fitted.far)).max(near * (1.0 + 1e-6));
        Viewpoint { near, far, ..fitted }
    }

    pub(crate) fn lens(&self, size: [u32; 2]) -> Lens {
        let size = DVec2::from(size.map(f64::from));
        let lens = match self.optics.projection {
            Projection::Perspective { vertical_degrees } => Lens::perspective(vertical_degrees, size.x / size.y),
            Projection::Pinhole { focal, principal } => Lens {
                half_extent: size / 2.0 / focal,
                centre: ((size - 1.0) / 2.0 - principal) / focal * DVec2::new(1.0, -1.0),
                parallel_shear: None,
            },
            Projection::Parallel { height, shear } => Lens {
                half_extent: size / size.y * height / 2.0,
                // The shear leaves the target's plane in place.
                centre: shear * self.to_target().length(),
                parallel_shear: Some(shear),
            },
        };
        Lens { centre: lens.centre + 2.0 * self.optics.shift * lens.half_extent, ..lens }
    }
}

#[cfg(test)]
impl Camera {
    /// Projects a point to pixels, measured from the picture's top left corner.
    pub(super) fn project(&self, point: DVec3, size: [u32; 2]) -> DVec2 {
        let in_view = self.world_from_view().inverse().transform_point3(point);
        let clip = self.lens(size).clip_from_view(0.01, 100.0).project_point3(in_view);
        (clip.truncate() + 1.0) / 2.0 * DVec2::from(size.map(f64::from))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [u32; 2] = [200, 100];

    fn front() -> Camera {
        Camera::looking([0.0, 0.0, 4.0], [0.0; 3])
    }

    fn assert_projects(camera: Camera, point: [f64; 3], pixel: [f64; 2]) {
        let found = camera.project(point.into(), SIZE);
        assert!(found.abs_diff_eq(pixel.into(), 1e-9), "{point:?} landed on {found}, not {pixel:?}");
    }

    #[test]
    fn the_field_of_view_is_vertical() {
        assert_projects(front().with_fov(90.0), [4.0, 4.0, 0.0], [150.0, 0.0]);
        assert_projects(Camera { up: [1.0, 0.0, 0.0], ..front().with_fov(90.0) }, [2.0, 0.0, 0.0], [100.0, 25.0]);
    }

    #[test]
    fn intrinsics_follow_opencv() {
        // In OpenCV, u = fx·x/z + cx and v = fy·y/z + cy with y down, and the first pixel's centre is 0.
        assert_projects(front().with_intrinsics([80.0, 40.0, 30.0, 60.0]), [1.0, 2.0, 0.0], [50.5, 40.5]);
    }

    #[test]
    fn parallel_cameras_ignore_distance_or_shear_by_it() {
        assert_projects(front().with_orthographic(10.0), [1.0, 2.0, -50.0], [110.0, 30.0]);
        assert_projects(front().with_oblique(10.0, 90.0, 0.5), [1.0, 2.0, 0.0], [110.0, 30.0]);
        assert_projects(front().with_oblique(10.0, 90.0, 0.5), [1.0, 2.0, -2.0], [110.0, 20.0]);
    }

    #[test]
    fn a_shifted_window_moves_the_target_the_other_way() {
        assert_projects(front().with_shift([0.25, 0.1]), [0.0; 3], [50.0, 60.0]);
    }

    #[test]
    fn zooming_magnifies_the_target_plane_under_every_projection() {
        for camera in [front().with_fov(90.0), front().with_orthographic(8.0), front().with_oblique(8.0, 30.0, 1.0)] {
            assert!((camera.span(SIZE) - 8.0).abs() < 1e-12);
            assert_projects(camera.zoomed(2.0), [0.0, 2.0, 0.0], [100.0, 0.0]);
        }
    }

    #[test]
    fn every_point_of_a_lens_sees_the_plane_of_focus_alike() {
        for camera in [front(), front().with_intrinsics([80.0, 40.0, 30.0, 60.0]), front().with_oblique(8.0, 30.0, 1.0)]
        {
            let off_axis = camera.offset_on_lens(DVec2::new(0.3, -0.2), 6.0, SIZE);
            let parallax = |point: DVec3| off_axis.project(point, SIZE) - camera.project(point, SIZE);
            assert!(parallax(DVec3::new(1.0, 2.0, -2.0)).length() < 1e-9, "{camera:?}");
            assert!(parallax(DVec3::new(1.0, 2.0, -9.0)).cmpgt(DVec2::splat(0.1)).all(), "{camera:?}");
        }
    }

    #[test]
    fn invalid_cameras_are_rejected() {
        front().check().unwrap();
        let degenerate = Camera::looking([1.0; 3], [1.0; 3]);
        let non_finite = Camera::looking([f64::NAN; 3], [0.0; 3]);
        for camera in [degenerate, non_finite, front().with_fov(180.0), front().with_orthographic(0.0)] {
            assert!(camera.check().is_err(), "{camera:?}");
        }
    }
}
