//! Camera intrinsics and extrinsics in OpenCV's convention. In its camera space +X is right, +Y is down and +Z is
//! forward, and pixel centres are at whole numbers.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

use super::camera::Camera;
use crate::{Error, Result};

/// How far a pose may be from rigid. It is this large because poses are often printed to four decimals.
const RIGID_TOLERANCE: f64 = 2e-3;
/// The scale that converts between OpenCV's camera space and view space, in either direction.
const FLIP: DVec3 = DVec3::new(1.0, -1.0, -1.0);

impl Camera {
    /// Places the camera by its pose: the rows of the rigid matrix from OpenCV's camera space (+X right, +Y down,
    /// +Z forward) to the world. The projection stays.
    ///
    /// ```
    /// let pose = [[1.0, 0.0, 0.0, 0.0], [0.0, -1.0, 0.0, 0.0], [0.0, 0.0, -1.0, 5.0], [0.0, 0.0, 0.0, 1.0]];
    /// let camera = glanz::Camera::looking([1.0; 3], [0.0; 3]).with_intrinsics([500.0, 500.0, 319.5, 239.5]);
    /// assert_eq!(camera.with_pose(pose)?.eye, [0.0, 0.0, 5.0]);
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn with_pose(self, world_from_camera: [[f64; 4]; 4]) -> Result<Self> {
        Ok(self.with_world_from_camera(rigid_from_rows(world_from_camera)?))
    }

    /// Like [`Camera::with_pose`], from the inverse: OpenCV's \[R | t\], which takes the world to camera space.
    pub fn with_extrinsics(self, camera_from_world: [[f64; 4]; 4]) -> Result<Self> {
        Ok(self.with_world_from_camera(rigid_from_rows(camera_from_world)?.inverse()))
    }

    /// The camera's pose, in the form that [`Camera::with_pose`] takes.
    pub fn pose(&self) -> [[f64; 4]; 4] {
        rows(self.world_from_camera().into())
    }

    /// The camera's extrinsics, in the form that [`Camera::with_extrinsics`] takes.
    pub fn extrinsics(&self) -> [[f64; 4]; 4] {
        rows(self.world_from_camera().inverse().into())
    }

    /// OpenCV's fx, fy, cx and cy for a picture of this size, unless the projection is parallel.
    pub fn intrinsics(&self, size: [u32; 2]) -> Option<[f64; 4]> {
        let (focal, principal) = self.scale_and_centre(size);
        self.lens(size).parallel_shear.is_none().then_some([focal.x, focal.y, principal.x, principal.y])
    }

    /// The rows of the matrix that takes a point (x, y, z, 1) to (u·w, v·w, w), under any projection.
    pub fn pixel_from_world(&self, size: [u32; 2]) -> [[f64; 4]; 3] {
        let (scale, centre) = self.scale_and_centre(size);
        let (shear, w) = self.lens(size).parallel_shear.map_or((DVec2::ZERO, DVec4::Z), |shear| (shear, DVec4::W));
        let u = scale.x * (DVec4::X + shear.x * DVec4::Z) + centre.x * w;
        let v = scale.y * (DVec4::Y - shear.y * DVec4::Z) + centre.y * w;
        let camera_from_world = DMat4::from(self.world_from_camera().inverse());
        [u, v, w].map(|row| (camera_from_world.transpose() * row).into())
    }

    /// Returns the scale from the image plane to pixels, and the principal point.
    fn scale_and_centre(&self, size: [u32; 2]) -> (DVec2, DVec2) {
        let lens = self.lens(size);
        let size = DVec2::from(size.map(f64::from));
        let scale = size / 2.0 / lens.half_extent;
        (scale, (size - 1.0) / 2.0 - lens.centre * scale * FLIP.truncate())
    }

    fn world_from_camera(&self) -> DAffine3 {
        self.world_from_view() * DAffine3::from_scale(FLIP)
    }

    fn with_world_from_camera(mut self, world_from_camera: DAffine3) -> Self {
        let eye = world_from_camera.translation;
        let target_distance = self.to_target().length();
        let forward = world_from_camera.z_axis.normalize();
        self.target = (eye + forward * if target_distance > 0.0 { target_distance } else { 1.0 }).into();
        self.eye = eye.into();
        self.up = (-world_from_camera.y_axis).into();
        self
    }
}

fn rows(matrix: DMat4) -> [[f64; 4]; 4] {
    // Adding zero turns −0 into 0.
    matrix.transpose().to_cols_array_2d().map(|row| row.map(|x| x + 0.0))
}

fn rigid_from_rows(rows: [[f64; 4]; 4]) -> Result<DAffine3> {
    let matrix = DMat4::from_cols_array_2d(&rows).transpose();
    let rotation = DMat3::from_mat4(matrix);
    let error = if !matrix.is_finite() {
        "holds a number that is not finite"
    } else if !matrix.row(3).abs_diff_eq(DVec4::W, RIGID_TOLERANCE) {
        "must end in the row 0, 0, 0, 1; it is read row by row, with the translation in the last column"
    } else if !(rotation.transpose() * rotation).abs_diff_eq(DMat3::IDENTITY, RIGID_TOLERANCE) {
        "scales or shears, and may only rotate and translate"
    } else if rotation.determinant() < 0.0 {
        "mirrors; the camera's axes must be +X right, +Y down and +Z forward"
    } else {
        return Ok(DAffine3::from_mat4(matrix));
    };
    Err(Error::Argument(format!("the camera's matrix {error}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [u32; 2] = [200, 100];

    fn tilted_camera() -> Camera {
        Camera { up: [0.3, 1.0, 0.1], ..Camera::looking([3.0, 2.0, 4.0], [0.5, 0.0, -1.0]) }
    }

    #[test]
    fn the_matrix_puts_points_where_every_projection_draws_them() {
        let camera = tilted_camera();
        let point = DVec3::new(0.3, -0.7, 0.9);
        let pinhole = camera.with_intrinsics([80.0, 40.0, 30.0, 60.0]);
        let oblique = camera.with_oblique(5.0, 30.0, 0.5);
        for camera in [camera, camera.with_shift([0.2, -0.1]), pinhole, camera.with_orthographic(5.0), oblique] {
            let [u, v, w] = camera.pixel_from_world(SIZE).map(|row| DVec4::from(row).dot(point.extend(1.0)));
            assert!((DVec2::new(u, v) / w + 0.5).abs_diff_eq(camera.project(point, SIZE), 1e-9), "{camera:?}");
        }
    }

    #[test]
    fn intrinsics_pose_and_extrinsics_round_trip() {
        let camera = tilted_camera().with_shift([0.2, -0.1]);
        let point = DVec3::new(0.3, -0.7, 0.9);
        let lens = Camera::looking([0.0; 3], [1.0; 3]).with_intrinsics(camera.intrinsics(SIZE).unwrap());
        for again in [lens.with_pose(camera.pose()), lens.with_extrinsics(camera.extrinsics())] {
            assert!(again.unwrap().project(point, SIZE).abs_diff_eq(camera.project(point, SIZE), 1e-9));
        }
    }

    #[test]
    fn only_rigid_poses_are_accepted() {
        for (matrix, error) in [
            (DMat4::from_scale(DVec3::splat(2.0)), "scales"),
            (DMat4::from_scale(DVec3::new(1.0, -1.0, 1.0)), "mirrors"),
            (DMat4::from_translation(DVec3::ONE).transpose(), "row by row"),
            (DMat4::NAN, "finite"),
        ] {
            assert!(tilted_camera().with_pose(rows(matrix)).unwrap_err().to_string().contains(error), "{error}");
        }
    }
}
