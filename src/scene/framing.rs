//! Choosing a camera for a scene.

use glam::{DVec2, DVec3};

use super::Scene;
use super::camera::{Camera, Projection};
use super::hull::Hull;
use crate::geometry::bounds::Aabb;
use crate::{Error, Result};

/// The direction from the scene to the default camera: in front (+Z), to the right and a little above, so that three
/// sides of a box show.
pub const THREE_QUARTER_VIEW: DVec3 = DVec3::new(0.55, 0.38, 1.0);
/// A narrow field of view, as in product photography, which keeps perspective distortion low.
const FRAMING_FOV_DEGREES: f64 = 30.0;
/// The fraction of the picture's width or height that a framed scene spans.
const FILL_FRACTION: f64 = 0.88;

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

    /// One of the models' cameras, by name or by index from 0, posed at the current time.
    pub fn model_camera(&self, name_or_index: &str) -> Result<Camera> {
        let pose = self.pose();
        let cameras: Vec<_> = (self.graph.nodes.iter().enumerate())
            .filter_map(|(index, node)| Some((node.name.as_str(), node.camera?, index)))
            .collect();
        let named = cameras.iter().find(|(name, ..)| *name == name_or_index);
        let Some(&(_, mut optics, node)) = named.or_else(|| cameras.get(name_or_index.parse::<usize>().ok()?)) else {
            let known: Vec<_> = cameras.iter().enumerate().map(|(i, (name, ..))| format!("{i} {name:?}")).collect();
            let known = if known.is_empty() { "none".into() } else { known.join(", ") };
            return Err(Error::Argument(format!("the scene has no camera {name_or_index:?}; it has {known}")));
        };
        for channel in self.graph.channels().filter(|channel| channel.node == node) {
            self.time_seconds.inspect(|&seconds| channel.apply_to_camera(seconds, &mut optics));
        }
        let world_from_node = pose.world_from_node[node];
        let eye = world_from_node.translation;
        let forward = -world_from_node.z_axis.normalize_or(DVec3::Z);
        // Any target on the view axis gives the same picture. The one nearest the scene's centre makes a good pivot.
        let target_distance = (pose.bounds().centre() - eye).dot(forward);
        let target = eye + forward * if target_distance > 0.0 { target_distance } else { 1.0 };
        Ok(Camera {
            eye: eye.into(),
            target: target.into(),
            up: world_from_node.y_axis.normalize_or(DVec3::Y).into(),
            optics,
        })
    }

    /// Moves a camera, without rotating it, until [what is visible](Scene::visible_bounds) fills a picture of this
    /// size.
    pub fn frame(&self, mut camera: Camera, size: [u32; 2]) -> Camera {
        let pose = self.pose();
        let world_from_view = camera.world_from_view();
        let view_from_world = world_from_view.inverse();
        let lens = camera.lens(size);
        // The frustum's four side planes have known slopes. Each is moved until it touches the scene, and the eye goes
        // where they meet.
        let (low_slope, high_slope) = match lens.parallel_shear {
            Some(shear) => (-shear, -shear),
            None => (lens.centre - lens.half_extent * FILL_FRACTION, lens.centre + lens.half_extent * FILL_FRACTION),
        };
        let mut low = DVec2::INFINITY;
        let mut high = DVec2::NEG_INFINITY;
        let mut bounds = Aabb::EMPTY;
        Hull::of_visible(&pose).visit(|point| {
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
                let needed = ((high - low) / lens.half_extent).max_element() * lens.half_extent.y / FILL_FRACTION;
                *height = if needed > 0.0 { needed } else { radius };
                bounds.max.z + 2.0 * radius
            }
            _ => ((high - low) / (high_slope - low_slope)).max_element().max(bounds.max.z + 0.1 * radius),
        };
        let slope = (low_slope + high_slope) / 2.0;
        // A parallel lens centres on its target, a perspective on its eye.
        let centred_z = if lens.parallel_shear.is_some() { bounds.centre().z } else { eye_z };
        let centre_xy = (low + high) / 2.0 - slope * centred_z;
        camera.eye = world_from_view.transform_point3(centre_xy.extend(eye_z)).into();
        camera.target = world_from_view.transform_point3(centre_xy.extend(bounds.centre().z)).into();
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
                Hull::of_everything(&scene.pose()).visit(|point| {
                    let ndc = camera.project(point, size) / DVec2::from(size.map(f64::from)) * 2.0 - 1.0;
                    (low, high) = (low.min(ndc), high.max(ndc));
                });
                assert!((-low).max(high).max_element() < FILL_FRACTION + 1e-6, "{camera:?} crops");
                assert!((high - low).max_element() > 2.0 * FILL_FRACTION - 1e-6, "{camera:?} stands too far back");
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
