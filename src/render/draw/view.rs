//! A view of the scene: its matrices, its descriptor set, and its draw list.

use std::sync::Arc;

use glam::{DMat4, DVec3, Vec3, Vec4};

use super::draw_list::{DirectDraws, DrawList, PendingCounts};
use super::gpu_culling;
use super::view_desc::{ReflectionPlane, ViewDesc, ViewKind};
use super::view_settings::ViewSettings;
use crate::Result;
use crate::geometry::frustum::Frustum;
use crate::gpu::{DescriptorSet, Frame, shaders};
use crate::prepare::MeshKey;
use crate::render::assets::{CullBuffers, GpuObject, GpuScene};
use crate::settings::ClippingMethod;

pub struct View {
    pub desc: ViewDesc,
    pub settings: ViewSettings,
    pub scene: Arc<GpuScene>,
    /// The transform from positions relative to `settings.origin`.
    pub clip_from_world: DMat4,
    pub frustum: Frustum,
    pub set: DescriptorSet,
    pub(super) draw_list: DrawList,
    /// Whether clip planes use `gl_ClipDistance`. Otherwise the fragment stage discards.
    pub(super) uses_clip_distances: bool,
    /// Whether every object must be clipped at the reflection's plane, because the near plane does not lie there.
    clips_everything: bool,
    cull_buffers: Option<Arc<CullBuffers>>,
}

impl View {
    /// The view is culled on the device if it is given `cull_buffers`, and otherwise on the host.
    pub fn new(
        frame: &mut Frame,
        desc: ViewDesc,
        settings: ViewSettings,
        scene: Arc<GpuScene>,
        cull_buffers: Option<Arc<CullBuffers>>,
    ) -> Result<Self> {
        let viewpoint = &desc.viewpoint;
        let origin = settings.origin;
        let view_from_world = viewpoint.view_from_offset(origin);
        let plane = desc.reflection.map(|ReflectionPlane { plane, .. }| plane.with_w(plane.dot(origin.extend(1.0))));
        let regular = viewpoint.clip_from_view();
        let oblique = plane
            .map_or(regular, |plane| viewpoint.oblique_clip_from_view(view_from_world.inverse().transpose() * plane));
        let is_oblique = settings.clipping == ClippingMethod::Oblique;
        let tile = desc.tile;
        let clip_from_view = tile.crop() * if is_oblique { oblique } else { regular };
        let clip_from_world = clip_from_view * view_from_world * desc.scene_transform;

        let device = frame.device().clone();
        let eye = viewpoint.eye();
        let uniform = frame.uniform(&shaders::View {
            clip_from_world: clip_from_world.as_mat4(),
            view_from_clip: clip_from_view.inverse().as_mat4(),
            view_from_clip_no_oblique: (tile.crop() * regular).inverse().as_mat4(),
            view_from_world: view_from_world.as_mat4(),
            clip_plane: plane.map_or(Vec4::W, |plane| plane.as_vec4()),
            origin: origin.as_vec3(),
            seconds: settings.seconds as f32,
            tessellation: settings.tessellation,
            sprite_radius: settings.point_radius,
            eye: (eye - origin.extend(0.0) * eye.w).as_vec4(),
            size_pixels: tile.size.as_vec2(),
            tile_offset: tile.offset.as_vec2(),
            picture_size_pixels: tile.picture_size.as_vec2(),
            point_size_pixels: settings.point_size_pixels,
            far_distance: viewpoint.far as f32,
        })?;
        // Whatever the clipping method, culling takes the reflection's plane as the near plane. All tiles of a
        // picture keep the same objects, so that they sort them alike.
        let frustum =
            Frustum::new(&(oblique * view_from_world * desc.scene_transform * DMat4::from_translation(-origin)));
        Ok(Self {
            set: frame.descriptor_set(&shaders::ViewSet { view: &uniform }),
            draw_list: match &cull_buffers {
                Some(buffers) => DrawList::Indirect(gpu_culling::cull(frame, &scene, buffers, &frustum, origin)?),
                None => DrawList::Direct(DirectDraws::new(&scene, scene.cull(&frustum, settings.object_culling))),
            },
            uses_clip_distances: settings.clipping != ClippingMethod::Discard
                && device.features().shader_clip_distance != 0,
            clips_everything: plane.is_some() && !is_oblique,
            desc,
            settings,
            scene,
            clip_from_world,
            frustum,
            cull_buffers,
        })
    }

    /// Another view of the same scene in the same frame, such as a light's or a mirror's.
    pub fn secondary(&self, frame: &mut Frame, desc: ViewDesc) -> Result<Self> {
        Self::new(frame, desc, self.settings, self.scene.clone(), self.cull_buffers.clone())
    }

    /// Converts a world position to the coordinates that shaders use.
    pub fn relative(&self, position: DVec3) -> Vec3 {
        (position - self.settings.origin).as_vec3()
    }

    /// Whether the view draws the object at all. A cube face leaves out the objects that it looks out from.
    pub fn includes(&self, object: &GpuObject) -> bool {
        !matches!(&self.desc.kind, ViewKind::CubeFace(own) if Arc::ptr_eq(own, &object.resources.material))
    }

    /// Returns those of `objects` that may be visible, in their order.
    pub fn cull<'a>(&self, objects: impl Iterator<Item = &'a GpuObject>) -> Vec<&'a GpuObject> {
        objects.filter(|object| self.includes(object) && object.may_intersect(&self.frustum)).collect()
    }

    /// Whether the object is among the surfaces that this view's screen-space techniques see.
    pub fn is_in_prepass(&self, object: &GpuObject) -> bool {
        object.is_in_prepass() || self.desc.extra_prepass_phase == Some(object.phase)
    }

    /// How much the view's draw list holds.
    pub fn counts(&self, frame: &mut Frame) -> Result<PendingCounts> {
        self.draw_list.counts(frame, &self.scene)
    }

    /// Adapts a pass's key for an object to this view. A view that is drawn into a texture samples no rendered
    /// textures, because they may not have been drawn yet.
    pub(super) fn adapt_key(&self, key: MeshKey, object: &GpuObject) -> MeshKey {
        let key = key.without(MeshKey::MIRROR) | MeshKey::CLIPPED.when(self.clips_everything);
        match self.desc.kind {
            ViewKind::Camera => key,
            ViewKind::CameraTexture | ViewKind::CubeFace(_) => {
                key.retain(!(MeshKey::DYNAMIC_CUBE | object.resources.material.camera_maps))
            }
        }
    }
}
