//! A point of view, as passes and shaders see it.

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4, UVec2, Vec2, Vec4};

use super::culling::{self, Visible, may_see};
use super::job::Job;
use super::object::{Object, Phase};
use super::resident::DeviceMaterial;
use super::variant::Variant;
use crate::geometry::frustum::Frustum;
pub use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::{self, FEATURE_CLIPPED, FEATURE_LIVE_CUBE, FEATURE_MIRROR};
use crate::gpu::{DescriptorSet, Frame};
use crate::settings::ClippingMethod;
use crate::{Camera, Result};

/// What a view is made from.
#[derive(Clone)]
pub struct Sight {
    pub point: Viewpoint,
    pub size: UVec2,
    pub purpose: Purpose,
    pub mirroring: Option<Mirroring>,
    /// Everything is seen where this takes it. It works about the origin that shaders use.
    pub motion: DMat4,
    /// Whether screen-space techniques measure the surface of water, rather than what lies under it.
    pub measures_water: bool,
}

/// What a view is drawn for.
#[derive(Clone)]
pub enum Purpose {
    Picture,
    /// A texture that shows another camera's view.
    Screen,
    /// A face of this material's cube map, which looks out from inside the object.
    CubeFace(Arc<DeviceMaterial>),
}

/// Of a view that is seen in a mirror or in water.
#[derive(Clone, Copy)]
pub struct Mirroring {
    /// Among the stage's reflectors.
    pub reflector: usize,
    /// Only what lies on its positive side is seen.
    pub plane: DVec4,
    /// How many reflections have led here, from 1.
    pub depth: u32,
}

pub struct View {
    sight: Sight,
    /// The point that shaders take as the world's origin: the main camera's eye.
    pub origin: DVec3,
    /// About that origin.
    pub clip_from_world: DMat4,
    pub frustum: Frustum,
    pub visible: Visible,
    pub set: DescriptorSet,
    /// Otherwise fragments beyond a plane are discarded.
    pub clips_by_distance: bool,
    /// Whether every object must be cut at the mirror's plane, since the near plane is not there.
    clips_everything: bool,
}

impl std::ops::Deref for View {
    type Target = Sight;

    fn deref(&self) -> &Sight {
        &self.sight
    }
}

impl Sight {
    pub fn new(point: Viewpoint, size: UVec2) -> Self {
        Self { point, size, purpose: Purpose::Picture, mirroring: None, motion: DMat4::IDENTITY, measures_water: false }
    }

    pub fn through(job: &Job, camera: &Camera, size: UVec2) -> Self {
        Self::new(camera.viewpoint(size.into(), job.stage.bounds), size)
    }

    /// Whether it is the picture itself, and not one within it.
    pub fn is_main(&self) -> bool {
        matches!(self.purpose, Purpose::Picture) && self.mirroring.is_none()
    }
}

impl View {
    pub fn of_camera(frame: &mut Frame, job: &Job) -> Result<Self> {
        Self::of(frame, job, Sight::through(job, &job.camera, job.size))
    }

    pub fn new(frame: &mut Frame, job: &Job, point: Viewpoint, size: UVec2) -> Result<Self> {
        Self::of(frame, job, Sight::new(point, size))
    }

    pub fn of(frame: &mut Frame, job: &Job, sight: Sight) -> Result<Self> {
        let (Sight { point, size, motion, .. }, origin, settings) = (&sight, DVec3::from(job.camera.eye), job.settings);
        let upright = point.clip_from_view();
        let view_from_world = point.view_from_offset(origin);
        let plane = sight.mirroring.map(|Mirroring { plane, .. }| plane.with_w(plane.dot(origin.extend(1.0))));
        let oblique =
            plane.map_or(upright, |plane| point.oblique_clip_from_view(view_from_world.inverse().transpose() * plane));
        let is_oblique = settings.clipping.method == ClippingMethod::Oblique;
        let clip_from_view = if is_oblique { oblique } else { upright };

        let clip_from_world = clip_from_view * view_from_world * *motion;
        let device = frame.device().clone();
        let eye = point.eye();
        let main_lens = job.camera.lens(job.size.into());
        let largest_point = if device.features().large_points == 0 { 1.0 } else { device.limits().point_size_range[1] };
        let parts_per_unit =
            f64::from(job.size.y) / (2.0 * main_lens.half_extent.y) / f64::from(settings.tessellation.edge_pixels);
        let view = frame.uniform(&shaders::View {
            clip_from_world: clip_from_world.as_mat4(),
            view_from_clip: clip_from_view.inverse().as_mat4(),
            view_from_upright_clip: upright.inverse().as_mat4(),
            view_from_world: view_from_world.as_mat4(),
            clip_plane: plane.map_or(Vec4::W, |plane| plane.as_vec4()),
            origin: origin.as_vec3(),
            seconds: job.seconds as f32,
            tessellation: Vec2::new(parts_per_unit as f32, main_lens.parallel_shear.is_none().into()),
            sprite_radius: settings.points.radius,
            sprite_size_pixels: settings.points.size,
            eye: (eye - origin.extend(0.0) * eye.w).as_vec4(),
            size_pixels: size.as_vec2(),
            point_size_pixels: settings.points.size.min(largest_point),
            reach: point.far as f32,
        })?;
        // Whichever way the mirror's plane clips, it culls as a near plane.
        let frustum = Frustum::new(&(oblique * view_from_world * *motion * DMat4::from_translation(-origin)));
        Ok(Self {
            set: frame.descriptor_set(&shaders::ViewSet { view: &view })?,
            visible: culling::cull(frame, job, &frustum, origin)?,
            clips_by_distance: settings.clipping.method != ClippingMethod::Discard
                && device.features().shader_clip_distance != 0,
            clips_everything: plane.is_some() && !is_oblique,
            sight,
            origin,
            clip_from_world,
            frustum,
        })
    }

    /// A world position as shaders know it.
    pub fn relative(&self, position: DVec3) -> glam::Vec3 {
        (position - self.origin).as_vec3()
    }

    pub fn shows(&self, object: &Object) -> bool {
        !matches!(&self.purpose, Purpose::CubeFace(own) if Arc::ptr_eq(own, &object.material))
    }

    /// Those of `objects` that it may see.
    pub fn seen<'a>(&self, objects: impl Iterator<Item = &'a Object>) -> Vec<&'a Object> {
        objects.filter(|object| self.shows(object) && may_see(&self.frustum, object)).collect()
    }

    /// Whether the object is among the surfaces that this view's screen-space techniques measure.
    pub fn measures(&self, object: &Object) -> bool {
        object.is_screen_surface() || self.measures_water && object.phase == Phase::Water
    }

    /// An object's variant in this view. One that is drawn for a live texture sees none: they may not be drawn yet.
    pub fn adapt(&self, variant: Variant, object: &Object) -> Variant {
        let variant = variant.without(FEATURE_MIRROR).with(if self.clips_everything { FEATURE_CLIPPED } else { 0 });
        match self.purpose {
            Purpose::Picture => variant,
            Purpose::Screen | Purpose::CubeFace(_) => variant.keeping(!FEATURE_LIVE_CUBE, !object.material.live_maps),
        }
    }
}
