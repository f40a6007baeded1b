//! The description of a view.

use std::sync::Arc;

use glam::{DMat4, DVec4, UVec2};

use crate::geometry::viewpoint::Viewpoint;
use crate::prepare::{Phase, Tile};
use crate::render::assets::GpuMaterial;

#[derive(Clone)]
pub struct ViewDesc {
    /// The viewpoint of the whole picture, even if the view is only a tile of it.
    pub viewpoint: Viewpoint,
    pub tile: Tile,
    pub kind: ViewKind,
    /// The plane that it is mirrored in, if it is a reflection.
    pub reflection: Option<ReflectionPlane>,
    /// A transform of the whole scene, about the origin that shaders use. Planar shadows flatten the scene with it.
    pub scene_transform: DMat4,
    /// A later phase whose objects the prepass draws too, so that screen-space shadows are found for them.
    pub extra_prepass_phase: Option<Phase>,
}

#[derive(Clone)]
pub enum ViewKind {
    Camera,
    /// The view is drawn into a texture that shows another camera.
    CameraTexture,
    /// The view is a face of this material's dynamic cube map, and looks out from inside the object.
    CubeFace(Arc<GpuMaterial>),
}

#[derive(Clone, Copy)]
pub struct ReflectionPlane {
    /// The index among the scene's reflectors.
    pub reflector: usize,
    /// Only what lies on the plane's positive side is drawn.
    pub plane: DVec4,
    /// The number of reflections that have led to this view, from 1.
    pub depth: u32,
    /// Whether a stencil mask confines drawing to the reflector.
    pub is_masked: bool,
}

impl ViewDesc {
    pub fn new(viewpoint: Viewpoint, size: UVec2) -> Self {
        Self {
            viewpoint,
            tile: Tile::whole(size),
            kind: ViewKind::Camera,
            reflection: None,
            scene_transform: DMat4::IDENTITY,
            extra_prepass_phase: None,
        }
    }

    /// A plain view of the same pixels, from another viewpoint.
    pub fn same_tile(&self, viewpoint: Viewpoint) -> Self {
        Self { tile: self.tile, ..Self::new(viewpoint, self.size()) }
    }

    /// The size of its images.
    pub fn size(&self) -> UVec2 {
        self.tile.size
    }

    /// Whether it is the picture itself, and not a reflection or a texture within it.
    pub fn is_main(&self) -> bool {
        matches!(self.kind, ViewKind::Camera) && self.reflection.is_none()
    }

    /// Whether it shows what some surface reflects.
    pub fn is_reflection(&self) -> bool {
        matches!(self.kind, ViewKind::CubeFace(_)) || self.reflection.is_some()
    }
}
