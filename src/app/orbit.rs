//! Turntable camera movement: the eye orbits the target, about the camera's up direction.

use std::f64::consts::PI;

use glam::{DQuat, DVec3};
use glanz::Camera;

/// The minimum angle between the view direction and the up axis. At the pole, right and left would swap.
const POLE_MARGIN_RADIANS: f64 = 0.01;

/// The camera's right vector. It is defined even when the camera looks along its up direction.
pub fn right(camera: &Camera) -> DVec3 {
    let back = (DVec3::from(camera.eye) - DVec3::from(camera.target)).normalize_or(DVec3::Z);
    let ups = [camera.up.into(), DVec3::Y].map(DVec3::normalize_or_zero);
    ups.map(|up| up.cross(back)).into_iter().find(|right| right.length() > 1e-9).map_or(DVec3::X, DVec3::normalize)
}

/// Rotates the eye about the target, to its right and upwards.
pub fn orbit(mut camera: Camera, rightward_radians: f64, upward_radians: f64) -> Camera {
    let target = DVec3::from(camera.target);
    let axis = DVec3::from(camera.up).normalize_or(DVec3::Y);
    let offset = DVec3::from(camera.eye) - target;
    let from_axis = offset.angle_between(axis);
    let tilt = (from_axis - upward_radians).clamp(POLE_MARGIN_RADIANS, PI - POLE_MARGIN_RADIANS) - from_axis;
    let rotation = DQuat::from_axis_angle(axis, rightward_radians) * DQuat::from_axis_angle(right(&camera), tilt);
    camera.eye = (target + rotation * offset).into();
    camera
}

/// Rotates the eye to its right about the up axis through the target. Unlike [`orbit`], it never changes the tilt.
pub fn orbit_about_up(mut camera: Camera, radians: f64) -> Camera {
    let target = DVec3::from(camera.target);
    let axis = DVec3::from(camera.up).normalize_or(DVec3::Y);
    camera.eye = (target + DQuat::from_axis_angle(axis, radians) * (DVec3::from(camera.eye) - target)).into();
    camera
}

/// Moves the target along the view axis to the depth of `point`, if that is in front of the eye. The picture does not
/// change.
pub fn target_at_depth_of(mut camera: Camera, point: DVec3) -> Camera {
    let eye = DVec3::from(camera.eye);
    let forward = (DVec3::from(camera.target) - eye).normalize_or_zero();
    let depth = (point - eye).dot(forward);
    if depth > 1e-6 * point.distance(eye) {
        camera.target = (eye + forward * depth).into();
    }
    camera
}

/// Translates the camera so that the point at the target follows a drag. The drag is positive right and down, in a
/// picture of `size` pixels.
#[cfg(feature = "viewer")]
pub fn pan(mut camera: Camera, drag_pixels: glam::DVec2, size: [u32; 2]) -> Camera {
    let eye = DVec3::from(camera.eye);
    let target = DVec3::from(camera.target);
    let up = (eye - target).normalize_or_zero().cross(right(&camera));
    let shift = (up * drag_pixels.y - right(&camera) * drag_pixels.x) * camera.span(size) / f64::from(size[1]);
    camera.eye = (eye + shift).into();
    camera.target = (target + shift).into();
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
