//! A point of view, as passes and shaders see it.

use std::sync::Arc;

use glam::{DMat4, DVec3, UVec2};

use super::culling::{self, Visible};
use super::frame::Job;
use super::resident::DeviceMaterial;
use super::stage::{Object, Variant};
use crate::geometry::frustum::Frustum;
pub use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::{self, FEATURE_LIVE_CUBE};
use crate::gpu::{Frame, Set};
use crate::{Camera, Result};

pub struct View {
    pub point: Viewpoint,
    pub size: UVec2,
    /// The point that shaders take as the world's origin: the main camera's eye.
    pub origin: DVec3,
    pub frustum: Frustum,
    pub visible: Visible,
    pub set: Set,
    pub purpose: Purpose,
}

/// What a view is drawn for.
#[derive(Clone, Default)]
pub enum Purpose {
    #[default]
    Picture,
    /// A texture that shows another camera's view.
    Screen,
    /// A face of this material's cube map, which looks out from inside the object.
    CubeFace(Arc<DeviceMaterial>),
}

impl View {
    pub fn of_camera(frame: &mut Frame, job: &Job) -> Result<Self> {
        Self::through(frame, job, &job.camera, job.size)
    }

    pub fn through(frame: &mut Frame, job: &Job, camera: &Camera, size: UVec2) -> Result<Self> {
        let mut point = Viewpoint::fitted(camera.world_from_view(), camera.lens(size.into()), job.stage.bounds);
        point.near = camera.optics.near.map_or(point.near, |near| near.max(point.near));
        point.far = camera.optics.far.map_or(point.far, |far| far.min(point.far)).max(point.near * (1.0 + 1e-6));
        Self::new(frame, job, point, size)
    }

    pub fn new(frame: &mut Frame, job: &Job, point: Viewpoint, size: UVec2) -> Result<Self> {
        Self::of_moved_world(frame, job, point, size, DMat4::IDENTITY)
    }

    /// Sees everything where `motion` takes it. That matrix works about the origin that shaders use.
    pub fn of_moved_world(frame: &mut Frame, job: &Job, point: Viewpoint, size: UVec2, motion: DMat4) -> Result<Self> {
        let origin = DVec3::from(job.camera.eye);
        let (clip_from_view, view_from_world) = (point.clip_from_view(), point.view_from_offset(origin));
        let clip_from_world = clip_from_view * view_from_world * motion;
        let eye = match point.lens.parallel_slant {
            Some(slant) => point.world_from_view.transform_vector3(slant.extend(1.0)).extend(0.0),
            None => (point.world_from_view.translation - origin).extend(1.0),
        };
        let device = frame.device();
        let largest_point = if device.features().large_points == 0 { 1.0 } else { device.limits().point_size_range[1] };
        let view = frame.uniform(&shaders::View {
            clip_from_world: clip_from_world.as_mat4(),
            view_from_clip: clip_from_view.inverse().as_mat4(),
            view_from_world: view_from_world.as_mat4(),
            eye: eye.as_vec4(),
            size_pixels: size.as_vec2(),
            point_size_pixels: job.settings.points.size.min(largest_point),
            reach: point.far as f32,
        })?;
        let set = frame.set(&shaders::ViewSet { view: &view })?;
        let frustum = Frustum::new(&(clip_from_world * DMat4::from_translation(-origin)));
        let visible = culling::cull(frame, job, &frustum, origin)?;
        Ok(Self { point, size, origin, frustum, visible, set, purpose: Purpose::Picture })
    }

    /// A world position as shaders know it.
    pub fn relative(&self, position: DVec3) -> glam::Vec3 {
        (position - self.origin).as_vec3()
    }

    pub fn shows(&self, object: &Object) -> bool {
        !matches!(&self.purpose, Purpose::CubeFace(own) if Arc::ptr_eq(own, &object.material))
    }

    /// A view that is drawn for a live texture sees none: they may not have been drawn yet.
    pub fn variant_of(&self, object: &Object) -> Variant {
        match self.purpose {
            Purpose::Picture => object.variant,
            Purpose::Screen | Purpose::CubeFace(_) => {
                object.variant.keeping(!FEATURE_LIVE_CUBE, !object.material.live_maps)
            }
        }
    }
}
