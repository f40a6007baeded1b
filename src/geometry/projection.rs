//! View and projection matrices. View space looks down −Z with +Y up. Clip space is Vulkan's, +Y down, with
//! depth reversed: 1 at the near plane and 0 at the far one, which spreads a float's precision evenly.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

/// The mapping from view space to the image plane: a projection without its near and far planes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    /// Half the image's width and height: at unit distance in perspective, in scene units otherwise.
    pub half_extent: DVec2,
    /// The offset of the image's centre from the view axis, in the same units.
    pub centre: DVec2,
    /// The shear of a parallel projection: how far a point moves in the image per unit of depth. It is zero for an
    /// orthographic projection, and `None` for a perspective one.
    pub parallel_shear: Option<DVec2>,
}

impl Lens {
    pub fn perspective(vertical_degrees: f64, aspect: f64) -> Self {
        let half_height = (vertical_degrees.to_radians() / 2.0).tan();
        Self { half_extent: DVec2::new(aspect, 1.0) * half_height, centre: DVec2::ZERO, parallel_shear: None }
    }

    pub fn orthographic(half_extent: DVec2, centre: DVec2) -> Self {
        Self { half_extent, centre, parallel_shear: Some(DVec2::ZERO) }
    }

    /// `near` and `far` are distances along the view axis.
    pub fn clip_from_view(&self, near: f64, far: f64) -> DMat4 {
        let distance = DVec4::NEG_Z;
        let (shear, w, depth) = match self.parallel_shear {
            Some(shear) => (shear, DVec4::W, far * DVec4::W - distance),
            None => (DVec2::ZERO, distance, near * (far * DVec4::W - distance)),
        };
        let x = (DVec4::X + shear.x * distance - self.centre.x * w) / self.half_extent.x;
        let y = (DVec4::Y + shear.y * distance - self.centre.y * w) / self.half_extent.y;
        DMat4::from_cols(x, -y, depth / (far - near), w).transpose()
    }
}

/// Builds the rigid transform of a view at `eye` whose −Z axis is `forward`. If `up` is zero or parallel to `forward`,
/// a world axis sets the roll instead.
pub fn world_from_view(eye: DVec3, forward: DVec3, up: DVec3) -> DAffine3 {
    let back = (-forward).try_normalize().unwrap_or(DVec3::Z);
    let right = [up.normalize_or_zero(), DVec3::Y, DVec3::NEG_Z * back.y.signum()]
        .map(|up| up.cross(back))
        .into_iter()
        .find(|right| right.length() > 1e-9)
        .map_or(DVec3::X, DVec3::normalize);
    DAffine3::from_mat3_translation(DMat3::from_cols(right, back.cross(right), back), eye)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_projects(lens: Lens, point: [f64; 3], expected: [f64; 3]) {
        let projected = lens.clip_from_view(1.0, 9.0).project_point3(point.into());
        assert!(projected.abs_diff_eq(expected.into(), 1e-12), "{point:?} went to {projected}");
    }

    #[test]
    fn perspective_has_reversed_depth_and_y_down() {
        assert_projects(Lens::perspective(90.0, 2.0), [2.0, 1.0, -1.0], [1.0, -1.0, 1.0]);
        assert_projects(Lens::perspective(90.0, 2.0), [9.0, -9.0, -9.0], [0.5, 1.0, 0.0]);
    }

    #[test]
    fn an_off_axis_lens_moves_the_vanishing_point() {
        let lens = Lens { centre: DVec2::new(0.5, 0.25), ..Lens::perspective(90.0, 1.0) };
        assert_projects(lens, [0.0, 0.0, -9.0], [-0.5, 0.25, 0.0]);
    }

    #[test]
    fn an_oblique_lens_shears_points_by_their_depth() {
        let lens =
            Lens { parallel_shear: Some(DVec2::new(0.2, 0.1)), ..Lens::orthographic(DVec2::splat(2.0), DVec2::ZERO) };
        assert_projects(lens, [0.0, 0.0, -5.0], [0.5, -0.25, 0.5]);
    }

    #[test]
    fn looking_straight_down_still_gives_a_frame() {
        let frame = world_from_view(DVec3::Y, DVec3::NEG_Y, DVec3::Y);
        assert_eq!(frame.matrix3, DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y));
    }
}
