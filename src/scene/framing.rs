//! Choosing a camera for a scene.

use glam::{DVec2, DVec3};

use super::Scene;
use super::camera::{Camera, Projection};
use crate::geometry::bounds::Aabb;
use crate::{Error, Result};

/// From the front (+Z), to the right and a little above: three sides of a box show.
pub const THREE_QUARTER_VIEW: DVec3 = DVec3::new(0.55, 0.38, 1.0);
/// A long lens, as in product photography, which keeps proportions true.
const FRAMING_FOV_DEGREES: f64 = 30.0;
/// How much of the picture's width or height a framed scene spans.
const FILL: f64 = 0.88;

impl Scene {
    /// The scene's own camera, or else a three-quarter view that fills a picture of this size.
    pub fn camera(&self, size: [u32; 2]) -> Camera {
        let three_quarter = Camera::looking(THREE_QUARTER_VIEW.into(), [0.0; 3]).with_fov(FRAMING_FOV_DEGREES);
        self.camera.unwrap_or_else(|| self.frame(three_quarter, size))
    }

    /// Whether [`Scene::camera`] gives a camera that the scene's author chose.
    pub fn has_own_camera(&self) -> bool {
        self.camera.is_some()
    }

    /// One of the cameras that the models hold, by name or by number from 0, where the current time puts it.
    pub fn model_camera(&self, name_or_index: &str) -> Result<Camera> {
        let pose = self.pose();
        let cameras: Vec<_> = (self.graph.nodes.iter().zip(&pose.world_from_node))
            .filter_map(|(node, placement)| Some((node.name.as_str(), node.camera?, placement)))
            .collect();
        let named = cameras.iter().find(|(name, ..)| *name == name_or_index);
        let Some(&(_, optics, placement)) = named.or_else(|| cameras.get(name_or_index.parse::<usize>().ok()?)) else {
            let known: Vec<_> = cameras.iter().enumerate().map(|(i, (name, ..))| format!("{i} {name:?}")).collect();
            let known = if known.is_empty() { "none".into() } else { known.join(", ") };
            return Err(Error::Argument(format!("the scene has no camera {name_or_index:?}; it has {known}")));
        };
        let (eye, forward) = (placement.translation, -placement.z_axis.normalize_or(DVec3::Z));
        // Any point on the axis gives the same picture; the one abreast of the scene makes a good pivot.
        let reach = (pose.bounds().centre() - eye).dot(forward);
        let target = eye + forward * if reach > 0.0 { reach } else { 1.0 };
        Ok(Camera {
            eye: eye.into(),
            target: target.into(),
            up: placement.y_axis.normalize_or(DVec3::Y).into(),
            optics,
        })
    }

    /// Moves a camera, without turning it, until the scene fills a picture of this size.
    pub fn frame(&self, mut camera: Camera, size: [u32; 2]) -> Camera {
        let pose = self.pose();
        let world_from_view = camera.world_from_view();
        let view_from_world = world_from_view.inverse();
        let lens = camera.lens(size);
        // The picture's four sides are planes of known slope. Push each against the scene; the eye is where they meet.
        let (low_slope, high_slope) = match lens.parallel_slant {
            Some(slant) => (-slant, -slant),
            None => (lens.centre - lens.half_extent * FILL, lens.centre + lens.half_extent * FILL),
        };
        let mut low = DVec2::INFINITY;
        let mut high = DVec2::NEG_INFINITY;
        let mut bounds = Aabb::EMPTY;
        pose.visit_hull(|point| {
            let point = view_from_world.transform_point3(point);
            low = low.min(point.truncate() + low_slope * point.z);
            high = high.max(point.truncate() + high_slope * point.z);
            bounds = bounds.union(Aabb::around([point]));
        });
        if bounds.is_empty() {
            return camera;
        }
        let radius = if bounds.radius() > 0.0 { bounds.radius() } else { 1.0 };
        let eye_z = match &mut camera.optics.projection {
            Projection::Parallel { height, .. } => {
                let needed = ((high - low) / lens.half_extent).max_element() * lens.half_extent.y / FILL;
                *height = if needed > 0.0 { needed } else { radius };
                bounds.max.z + 2.0 * radius
            }
            _ => ((high - low) / (high_slope - low_slope)).max_element().max(bounds.max.z + 0.1 * radius),
        };
        let slope = (low_slope + high_slope) / 2.0;
        // A parallel lens centres on its target, a perspective on its eye.
        let centred_z = if lens.parallel_slant.is_some() { bounds.centre().z } else { eye_z };
        let across = (low + high) / 2.0 - slope * centred_z;
        camera.eye = world_from_view.transform_point3(across.extend(eye_z)).into();
        camera.target = world_from_view.transform_point3(across.extend(bounds.centre().z)).into();
        camera
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_framed_scene_touches_the_margins_under_every_projection() {
        let text = "[[node]]\nshape = 'box'\ntranslation = [1e6, 20, -3]\nscale = [3, 1, 0.5]\nrotation = [10, 20, 30]";
        let scene = Scene::from_toml(text).unwrap();
        for size in [[400, 100], [100, 400]] {
            let camera = scene.camera(size);
            let parallel = [camera.with_orthographic(1.0), camera.with_oblique(1.0, 45.0, 0.5)];
            for camera in [camera, camera.with_fov(100.0), camera.with_shift([0.2, -0.1])].into_iter().chain(parallel) {
                let camera = scene.frame(camera, size);
                let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
                scene.pose().visit_hull(|point| {
                    let place = camera.project(point, size) / DVec2::from(size.map(f64::from)) * 2.0 - 1.0;
                    (low, high) = (low.min(place), high.max(place));
                });
                assert!((-low).max(high).max_element() < FILL + 1e-6, "{camera:?} crops");
                assert!((high - low).max_element() > 2.0 * FILL - 1e-6, "{camera:?} stands too far back");
            }
        }
    }

    #[test]
    fn nothing_and_a_single_point_still_get_a_camera() {
        for text in ["", "[[node]]\nmesh = { mode = 'points', positions = [[1, 2, 3]] }"] {
            let scene = Scene::from_toml(text).unwrap();
            scene.camera([64, 64]).check().unwrap();
            scene.frame(scene.camera([64, 64]).with_orthographic(1.0), [64, 64]).check().unwrap();
        }
    }
}
