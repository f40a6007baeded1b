//! A view's position, orientation and projection, with near and far planes fitted to a scene.

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4};

use super::bounds::Aabb;
use super::projection::{Lens, world_from_view};

/// The smallest ratio of near to far. With reversed floating-point depth, a near plane this close costs no precision.
const MIN_NEAR_OVER_FAR: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Viewpoint {
    pub world_from_view: DAffine3,
    pub lens: Lens,
    pub near: f64,
    pub far: f64,
}

impl Viewpoint {
    /// Creates a viewpoint whose near and far planes just enclose `bounds`.
    pub fn fitted(world_from_view: DAffine3, lens: Lens, bounds: Aabb) -> Self {
        let view_bounds = bounds.transformed(&world_from_view.inverse());
        // The second term keeps the planes apart for a scene that is flat, or a single point.
        let margin = 0.01 * view_bounds.radius() + 1e-3 * view_bounds.min.z.abs();
        let far = Some(margin - view_bounds.min.z).filter(|&far| far > 0.0 && far.is_finite()).unwrap_or(1.0);
        let near = Some(-view_bounds.max.z - margin).filter(|&near| near < far).unwrap_or(0.0);
        Self { world_from_view, lens, near: near.max(far * MIN_NEAR_OVER_FAR), far }
    }

    pub fn clip_from_view(&self) -> DMat4 {
        self.lens.clip_from_view(self.near, self.far)
    }

    pub fn clip_from_world(&self) -> DMat4 {
        self.clip_from_view() * self.view_from_offset(DVec3::ZERO)
    }

    /// Returns the view matrix for positions that are relative to `origin`.
    pub fn view_from_offset(&self, origin: DVec3) -> DMat4 {
        DAffine3 { translation: self.world_from_view.translation - origin, ..self.world_from_view }.inverse().into()
    }

    /// Like [`Self::clip_from_view`], but with an oblique near plane, given in view space (Lengyel 2005). The eye must
    /// be on the plane's negative side.
    ///
    /// With reversed depth the near plane is w − z, so z becomes w minus a multiple of the plane. That tilts the far
    /// plane too, so the multiple is the largest that clips no corner of the original frustum.
    pub fn oblique_clip_from_view(&self, plane: DVec4) -> DMat4 {
        let mut rows = self.clip_from_view().transpose();
        let corners = super::frustum::corners(&self.clip_from_view().inverse()).map(|corner| corner.extend(1.0));
        let max_ratio =
            corners.map(|corner| plane.dot(corner) / rows.w_axis.dot(corner)).into_iter().fold(1e-9, f64::max);
        rows.z_axis = rows.w_axis - plane / max_ratio;
        rows.transpose()
    }

    /// Reflects the view in a plane with a unit normal. Left and right are swapped, so that the frame stays
    /// right-handed and triangles keep their winding.
    pub fn mirrored(&self, plane: DVec4, bounds: Aabb) -> Self {
        let normal = plane.truncate();
        let flip = DVec2::new(-1.0, 1.0);
        let DAffine3 { matrix3: axes, translation: eye } = self.world_from_view;
        let [right, up, back] = [-axes.x_axis, axes.y_axis, axes.z_axis].map(|axis| axis.reflect(normal));
        let frame = DAffine3::from_cols(right, up, back, eye - 2.0 * plane.dot(eye.extend(1.0)) * normal);
        let parallel_shear = self.lens.parallel_shear.map(|shear| shear * flip);
        Self::fitted(frame, Lens { centre: self.lens.centre * flip, parallel_shear, ..self.lens }, bounds)
    }

    /// Returns the eye in homogeneous coordinates: its position (w = 1) under a perspective projection, or the
    /// direction toward the viewer (w = 0) under a parallel one.
    pub fn eye(&self) -> DVec4 {
        match self.lens.parallel_shear {
            Some(shear) => self.world_from_view.transform_vector3(shear.extend(1.0)).extend(0.0),
            None => self.world_from_view.translation.extend(1.0),
        }
    }

    /// Returns the corners of the view frustum in world space.
    pub fn corners(&self) -> [DVec3; 8] {
        let in_view = super::frustum::corners(&self.clip_from_view().inverse());
        in_view.map(|corner| self.world_from_view.transform_point3(corner))
    }

    /// Returns the distance of a world-space point along the view axis.
    pub fn view_depth(&self, point: DVec3) -> f64 {
        (self.world_from_view.translation - point).dot(self.world_from_view.z_axis)
    }

    /// Creates an orthographic view along `direction`, fitted to the part of `casters` that can shadow the convex hull
    /// of `receivers`. `padding_scale` enlarges it to leave an empty border, so that a lookup outside the map finds no
    /// caster.
    pub fn for_directional_light(direction: DVec3, casters: Aabb, receivers: &[DVec3], padding_scale: f64) -> Self {
        let eye = casters.centre() - direction * 2.0 * casters.radius();
        let world_from_view = world_from_view(eye, direction, DVec3::Y);
        let view_from_world = world_from_view.inverse();
        let all_casters = casters.transformed(&view_from_world);
        let overlap = all_casters
            .intersection(Aabb::around(receivers.iter().map(|&point| view_from_world.transform_point3(point))));
        let window = if overlap.min.x < overlap.max.x && overlap.min.y < overlap.max.y { overlap } else { all_casters };
        let half_extent = window.half_extent().truncate();
        // Texels stay roughly square even for a scene that is seen edge on, because the bias follows their longer side.
        let half_extent = half_extent.max(DVec2::splat((0.25 * half_extent.max_element()).max(1e-30)));
        Self::fitted(
            world_from_view,
            Lens::orthographic(half_extent * padding_scale, window.centre().truncate()),
            casters,
        )
    }
}
