//! Moving a camera round its target, as on a turntable whose axis is the camera's up direction.

use std::f64::consts::PI;

use glam::{DQuat, DVec3};
use glanz::Camera;

/// How near the view may come to the axis, where right and left would swap.
const POLE_MARGIN_RADIANS: f64 = 0.01;

/// The camera's right, in a frame that exists even when it looks along its up direction.
pub fn right(camera: &Camera) -> DVec3 {
    let back = (DVec3::from(camera.eye) - DVec3::from(camera.target)).normalize_or(DVec3::Z);
    let ups = [camera.up.into(), DVec3::Y].map(DVec3::normalize_or_zero);
    ups.map(|up| up.cross(back)).into_iter().find(|right| right.length() > 1e-9).map_or(DVec3::X, DVec3::normalize)
}

/// Carries the eye to its right and upwards, by angles about the target.
pub fn orbit(mut camera: Camera, rightward_radians: f64, upward_radians: f64) -> Camera {
    let target = DVec3::from(camera.target);
    let axis = DVec3::from(camera.up).normalize_or(DVec3::Y);
    let offset = DVec3::from(camera.eye) - target;
    let from_axis = offset.angle_between(axis);
    let tilt = (from_axis - upward_radians).clamp(POLE_MARGIN_RADIANS, PI - POLE_MARGIN_RADIANS) - from_axis;
    let turn = DQuat::from_axis_angle(axis, rightward_radians) * DQuat::from_axis_angle(right(&camera), tilt);
    camera.eye = (target + turn * offset).into();
    camera
}

/// Carries the eye to its right about the up direction through the target.
pub fn turn(mut camera: Camera, radians: f64) -> Camera {
    let target = DVec3::from(camera.target);
    let axis = DVec3::from(camera.up).normalize_or(DVec3::Y);
    camera.eye = (target + DQuat::from_axis_angle(axis, radians) * (DVec3::from(camera.eye) - target)).into();
    camera
}

/// Moves the target along the view axis until it is abreast of a point, if that lies ahead. The picture stays.
pub fn aim_abreast(mut camera: Camera, point: DVec3) -> Camera {
    let eye = DVec3::from(camera.eye);
    let forward = (DVec3::from(camera.target) - eye).normalize_or_zero();
    let reach = (point - eye).dot(forward);
    if reach > 1e-6 * point.distance(eye) {
        camera.target = (eye + forward * reach).into();
    }
    camera
}

/// Slides the camera so that what lies at the target follows a drag, right and down, in a picture of this size.
#[cfg(feature = "viewer")]
pub fn pan(mut camera: Camera, drag_pixels: glam::DVec2, size: [u32; 2]) -> Camera {
    let (eye, target) = (DVec3::from(camera.eye), DVec3::from(camera.target));
    let up = (eye - target).normalize_or_zero().cross(right(&camera));
    let shift = (up * drag_pixels.y - right(&camera) * drag_pixels.x) * camera.span(size) / f64::from(size[1]);
    (camera.eye, camera.target) = ((eye + shift).into(), (target + shift).into());
    camera
}

#[cfg(test)]
mod tests {
    use super::*;

    fn front() -> Camera {
        Camera::looking([1.0, 0.0, 2.0], [1.0, 0.0, 0.0]).with_fov(90.0)
    }

    fn assert_near(found: [f64; 3], expected: [f64; 3]) {
        assert!(DVec3::from(found).abs_diff_eq(expected.into(), 1e-9), "{found:?} is not {expected:?}");
    }

    #[test]
    fn orbiting_keeps_the_target_and_the_distance() {
        assert_near(orbit(front(), PI / 2.0, 0.0).eye, [3.0, 0.0, 0.0]);
        assert_near(orbit(front(), PI, PI / 6.0).eye, [1.0, 1.0, -3f64.sqrt()]);
        assert_eq!(orbit(front(), 1.0, 1.0).target, front().target);
    }

    #[test]
    fn orbiting_stops_short_of_the_pole_and_can_leave_it() {
        let (sine, cosine) = POLE_MARGIN_RADIANS.sin_cos();
        assert_near(orbit(front(), 0.0, 10.0).eye, [1.0, 2.0 * cosine, 2.0 * sine]);
        assert_near(orbit(Camera::looking([0.0, 2.0, 0.0], [0.0; 3]), 0.0, -PI / 2.0).eye, [0.0, 0.0, 2.0]);
    }

    #[cfg(feature = "viewer")]
    #[test]
    fn panning_keeps_the_scene_under_the_pointer() {
        // The picture spans 4 units at the target, so 25 of its 100 rows are one unit.
        let camera = pan(front(), glam::DVec2::new(25.0, 50.0), [300, 100]);
        assert_near(camera.target, [0.0, 2.0, 0.0]);
        assert_near(camera.eye, [0.0, 2.0, 2.0]);
    }
}
