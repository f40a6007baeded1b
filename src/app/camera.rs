//! The camera options, and what is done about those that are left out.

use clap::Args;
use glanz::{Camera, Scene};

use super::orbit::aim_abreast;
use super::{Result, parse};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Camera")]
pub struct CameraOptions {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    eye: Option<[f64; 3]>,
    /// The point that it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    target: Option<[f64; 3]>,
    /// The direction that points up in the picture
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::numbers::<3>, allow_hyphen_values = true)]
    up: Option<[f64; 3]>,
    /// The matrix from OpenCV's camera space (x right, y down, z forward) to the world: 12 or 16 numbers, by rows
    #[arg(long, value_name = "MATRIX", value_parser = parse::matrix, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["eye", "target", "up", "extrinsics"])]
    pose: Option<[[f64; 4]; 4]>,
    /// The inverse of --pose: OpenCV's R and t, side by side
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
    /// A parallel projection, which shows HEIGHT scene units from top to bottom if that is given
    #[arg(long, value_name = "HEIGHT", value_parser = parse::positive, require_equals = true, group = "projection")]
    orthographic: Option<Option<f64>>,
    /// Start from one of the model's own cameras
    #[arg(long = "camera", value_name = "NAME|INDEX")]
    pub model_camera: Option<String>,
}

impl CameraOptions {
    /// Whether the camera's place is left to us.
    pub fn is_free(&self, scene: &Scene) -> bool {
        let is_given = self.eye.or(self.target).is_some() || self.pose.or(self.extrinsics).is_some();
        !is_given && self.model_camera.is_none() && !scene.has_own_camera()
    }

    pub fn with_eye(&self, eye: [f64; 3]) -> Self {
        Self { eye: Some(eye), ..self.clone() }
    }

    /// A camera that somebody placed stays where it is. Any other is moved until the scene fills the picture.
    pub fn choose(&self, scene: &Scene, size: [u32; 2]) -> Result<Camera> {
        let any = Camera::looking([0.0, 0.0, 1.0], [0.0; 3]);
        let posed = self.pose.map(|rows| any.with_pose(rows)).or(self.extrinsics.map(|rows| any.with_extrinsics(rows)));
        if let Some(posed) = posed.transpose()? {
            let Camera { eye, target, up, .. } = aim_abreast(posed, centre(scene).into());
            let (eye, target, up) = (Some(eye), Some(target), Some(up));
            return Self { eye, target, up, pose: None, extrinsics: None, ..self.clone() }.choose(scene, size);
        }
        let is_placed = self.model_camera.is_some() || scene.has_own_camera();
        let mut camera = match (&self.model_camera, self.eye) {
            (Some(name), _) => scene.model_camera(name)?,
            (None, Some(eye)) if !is_placed => Camera::looking(eye, self.target.unwrap_or_else(|| centre(scene))),
            (None, _) => scene.camera(size),
        };
        if let Some(eye) = self.eye {
            // Zooming by 1 lets go of clip planes that were chosen for another place.
            camera = camera.zoomed(1.0);
            (camera.eye, camera.target) = (eye, self.target.unwrap_or(camera.target));
        }
        let unchanged = camera;
        camera.up = self.up.unwrap_or(camera.up);
        camera = self.project(camera, size);
        if !is_placed && self.eye.is_none() && camera != unchanged {
            camera = scene.frame(camera, size);
        }
        camera.target = self.target.unwrap_or(camera.target);
        Ok(self.orthographic.flatten().map_or(camera, |height| camera.with_orthographic(height)))
    }

    fn project(&self, camera: Camera, size: [u32; 2]) -> Camera {
        match (self.fov, self.intrinsics, self.orthographic) {
            (Some(degrees), ..) => camera.with_fov(degrees),
            (_, Some(intrinsics), _) => camera.with_intrinsics(intrinsics),
            (.., Some(_)) => camera.with_orthographic(camera.span(size)),
            _ => camera,
        }
    }
}

pub fn centre(scene: &Scene) -> [f64; 3] {
    scene.bounds().map_or([0.0; 3], |[least, most]| std::array::from_fn(|axis| least[axis].midpoint(most[axis])))
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOX: &str = "node = [{ shape = 'box', translation = [5, 0, 0] }]";
    const SIZE: [u32; 2] = [100, 100];

    fn choose(text: &str, options: CameraOptions) -> Camera {
        options.choose(&Scene::from_toml(text).unwrap(), SIZE).unwrap()
    }

    #[test]
    fn an_eye_alone_looks_at_the_centre() {
        let camera = choose(BOX, CameraOptions { eye: Some([0.0, 0.0, 9.0]), ..Default::default() });
        assert_eq!(camera, Camera::looking([0.0, 0.0, 9.0], [5.0, 0.0, 0.0]));
    }

    #[test]
    fn a_wider_lens_comes_closer_unless_the_camera_was_placed() {
        let wide = || CameraOptions { fov: Some(90.0), ..Default::default() };
        assert!(choose(BOX, wide()).eye[2] < choose(BOX, CameraOptions::default()).eye[2] / 2.0);
        let placed = choose(&format!("camera.eye = [1, 2, 3]\n{BOX}"), wide());
        assert_eq!(placed, Camera::looking([1.0, 2.0, 3.0], [0.0; 3]).with_fov(90.0));
    }

    #[test]
    fn an_orthographic_view_keeps_the_targets_scale_unless_told_a_height() {
        for (height, span) in [(None, 8.0), (Some(3.0), 3.0)] {
            let options = CameraOptions { orthographic: Some(height), ..Default::default() };
            let camera = choose("camera = { eye = [0, 0, 4], fov = 90 }", options);
            assert!(camera.fov().is_none() && (camera.span(SIZE) - span).abs() < 1e-12);
        }
    }
}
