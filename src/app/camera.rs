//! The camera options, and the defaults for those that are not given.

use clap::Args;
use glanz::{Camera, Scene};

use super::error::Result;
use super::orbit::target_at_depth_of;
use super::parse;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Camera")]
pub struct CameraOptions {
    /// The camera's position
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    eye: Option<[f64; 3]>,
    /// The point that the camera looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    target: Option<[f64; 3]>,
    /// The direction that points up in the picture
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    up: Option<[f64; 3]>,
    /// The matrix from OpenCV's camera space (x right, y down, z forward) to world space: 12 or 16 numbers, row by row
    #[arg(long, value_name = "MATRIX", value_parser = parse::matrix, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["eye", "target", "up", "extrinsics"])]
    pose: Option<[[f64; 4]; 4]>,
    /// The inverse of --pose: the rotation R and the translation t of OpenCV, side by side
    #[arg(long, value_name = "MATRIX", value_parser = parse::matrix, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["eye", "target", "up"])]
    extrinsics: Option<[[f64; 4]; 4]>,
    /// The vertical field of view
    #[arg(long, value_name = "DEGREES", value_parser = parse::field_of_view, allow_hyphen_values = true)]
    #[arg(group = "projection")]
    fov: Option<f64>,
    /// A pinhole camera in OpenCV's convention: pixel centres at whole numbers, y down
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = parse::intrinsics, allow_hyphen_values = true)]
    #[arg(group = "projection")]
    intrinsics: Option<[f64; 4]>,
    /// Use an orthographic projection. HEIGHT is the height of the view in scene units
    #[arg(long, value_name = "HEIGHT", value_parser = parse::positive, require_equals = true, group = "projection")]
    orthographic: Option<Option<f64>>,
    /// Start from one of the model's own cameras
    #[arg(long = "camera", value_name = "NAME|INDEX")]
    pub model_camera: Option<String>,
}

impl CameraOptions {
    /// Whether neither the options nor the scene position the camera, so that it is framed automatically.
    pub fn is_automatic(&self, scene: &Scene) -> bool {
        let is_given = self.eye.or(self.target).is_some() || self.pose.or(self.extrinsics).is_some();
        !is_given && self.model_camera.is_none() && !scene.has_own_camera()
    }

    pub fn with_eye(&self, eye: [f64; 3]) -> Self {
        Self { eye: Some(eye), ..self.clone() }
    }

    /// Combines the options with the scene's camera. A camera with an explicit position stays there; any other is moved
    /// until the scene fills the picture.
    pub fn resolve(&self, scene: &Scene, size: [u32; 2]) -> Result<Camera> {
        let base = Camera::looking([0.0, 0.0, 1.0], [0.0; 3]);
        let posed =
            self.pose.map(|rows| base.with_pose(rows)).or(self.extrinsics.map(|rows| base.with_extrinsics(rows)));
        if let Some(posed) = posed.transpose()? {
            let Camera { eye, target, up, .. } = target_at_depth_of(posed, centre(scene).into());
            let look_at = Self {
                eye: Some(eye),
                target: Some(target),
                up: Some(up),
                pose: None,
                extrinsics: None,
                ..self.clone()
            };
            return look_at.resolve(scene, size);
        }
        let is_placed = self.model_camera.is_some() || scene.has_own_camera();
        let mut camera = match (&self.model_camera, self.eye) {
            (Some(name), _) => scene.model_camera(name)?,
            (None, Some(eye)) if !is_placed => Camera::looking(eye, self.target.unwrap_or_else(|| centre(scene))),
            (None, _) => scene.camera(size),
        };
        if let Some(eye) = self.eye {
            // Zooming by 1 discards the clip planes, which were chosen for the old position.
            camera = camera.zoomed(1.0);
            camera.eye = eye;
            camera.target = self.target.unwrap_or(camera.target);
        }
        let unchanged = camera;
        camera.up = self.up.unwrap_or(camera.up);
        camera = self.with_projection(camera, size);
        if !is_placed && self.eye.is_none() && camera != unchanged {
            camera = scene.frame(camera, size);
        }
        camera.target = self.target.unwrap_or(camera.target);
        Ok(self.orthographic.flatten().map_or(camera, |height| camera.with_orthographic(height)))
    }

    fn with_projection(&self, camera: Camera, size: [u32; 2]) -> Camera {
        match (self.fov, self.intrinsics, self.orthographic) {
            (Some(degrees), ..) => camera.with_fov(degrees),
            (_, Some(intrinsics), _) => camera.with_intrinsics(intrinsics),
            (.., Some(_)) => camera.with_orthographic(camera.span(size)),
            _ => camera,
        }
    }
}

pub fn centre(scene: &Scene) -> [f64; 3] {
    scene.visible_bounds().map_or([0.0; 3], |[min, max]| std::array::from_fn(|axis| min[axis].midpoint(max[axis])))
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOX: &str = "node = [{ shape = 'box', translation = [5, 0, 0] }]";
    const SIZE: [u32; 2] = [100, 100];

    fn resolve(text: &str, options: CameraOptions) -> Camera {
        options.resolve(&Scene::from_toml(text).unwrap(), SIZE).unwrap()
    }

    #[test]
    fn an_eye_alone_looks_at_the_centre() {
        let camera = resolve(BOX, CameraOptions { eye: Some([0.0, 0.0, 9.0]), ..Default::default() });
        assert_eq!(camera, Camera::looking([0.0, 0.0, 9.0], [5.0, 0.0, 0.0]));
    }

    #[test]
    fn a_wider_field_of_view_moves_closer_unless_the_camera_was_placed() {
        let wide = || CameraOptions { fov: Some(90.0), ..Default::default() };
        assert!(resolve(BOX, wide()).eye[2] < resolve(BOX, CameraOptions::default()).eye[2] / 2.0);
        let placed = resolve(&format!("camera.eye = [1, 2, 3]\n{BOX}"), wide());
        assert_eq!(placed, Camera::looking([1.0, 2.0, 3.0], [0.0; 3]).with_fov(90.0));
    }

    #[test]
    fn an_orthographic_view_keeps_the_targets_scale_unless_a_height_is_given() {
        for (height, span) in [(None, 8.0), (Some(3.0), 3.0)] {
            let options = CameraOptions { orthographic: Some(height), ..Default::default() };
            let camera = resolve("camera = { eye = [0, 0, 4], fov = 90 }", options);
            assert!(camera.fov().is_none() && (camera.span(SIZE) - span).abs() < 1e-12);
        }
    }
}
