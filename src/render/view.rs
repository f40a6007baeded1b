//! A point of view, as passes and shaders see it.

use glam::{DAffine3, DMat4, DVec3, UVec2};

use super::frame::Job;
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::frustum::Frustum;
use crate::geometry::projection::Lens;
use crate::gpu::{Frame, Set, shaders};

/// With reversed float depth a near plane this close to the eye, relative to the far one, costs no precision.
const LEAST_NEAR_OVER_FAR: f64 = 1e-6;

/// Where a view is and what it sees, in the scene's own world space.
#[derive(Clone, Copy)]
pub struct Viewpoint {
    pub world_from_view: DAffine3,
    pub lens: Lens,
    pub near: f64,
    pub far: f64,
}

pub struct View {
    pub point: Viewpoint,
    pub size: UVec2,
    /// The point that shaders take as the world's origin: the main camera's eye.
    pub origin: DVec3,
    pub frustum: Frustum,
    pub set: Set,
}

impl Viewpoint {
    /// With clip planes just around `bounds`.
    pub fn fitted(world_from_view: DAffine3, lens: Lens, bounds: Aabb) -> Self {
        let seen = bounds.transformed(&world_from_view.inverse());
        // Also keeps the planes apart for a scene that is flat, or a single point.
        let margin = 0.01 * seen.radius() + 1e-3 * seen.min.z.abs();
        let far = Some(margin - seen.min.z).filter(|&far| far > 0.0 && far.is_finite()).unwrap_or(1.0);
        let near = Some(-seen.max.z - margin).filter(|&near| near < far).unwrap_or(0.0);
        Self { world_from_view, lens, near: near.max(far * LEAST_NEAR_OVER_FAR), far }
    }

    pub fn clip_from_view(&self) -> DMat4 {
        self.lens.clip_from_view(self.near, self.far)
    }

    pub fn clip_from_world(&self) -> DMat4 {
        self.clip_from_view() * self.view_from_offset(DVec3::ZERO)
    }

    /// From world space with its origin moved to `origin`.
    pub fn view_from_offset(&self, origin: DVec3) -> DMat4 {
        DAffine3 { translation: self.world_from_view.translation - origin, ..self.world_from_view }.inverse().into()
    }

    /// Along the view axis.
    pub fn distance_of(&self, point: DVec3) -> f64 {
        (self.world_from_view.translation - point).dot(self.world_from_view.z_axis)
    }
}

impl View {
    pub fn of_camera(frame: &mut Frame, job: &Job) -> Result<Self> {
        let (camera, optics) = (&job.camera, job.camera.optics);
        let mut point = Viewpoint::fitted(camera.world_from_view(), camera.lens(job.size.into()), job.stage.bounds);
        point.near = optics.near.map_or(point.near, |near| near.max(point.near));
        point.far = optics.far.map_or(point.far, |far| far.min(point.far)).max(point.near * (1.0 + 1e-6));
        Self::new(frame, job, point, job.size)
    }

    pub fn new(frame: &mut Frame, job: &Job, point: Viewpoint, size: UVec2) -> Result<Self> {
        let origin = DVec3::from(job.camera.eye);
        let (clip_from_view, view_from_world) = (point.clip_from_view(), point.view_from_offset(origin));
        let eye = match point.lens.parallel_slant {
            Some(slant) => point.world_from_view.transform_vector3(slant.extend(1.0)).extend(0.0),
            None => (point.world_from_view.translation - origin).extend(1.0),
        };
        let device = frame.device();
        let largest_point = if device.features().large_points == 0 { 1.0 } else { device.limits().point_size_range[1] };
        let view = frame.uniform(&shaders::View {
            clip_from_world: (clip_from_view * view_from_world).as_mat4(),
            view_from_clip: clip_from_view.inverse().as_mat4(),
            view_from_world: view_from_world.as_mat4(),
            eye: eye.as_vec4(),
            size_pixels: size.as_vec2(),
            point_size_pixels: job.settings.points.size.min(largest_point),
            reach: point.far as f32,
        })?;
        let set = frame.set(&shaders::ViewSet { view: &view })?;
        Ok(Self { point, size, origin, frustum: Frustum::new(&point.clip_from_world()), set })
    }

    /// A world position as shaders know it.
    pub fn relative(&self, position: DVec3) -> glam::Vec3 {
        (position - self.origin).as_vec3()
    }
}

impl Viewpoint {
    /// A parallel view along `direction`, of the part of `casters` that can shade the hull of `receivers`.
    /// `widening` leaves a border, so that a lookup which falls outside finds no caster.
    pub fn parallel(direction: DVec3, casters: Aabb, receivers: &[DVec3], widening: f64) -> Self {
        let eye = casters.centre() - direction * 2.0 * casters.radius();
        let world_from_view = crate::geometry::projection::world_from_view(eye, direction, DVec3::Y);
        let view_from_world = world_from_view.inverse();
        let whole = casters.transformed(&view_from_world);
        let needed =
            whole.intersection(Aabb::around(receivers.iter().map(|&point| view_from_world.transform_point3(point))));
        let window = if needed.min.x < needed.max.x && needed.min.y < needed.max.y { needed } else { whole };
        let half_extent = window.half_extent().truncate();
        // Texels stay roughly square even for a scene that is seen edge on, because the bias follows their longer side.
        let half_extent = half_extent.max(glam::DVec2::splat((0.25 * half_extent.max_element()).max(1e-30)));
        Self::fitted(world_from_view, Lens::orthographic(half_extent * widening, window.centre().truncate()), casters)
    }
}
