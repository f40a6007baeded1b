//! The viewer's camera, and the moves that the user can apply to it.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use glanz::{Camera, Scene};

use crate::app::orbit::{orbit, pan, right, target_at_depth_of};

/// The limit on zooming in or out from the home camera, which keeps the camera within floating-point precision.
const MAX_ZOOM: f64 = 1e6;
const FOCUS_ZOOM: f64 = 1.5;
/// The field of view when switching to perspective for a camera that started as orthographic.
const DEFAULT_FOV_DEGREES: f64 = 30.0;

pub enum Move {
    /// Orbits, or looks around in fly mode, by a drag in pixels that is positive right and down.
    Turn(DVec2),
    Pan(DVec2),
    /// Zooms by a factor. In fly mode it scales the speed instead.
    Zoom(f64),
    /// Orbits right and up by this many quarter turns.
    QuarterTurn(DVec2),
    /// Frames the scene from this direction.
    ViewFrom(DVec3),
    /// Flies right, up and forward for this many seconds along each axis.
    Fly(DVec3),
    Focus(DVec3),
    ToggleProjection,
}

pub struct Navigation {
    /// The initial camera, which a reset returns to.
    pub home: Camera,
    /// The picture's size in pixels.
    pub size: [u32; 2],
    /// The current camera, if the user has moved it.
    pub moved: Option<Camera>,
    pub is_flying: bool,
    /// The fly speed per second, as a multiple of the home camera's distance to its target.
    speed: f64,
    last_fov: f64,
}

impl Navigation {
    pub fn new(home: Camera, size: [u32; 2]) -> Self {
        Self { home, size, moved: None, is_flying: false, speed: 0.5, last_fov: DEFAULT_FOV_DEGREES }
    }

    pub fn camera(&self) -> Camera {
        self.moved.unwrap_or(self.home)
    }

    pub fn apply(&mut self, step: Move, scene: &Scene) {
        // Zooming by 1 discards the clip planes, which were chosen for the old position.
        let mut camera = self.camera().zoomed(1.0);
        let size = self.size;
        let eye = DVec3::from(camera.eye);
        let target = DVec3::from(camera.target);
        self.moved = Some(match step {
            Move::Turn(drag) => {
                // A drag over the picture's height is a half turn, or a quarter turn in fly mode.
                let radians = drag * PI / f64::from(size[1]) / if self.is_flying { 2.0 } else { 1.0 };
                let turned = orbit(camera, -radians.x, radians.y);
                if self.is_flying { shifted(turned, eye - DVec3::from(turned.eye)) } else { turned }
            }
            Move::Pan(drag) => pan(camera, drag, size),
            Move::Zoom(factor) if self.is_flying => return self.speed = (self.speed * factor).clamp(1e-4, 100.0),
            Move::Zoom(factor) => {
                let zoom = self.home.span(size) / camera.span(size);
                camera.zoomed((zoom * factor).clamp(MAX_ZOOM.recip(), MAX_ZOOM) / zoom)
            }
            Move::QuarterTurn(quarters) => orbit(camera, quarters.x * PI / 2.0, quarters.y * PI / 2.0),
            Move::ViewFrom(direction) => {
                camera.eye = direction.into();
                camera.target = [0.0; 3];
                camera.up = DVec3::Y.into();
                scene.frame(camera, size)
            }
            Move::Fly(seconds) => {
                let up = DVec3::from(camera.up).normalize_or_zero();
                let forward = (target - eye).normalize_or_zero();
                let speed = self.speed * DVec3::from(self.home.eye).distance(self.home.target.into());
                shifted(camera, (right(&camera) * seconds.x + up * seconds.y + forward * seconds.z) * speed)
            }
            Move::Focus(point) => {
                let retargeted = target_at_depth_of(camera, point);
                shifted(retargeted, point - DVec3::from(retargeted.target)).zoomed(FOCUS_ZOOM)
            }
            Move::ToggleProjection if camera.intrinsics(size).is_some() => {
                self.last_fov = camera.fov().unwrap_or(self.last_fov);
                camera.with_orthographic(camera.span(size))
            }
            Move::ToggleProjection => {
                let perspective = camera.with_fov(self.last_fov);
                perspective.zoomed(perspective.span(size) / camera.span(size))
            }
        });
    }
}

/// Widens the view by `factor` without moving the camera.
pub fn widened(camera: Camera, factor: f64, size: [u32; 2]) -> Camera {
    match camera.fov() {
        _ if factor <= 1.0 => camera,
        Some(degrees) => camera.with_fov(2.0 * ((degrees / 2.0).to_radians().tan() * factor).atan().to_degrees()),
        None if camera.intrinsics(size).is_none() => camera.zoomed(factor.recip()),
        None => camera,
    }
}

fn shifted(mut camera: Camera, offset: DVec3) -> Camera {
    [camera.eye, camera.target] = [camera.eye, camera.target].map(|point| (DVec3::from(point) + offset).into());
    camera
}

#[cfg(test)]
mod tests {
    use super::*;

    fn camera_after(steps: impl IntoIterator<Item = Move>) -> Camera {
        apply_all(navigation(), steps)
    }

    fn navigation() -> Navigation {
        Navigation::new(Camera::looking([0.0, 0.0, 4.0], [0.0; 3]).with_fov(90.0), [100, 100])
    }

    fn apply_all(mut navigation: Navigation, steps: impl IntoIterator<Item = Move>) -> Camera {
        steps.into_iter().for_each(|step| navigation.apply(step, &Scene::default()));
        navigation.camera()
    }

    fn assert_placed(camera: Camera, eye: [f64; 3], target: [f64; 3]) {
        let is_near = |found: [f64; 3], expected: [f64; 3]| DVec3::from(found).abs_diff_eq(expected.into(), 1e-9);
        assert!(is_near(camera.eye, eye) && is_near(camera.target, target), "{camera:?}");
    }

    #[test]
    fn in_fly_mode_a_drag_turns_about_the_eye_and_changes_the_forward_direction() {
        let steps = [Move::Turn(DVec2::new(100.0, 0.0)), Move::Zoom(2.0), Move::Fly(DVec3::new(0.0, 0.25, 0.5))];
        let flying = Navigation { is_flying: true, ..navigation() };
        assert_placed(apply_all(flying, steps), [2.0, 1.0, 4.0], [6.0, 1.0, 4.0]);
    }

    #[test]
    fn focusing_centres_the_point_and_comes_closer() {
        assert_placed(camera_after([Move::Focus(DVec3::ONE)]), [1.0, 1.0, 3.0], [1.0; 3]);
    }

    #[test]
    fn a_zoom_is_kept_across_a_change_of_projection() {
        let camera = camera_after([Move::ToggleProjection, Move::Zoom(2.0), Move::ToggleProjection]);
        assert_eq!(camera.fov(), Some(90.0));
        assert_placed(camera, [0.0, 0.0, 2.0], [0.0; 3]);
    }
}
