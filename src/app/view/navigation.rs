//! The camera, and the ways in which the user moves it.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use glanz::{Camera, Scene};

use crate::app::orbit::{aim_abreast, orbit, pan, right};

/// How far the view can be zoomed in or out from where it began, before numbers lose their meaning.
const MOST_ZOOM: f64 = 1e6;
const FOCUS_ZOOM: f64 = 1.5;
/// For leaving a parallel projection that has never been a perspective.
const USUAL_FOV_DEGREES: f64 = 30.0;

pub enum Move {
    /// By a drag in pixels, right and down. It orbits, or in flight looks about.
    Turn(DVec2),
    Pan(DVec2),
    /// By a factor. In flight it changes the speed.
    Zoom(f64),
    /// Rightwards and upwards about the target, in quarter turns.
    Swing(DVec2),
    /// Frames the scene from this direction.
    From(DVec3),
    /// Right, up and forward, in seconds of flight.
    Fly(DVec3),
    Focus(DVec3),
    ToggleProjection,
}

pub struct Navigation {
    /// Where it starts, and the size of the picture.
    pub home: Camera,
    pub size: [u32; 2],
    /// Once the user has moved it.
    pub moved: Option<Camera>,
    pub is_flying: bool,
    /// In distances from the home's eye to its target, each second.
    speed: f64,
    last_fov: f64,
}

impl Navigation {
    pub fn new(home: Camera, size: [u32; 2]) -> Self {
        Self { home, size, moved: None, is_flying: false, speed: 0.5, last_fov: USUAL_FOV_DEGREES }
    }

    pub fn camera(&self) -> Camera {
        self.moved.unwrap_or(self.home)
    }

    pub fn apply(&mut self, step: Move, scene: &Scene) {
        // Zooming by 1 lets go of clip planes that were chosen for another place.
        let (mut camera, size) = (self.camera().zoomed(1.0), self.size);
        let (eye, target) = (DVec3::from(camera.eye), DVec3::from(camera.target));
        self.moved = Some(match step {
            Move::Turn(drag) => {
                // A drag from top to bottom is half a turn, and in flight half of that.
                let radians = drag * PI / f64::from(size[1]) / if self.is_flying { 2.0 } else { 1.0 };
                let turned = orbit(camera, -radians.x, radians.y);
                if self.is_flying { shifted(turned, eye - DVec3::from(turned.eye)) } else { turned }
            }
            Move::Pan(drag) => pan(camera, drag, size),
            Move::Zoom(factor) if self.is_flying => return self.speed = (self.speed * factor).clamp(1e-4, 100.0),
            Move::Zoom(factor) => {
                let zoom = self.home.span(size) / camera.span(size);
                camera.zoomed((zoom * factor).clamp(MOST_ZOOM.recip(), MOST_ZOOM) / zoom)
            }
            Move::Swing(quarters) => orbit(camera, quarters.x * PI / 2.0, quarters.y * PI / 2.0),
            Move::From(direction) => {
                (camera.eye, camera.target, camera.up) = (direction.into(), [0.0; 3], DVec3::Y.into());
                scene.frame(camera, size)
            }
            Move::Fly(seconds) => {
                let up = DVec3::from(camera.up).normalize_or_zero();
                let forward = (target - eye).normalize_or_zero();
                let pace = self.speed * DVec3::from(self.home.eye).distance(self.home.target.into());
                shifted(camera, (right(&camera) * seconds.x + up * seconds.y + forward * seconds.z) * pace)
            }
            Move::Focus(point) => {
                let abreast = aim_abreast(camera, point);
                shifted(abreast, point - DVec3::from(abreast.target)).zoomed(FOCUS_ZOOM)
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

/// From the same place, sees `factor` times as far to each side.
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

    fn after(is_flying: bool, steps: impl IntoIterator<Item = Move>) -> Camera {
        let home = Camera::looking([0.0, 0.0, 4.0], [0.0; 3]).with_fov(90.0);
        let mut navigation = Navigation { is_flying, ..Navigation::new(home, [100, 100]) };
        steps.into_iter().for_each(|step| navigation.apply(step, &Scene::default()));
        navigation.camera()
    }

    fn assert_placed(camera: Camera, eye: [f64; 3], target: [f64; 3]) {
        let is_near = |found: [f64; 3], expected: [f64; 3]| DVec3::from(found).abs_diff_eq(expected.into(), 1e-9);
        assert!(is_near(camera.eye, eye) && is_near(camera.target, target), "{camera:?}");
    }

    #[test]
    fn in_flight_a_drag_turns_the_head_and_forward_follows_it() {
        let steps = [Move::Turn(DVec2::new(100.0, 0.0)), Move::Zoom(2.0), Move::Fly(DVec3::new(0.0, 0.25, 0.5))];
        assert_placed(after(true, steps), [2.0, 1.0, 4.0], [6.0, 1.0, 4.0]);
    }

    #[test]
    fn focusing_centres_the_point_and_comes_closer() {
        assert_placed(after(false, [Move::Focus(DVec3::ONE)]), [1.0, 1.0, 3.0], [1.0; 3]);
    }

    #[test]
    fn a_zoom_outlasts_a_change_of_projection() {
        let camera = after(false, [Move::ToggleProjection, Move::Zoom(2.0), Move::ToggleProjection]);
        assert_eq!(camera.fov(), Some(90.0));
        assert_placed(camera, [0.0, 0.0, 2.0], [0.0; 3]);
    }
}
